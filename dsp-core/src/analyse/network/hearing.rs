//! Gives the network the spectra of two inputs.

use std::sync::Arc;

use super::features::NetworkTables;
use super::{BINS, Network};
use crate::analyse::level::Level;
use crate::signal::history::History;
use crate::signal::lanes::LANES;
use crate::signal::simd::Isa;
use crate::signal::spectra::{Spectra, hann};
use crate::tables::Grid;

pub(crate) struct Hearing {
    isa: Isa,
    grid: Grid,
    pair: [usize; 2],
    level: Level,
    spectra: Spectra,
    pub network: Network,
}

impl Hearing {
    pub fn new(isa: Isa, grid: Grid, tables: Arc<NetworkTables>, pair: [usize; 2]) -> Self {
        Self {
            isa,
            grid,
            pair,
            level: Level::new(grid.hop_seconds()),
            spectra: Spectra::new(2, grid.size, BINS.min(grid.blocks * LANES), hann),
            network: Network::new(isa, tables),
        }
    }

    pub fn reset(&mut self) {
        self.level.reset();
        self.network.reset();
    }

    /// Takes the latest frame, on which the network then has all its steps to do.
    pub fn hear(&mut self, heard: &History) {
        self.isa.vectorise(
            #[inline(always)]
            || {
                self.level.analyse(
                    &mut self.spectra,
                    #[inline(always)]
                    |channel| heard.runs(self.pair[channel], 0, self.grid.size),
                );
                for (block, bins) in self.network.spectra.iter_mut().enumerate().take(self.grid.blocks) {
                    *bins = [self.spectra.block(0, block), self.spectra.block(1, block)];
                }
            },
        );
    }
}
