//! People who take turns in the simulated room.

use std::ops::Range;

use crate::sound::{SECOND, Sound, ambience, heard_in_room, mix, scaled, talker};

/// A recording of a conversation, and its truth.
pub struct Conversation {
    /// Each talker as the ears hear it alone.
    pub voices: Vec<Sound>,
    /// All of them, over a room tone 20 dB down.
    pub sound: Sound,
    /// Who speaks in which frames.
    pub turns: Vec<(usize, Range<usize>)>,
}

impl Conversation {
    /// Up to three talkers speak one after another for 1.5 to 4 s each, with gaps of so many seconds. A gap below zero is
    /// an overlap.
    pub fn new(azimuths: &[f32], seconds: usize, gaps: Range<f32>) -> Self {
        let (frames, mut random) = (seconds * SECOND, fastrand::Rng::with_seed(1));
        let (mut turns, mut start) = (Vec::new(), 0.0);
        loop {
            let end = start + 1.5 + 2.5 * random.f32();
            if end > seconds as f32 - 0.5 {
                break;
            }
            turns
                .push((turns.len() % azimuths.len(), (start * SECOND as f32) as usize..(end * SECOND as f32) as usize));
            start = end + gaps.start + random.f32() * (gaps.end - gaps.start);
        }
        let voice = |(number, &azimuth): (usize, &f32)| {
            let (speech, mut spoken) = (talker(number, frames), vec![0.0; frames]);
            for (_, span) in turns.iter().filter(|(who, _)| *who == number) {
                let edge = |frame: usize| ((frame - span.start).min(span.end - frame) as f32 / 1000.0).min(1.0);
                span.clone().for_each(|frame| spoken[frame] = edge(frame) * speech[frame]);
            }
            heard_in_room(&spoken, azimuth)
        };
        let voices: Vec<Sound> = azimuths.iter().enumerate().map(voice).collect();
        let sound = mix(&[mix(&voices), scaled(&ambience(1, frames), 0.1)]);
        Self { voices, sound, turns }
    }
}
