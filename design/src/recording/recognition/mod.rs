//! Works out what recorded two channels, and whether they are in phase and in time, from the sound alone.
//!
//! `observer` measures the strongest source four times a second. `people` looks for a microphone on each of two people.
//! Otherwise `clock` takes drift and edits out of the delays, and `kind` classifies what is left.
//! `mismatch` compares the result with a setup.

mod clock;
mod kind;
mod mismatch;
mod observer;
mod people;

use self::kind::Classification;
pub use self::kind::Kind;
pub use self::mismatch::Mismatch;
use self::observer::{Observation, Observer, mean};
use super::alignment::Alignment;
use super::ends::Recording;
use super::microphones::Microphones;

/// How much sound a verdict needs. Sooner, one word or one chord would decide.
pub const LEAST_SECONDS: f32 = 1.5;
const LEAST_OBSERVATIONS: usize = 6;
/// Sound this far below the loudest, 25 dB, is a pause.
const PAUSE: f64 = 3e-3;
/// Sound below this, −80 dBFS, may be the hum or the dither before a take begins.
const FAINT: f32 = 1e-8;
/// Channels are the same above this correlation: a side 50 dB down. Lower, a good dummy head facing a talker would be
/// mono; higher, dither would keep a quiet mono file from being so.
const SAME: f64 = 1.0 - 2e-5;
/// A head shadows broadband sound by less than 25 dB, and an open input's hiss lies 45 or more below speech.
const SILENT_DB: f64 = 40.0;

/// What a take sounds like, whatever its setup says.
#[derive(Clone, Debug, Default)]
pub struct Recognition {
    /// What made it.
    pub kind: Kind,
    /// The same with its measures. There are none for mono or an unknown kind.
    microphones: Option<Microphones>,
    /// Whether one channel has the opposite polarity, if the sound shows that either way.
    is_inverted: Option<bool>,
    /// Against what those microphones would hear.
    alignment: Alignment,
    /// The least and the greatest delay of a source, less the alignment.
    delays_ms: Option<[f64; 2]>,
    silent_channel: Option<usize>,
    /// The high band's power in a bin against the low band's.
    brightness_db: f64,
    /// Whether more of the same take is unlikely to change it: it has shown more than one source, and its channels
    /// seem to come from one recorder.
    pub is_settled: bool,
}

/// Listens to a recording as it streams by. It keeps under a megabyte for each hour, and any split into blocks gives the
/// same result.
pub struct Recogniser {
    recording: Recording,
    rate_hz: u32,
    observer: Observer,
    observations: Vec<Observation>,
}

impl Recogniser {
    /// It hears the recording's pair that is most like two ears, at a rate from 8 to 384 kHz.
    pub fn new(recording: Recording, rate_hz: u32) -> Self {
        Self { recording, rate_hz, observer: Observer::new(rate_hz), observations: Vec::new() }
    }

    /// Takes the next frames of all the recording's channels.
    pub fn hear(&mut self, channels: &[impl AsRef<[f32]>]) {
        self.recording.with_ear_pair(channels, |pair| self.observer.hear(pair, &mut self.observations));
    }

    /// How much sound it has heard, without digital silence.
    pub fn heard_seconds(&self) -> f32 {
        self.observations.len() as f32 * self.observer.hop_seconds() as f32
    }

    /// Whether it has heard enough for hints: half a minute of sources, or two minutes of anything.
    pub fn has_sample(&self) -> bool {
        let weight = |it: &Observation| if it.is_clear && it.power > FAINT { 4.0 } else { 1.0 };
        self.observations.iter().map(weight).sum::<f64>() * self.observer.hop_seconds() > 120.0
    }

    /// Forgets all but so much of the latest sound.
    pub fn keep_last(&mut self, seconds: f32) {
        let kept = (f64::from(seconds) / self.observer.hop_seconds()) as usize;
        self.observations.drain(..self.observations.len().saturating_sub(kept));
    }

    /// The verdict for a setup, whose offset is fixed: the channels are as far apart as they were last.
    pub fn latest(&self) -> Recognition {
        let found = self.recognition();
        let offset_ms = found.alignment.ms_at(self.observations.last().map_or(0.0, |last| last.seconds));
        Recognition { alignment: Alignment { offset_ms: to_step(offset_ms, 100.0), ..Alignment::default() }, ..found }
    }

    /// The verdict on all that it has heard.
    pub fn recognition(&self) -> Recognition {
        let all = &self.observations;
        // A few loud moments are bangs, and more of them are all the sound of a take that is mostly silent.
        let power = |share| quantile(all.iter().map(|it| it.power.into()), share);
        let loudest = power(1.0 - (3.0 / all.len() as f64).clamp(0.02, 0.5))
            .max(PAUSE * power(1.0 - (LEAST_OBSERVATIONS as f64 / all.len() as f64).min(1.0)));
        let loud: Vec<_> = all.iter().copied().filter(|it| f64::from(it.power) > PAUSE * loudest).collect();
        if loud.len() < LEAST_OBSERVATIONS {
            return Recognition::default();
        }
        let of_loud = |value: fn(&Observation) -> f32, share| quantile(loud.iter().map(|it| value(it).into()), share);
        let is_silent =
            [of_loud(|it| -it.balance_db, 0.02), of_loud(|it| it.balance_db, 0.02)].map(|db| db > SILENT_DB);
        let clear: Vec<_> = loud.iter().copied().filter(|it| it.is_clear).collect();
        let mut found = Recognition {
            silent_channel: is_silent.iter().position(|&is_silent| is_silent),
            brightness_db: of_loud(|it| it.brightness_db, 0.75),
            ..Recognition::default()
        };
        if found.silent_channel.is_some() {
            return found;
        }
        let is_mono = of_loud(|it| it.sameness, 0.02) > SAME;
        if !is_mono && kind::is_dense_mix(&loud, &clear) {
            found.microphones = Some(Microphones::Stereo);
            found.is_settled = true;
        } else {
            self.classify_sources(&clear, &mut found);
        }
        found.kind = match found.microphones {
            None if is_mono => Kind::Mono,
            None if kind::is_ambience_of_a_head(&loud) => Kind::Head,
            None => Kind::Unknown,
            Some(Microphones::Ears) => Kind::Head,
            Some(Microphones::Stereo) => Kind::Stereo,
            Some(Microphones::Close { .. }) => Kind::Close,
            Some(_) => Kind::Spaced,
        };
        // Widening effects put much of a mix in opposite phase.
        let least = if found.kind == Kind::Stereo { 0.45 } else { 0.15 };
        let polarity = mean(clear.iter().map(|it| it.polarity));
        let is_unanimous = mean(clear.iter().map(|it| f32::from(it.polarity * polarity > 0.0))) > 0.8;
        let is_shown = clear.len() >= LEAST_OBSERVATIONS && is_unanimous && polarity.abs() > least;
        found.is_inverted = is_shown.then_some(polarity < 0.0);
        found
    }

    fn classify_sources(&self, clear: &[Observation], found: &mut Recognition) {
        let Some(sources) = people::classify(clear).or_else(|| classify_by_delays(clear)) else { return };
        let Classification { edits, drift, .. } = &sources;

        // Whole samples are moved without loss, and only a mix minds the fraction.
        let samples_per_ms = 1e-3 * f64::from(self.rate_hz);
        let rounded = |ms: f64| {
            let whole_ms = (ms * samples_per_ms).round() / samples_per_ms;
            let is_fine = sources.microphones == Some(Microphones::Stereo) && (ms - whole_ms).abs() > 0.005;
            to_step(if is_fine { ms } else { whole_ms }, 1e4)
        };
        let edits =
            edits.iter().map(|&[seconds, shift_ms]| [to_step(seconds, 100.0), rounded(sources.offset_ms + shift_ms)]);
        found.alignment = Alignment {
            offset_ms: rounded(sources.offset_ms),
            edits: edits.collect(),
            drift_ppm: to_step(1e3 * drift, 1e3),
        };
        found.delays_ms = Some(sources.delays_ms.map(|ms| ms - sources.offset_ms));
        let is_close = matches!(sources.microphones, Some(Microphones::Close { .. }));
        found.is_settled = sources.has_several_sources && found.alignment.is_none() && !is_close;
        found.microphones = sources.microphones;
    }
}

fn classify_by_delays(clear: &[Observation]) -> Option<Classification> {
    let without = |drift: f64| {
        let steady = clear.iter().map(|it| Observation { delay_ms: it.delay_ms - drift * it.seconds, ..*it });
        let (heard, edits) = clock::edits(&confirmed(&steady.collect::<Vec<_>>()));
        (heard.len() >= LEAST_OBSERVATIONS).then(|| Classification { edits, drift, ..kind::classify(&heard) })
    };
    // One source that moves steadily has walked, unless it has gone farther than microphones are apart.
    let seconds = clear.last()?.seconds - clear.first()?.seconds;
    let drifting = Some(clock::drift(clear)).filter(|&drift| drift != 0.0).and_then(without);
    drifting.filter(|it| it.has_several_sources || it.drift.abs() * seconds > 4.0).or_else(|| without(0.0))
}

/// The observations whose delay two others within a second or so have too.
fn confirmed(clear: &[Observation]) -> Vec<Observation> {
    let is_confirmed = |&(index, own): &(usize, &Observation)| {
        let near = clear[index.saturating_sub(5)..].iter().take(11).filter(|it| (it.seconds - own.seconds).abs() < 1.3);
        near.filter(|it| (it.delay_ms - own.delay_ms).abs() < 0.03).count() >= 3
    };
    clear.iter().enumerate().filter(is_confirmed).map(|(_, &observation)| observation).collect()
}

/// The nearest whole number of steps, of which so many make 1.
fn to_step(value: f64, steps: f64) -> f64 {
    (value * steps).round() / steps + 0.0
}

/// The value that this share of them lies below. That of none is not a number, and so passes no comparison.
fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.collect();
    let Some(last) = values.len().checked_sub(1) else { return f64::NAN };
    *values.select_nth_unstable_by((share * last as f64).round() as usize, f64::total_cmp).1
}
