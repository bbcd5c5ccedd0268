//! Steering's first division of each short frame. It needs nothing from the fit, so it may run ahead of that.

use std::sync::Arc;

use crate::analyse::analyser::Analyser;
use crate::engine::coefficients::Coefficients;
use crate::separate::frame::Frame;
use crate::separate::separator::{Purpose, Separator};
use crate::signal::history::{History, sanitise};
use crate::signal::matrix::Vector;
use crate::signal::simd::Isa;
use crate::sources::layout::FIRST_SOURCE;
use crate::sources::table::SourceTable;
use crate::tables::SteeringTables;
use crate::wiring::Wiring;

pub(super) struct Rough<const N: usize> {
    wiring: Arc<Wiring>,
    history: History,
    pub analyser: Analyser<N>,
    table: SourceTable,
    separator: Separator<N>,
    frame: Frame<N>,
    sources: usize,
    /// The frames that wait to be taken. In each, by block: what was heard, and then each source's part.
    frames: Vec<Vector<N>>,
    /// The wetness of each of those, and how many have been taken.
    wetness: Vec<f32>,
    taken: usize,
}

impl<const N: usize> Rough<N> {
    pub fn new(isa: Isa, coefficients: &Coefficients, tables: Arc<SteeringTables>, laterals: &[f32]) -> Self {
        let history = History::new(coefficients.inputs(), tables.grid.size);
        let (ear_inputs, mut table) = (coefficients.bank.ear_inputs, SourceTable::new(tables.grid.hop_seconds()));
        table.seats.set_homes(&laterals.iter().copied().map(Some).collect::<Vec<_>>());
        Self {
            wiring: coefficients.wiring.clone(),
            history,
            table,
            frame: Frame::new(tables.grid.blocks),
            analyser: Analyser::centred(isa, tables.clone(), ear_inputs),
            separator: Separator::new(isa, tables, ear_inputs, true),
            sources: laterals.len(),
            frames: Vec::new(),
            wetness: Vec::new(),
            taken: 0,
        }
    }

    fn frame_length(&self) -> usize {
        self.frame.blocks.len() * (self.sources + 1)
    }

    pub fn is_empty(&self) -> bool {
        self.taken == self.wetness.len()
    }

    /// Makes a frame of each whole step in these samples. The earlier frames must have been taken.
    pub fn hear(&mut self, channels: &[&[f32]], step: usize) {
        let steps = channels[0].len() / step;
        self.frames.clear();
        self.frames.reserve_exact(steps * self.frame_length());
        self.wetness.clear();
        self.taken = 0;
        (0..steps).for_each(|index| self.hear_step(channels, index * step, step / 2));
    }

    fn hear_step(&mut self, channels: &[&[f32]], first: usize, hop: usize) {
        for start in [first, first + hop] {
            for input in 0..channels.len() {
                let clean = self.history.slot(input, hop);
                clean.fill(0.0);
                for (channel, gain) in self.wiring.parts(input) {
                    let samples = clean.iter_mut().zip(&channels[channel][start..]);
                    samples.for_each(|(clean, &sample)| *clean += gain * sanitise(sample));
                }
            }
            self.history.advance(hop);
            self.analyser.analyse(&self.history, None);
            self.table.hear(&self.analyser.votes, true);
        }
        self.separator.separate(&self.analyser, &self.table.by_seat(), Purpose::STEMS, &mut self.frame);
        self.wetness.push(self.frame.scene.wetness);
        for block in &self.frame.blocks {
            self.frames.push(block.heard);
            self.frames.extend_from_slice(&block.parts[FIRST_SOURCE..][..self.sources]);
        }
    }

    /// The next frame, and its wetness.
    pub fn take(&mut self) -> (&[Vector<N>], f32) {
        let (index, length) = (self.taken, self.frame_length());
        self.taken += 1;
        (&self.frames[index * length..][..length], self.wetness[index])
    }
}
