//! VST3's automation within one block: straight lines from point to point. nice-plug would hold each point until the next.

use earspan_dsp::controls::wrap_degrees;
use earspan_dsp::{Control, Settings};

/// The most lines in a block. A host that sends more has points so close that holding them does no harm.
const CAPACITY: usize = 512;

/// A frame of the block, and a control's value there. The value before the block counts as that of frame −1.
pub type Point = (i32, f32);

pub struct Lines {
    lines: Vec<(Control, [Point; 2])>,
    /// How many of the block's frames have been played. nice-plug plays it in parts.
    pub played: usize,
}

impl Default for Lines {
    fn default() -> Self {
        Self { lines: Vec::with_capacity(CAPACITY), played: 0 }
    }
}

impl Lines {
    pub fn clear(&mut self) {
        self.lines.clear();
        self.played = 0;
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    /// Keeps a line that has frames between its ends, and is not level: a level one leaves OSC's value in force.
    pub fn add(&mut self, control: Control, from: Point, to: Point) {
        if to.0 > from.0.saturating_add(1) && from.1 != to.1 && self.lines.len() < CAPACITY {
            self.lines.push((control, [from, to]));
        }
    }

    /// The settings at the next frame to be played.
    pub fn apply(&self, mut settings: Settings) -> Settings {
        let frame = self.played as i32;
        for &(control, [from, to]) in self.lines.iter().filter(|(_, [from, to])| (from.0..to.0).contains(&frame)) {
            // No automation sweeps half a circle within a block: that is a step across the back of the head.
            let change = if control.wraps() { wrap_degrees(to.1 - from.1) } else { to.1 - from.1 };
            settings.set(control, from.1 + change * (frame - from.0) as f32 / (to.0 - from.0) as f32);
        }
        settings
    }
}
