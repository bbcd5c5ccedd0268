//! Gathers the front end's cues for each lateral angle, so that every source is fitted with its own onsets.

use std::sync::{Arc, Mutex, PoisonError};

use earspan_design::Head;
use earspan_design::cache::Cache;
use earspan_dsp::hearing::{Onset, centre_hz};
use earspan_dsp::sources::{LATERAL_CELLS, SPREAD};

use crate::bins::CrossSpectrum;
use crate::cues::{Cues, Observed, Sums};
use crate::fit::Comparison;
use crate::likelihood::{FitMode, Likelihood};
use crate::templates::Templates;
use crate::voter::PhaseVoter;

/// Cells to a slot of cues.
const SLOT: f32 = SPREAD;
/// An onset is a source's if that source has this share of the power in its band.
const OWNED: f32 = 0.8;
/// A bin counts toward that if the cosine of its phase error is above this.
const CLEAN: f32 = 0.95;
/// How long the live map remembers cues.
const RECENT_SECONDS: f32 = 0.5;
/// The cues change little in a fifth of that, so a source that stays within so many cells keeps its comparison.
const CACHED_SECONDS: f32 = 0.1;
const CACHED_CELLS: f32 = 0.5 * SPREAD;
/// One that stays within so many, as a seated talker does, keeps its whole fit.
const STILL_CELLS: f32 = 0.25;

/// The pinna's cues begin here. With a lower limit, a band that Expand has altered is fitted to a direction behind.
const PINNA_HZ: f32 = 4_000.0;

/// The cues of the onsets at one lateral angle.
#[derive(Clone, Default)]
struct Slot {
    recent: Sums,
    whole: Sums,
}

/// A live source's comparison, and what it was made for.
struct CachedFit {
    cell: f32,
    cues: Cues,
    age_seconds: f32,
    comparison: Comparison,
    /// The last fit, and its cell.
    fitted: Option<(f32, Likelihood)>,
}

pub(crate) struct Sphere {
    templates: Arc<Templates>,
    /// Bands above this do not count.
    pub limit_hz: f32,
    slots: Vec<Slot>,
    cached: Mutex<Vec<CachedFit>>,
}

impl Sphere {
    pub fn new(head: &Head, rate_hz: u32) -> Self {
        static TEMPLATES: Cache<(String, u32), Templates> = Cache::new();
        Self {
            templates: TEMPLATES.get((head.hash().into(), rate_hz), || Templates::new(head, rate_hz)),
            limit_hz: f32::INFINITY,
            slots: vec![Default::default(); LATERAL_CELLS / SLOT as usize + 2],
            cached: Mutex::default(),
        }
    }

    /// Gives each onset to whichever of these cells owns its band in a spectrum of the voter's.
    pub fn attribute(&mut self, onsets: &[Onset], cells: &[f32], voter: &PhaseVoter, spectrum: &[CrossSpectrum]) {
        for onset in onsets {
            if centre_hz(onset.band) > self.limit_hz {
                continue;
            }
            let owner = if let [only] = cells {
                Some(*only)
            } else {
                // Bands above the votes' range go with the top of it.
                let middle_hz = centre_hz(onset.band).min(0.8 * voter.top_hz());
                let band = 0.88 * middle_hz - 16.0..1.13 * middle_hz + 16.0;
                let shares = voter.share_power(spectrum, cells, band.clone(), CLEAN);
                let total: f32 = voter
                    .share_power(spectrum, &cells[..cells.len().min(1)], band, f32::MIN)
                    .iter()
                    .map(|all| all.weight)
                    .sum();
                shares.iter().find(|share| share.weight > OWNED * total).map(|share| share.cell)
            };
            if let Some(cell) = owner {
                let slot = &mut self.slots[(cell / SLOT).round() as usize];
                slot.recent.add(onset);
                slot.whole.add(onset);
            }
        }
    }

    pub fn forget(&mut self, seconds: f32) {
        let (share, nothing) = ((-seconds / RECENT_SECONDS).exp(), Sums::default());
        self.slots.iter_mut().for_each(|slot| slot.recent.blend(share, &nothing));
        self.cached.get_mut().unwrap_or_else(PoisonError::into_inner).retain_mut(|cached| {
            cached.age_seconds += seconds;
            cached.age_seconds < CACHED_SECONDS
        });
    }

    /// The likelihood of the source at a cell.
    pub fn likelihood(&self, cell: f32, cues: Cues, mode: FitMode) -> Likelihood {
        // Levels alone owe nothing to the votes, so they are fitted whatever the limit.
        let is_fitted = self.limit_hz >= PINNA_HZ || cues == Cues::Level;
        let compare = || {
            let observed = if is_fitted { self.observed(cell, mode) } else { Sums::default().observed() };
            Comparison::new(&self.templates, observed, cues)
        };
        if !matches!(mode, FitMode::Live { .. }) {
            return Likelihood::fit(&compare(), cell, mode);
        }
        let mut cached = self.cached.lock().unwrap_or_else(PoisonError::into_inner);
        let found = cached.iter().position(|cached| cached.cues == cues && (cached.cell - cell).abs() < CACHED_CELLS);
        let index = found.unwrap_or_else(|| {
            cached.push(CachedFit { cell, cues, age_seconds: 0.0, comparison: compare(), fitted: None });
            cached.len() - 1
        });
        let CachedFit { comparison, fitted, .. } = &mut cached[index];
        fitted.take_if(|(then, _)| (*then - cell).abs() > STILL_CELLS);
        fitted.get_or_insert_with(|| (cell, Likelihood::fit(comparison, cell, mode))).1.at(cell)
    }

    /// The cues of the slots around a cell.
    fn observed(&self, cell: f32, mode: FitMode) -> Observed {
        let mut sums = Sums::default();
        let near = self.slots.iter().enumerate().filter(|(slot, _)| (*slot as f32 * SLOT - cell).abs() <= 2.0 * SPREAD);
        let is_live = matches!(mode, FitMode::Live { .. });
        near.for_each(|(_, slot)| sums.blend(1.0, if is_live { &slot.recent } else { &slot.whole }));
        sums.observed()
    }
}
