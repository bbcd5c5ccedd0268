//! Plays the stretches of a sound that its file asks for: without the encoder's delay, and in time with the picture.

use std::collections::VecDeque;

use anyhow::{Result, ensure};

use super::decoder::{BLOCK_FRAMES, CONVERT, Decoder, Description};

/// A few bytes can ask for any amount of silence, which would fill the disk.
const LONGEST_SILENCE_S: u64 = 3600;

/// One stretch of what is heard.
#[derive(Clone, Copy)]
pub enum Cut {
    Silence { frames: u64 },
    Sound { start: u64, frames: u64 },
}

impl Cut {
    /// All of the sound.
    pub const WHOLE: Self = Self::Sound { start: 0, frames: u64::MAX };
}

/// A decoder's sound, cut.
pub struct Edited<D> {
    decoder: D,
    description: Description,
    cuts: VecDeque<Cut>,
    /// The decoder's latest frames, and the number of the first.
    block: Vec<Vec<f32>>,
    block_start: u64,
}

impl<D: Decoder> Edited<D> {
    /// Takes a decoder that stands at its start. Its length, if it states one, ends every cut.
    pub fn new(decoder: D, mut cuts: Vec<Cut>) -> Result<Self> {
        let mut description = decoder.description();
        let held = description.frames.unwrap_or(u64::MAX);
        let mut silent: u64 = 0;
        let mut sounding = 0;
        let mut reached = 0;
        for cut in &mut cuts {
            match cut {
                Cut::Silence { frames } => silent = silent.saturating_add(*frames),
                Cut::Sound { start, frames } => {
                    // Lengths are rounded to a coarser clock than starts, so neighbours may overlap a little.
                    let overlap = u64::saturating_sub(reached, *start);
                    ensure!(overlap <= u64::from(description.rate_hz / 100), "it is edited out of order; {CONVERT}");
                    *start = (*start + overlap).min(held);
                    *frames = (*frames).min(held - *start);
                    reached = *start + *frames;
                    sounding += *frames;
                }
            }
        }
        ensure!(
            silent <= LONGEST_SILENCE_S * u64::from(description.rate_hz),
            "it is edited to hold more than an hour of silence; {CONVERT}"
        );
        description.frames = description.frames.map(|_| silent.saturating_add(sounding));
        let block = vec![Vec::new(); description.channels];
        Ok(Self { decoder, description, cuts: cuts.into(), block, block_start: 0 })
    }
}

impl<D: Decoder> Decoder for Edited<D> {
    fn description(&self) -> Description {
        self.description
    }

    fn read(&mut self, channels: &mut [Vec<f32>]) -> Result<usize> {
        channels.iter_mut().for_each(Vec::clear);
        // Uncompressed sound comes in packets of one frame, so they are gathered.
        while let (room @ 1.., Some(cut)) = ((BLOCK_FRAMES - channels[0].len()) as u64, self.cuts.front_mut()) {
            let block_end = self.block_start + self.block[0].len() as u64;
            match cut {
                Cut::Silence { frames: 0 } | Cut::Sound { frames: 0, .. } => drop(self.cuts.pop_front()),
                Cut::Silence { frames } => {
                    let count = room.min(*frames);
                    channels.iter_mut().for_each(|channel| channel.resize(channel.len() + count as usize, 0.0));
                    *frames -= count;
                }
                Cut::Sound { start, .. } if *start >= block_end => {
                    self.block_start = block_end;
                    if self.decoder.read(&mut self.block)? == 0 {
                        self.cuts.clear();
                    }
                }
                Cut::Sound { start, frames } => {
                    let count = room.min(*frames).min(block_end - *start);
                    for (channel, block) in channels.iter_mut().zip(&self.block) {
                        channel.extend(&block[(*start - self.block_start) as usize..][..count as usize]);
                    }
                    *start += count;
                    *frames -= count;
                }
            }
        }
        Ok(channels[0].len())
    }

    fn damage(&self) -> Option<String> {
        self.decoder.damage()
    }
}
