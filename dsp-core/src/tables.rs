//! What steering knows beforehand about each direction.

pub use crate::analyse::network::NetworkTables;
pub use crate::analyse::precisions::invert_covariances;
use crate::lengths::SHORT_OVERLAP;
use crate::signal::lanes::{LANES, Real};
use crate::timing::{TICKS_PER_HOP, Timing};
use std::sync::Arc;

/// The lateral angles that steering tells apart, from 90° on the right to 90° on the left.
pub const DIRECTIONS: usize = 37;
pub(crate) const STEP_DEGREES: f32 = 5.0;
/// Above this, each ear has one gain for all bins.
const TOP_HZ: f32 = 20_000.0;

/// The lateral angle of one of the [`DIRECTIONS`], or of a position between two.
pub fn direction_degrees(index: f32) -> f32 {
    STEP_DEGREES * index - 90.0
}

pub(crate) fn direction_index(degrees: f32) -> f32 {
    (degrees.clamp(-90.0, 90.0) + 90.0) / STEP_DEGREES
}

/// How Focus tells what to keep from the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FocusMethod {
    /// Learns how the kept and the other sources reach the microphones, and parts them with a Wiener filter.
    #[default]
    Steered,
    /// Takes two sources in each band from the mean and the variance of the cross product. For steady tones.
    TwoSource,
}

impl FocusMethod {
    /// Each method under its name in flags and presets. The first is the default.
    pub const NAMES: [(&str, Self); 2] = [("steered", Self::Steered), ("two-source", Self::TwoSource)];
}

/// The lengths of steering at one rate.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    /// The frames in a spectrum: about 32 ms, which parts a voice's harmonics.
    pub size: usize,
    /// The frames from one spectrum to the next.
    pub hop: usize,
    /// The taps of the steered filters.
    pub taps: usize,
    /// How many blocks of bins are analysed.
    pub blocks: usize,
    /// The distance between bins.
    pub step_hz: f32,
}

impl Grid {
    /// Live's, whose frames start a sixth of their length apart.
    pub fn live(timing: Timing) -> Self {
        Self::new(timing, TICKS_PER_HOP, 6)
    }

    /// Studio's, whose frames start a third of their length apart. They are as near to the network's 32 ms as the ticks allow.
    pub fn studio(timing: Timing) -> Self {
        let pairs_of_ticks = 0.032 / SHORT_OVERLAP as f32 * timing.rate_hz as f32 / (2 * timing.tick) as f32;
        Self::new(timing, 2 * pairs_of_ticks.round() as usize, SHORT_OVERLAP)
    }

    fn new(timing: Timing, hop_ticks: usize, overlap: usize) -> Self {
        let size = overlap * hop_ticks * timing.tick;
        let step_hz = timing.rate_hz as f32 / size as f32;
        let blocks = ((TOP_HZ / step_hz) as usize).div_ceil(LANES).min(size / 2 / LANES);
        Self { size, hop: hop_ticks * timing.tick, taps: size / 2, blocks, step_hz }
    }

    /// The time from one spectrum to the next.
    pub fn hop_seconds(&self) -> f32 {
        self.hop as f32 / (self.size as f32 * self.step_hz)
    }

    /// A bin's frequency.
    pub fn hertz(&self, block: usize, lane: usize) -> f32 {
        (block * LANES + lane) as f32 * self.step_hz
    }
}

/// One receiver's response to one direction, over a block of bins.
#[derive(Clone, Copy, Debug, Default)]
pub struct Polar {
    /// The size of the response, which is negative in a microphone's rear lobe.
    pub amplitude: Real,
    /// The unwrapped phase, in radians.
    pub phase: Real,
}

impl Polar {
    #[inline(always)]
    pub(crate) fn add_scaled(&mut self, weight: Real, other: Self) {
        self.amplitude += weight * other.amplitude;
        self.phase += weight * other.phase;
    }
}

/// Receivers' responses, smoothed over frequency.
#[derive(Debug)]
pub struct Responses {
    /// How many receivers there are.
    pub receivers: usize,
    /// How readily a turn fills a channel from the other. It is 0 on a head, whose fine phase is not known well enough.
    pub crossfeed: f32,
    /// The responses, by block, receiver and direction.
    pub values: Vec<[Polar; DIRECTIONS]>,
}

impl Responses {
    /// The response at one position among the directions.
    #[inline(always)]
    pub(crate) fn at(&self, block: usize, receiver: usize, index: f32) -> Polar {
        let row = &self.values[block * self.receivers + receiver];
        let whole = (index as usize).min(DIRECTIONS - 2);
        let (below, above, share) = (&row[whole], &row[whole + 1], index - whole as f32);
        Polar {
            amplitude: below.amplitude + (above.amplitude - below.amplitude) * share,
            phase: below.phase + (above.phase - below.phase) * share,
        }
    }
}

/// Steering's tables for one setup. Matrices have the inputs padded to an even count, and lie as `Hermitian` has them.
#[derive(Debug)]
pub struct SteeringTables {
    /// The lengths.
    pub grid: Grid,
    /// How Focus works.
    pub method: FocusMethod,
    /// By block and direction, the inverse of the covariance that a source from there has, with a determinant of 1.
    pub precisions: Vec<Real>,
    /// By block, the covariance of a diffuse field, with a trace of 1.
    pub diffuse: Vec<Real>,
    /// By block, the inverse of a diffuse field's covariance, with a determinant of 1.
    pub diffuse_precisions: Vec<Real>,
    /// By block and direction, what scales a diffuse field's distance with that direction to its distance with itself.
    pub distance_scales: Vec<Real>,
    /// By block, from 0 to 1: how well the inputs tell neighbouring directions apart without aliasing.
    pub clarity: Vec<Real>,
    /// How sound reaches the inputs.
    pub arriving: Responses,
    /// How it should reach the ears.
    pub wanted: Responses,
    /// Whether the listener is the recording's own head or pair.
    pub is_heard_as_recorded: bool,
    /// By block, the share of the warp that the fixed filters carry out: 1 in their band, and 0 well above it.
    pub fixed_shares: Vec<f32>,
    /// What the network knows of the pair that the ears hear. Live has none.
    pub network: Option<Arc<NetworkTables>>,
    /// Where a warp curve sends each direction, in degrees.
    pub curve: Option<[f32; DIRECTIONS]>,
}

impl SteeringTables {
    pub(crate) fn is_two_source(&self) -> bool {
        self.method == FocusMethod::TwoSource
    }
}
