//! What made a recording, from how its sources differ. Only differences count, so an offset or unequal gains do not.
//!
//! | From one source to another | Is |
//! |---|---|
//! | Level alone | a mix, or a coincident pair |
//! | Delay alone | spaced omnis |
//! | Delay, and a level that is the same in both bands | a pair of cardioids |
//! | Delay, and a level that grows with frequency | a head |
//! | Milliseconds and many decibels | a microphone for each person: see `people` |
//!
//! A lone source is compared with one straight ahead. Each rule leaves a gap to the next, in which the answer is unknown.

use super::observer::{Observation, mean};
use super::quantile;
use crate::recording::capsule::Pair;
use crate::recording::microphones::{DISTANCE_M, Microphones, SPACING_M, SPEED_OF_SOUND};

/// Two sources are farther apart than this at close microphones, and never at a head.
pub const CLOSE_MS: f64 = 1.7;
const WIDEST_CLOSE_MS: f64 = 2e3 * DISTANCE_M[1] as f64 / SPEED_OF_SOUND;
/// Delays within this are one source's, or those of a mix.
const ONE_DELAY_MS: f64 = 0.04;
/// A pan pot gives no delay at all. No real head is so even, and no source so straight ahead.
const NO_DELAY_MS: f64 = 0.005;
/// The outermost source of spaced omnis is taken to be at 40°, which leaves room for others beyond it.
const OUTERMOST_SINE: f64 = 0.64;

/// What a recording's sound looks like.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    /// The ears of a head.
    Head,
    /// A pan-potted mix, or a coincident pair.
    Stereo,
    /// Microphones some way apart, with nothing between them.
    Spaced,
    /// A microphone for each person.
    Close,
    /// The same in both channels.
    Mono,
    /// Too little has been heard, or it fits several.
    #[default]
    Unknown,
}

impl Kind {
    /// Its word in `locate --json`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Head => "head",
            Self::Stereo => "stereo",
            Self::Spaced => "spaced",
            Self::Close => "close",
            Self::Mono => "mono",
            Self::Unknown => "unknown",
        }
    }
}

/// What the sources show.
#[derive(Default)]
pub struct Classification {
    pub microphones: Option<Microphones>,
    /// The part of all delays that those microphones do not account for.
    pub offset_ms: f64,
    /// The time of each edit with the shift since the start, and the drift in milliseconds a second.
    pub edits: Vec<[f64; 2]>,
    pub drift: f64,
    /// The least and the greatest delay at the start.
    pub delays_ms: [f64; 2],
    pub has_several_sources: bool,
}

/// The typical observation of one source.
struct Source {
    delay_ms: f64,
    low_db: f64,
    high_db: f64,
    /// How far the high band can be trusted.
    high_fit: f64,
}

impl Source {
    fn of(heard: &[Observation], is_own: impl Fn(f64) -> bool) -> Self {
        let own = || heard.iter().filter(|it| is_own(it.delay_ms));
        let fit = |band: usize, share| quantile(own().map(|it| it.levels[band].fit.into()), share);
        let level_db = |band: usize| {
            let least_fit = fit(band, 0.5) as f32;
            quantile(own().map(|it| it.levels[band]).filter(|it| it.fit >= least_fit).map(|it| it.db.into()), 0.5)
        };
        let delay_ms = quantile(own().map(|it| it.delay_ms), 0.5);
        Self { delay_ms, low_db: level_db(0), high_db: level_db(1), high_fit: fit(1, 0.75) }
    }

    fn shadow_db(&self) -> f64 {
        self.high_db.abs() - self.low_db.abs()
    }
}

/// The least and the greatest value, apart from a few strays.
pub fn range(values: impl Iterator<Item = f64> + Clone) -> [f64; 2] {
    let count = values.clone().count().max(4) as f64;
    let share = (0.04 * count).clamp(2.0, 12.0).max(0.01 * count) / count;
    [share, 1.0 - share].map(|share| quantile(values.clone(), share))
}

/// Over how many decibels the sources' levels are spread in a band, where its phases fit so well.
fn spread_db(heard: &[Observation], band: usize, least_fit: f32) -> f64 {
    let [least, most] =
        range(heard.iter().map(|it| it.levels[band]).filter(|it| it.fit > least_fit).map(|it| it.db.into()));
    (most - least).max(0.0)
}

/// Whether the sources have one delay, and levels so many decibels apart in both bands.
pub fn is_panned(heard: &[Observation], least_db: f64) -> bool {
    let [least, most] = range(heard.iter().map(|it| it.delay_ms));
    most - least < ONE_DELAY_MS && spread_db(heard, 0, 0.4).min(spread_db(heard, 1, 0.4)) > least_db
}

/// Whether it is a mix that shows few single sources: dense music, or sources that are in one channel alone.
pub fn is_dense_mix(loud: &[Observation], clear: &[Observation]) -> bool {
    let share_within = |ms: f64| mean(clear.iter().map(|it| f32::from(it.delay_ms.abs() < ms)));
    // Speech holds up to 1.6 notes at a time, in a room, and it pauses.
    let held_notes = mean(loud.iter().map(|it| it.notes[1]));
    let [soft, strong] = range(loud.iter().map(|it| it.power.into()));
    let is_music = held_notes > 1.6;
    let may_be_music = held_notes > 0.6 && strong < 8.0 * soft && loud.len() > 30;
    // The ears hear a bass note nearly alike, from anywhere.
    let [width, notes] =
        loud.iter().fold([0.0, 3.0], |[width, notes], it| [width + it.bass_width, notes + it.notes[0]]);
    let has_sources = mean(clear.iter().map(|it| it.coherence)) > 0.35 && share_within(ONE_DELAY_MS) < 0.5;
    let is_alone = |it: &Observation| !it.is_clear && it.levels.iter().all(|level| level.db.abs() > 24.0);
    let is_centred = share_within(NO_DELAY_MS) > if is_music { 0.4 } else { 0.65 };
    // Tape and converters may leave one channel a sample late.
    let is_nearly_centred = is_music && share_within(0.025) > 0.8 && spread_db(clear, 1, 0.4) > 2.0;
    let is_wide = !has_sources && width / notes > if is_music { 0.2 } else { 0.6 };
    (is_music || may_be_music) && (is_centred || is_nearly_centred || is_wide)
        || mean(loud.iter().map(|it| f32::from(is_alone(it)))) > 0.25
}

/// Whether it is a street or a crowd as a head hears it. Omnis 0.3 to 0.5 m apart fall within these ranges too.
pub fn is_ambience_of_a_head(loud: &[Observation]) -> bool {
    let [bass, upper_bass, middle] =
        [0, 1, 2].map(|band| quantile(loud.iter().map(|it| it.correlations[band].into()), 0.5));
    bass > 0.55 && (0.2..0.7).contains(&upper_bass) && (-0.35..0.15).contains(&middle)
}

/// From observations of sources, with no drift and no edits in their delays.
pub fn classify(heard: &[Observation]) -> Classification {
    let delays_ms @ [least, most] = range(heard.iter().map(|it| it.delay_ms));
    if most - least < ONE_DELAY_MS {
        return of_one_delay(heard);
    }
    let left = Source::of(heard, |delay_ms| delay_ms >= most - 0.2 * (most - least));
    let right = Source::of(heard, |delay_ms| delay_ms <= least + 0.2 * (most - least));
    let (ms, low_db, high_db) =
        (left.delay_ms - right.delay_ms, left.low_db - right.low_db, left.high_db - right.high_db);
    let (fit, shadow_db) = (left.high_fit.min(right.high_fit), left.shadow_db().max(right.shadow_db()));
    let (middle_ms, farthest_ms, nearest_ms) =
        (0.5 * (left.delay_ms + right.delay_ms), most.max(-least), least.max(-most));
    // Noise and other voices hide a head's shadow, most of all in a short take.
    let is_sure = fit > if heard.len() < 32 { 0.65 } else { 0.45 };
    // Sources are all to one side by chance too, but not when they are far out and close together.
    let offset_beyond = |reach_ms: f64| {
        if farthest_ms > reach_ms || nearest_ms > (2.0 * ms).max(0.7) { middle_ms } else { 0.0 }
    };
    let omnis = || {
        let offset_ms = offset_beyond(if nearest_ms > 0.0 { 2.2 } else { 3.7 });
        (Some(spaced((most - offset_ms).max(offset_ms - least))), offset_ms)
    };
    // A head has 10 to 40 dB a millisecond in the high band, and a third of that in the low one. Omnis have up to 3, from
    // sources that are near.
    let (microphones, offset_ms) = if high_db > (7.0 * ms).max(2.0) && low_db < 0.72 * high_db {
        // Straight ahead is where the shadow changes sides.
        let ahead_ms = left.delay_ms - left.high_db * ms / high_db;
        (Some(Microphones::Ears), if farthest_ms > 1.2 && ahead_ms.abs() > 0.5 { ahead_ms } else { 0.0 })
    } else if ms > CLOSE_MS && shadow_db < 3.0 && fit > 0.15
        || high_db.abs() < 2.5 * ms + 0.15 && low_db.abs() < 2.5 * ms + 1.5 && shadow_db < 2.0 && is_sure
    {
        omnis()
    } else if high_db > 2.0 && low_db > 0.78 * high_db && shadow_db < 2.0 && is_sure {
        let offset_ms = offset_beyond(1.0);
        match cardioids(high_db / ms, (most - offset_ms).max(offset_ms - least)) {
            Some(pair) => (Some(Microphones::Pair(pair)), offset_ms),
            None => omnis(),
        }
    } else if nearest_ms > (0.5 * CLOSE_MS).max(2.0 * ms) {
        return of_one_delay(heard);
    } else {
        (None, if nearest_ms > 2.0 { middle_ms } else { 0.0 })
    };
    Classification { microphones, offset_ms, delays_ms, has_several_sources: true, ..Classification::default() }
}

/// A mix, or a lone source, which may wander.
fn of_one_delay(heard: &[Observation]) -> Classification {
    let source @ Source { delay_ms, low_db, high_db, high_fit } = Source::of(heard, |_| true);
    let (ms, side) = (delay_ms.abs(), delay_ms.signum());
    let scatter = quantile(heard.iter().flat_map(|it| it.levels).map(|level| level.scatter.into()), 0.6);
    // Within a head's delays, a noise beside one source can pass for a second level.
    let is_mix = match ms {
        // Many mixes keep all that is low in the middle. A head cannot shadow the treble without turning its phase too.
        ..NO_DELAY_MS => is_panned(heard, 3.0) || spread_db(heard, 1, 0.85) > 4.0 || scatter > 1.4,
        ..1.0 => is_panned(heard, 10.0),
        _ => is_panned(heard, 6.0),
    };
    let is_flat = (high_db - low_db).abs() < 1.0 + 0.2 * low_db.abs();
    let (microphones, offset_ms) = if mean(heard.iter().map(|it| f32::from(it.may_be_echo))) > 0.5 {
        (None, 0.0)
    } else if is_mix || (ms < NO_DELAY_MS && is_flat && low_db.abs() > 4.0) {
        (Some(Microphones::Stereo), if ms > ONE_DELAY_MS { delay_ms } else { 0.0 })
    } else if (0.5 * CLOSE_MS..0.5 * WIDEST_CLOSE_MS).contains(&ms)
        && side * low_db > 5.0
        && source.shadow_db() < low_db.abs()
    {
        (Some(close(ms)), 0.0)
    } else if ms > 2.2 {
        (None, if mean(heard.iter().map(|it| it.coherence)) > 0.2 { delay_ms } else { 0.0 })
    } else if ms > 0.15 && high_db.abs() < (2.0 * ms).max(0.5) && low_db.abs() < 1.5 && high_fit > 0.5 {
        (Some(spaced(ms)), 0.0)
    } else {
        ((ms > NO_DELAY_MS && side * high_db > (1.4 * low_db.abs()).max(3.0)).then_some(Microphones::Ears), 0.0)
    };
    Classification {
        microphones,
        offset_ms,
        delays_ms: [delay_ms; 2],
        has_several_sources: is_mix,
        ..Classification::default()
    }
}

/// The way that sound goes in this time, to a centimetre.
fn metres(ms: f64, [least, most]: [f32; 2]) -> f32 {
    ((0.1 * ms * SPEED_OF_SOUND).round() as f32 / 100.0).clamp(least, most)
}

pub fn close(delay_ms: f64) -> Microphones {
    Microphones::Close { distance_m: metres(delay_ms, DISTANCE_M) }
}

fn spaced(farthest_ms: f64) -> Microphones {
    Microphones::Line { spacing_m: metres(farthest_ms / OUTERMOST_SINE, SPACING_M), count: 2 }
}

/// The pair with about so many decibels for each millisecond, if it has room for this delay.
fn cardioids(decibels_per_ms: f64, farthest_ms: f64) -> Option<Pair> {
    let least_slopes = [(Pair::Ortf, 17.0), (Pair::Din, 11.5), (Pair::Nos, 6.0)];
    let reaches = |pair: Pair| f64::from(2.1 * pair.capsules()[0].position[1]) > 1e-3 * farthest_ms * SPEED_OF_SOUND;
    least_slopes.into_iter().find(|&(pair, least)| decibels_per_ms > least && reaches(pair)).map(|(pair, _)| pair)
}
