//! What made a recording, and whether one of its channels is inverted, from the differences between them.
//!
//! | | Low band | High band | An ambience's agreement |
//! |---|---|---|---|
//! | A mix | level | the same level | the same at all frequencies |
//! | Spaced omnis | quadrature | quadrature | falls, the sooner the wider they are |
//! | A head | mostly quadrature | more level: its shadow | falls to nothing by 400 Hz |
//!
//! A source straight ahead shows none of this. Each rule leaves a gap to the next, in which the answer is unknown.

use std::ops::Range;

use super::differences::{Band, Differences, HEARD_HZ, Peaks};

/// Where a head casts little shadow, and where it casts much.
pub const LOW_HZ: Range<f32> = 200.0..800.0;
pub const HIGH_HZ: Range<f32> = 2000.0..HEARD_HZ.end;
/// Where the ears agree on any sound, where they half agree on an ambience, and where they no longer do.
const BASS_HZ: Range<f32> = HEARD_HZ.start..190.0;
const UPPER_BASS_HZ: Range<f32> = 190.0..350.0;
const MIDDLE_HZ: Range<f32> = 350.0..700.0;
/// The coherent cells that each band needs. With fewer, chance decides; with more, a street takes too long.
const LEAST_CELLS: f64 = 10.0;
/// Channels are the same above this correlation: a side 50 dB down. Lower, a good dummy head facing a talker would be
/// mono; higher, dither would keep a quiet mono file from being so.
const SAME: f64 = 1.0 - 2e-5;

/// What a recording's sound looks like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The ears of a head.
    Head,
    /// A pan-potted mix, or a coincident pair.
    Stereo,
    /// Microphones some way apart, with nothing between them.
    Spaced,
    /// The same in both channels.
    Mono,
    /// Too little has been heard, or it fits several.
    Unknown,
}

impl Kind {
    /// Its word in `locate --json`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Head => "head",
            Self::Stereo => "stereo",
            Self::Spaced => "spaced",
            Self::Mono => "mono",
            Self::Unknown => "unknown",
        }
    }
}

/// What the differences between the channels show.
pub struct Classification {
    pub kind: Kind,
    /// Whether sources showed the kind. An ambience alone can be that of spaced omnis too.
    pub is_from_sources: bool,
    pub is_inverted: bool,
    /// The delay of the strongest source.
    pub delay_seconds: f64,
    /// The high band's power in a bin against the low band's. None unless both hold sound.
    pub brightness_db: Option<f64>,
}

struct Features {
    low: Band,
    high: Band,
    /// The agreements of the three lowest bands.
    bass: f64,
    upper_bass: f64,
    middle: f64,
}

pub fn classify(differences: &Differences) -> Classification {
    let mut features = Features {
        low: differences.band(LOW_HZ),
        high: differences.band(HIGH_HZ),
        bass: differences.band(BASS_HZ).agreement,
        upper_bass: differences.band(UPPER_BASS_HZ).agreement,
        middle: differences.band(MIDDLE_HZ).agreement,
    };
    let peaks = differences.peaks();
    let is_inverted = features.is_inverted(&peaks);
    if is_inverted {
        features.flip();
    }
    let has_sources = features.has_sources();
    let (kind, is_from_sources) = if differences.band(HEARD_HZ).correlation.abs() > SAME {
        (Kind::Mono, true)
    } else if has_sources && (features.is_panned() || features.has_panned_treble()) {
        (Kind::Stereo, true)
    } else if has_sources && features.is_delayed_without_shadow() {
        (Kind::Spaced, true)
    } else if has_sources && features.is_shadowed() {
        (Kind::Head, true)
    } else if has_sources && features.has_ambience_of_a_mix() {
        (Kind::Stereo, false)
    } else if features.has_ambience_of_a_head() {
        (Kind::Head, false)
    } else {
        (Kind::Unknown, false)
    };
    let peak = if is_inverted { peaks.flipped } else { peaks.upright };
    let brightness_db = has_sources.then(|| 10.0 * (features.high.density / features.low.density).log10());
    Classification { kind, is_from_sources, is_inverted, delay_seconds: peak.delay_seconds, brightness_db }
}

impl Features {
    fn has_sources(&self) -> bool {
        self.low.coherent_cells >= LEAST_CELLS && self.high.coherent_cells >= LEAST_CELLS
    }

    /// Opposed bass alone is no proof: a wide pair has it from a source at the side. No upright delay may fit as well.
    fn is_inverted(&self, peaks: &Peaks) -> bool {
        /// Hard-panned sources leave peaks below this, of either sign.
        const LEAST_PEAK: f64 = 0.2;
        /// Upright recordings stay below a ratio of 1, and inverted talkers reach 1.7 to 5.
        const CLEAR_RATIO: f64 = 1.5;
        /// An inverted street reaches only 1.2, so the bass must confirm it.
        const FAINT_RATIO: f64 = 1.1;

        let ratio = peaks.flipped.height / peaks.upright.height;
        let is_bass_opposed = self.bass < -0.5 && self.upper_bass < -0.15;
        let least_ratio = if is_bass_opposed { FAINT_RATIO } else { CLEAR_RATIO };
        self.has_sources() && peaks.flipped.height > LEAST_PEAK && ratio > least_ratio
    }

    fn flip(&mut self) {
        self.bass = -self.bass;
        self.upper_bass = -self.upper_bass;
        self.middle = -self.middle;
    }

    fn is_panned(&self) -> bool {
        /// Quadrature against level. A reverberant mix reaches 0.4; a head's low band has 0.55 or more.
        const MOST_QUADRATURE: f64 = 0.5;
        /// Beside a hard-panned source there is no phase to read. A cardioid pair's far side still gives 0.2.
        const HARD_QUADRATURE: f64 = 0.15;
        /// One steady level below this, 3.7 dB, may be a head whose channels' gains differ.
        const LEAST_LONE_LEVEL: f64 = 0.4;
        /// Levels that spread by less than this may be one source and noise.
        const LEAST_SPREAD: f64 = 0.08;

        let Self { low, high, .. } = self;
        let is_level_alone = [low, high].iter().all(|band| band.quadrature < MOST_QUADRATURE * band.level);
        let is_in_phase = high.quadrature < (MOST_QUADRATURE * high.in_phase).max(HARD_QUADRATURE * high.level);
        let has_several_pans = low.level_spread > LEAST_SPREAD.max(low.quadrature / MOST_QUADRATURE);
        is_level_alone && is_in_phase && (low.level > LEAST_LONE_LEVEL || has_several_pans)
    }

    /// Many mixes keep all that is low in the middle. A head cannot shadow the treble without turning its phase too.
    fn has_panned_treble(&self) -> bool {
        /// A head that faces a talker in a room has 0.14 or more.
        const MOST_LOW_QUADRATURE: f64 = 0.1;
        /// A head's unequal gains give one level, which a room spreads by 0.15.
        const LEAST_SPREAD: f64 = 0.25;
        /// Phases that turn with frequency give about 1.
        const MOST_SIDED_QUADRATURE: f64 = 0.4;

        let Self { low, high, .. } = self;
        low.quadrature < MOST_LOW_QUADRATURE
            && high.level_spread > LEAST_SPREAD
            && high.sided_quadrature < MOST_SIDED_QUADRATURE
    }

    fn is_delayed_without_shadow(&self) -> bool {
        /// The high band's level against the low band's quadrature. Heads have 0.65 or more, and omnis in a room 0.4.
        const MOST_SHADOW: f64 = 0.45;
        /// Phases that turn with frequency average 0.64. Much less is a source near the front, which shows nothing.
        const LEAST_QUADRATURE: f64 = 0.45;

        self.high.quadrature > LEAST_QUADRATURE && self.high.level < MOST_SHADOW * self.low.quadrature
    }

    fn is_shadowed(&self) -> bool {
        /// The high band's level against the low band's. ORTF in a room reaches 1.3, and most heads have 1.5 to 4.
        const LEAST_GROWTH: f64 = 1.35;
        /// Omnis in a room reach 0.25, and a head has 0.45 at 15°.
        const LEAST_LEVEL: f64 = 0.4;
        /// A reverberant mix stays below these, and a head at 15° is above them.
        const LEAST_LOW_QUADRATURE: f64 = 0.3;
        const LEAST_HIGH_QUADRATURE: f64 = 0.2;

        let Self { low, high, .. } = self;
        let has_shadow = high.level > LEAST_LEVEL.max(LEAST_GROWTH * low.level);
        let has_delay = low.quadrature > LEAST_LOW_QUADRATURE && high.quadrature > LEAST_HIGH_QUADRATURE;
        has_shadow && has_delay
    }

    /// Sources without delay, in a reverberation that is wider in the bass than ears could hear it.
    fn has_ambience_of_a_mix(&self) -> bool {
        /// Above this the sound is dry, and what disagrees in the bass is rumble.
        const MOST_COHERENT_SHARE: f64 = 0.5;
        /// Mixes have up to 0.17, and a head with sources off the front 0.22 or more.
        const MOST_QUADRATURE: f64 = 0.2;
        /// Mixes with a wide bass have 0.35 to 0.6, and a head that faces a talker in a room has 0.9.
        const MOST_BASS: f64 = 0.68;

        let is_reverberant = self.low.coherent_share < MOST_COHERENT_SHARE;
        // A head's ambience, or a rumble at its side, would leave the middle band with no agreement.
        is_reverberant && self.high.quadrature < MOST_QUADRATURE && self.bass < MOST_BASS && self.middle > 0.05
    }

    /// The ranges hold heads in streets and in a diffuse field. Omnis 0.3 to 0.5 m apart fall within them too.
    fn has_ambience_of_a_head(&self) -> bool {
        self.low.coherent_share < 0.1
            && self.bass > 0.55
            && (0.15..0.65).contains(&self.upper_bass)
            && (-0.3..0.15).contains(&self.middle)
    }
}
