//! Filters that only delay and mix, as Expand's do at a factor of 1 and on a mix. They need no convolution.

use crate::signal::filters::{Ear, Filters};
use crate::signal::history::History;
use crate::timing::MAX_CHANNELS;

pub(super) struct Mixer {
    pub delay: usize,
    /// By input and ear.
    gains: [[f32; 2]; MAX_CHANNELS],
}

impl Mixer {
    /// None if the filters do more than that.
    pub fn of(filters: &Filters) -> Option<Self> {
        let delay = filters.only_delay()?;
        let mut gains = [[0.0; 2]; MAX_CHANNELS];
        for (input, gains) in gains.iter_mut().enumerate().take(filters.inputs()) {
            *gains = Ear::BOTH.map(|ear| filters.taps(input, ear)[delay]);
        }
        Some(Self { delay, gains })
    }

    /// Writes an ear's last frames.
    #[inline(always)]
    pub fn mix(&self, heard: &History, inputs: usize, ear: usize, out: &mut [f32]) {
        let mut is_empty = true;
        for (input, gains) in self.gains[..inputs].iter().enumerate() {
            if gains[ear] != 0.0 {
                heard.put_delayed(out, std::mem::take(&mut is_empty), gains[ear], input, self.delay + out.len());
            }
        }
        if is_empty {
            out.fill(0.0);
        }
    }
}
