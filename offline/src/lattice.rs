//! Expand's fixed filters on their own: the plugin's or the paper's, and how well they do.

use earspan_design::expand::{Assessment, Assessor, ExactFilters, PaperDesign};
use earspan_design::{Error, Microphones, Setup};
use earspan_dsp::Settings;

/// The paper rounds its 17 cm pair's greatest delay to 500 µs, which this spacing has at 343 m/s.
pub const PAPER_MICROPHONES: Microphones = Microphones::Line { spacing_m: 0.1715, count: 2 };

/// How the filters are designed. Whatever is None is the paper's own in its design.
#[derive(Clone, Copy, Debug, Default)]
pub struct LatticeOptions {
    /// Whether to design as published, for the band alone.
    pub paper: bool,
    /// The sample rate.
    pub rate_hz: Option<u32>,
    /// One less than the taps of the paper's design.
    pub order: Option<usize>,
    /// Singular values up to this count as zero in the paper's design.
    pub threshold: Option<f64>,
}

impl LatticeOptions {
    /// The rate of the plugin's design, unless another is chosen.
    pub const DEFAULT_RATE_HZ: u32 = 48_000;
    /// The highest order.
    pub const MOST_ORDER: u32 = 128;
}

/// Filters from a recording's own channels to the ears.
pub struct Lattice {
    /// Their taps.
    pub filters: ExactFilters,
    /// The rank that the paper's design was solved with.
    pub rank: Option<usize>,
    /// Their error and their gain.
    pub assessment: Assessment,
}

impl Lattice {
    /// Designs the filters for these settings.
    pub fn design(setup: &Setup, settings: &Settings, options: LatticeOptions) -> Result<Self, Error> {
        let (filters, rank) = if options.paper {
            let example = PaperDesign::EXAMPLE;
            let design = PaperDesign {
                order: options.order.unwrap_or(example.order),
                rate_hz: options.rate_hz.unwrap_or(example.rate_hz),
                threshold: options.threshold.unwrap_or(example.threshold),
            };
            let (filters, rank) = design.solve(&setup.expand_goal(), settings)?;
            (filters, Some(rank))
        } else {
            let rate_hz = options.rate_hz.unwrap_or(LatticeOptions::DEFAULT_RATE_HZ);
            (ExactFilters::in_use(&setup.design_between(rate_hz, &[*settings; 2])?, settings), None)
        };
        let assessment = Assessor::new(&setup.expand_goal()).assess(&filters, settings);
        Ok(Self { filters: filters.with_decoder(&setup.wiring()), rank, assessment })
    }
}
