//! Steering's first division of each short frame. It needs nothing from the fit, so it may run ahead of that.

use std::sync::Arc;

use super::seats::Seats;
use crate::analyse::bin::FIRST_SEAT;
use crate::analyse::level::GAIN;
use crate::analyse::listener::Listener;
use crate::controls::Settings;
use crate::engine::coefficients::Coefficients;
use crate::remix::demand::Demand;
use crate::signal::history::{History, sanitise};
use crate::signal::lanes::Real;
use crate::signal::matrix::Vector;
use crate::signal::simd::Isa;
use crate::signal::spectra::hann;
use crate::tables::SteeringTables;
use crate::wiring::Wiring;

pub(super) struct Rough<const N: usize> {
    isa: Isa,
    wiring: Arc<Wiring>,
    history: History,
    pub listener: Listener<N>,
    seats: Seats,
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
        let mut listener = Listener::new(isa, tables, coefficients.bank.ear_inputs, hann);
        listener.scene.be_prompt();
        Self {
            isa,
            wiring: coefficients.wiring.clone(),
            history,
            listener,
            seats: Seats::new(laterals),
            sources: laterals.len(),
            frames: Vec::new(),
            wetness: Vec::new(),
            taken: 0,
        }
    }

    fn frame_length(&self) -> usize {
        self.listener.bins.len() * (self.sources + 1)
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
        let demand = Demand { seats: self.seats.degrees, are_seats_whole: true, ..Demand::new(&Settings::paper()) };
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
            self.listener.listen(&self.history, &demand);
        }
        self.listener.separate(&demand);
        self.wetness.push(self.listener.wetness());
        self.seats.follow(&self.listener.tracker);
        let isa = self.isa;
        isa.vectorise(
            #[inline(always)]
            || self.store(),
        );
    }

    #[inline(always)]
    fn store(&mut self) {
        let gain = Real::all(GAIN / self.listener.gain);
        for bin in self.listener.bins.iter() {
            self.frames.push(bin.heard.map(|input| input * gain));
            for part in &bin.parts[FIRST_SEAT..][..self.sources] {
                self.frames.push(part.map(|input| input * gain));
            }
        }
    }

    /// The next frame, and its wetness.
    pub fn take(&mut self) -> (&[Vector<N>], f32) {
        let (index, length) = (self.taken, self.frame_length());
        self.taken += 1;
        (&self.frames[index * length..][..length], self.wetness[index])
    }
}
