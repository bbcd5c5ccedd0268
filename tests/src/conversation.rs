//! People who take turns in the simulated room.

use std::ops::Range;

use crate::sound::{RATE_HZ, SECOND, Sound, ambience, heard_in_room, mix, scaled, talker};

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
    /// Up to three talkers who [`take_turns`].
    pub fn new(azimuths: &[f32], seconds: usize, gaps: Range<f32>) -> Self {
        let frames = seconds * SECOND;
        let mut speech: Vec<_> = (0..azimuths.len()).map(|number| talker(number, frames)).collect();
        let turns = take_turns(&mut speech, RATE_HZ, gaps);
        let voices: Vec<Sound> = speech.iter().zip(azimuths).map(|(it, &azimuth)| heard_in_room(it, azimuth)).collect();
        let sound = mix(&[mix(&voices), scaled(&ambience(1, frames), 0.1)]);
        Self { voices, sound, turns }
    }
}

/// Silences talkers so that they speak one after another for 1.5 to 4 s each, with gaps of so many seconds. A gap below
/// zero is an overlap. Gives who speaks in which frames.
pub fn take_turns(speech: &mut [Vec<f32>], rate_hz: u32, gaps: Range<f32>) -> Vec<(usize, Range<usize>)> {
    let (frames, second, mut random) = (speech[0].len(), rate_hz as f32, fastrand::Rng::with_seed(1));
    let (mut turns, mut start) = (Vec::new(), 0.0);
    loop {
        let end = start + 1.5 + 2.5 * random.f32();
        if end > frames as f32 / second - 0.5 {
            break;
        }
        turns.push((turns.len() % speech.len(), (start * second) as usize..(end * second) as usize));
        start = end + gaps.start + random.f32() * (gaps.end - gaps.start);
    }
    for (number, speech) in speech.iter_mut().enumerate() {
        let whole = std::mem::replace(speech, vec![0.0; frames]);
        for (_, span) in turns.iter().filter(|(who, _)| *who == number) {
            let edge = |frame: usize| ((frame - span.start).min(span.end - frame) as f32 / 1000.0).min(1.0);
            span.clone().for_each(|frame| speech[frame] = edge(frame) * whole[frame]);
        }
    }
    turns
}
