//! Who is heard when, from the stems' levels.

use earspan_dsp::signal::dot;

/// Levels are taken over this long.
const STEP_SECONDS: f64 = 0.05;
/// A source is heard where it has this share of the power of all stems and the rest. Less would count what leaks from
/// another.
const LEAST_SHARE: f32 = 0.1;
/// It must also be within 25 dB of its loud moments, or its echoes would count.
const LEAST_LEVEL: f32 = 0.003;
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

pub(crate) struct TurnFinder {
    rate_hz: u32,
    frames: usize,
    /// By stem, the rest last, the energy of each step.
    energies: Vec<Vec<f32>>,
}

impl TurnFinder {
    pub fn new(rate_hz: u32, sources: usize) -> Self {
        Self { rate_hz, frames: 0, energies: vec![Vec::new(); sources + 1] }
    }

    /// Takes the stems' next frames.
    pub fn hear(&mut self, stems: &[Vec<Vec<f32>>]) {
        let (step_frames, mut start) = (STEP_SECONDS * f64::from(self.rate_hz), 0);
        while start < stems[0][0].len() {
            let step = (self.frames as f64 / step_frames) as usize;
            let left = (((step + 1) as f64 * step_frames).ceil() as usize).saturating_sub(self.frames).max(1);
            let end = stems[0][0].len().min(start + left);
            let energy = |channel: &Vec<f32>| dot(&channel[start..end], &channel[start..end]);
            for (energies, stem) in self.energies.iter_mut().zip(stems) {
                energies.resize(step + 1, 0.0);
                energies[step] += stem.iter().map(energy).sum::<f32>();
            }
            self.frames += end - start;
            start = end;
        }
    }

    fn seconds(&self) -> f64 {
        self.frames as f64 / f64::from(self.rate_hz)
    }

    /// In order of their start.
    pub fn finish(self) -> Vec<Turn> {
        let mut turns: Vec<Turn> = Vec::new();
        for (source, own) in self.energies[..self.energies.len() - 1].iter().enumerate() {
            let sum = |power: i32| own.iter().map(|&energy| f64::from(energy).powi(power)).sum::<f64>();
            let loud = (sum(2) / sum(1)) as f32;
            let all = |step: usize| self.energies.iter().map(|energies| energies[step]).sum::<f32>();
            for step in (0..own.len()).filter(|&step| own[step] > (LEAST_SHARE * all(step)).max(LEAST_LEVEL * loud)) {
                let start_seconds = step as f64 * STEP_SECONDS;
                let end_seconds = (start_seconds + STEP_SECONDS).min(self.seconds());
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
        turns
    }
}
