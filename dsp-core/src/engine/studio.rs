//! Runs Studio's steps, spread over the ticks, so that no block of sound has to wait for a long frame.

use std::any::Any;
use std::sync::Arc;

use crate::analyse::listener::Listener;
use crate::controls::Settings;
use crate::expand::bank::Bank;
use crate::mixer::STRIPS;
use crate::remix::demand::Demand;
use crate::render::resynthesis::Renderer;
use crate::separate::long::frames::Frame;
use crate::separate::long::lengths::{LONG_OVERLAP, Lengths, PLAYING_PHASE, TICKS_PER_FRAME, WORK_FRAMES};
use crate::separate::long::refiner::{Refiner, Step};
use crate::signal::history::History;
use crate::signal::simd::Isa;
use crate::signal::spectra::hann;
use crate::sources::seating::Seating;
use crate::stages::Stage;
use crate::tables::{FocusMethod, SteeringTables};
use crate::timing::TICKS_PER_HOP;

/// Studio for any number of inputs.
pub(crate) trait Studio: Any + Send {
    /// Drops the sound that is on its way through.
    fn flush(&mut self);

    /// Forgets who sits where, and how they sound from there.
    fn forget(&mut self);

    /// Takes what another has learned of the same input at the same rate.
    fn inherit(&mut self, older: &mut dyn Studio);

    /// Does one tick's work. `heard` must reach back as far as the latency.
    fn tick(&mut self, heard: &History, settings: &Settings);

    /// An ear's samples in this tick.
    fn ear(&self, ear: usize) -> &[f32];

    /// Where Lock has taken the focus, if it is on.
    fn locked_azimuth(&self) -> Option<f32>;
}

pub(crate) fn studio(isa: Isa, bank: Arc<Bank>, tables: Arc<SteeringTables>, has_room: bool) -> Box<dyn Studio> {
    match bank.inputs.next_power_of_two() {
        2 => Box::new(Processor::<2>::new(isa, bank, tables, has_room)),
        4 => Box::new(Processor::<4>::new(isa, bank, tables, has_room)),
        _ => Box::new(Processor::<8>::new(isa, bank, tables, has_room)),
    }
}

struct Processor<const N: usize> {
    isa: Isa,
    tables: Arc<SteeringTables>,
    tick: usize,
    lengths: Lengths,
    /// Whether Place has a room.
    has_room: bool,
    /// The ticks since the last flush.
    ticks: u64,
    /// The settings as they were in the middle of the frame that is being heard.
    settings: Settings,
    listener: Listener<N>,
    /// A frame in hand needs what has been found so far, so Studio forgets between two.
    is_forgetting: bool,
    seating: Seating,
    /// A ring.
    frames: Vec<Frame<N>>,
    refiner: Refiner<N>,
    renderer: Renderer<N>,
}

impl<const N: usize> Processor<N> {
    fn new(isa: Isa, bank: Arc<Bank>, tables: Arc<SteeringTables>, has_room: bool) -> Self {
        let lengths = Lengths::new(bank.timing);
        let mut listener = Listener::new(isa, tables.clone(), bank.ear_inputs, hann);
        listener.scene.be_prompt();
        Self {
            isa,
            tick: bank.timing.tick,
            lengths,
            has_room,
            ticks: 0,
            settings: Settings::default(),
            is_forgetting: false,
            seating: Seating::default(),
            frames: (0..lengths.bins + WORK_FRAMES + 1)
                .map(|_| Frame::new(tables.grid.blocks, lengths.blocks))
                .collect(),
            refiner: Refiner::new(lengths),
            renderer: Renderer::new(isa, bank, tables.clone(), listener.spectra.window()),
            listener,
            tables,
        }
    }

    fn demand(&mut self) -> Demand {
        let demand = self.listener.aimed(&Demand::new(&self.settings).in_room(self.has_room));
        Demand { seats: self.seating.seats.map(|seat| seat.map(|seat| seat.degrees)), are_seats_whole: true, ..demand }
    }

    fn listen(&mut self, heard: &History) {
        let demand = self.demand();
        self.listener.listen(heard, &demand);
    }

    /// Seats change only between frames. A placed source needs none, and the two-source method is told of none.
    fn seat(&mut self) {
        let is_mixing = self.settings.is_active(Stage::Mixer);
        let is_known = self.settings.share(Stage::Place) == 1.0 && !self.has_room;
        if is_known || (self.tables.method == FocusMethod::TwoSource && !is_mixing) {
            self.seating.clear();
        } else {
            self.seating.update(&self.listener.tracker);
            self.seating.reserve(if is_mixing { self.settings.seats() } else { [None; STRIPS] });
        }
    }
}

impl<const N: usize> Studio for Processor<N> {
    fn flush(&mut self) {
        self.ticks = 0;
        self.frames.iter_mut().for_each(|frame| frame.circumstances = None);
        self.refiner.flush();
        self.renderer.reset();
    }

    fn forget(&mut self) {
        self.is_forgetting = true;
    }

    fn inherit(&mut self, older: &mut dyn Studio) {
        if let Some(older) = (older as &mut dyn Any).downcast_mut::<Self>().filter(|older| !older.is_forgetting) {
            self.listener.inherit(&older.listener);
            self.seating = older.seating;
            self.refiner.inherit(&mut older.refiner);
        }
    }

    fn tick(&mut self, heard: &History, settings: &Settings) {
        let (frame, phase) = (self.ticks / TICKS_PER_FRAME as u64, (self.ticks % TICKS_PER_FRAME as u64) as usize);
        let (isa, ring) = (self.isa, self.frames.len());
        let newest = (frame % ring as u64) as usize;
        if self.ticks == 0 {
            self.settings = *settings;
        }
        if phase == 0 && std::mem::take(&mut self.is_forgetting) {
            self.listener.reset();
            self.seating.clear();
            self.refiner.forget();
        }
        self.ticks += 1;
        match phase {
            0 | TICKS_PER_HOP => self.listen(heard),
            1 => {
                let demand = self.demand();
                self.listener.separate(&demand);
                isa.vectorise(
                    #[inline(always)]
                    || {
                        self.frames[newest].store(
                            &self.listener,
                            &self.tables,
                            self.settings,
                            &demand,
                            self.seating.seats,
                        )
                    },
                );
                self.settings = *settings;
                self.seat();
            }
            _ => {}
        }
        // The work on a long frame begins once its last short frame is stored, and ends before its first is played.
        let period = (self.lengths.span / LONG_OVERLAP * TICKS_PER_FRAME) as u64;
        let since = ((self.ticks + period - 3) % period) as usize;
        if since == 0 {
            self.refiner.begin(newest, self.seating.seats);
        }
        let steps = self.lengths.blocks * Step::ALL.len();
        let done = |ticks: usize| (ticks * steps / (WORK_FRAMES * TICKS_PER_FRAME)).min(steps);
        for step in done(since)..done(since + 1) {
            let (block, step) = (step / Step::ALL.len(), Step::ALL[step % Step::ALL.len()]);
            isa.vectorise(
                #[inline(always)]
                || self.refiner.refine(&self.tables, &mut self.frames, block, step),
            );
        }
        if phase == PLAYING_PHASE {
            let delay = (self.lengths.lag() * TICKS_PER_FRAME + PLAYING_PHASE) * self.tick;
            self.renderer.play(
                &mut self.frames[(newest + ring - self.lengths.lag()) % ring],
                self.refiner.doubt(),
                heard,
                delay,
            );
        }
    }

    fn ear(&self, ear: usize) -> &[f32] {
        let since = ((self.ticks + (TICKS_PER_FRAME - PLAYING_PHASE - 1) as u64) % TICKS_PER_FRAME as u64) as usize;
        &self.renderer.synthesis.finished(ear)[since * self.tick..][..self.tick]
    }

    fn locked_azimuth(&self) -> Option<f32> {
        self.listener.locked_azimuth()
    }
}
