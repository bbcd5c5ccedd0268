//! The five steps, spread over the ticks of a frame so that no block of sound has to wait for all of them.

use std::any::Any;
use std::sync::Arc;

use super::coefficients::Coefficients;
use crate::analyse::analyser::Analyser;
use crate::analyse::network::{Hearing, Network};
use crate::controls::{Control, Settings};
use crate::lengths::{ANALYSIS_FRAMES, Lengths, PLAYING_PHASE};
use crate::mixer::{Mixer, STRIPS};
use crate::remix::Remix;
use crate::remix::plan::Plan;
use crate::render::lattice::LatticeRenderer;
use crate::render::resynthesis::Resynthesiser;
use crate::separate::frame::Frame;
use crate::separate::long::running::RunningRefiner;
use crate::separate::separator::{Purpose, Separator};
use crate::signal::filters::Filters;
use crate::signal::history::History;
use crate::signal::inputs::with_inputs;
use crate::signal::simd::Isa;
use crate::sources::layout::{FocusRegion, Layout};
use crate::sources::table::SourceTable;
use crate::stages::Stage;
use crate::tables::SteeringTables;
use crate::timing::Timing;

/// Live steers on for this long after Follow, Yaw or the mixer has come to rest, so that a knob or a head that passes
/// there keeps its scene.
const REST_SECONDS: f32 = 5.0;

/// What one tick's work means for the chain's lattice.
pub(super) enum Steered<'a> {
    /// It runs the fixed filters.
    Not,
    /// It keeps the filters that it was last given.
    AsBefore,
    Anew(&'a Filters),
}

/// A pipeline for any number of inputs.
pub(super) trait Steering: Any + Send {
    /// Does one tick's work. `heard` must reach back as far as the latency.
    fn tick(&mut self, heard: &History, settings: &Settings, mixer: &Mixer) -> Steered<'_>;
    /// In place of that, does to other sound what a `model` with the same tables has just done in its tick.
    fn imitate<'a>(&mut self, heard: &History, model: &'a dyn Steering) -> Steered<'a>;
    /// As [`crate::Engine::prepare_stimuli`].
    fn prepare_stimuli(&mut self, laterals: &[f32], is_model: bool);
    /// Studio's samples for an ear in this tick.
    fn ear(&self, ear: usize) -> &[f32];
    /// Drops the sound that is on its way through.
    fn flush(&mut self);
    /// Forgets who sits where, and how they sound from there.
    fn forget(&mut self);
    /// Takes what another has learned of the same input at the same rate.
    fn inherit(&mut self, older: &mut dyn Steering);
    /// Where Lock has taken the focus, while it is at work.
    fn locked_azimuth(&self) -> Option<f32>;
}

pub(super) fn steering(isa: Isa, coefficients: &Coefficients) -> Option<Box<dyn Steering>> {
    let tables = coefficients.steering.clone()?;
    Some(with_inputs!(coefficients.inputs(), N => Box::new(Pipeline::<N>::new(isa, coefficients, tables))))
}

enum Mode<const N: usize> {
    Live { frame: Box<Frame<N>>, renderer: Box<LatticeRenderer<N>> },
    Studio { hearing: Box<Hearing>, refiner: Box<RunningRefiner<N>>, renderer: Box<Resynthesiser<N>>, lengths: Lengths },
}

struct Pipeline<const N: usize> {
    tables: Arc<SteeringTables>,
    timing: Timing,
    /// Whether Place has a room. Its source then comes from all around, and has to be found as a recorded one is.
    has_room: bool,
    analyser: Analyser<N>,
    sources: SourceTable,
    /// The sources, if the user has said where they are.
    known: Layout,
    separator: Separator<N>,
    mode: Mode<N>,
    /// The tick within a frame. It is None until there is sound, and while Live rests.
    phase: Option<usize>,
    /// The settings for the frame that is being heard.
    settings: Settings,
    /// In Studio, those for the frames after it, from the newest back.
    later_settings: [Settings; ANALYSIS_FRAMES],
    /// For how many more ticks Live keeps steering, and keeps a part for each seat.
    steered_ticks: usize,
    mixed_ticks: usize,
    /// Whether the frame in hand is rendered. Live also listens without that, to stay with the seats' people.
    is_rendering: bool,
    /// A frame in hand needs what has been found so far, so the pipeline forgets between two.
    is_forgetting: bool,
}

impl<const N: usize> Pipeline<N> {
    /// The one place where the mode chooses an analysis and a renderer.
    fn new(isa: Isa, coefficients: &Coefficients, tables: Arc<SteeringTables>) -> Self {
        let (bank, ear_inputs) = (coefficients.bank.clone(), coefficients.bank.ear_inputs);
        let (analyser, mode) = if let Some(network) = tables.network.clone() {
            let (analyser, lengths) = (Analyser::centred(isa, tables.clone(), ear_inputs), Lengths::new(bank.timing));
            let refiner = Box::new(RunningRefiner::new(isa, tables.clone(), lengths));
            let renderer = Box::new(Resynthesiser::new(isa, bank, tables.clone(), analyser.spectra.window()));
            let hearing = Box::new(Hearing::new(isa, tables.grid, network, ear_inputs));
            (analyser, Mode::Studio { hearing, refiner, renderer, lengths })
        } else {
            let (frame, renderer) =
                (Box::new(Frame::new(tables.grid.blocks)), Box::new(LatticeRenderer::new(isa, bank, tables.clone())));
            (Analyser::causal(isa, tables.clone(), ear_inputs), Mode::Live { frame, renderer })
        };
        Self {
            timing: coefficients.bank.timing,
            has_room: coefficients.room_frames() > 0,
            analyser,
            sources: SourceTable::new(tables.grid.hop_seconds()),
            known: Layout::EMPTY,
            separator: Separator::new(isa, tables.clone(), ear_inputs, coefficients.is_studio),
            mode,
            phase: None,
            settings: Settings::default(),
            later_settings: Default::default(),
            steered_ticks: 0,
            mixed_ticks: 0,
            is_rendering: false,
            is_forgetting: false,
            tables,
        }
    }

    /// One tick's part of the five steps. In Live, they end in new filters.
    fn run(&mut self, phase: usize, heard: &History) -> Option<&Filters> {
        if phase == 0 {
            self.analyse(heard);
            self.sources.hear(&self.analyser.votes, !self.settings.is_active(Stage::Place));
        }
        if phase == 1 && self.is_rendering {
            self.separate(self.layout());
        }
        self.remix_and_render(phase, heard)
    }

    fn analyse(&mut self, heard: &History) {
        let placed = self.placed();
        match &mut self.mode {
            Mode::Live { .. } => self.analyser.analyse(heard, 0, placed),
            Mode::Studio { hearing, .. } => {
                self.analyser.analyse(heard, ANALYSIS_FRAMES * self.tables.grid.hop, placed);
                self.analyser.learn(hearing.network.estimate());
                hearing.hear(heard);
            }
        }
    }

    fn separate(&mut self, layout: Layout) {
        let mut separate = |frame: &mut Frame<N>, contrast: f32| {
            let purpose = Purpose { is_focus: self.settings.is_active(Stage::Focus), contrast };
            self.separator.separate(&self.analyser, &layout, purpose, frame);
            frame.settings = self.settings;
        };
        match &mut self.mode {
            Mode::Live { frame, .. } => separate(frame, Remix::new(&self.settings).contrast()),
            Mode::Studio { refiner, .. } => refiner.push(|frame| separate(frame, 0.0)),
        }
    }

    fn remix_and_render(&mut self, phase: usize, heard: &History) -> Option<&Filters> {
        let plan =
            |frame: &Frame<N>, is_studio: bool| Plan::new(&self.tables, frame, Remix::new(&frame.settings), is_studio);
        match &mut self.mode {
            Mode::Live { frame, renderer } => match phase {
                _ if !self.is_rendering => {}
                1 => renderer.solve(frame, &plan(frame, false)),
                2 => return Some(renderer.make_filters()),
                3 => renderer.measure(&self.settings),
                _ => {}
            },
            // The long frames get a share of every tick, and the network of every tick but the one that plays.
            Mode::Studio { hearing, refiner, renderer, lengths } => {
                let done = |ticks: usize| {
                    (ticks - usize::from(ticks > PLAYING_PHASE)) * Network::STEPS / (lengths.frame_ticks - 1)
                };
                hearing.network.work(done(phase)..done(phase + 1));
                refiner.work();
                if let Some(frame) = (phase == PLAYING_PHASE).then(|| refiner.pop()).flatten() {
                    renderer.play(frame, &plan(frame, true), heard, lengths.played_delay);
                }
            }
        }
        None
    }

    fn frame_ticks(&self) -> usize {
        self.tables.grid.hop / self.timing.tick
    }

    fn is_placed(&self) -> bool {
        self.settings.share(Stage::Place) == 1.0 && !self.has_room
    }

    /// The lateral angle of the only source, while Place has replaced the recording. The two-source method is chosen to
    /// hear what it makes of a sound, so it is told nothing.
    fn placed(&self) -> Option<f32> {
        let is_told = self.is_placed() && !(self.tables.is_two_source() && self.settings.is_on(Control::Focus));
        is_told.then(|| self.settings.placed_direction().lateral())
    }

    fn layout(&self) -> Layout {
        let is_mixing = self.settings.is_active(Stage::Mixer);
        match self.mode {
            _ if self.known.is_known => self.known,
            Mode::Live { .. } if self.mixed_ticks > 0 => self.sources.by_seat(),
            Mode::Studio { .. } if !self.is_placed() && (is_mixing || !self.tables.is_two_source()) => {
                self.sources.by_source(is_mixing)
            }
            _ => self.sources.regions(),
        }
    }

    /// Starts and stops the work as the settings ask, and gives this tick's phase if there is any.
    fn schedule(&mut self, settings: &Settings, mixer: &Mixer) -> Option<usize> {
        let held =
            |ticks: usize, is_on: bool| if is_on { self.timing.ticks(REST_SECONDS) } else { ticks.saturating_sub(1) };
        self.mixed_ticks = held(self.mixed_ticks, settings.is_active(Stage::Mixer));
        self.steered_ticks = held(self.steered_ticks, settings.is_active(Stage::Steering));
        let (frame_ticks, is_wanted) =
            (self.frame_ticks(), self.steered_ticks > 0 || matches!(self.mode, Mode::Studio { .. }));
        // A start of rendering begins a frame at once, so that no sound depends on whether there are seats.
        if is_wanted && !self.is_rendering {
            self.phase = None;
        }
        if self.phase.is_none() && (is_wanted || mixer.seats != [None; STRIPS]) {
            self.restart(settings);
            self.phase = Some(frame_ticks - 1);
        }
        self.is_rendering = is_wanted;
        self.phase = self.phase.filter(|_| is_wanted || mixer.seats != [None; STRIPS]).map(|it| (it + 1) % frame_ticks);
        self.phase
    }

    fn restart(&mut self, settings: &Settings) {
        (self.settings, self.later_settings) = (*settings, [*settings; _]);
        // Studio goes on from what it has heard across a jump. Live may have rested for any time.
        if self.is_forgetting || matches!(self.mode, Mode::Live { .. }) {
            self.analyser.restart();
            self.separator.restart();
        }
        match &mut self.mode {
            Mode::Live { renderer, .. } => renderer.restart(settings),
            Mode::Studio { hearing, refiner, renderer, .. } => {
                hearing.reset();
                refiner.restart();
                renderer.restart();
            }
        }
    }
}

impl<const N: usize> Steering for Pipeline<N> {
    fn tick(&mut self, heard: &History, settings: &Settings, mixer: &Mixer) -> Steered<'_> {
        let Some(phase) = self.schedule(settings, mixer) else { return Steered::Not };
        if phase == 0 && std::mem::take(&mut self.is_forgetting) {
            self.analyser.forget();
            self.sources.reset();
            if let Mode::Studio { refiner, .. } = &mut self.mode {
                refiner.forget();
            }
        }
        // Studio's frame has the settings that held in its middle.
        let is_live = matches!(self.mode, Mode::Live { .. });
        if is_live {
            self.settings = *settings;
        } else if phase == 2 {
            self.later_settings.rotate_right(1);
            self.settings = std::mem::replace(&mut self.later_settings[0], *settings);
        }
        if phase <= 1 {
            self.sources.seats.set_homes(&mixer.seats);
            self.sources.point(FocusRegion::new(&self.settings), self.settings.is_active(Stage::Lock));
        }
        let holds_lattice = is_live && self.is_rendering;
        self.run(phase, heard).map_or(if holds_lattice { Steered::AsBefore } else { Steered::Not }, Steered::Anew)
    }

    fn imitate<'a>(&mut self, heard: &History, model: &'a dyn Steering) -> Steered<'a> {
        let Some(model) = (model as &dyn Any).downcast_ref::<Self>().filter(|it| it.is_rendering) else {
            return Steered::Not;
        };
        self.phase = model.phase;
        match (&mut self.mode, &model.mode, model.phase) {
            (_, Mode::Live { renderer, .. }, Some(2)) => return Steered::Anew(&renderer.filters),
            (_, Mode::Live { .. }, Some(_)) => return Steered::AsBefore,
            (Mode::Studio { renderer, lengths, .. }, Mode::Studio { renderer: model, .. }, Some(PLAYING_PHASE)) => {
                renderer.play_like(model, &mut self.analyser.spectra, heard, lengths.played_delay)
            }
            _ => {}
        }
        Steered::Not
    }

    fn prepare_stimuli(&mut self, laterals: &[f32], is_model: bool) {
        self.known = Layout::known(laterals);
        if let Mode::Studio { renderer, .. } = &mut self.mode {
            renderer.has_filters = is_model;
        }
    }

    fn ear(&self, ear: usize) -> &[f32] {
        let (Mode::Studio { renderer, .. }, Some(phase)) = (&self.mode, self.phase) else { return &[] };
        let since = (phase + self.frame_ticks() - PLAYING_PHASE) % self.frame_ticks();
        &renderer.synthesis.finished(ear)[since * self.timing.tick..][..self.timing.tick]
    }

    fn flush(&mut self) {
        (self.phase, self.steered_ticks, self.mixed_ticks) = (None, 0, 0);
    }

    fn forget(&mut self) {
        self.is_forgetting = true;
    }

    fn inherit(&mut self, older: &mut dyn Steering) {
        let Some(older) = (older as &mut dyn Any).downcast_mut::<Self>().filter(|it| !it.is_forgetting) else { return };
        self.analyser.inherit(&older.analyser);
        self.sources.inherit(&older.sources);
        if let (Mode::Studio { refiner, .. }, Mode::Studio { refiner: old, .. }) = (&mut self.mode, &mut older.mode) {
            refiner.inherit(old);
        }
    }

    fn locked_azimuth(&self) -> Option<f32> {
        self.sources.locked_azimuth().filter(|_| self.phase.is_some() && self.is_rendering)
    }
}
