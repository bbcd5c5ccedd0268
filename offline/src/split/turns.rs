//! Who is heard when, from the parts' powers and their share of a voice.

use earspan_dsp::split::Activity;

/// Levels are taken over so many short frames: about 50 ms.
const STEP_FRAMES: usize = 5;
/// A source is heard where it has this share of all power. Less would count what leaks from another.
const LEAST_SHARE: f32 = 0.1;
/// It must also be within 25 dB of its loud moments, or its echoes would count.
const LEAST_LEVEL: f32 = 0.003;
/// A source is a voice if this much of its power is one. It is then heard only where that much is.
const VOICE_SHARE: f32 = 0.4;
/// A pause shorter than this does not end a turn, and a sound shorter than the next is none.
const PAUSE_SECONDS: f64 = 0.8;
const SHORTEST_SECONDS: f64 = 0.2;

/// A time in which one source is heard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Turn {
    /// The index of its stem.
    pub source: usize,
    /// When it begins in the take.
    pub start_seconds: f64,
    /// When it ends.
    pub end_seconds: f64,
}

/// What the parts have shown.
pub struct Turns {
    /// In order of their start.
    pub turns: Vec<Turn>,
    /// Whether each source is a voice.
    pub voices: Vec<bool>,
}

pub(super) struct TurnFinder {
    hop_seconds: f64,
    frames: usize,
    /// By source and step.
    steps: Vec<Vec<Activity>>,
}

impl TurnFinder {
    pub fn new(hop_seconds: f64, sources: usize) -> Self {
        Self { hop_seconds, frames: 0, steps: vec![Vec::new(); sources] }
    }

    /// Takes each source's next short frames.
    pub fn hear(&mut self, activities: &[Vec<Activity>]) {
        for (steps, activities) in self.steps.iter_mut().zip(activities) {
            for (activity, frame) in activities.iter().zip(self.frames..) {
                steps.resize(frame / STEP_FRAMES + 1, Activity::default());
                let sum = &mut steps[frame / STEP_FRAMES];
                (sum.power, sum.voice, sum.whole) =
                    (sum.power + activity.power, sum.voice + activity.voice, sum.whole + activity.whole);
            }
        }
        self.frames += activities.first().map_or(0, Vec::len);
    }

    /// For a take of so many seconds.
    pub fn finish(self, seconds: f64) -> Turns {
        let (mut turns, mut voices) = (Vec::<Turn>::new(), Vec::new());
        // A short frame's middle lies one hop before its own.
        let time = |step: usize| (((step * STEP_FRAMES) as f64 - 1.0) * self.hop_seconds).clamp(0.0, seconds);
        for (source, steps) in self.steps.iter().enumerate() {
            let sum = |of: fn(&Activity) -> f64| steps.iter().map(of).sum::<f64>();
            let power = sum(|it| it.power.into());
            let loud = (sum(|it| f64::from(it.power).powi(2)) / power) as f32;
            let is_voice = sum(|it| it.voice.into()) > f64::from(VOICE_SHARE) * power;
            let is_heard = |it: &Activity| {
                it.power > (LEAST_SHARE * it.whole).max(LEAST_LEVEL * loud)
                    && (!is_voice || it.voice > VOICE_SHARE * it.power)
            };
            voices.push(is_voice);
            for step in (0..steps.len()).filter(|&step| is_heard(&steps[step])) {
                let (start_seconds, end_seconds) = (time(step), time(step + 1));
                match turns.last_mut() {
                    Some(last) if last.source == source && start_seconds - last.end_seconds < PAUSE_SECONDS => {
                        last.end_seconds = end_seconds
                    }
                    _ => turns.push(Turn { source, start_seconds, end_seconds }),
                }
            }
        }
        turns.retain(|turn| turn.end_seconds - turn.start_seconds > SHORTEST_SECONDS);
        turns.sort_by(|a, b| a.start_seconds.total_cmp(&b.start_seconds));
        Turns { turns, voices }
    }
}
