//! The first division of each short frame. It needs nothing from the fit, so it may run ahead of that.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use super::band::Band;
use super::splitter::Estimates;
use super::survey::{Packed, unpack};
use crate::analyse::analyser::Analyser;
use crate::analyse::network::{BANDS, Estimate};
use crate::engine::coefficients::Coefficients;
use crate::separate::frame::Frame;
use crate::separate::separator::{Purpose, Separator};
use crate::signal::history::History;
use crate::signal::lanes::Real;
use crate::signal::matrix::{Vector, power};
use crate::signal::simd::Isa;
use crate::sources::layout::{FIRST_SOURCE, Layout};
use crate::sources::table::SourceTable;
use crate::tables::SteeringTables;
use crate::wiring::Wiring;

/// A short frame that waits to be taken.
struct Waiting<const N: usize> {
    /// By block: what was heard, and then each source's part.
    spectra: Vec<Vector<N>>,
    /// By block: the voice's share, and the early one.
    shares: Vec<[Real; 2]>,
    moment: Moment,
}

/// What is known of a short frame as a whole.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    pub layout: Layout,
    pub wetness: f32,
}

pub(super) struct Rough<const N: usize> {
    isa: Isa,
    wiring: Arc<Wiring>,
    hop: usize,
    history: History,
    estimates: Estimates,
    unpacked: Box<(Packed, Estimate)>,
    pub analyser: Analyser<N>,
    table: SourceTable,
    /// Where there are people who get no part.
    unseated: Vec<f32>,
    separator: Separator<N>,
    frame: Frame<N>,
    waiting: VecDeque<Waiting<N>>,
}

impl<const N: usize> Rough<N> {
    pub fn new(
        coefficients: &Coefficients,
        tables: Arc<SteeringTables>,
        [homes, unseated]: [&[f32]; 2],
        estimates: Estimates,
    ) -> Self {
        let (isa, grid, ear_inputs) = (Isa::best(), tables.grid, coefficients.bank.ear_inputs);
        let mut table = SourceTable::new(grid.hop_seconds());
        table.seats.set_homes(&homes.iter().copied().map(Some).collect::<Vec<_>>());
        Self {
            isa,
            wiring: coefficients.wiring.clone(),
            hop: grid.hop,
            history: History::new(coefficients.inputs(), grid.size),
            estimates,
            unpacked: Box::new(([[0; BANDS]; _], Estimate::NOTHING)),
            table,
            unseated: unseated.into(),
            frame: Frame::new(grid.blocks),
            analyser: Analyser::centred(isa, tables.clone(), ear_inputs),
            separator: Separator::new(isa, tables, ear_inputs, true),
            waiting: VecDeque::new(),
        }
    }

    /// Makes a short frame of each of these hops.
    pub fn hear(&mut self, channels: &[Vec<f32>], hops: Range<usize>) {
        for hop in hops {
            self.history.append(&self.wiring, channels, hop * self.hop..(hop + 1) * self.hop);
            let (packed, estimate) = &mut *self.unpacked;
            (self.estimates)(packed);
            self.isa.vectorise(
                #[inline(always)]
                || unpack(packed, estimate),
            );
            self.analyser.analyse(&self.history, 0, None);
            self.analyser.learn(estimate);
            // No seat may go over to somebody who is to stay in the rest.
            let before = self.frame.layout;
            let votes = self
                .analyser
                .votes
                .map(|(degrees, weight)| (degrees, if before.withholds(degrees) { 0.0 } else { weight }));
            self.table.hear(&votes, true);
            let layout = self.table.by_seat().without(&self.unseated);
            self.separator.separate(&self.analyser, &layout, Purpose::STEMS, &mut self.frame);

            let (blocks, sources) = (&self.frame.blocks, layout.taken().count());
            let mut spectra = Vec::with_capacity(blocks.len() * (sources + 1));
            for block in blocks {
                spectra.push(block.heard);
                spectra.extend_from_slice(&block.parts[FIRST_SOURCE..][..sources]);
            }
            let shares = blocks.iter().map(|block| [block.voice, block.early]).collect();
            self.waiting.push_back(Waiting {
                spectra,
                shares,
                moment: Moment { layout, wetness: self.frame.scene.wetness },
            });
        }
    }

    /// Appends the oldest frame to the bands, if one is waiting.
    pub fn take(&mut self, bands: &mut [Band<N>]) -> Option<Moment> {
        let Waiting { spectra, shares, moment } = self.waiting.pop_front()?;
        let blocks = spectra.chunks(spectra.len() / bands.len()).zip(shares);
        for (band, (spectra, shares)) in bands.iter_mut().zip(blocks) {
            band.heard.push(spectra[0]);
            band.shares.push(shares);
            band.rough_powers
                .push(std::array::from_fn(|source| spectra.get(1 + source).map_or(0.0, |part| power(part).sum())));
            band.parts.iter_mut().zip(&spectra[1..]).for_each(|(parts, part)| parts.push(*part));
        }
        Some(moment)
    }
}
