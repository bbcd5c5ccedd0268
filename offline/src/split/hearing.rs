//! Has the network hear a take, in stretches side by side. Their bounds depend on the take alone, and so does the result.

use std::io;

use earspan_dsp::split::{Glance, Sound, Surveyor, Task};

use super::pool::Pool;
use super::spool::{Spool, compress};

/// A stretch is heard afresh, after a lead-in. Shorter stretches spend more on that, and longer ones leave threads
/// idle. A lead-in of 4 s gains less than 0.1 dB.
const STRETCH_SECONDS: f32 = 12.0;
const LEAD_IN_SECONDS: f32 = 0.6;

pub(super) struct Hearing {
    surveyor: Surveyor,
    /// In short frames.
    stretch: usize,
    lead_in: usize,
    /// The take from the next stretch's lead-in on.
    queue: Sound,
    is_first: bool,
    pub spool: Spool,
}

impl Hearing {
    pub fn new(surveyor: Surveyor, channels: usize) -> Self {
        let frames = |seconds: f32| (seconds / surveyor.grid().hop_seconds()) as usize;
        Self {
            stretch: frames(STRETCH_SECONDS),
            lead_in: frames(LEAD_IN_SECONDS),
            queue: vec![Vec::new(); channels],
            is_first: true,
            spool: Spool::new(),
            surveyor,
        }
    }

    /// Takes the next frames, of which none at all end the take. Once there is a stretch for each thread, it gives
    /// what their short frames say.
    pub fn hear(&mut self, channels: &[&[f32]], pool: &Pool) -> io::Result<Vec<Glance>> {
        let (grid, has_ended) = (self.surveyor.grid(), channels[0].is_empty());
        for (queue, next) in self.queue.iter_mut().zip(channels) {
            queue.extend_from_slice(next);
            if has_ended {
                queue.resize(
                    (queue.len() + grid.size).next_multiple_of(grid.hop) + Surveyor::LOOK_AHEAD * grid.hop,
                    0.0,
                );
            }
        }
        if self.is_first && (has_ended || self.queue[0].len() >= self.lead_in * grid.hop) {
            // The take's start is its own lead-in, so that the network knows the place from the first word on.
            for queue in &mut self.queue {
                let start: Vec<f32> =
                    queue.iter().copied().chain(std::iter::repeat(0.0)).take(self.lead_in * grid.hop).collect();
                queue.splice(..0, start);
            }
            self.is_first = false;
        }
        let frames = (self.queue[0].len() / grid.hop).saturating_sub(self.lead_in + Surveyor::LOOK_AHEAD);
        if !has_ended && frames < pool.threads() * self.stretch {
            return Ok(Vec::new());
        }
        let due = if has_ended { frames } else { frames / self.stretch * self.stretch };
        let mut results = vec![(Vec::new(), Vec::new()); due.div_ceil(self.stretch)];
        let Self { surveyor, stretch, lead_in, queue, .. } = &*self;
        let tasks = results.iter_mut().enumerate().map(|(index, result)| {
            let end = due.min((index + 1) * stretch) + lead_in + Surveyor::LOOK_AHEAD;
            Box::new(move || {
                let sound: Vec<&[f32]> =
                    queue.iter().map(|it| &it[index * stretch * grid.hop..end * grid.hop]).collect();
                let (estimates, glances) = surveyor.hear(&sound, *lead_in);
                *result = (compress(&estimates), glances);
            }) as Task<'_>
        });
        pool.share_out(tasks.collect())?;
        self.queue.iter_mut().for_each(|queue| drop(queue.drain(..due * grid.hop)));
        results.iter().try_for_each(|(estimates, _)| self.spool.write(estimates))?;
        Ok(results.into_iter().flat_map(|(_, glances)| glances).collect())
    }
}
