//! The state of an open editor, and how it keeps up with the host, the worker and the analysis.

use std::sync::{Arc, OnceLock};

use earspan_design::Microphones;
use earspan_design::recording::Mismatch;
use earspan_dsp::{Control, Settings, sources};
use earspan_locate::Cues;

use super::commands::{Command, Commands, Page};
use super::effect::Effect;
use super::gestures::{Gestures, Host};
use super::hint::{Hint, HintState};
use super::instance::Instance;
use super::judging::Judging;
use super::output_scene;
use super::seats::Seats;
use super::setup_actions::SetupActions;
use super::steps::Steps;
use super::waker::{FRAME, Waker};
use crate::analysis::{Analysis, Scene};
use crate::monitor::Monitor;
use crate::monitor::player::{Player, Programme};
use crate::osc::Osc;
use crate::session::preset_list::{self, Entry};
use crate::session::setup_store::{SetupStore, Status};

/// Only the view sees all of it, and lends each page its part.
pub struct Model {
    pub store: Arc<SetupStore>,
    pub osc: Arc<Osc>,
    pub monitor: Arc<Monitor>,
    pub status: Status,
    pub effect: Effect,
    pub gestures: Gestures,
    pub actions: SetupActions,
    steps: Steps,
    /// As they were when their menu was opened.
    pub own_presets: Vec<Entry>,
    pub analysis: Analysis,
    pub scenes: [Scene; 2],
    pub seats: Seats,
    /// The settings, Lock's azimuth and the seats that the output's scene was made for.
    sent_with: Option<(Settings, Option<f32>, sources::Seats)>,
    /// Whether sound is coming in now. A host that has stopped sends silence, or nothing.
    pub is_sounding: bool,
    /// Where the analysis thread asks for frames, from the first one on.
    context: Arc<OnceLock<egui::Context>>,
    /// Whether the worker had a job when this frame began, whose result the frame may have missed.
    was_busy: bool,
    pub hints: HintState,
    pub cues: Cues,
    pub page: Page,
    pub judging: Judging,
    pub player: Player,
    pub commands: Commands,
}

impl Model {
    pub fn new(Instance { store, analyst, osc, jobs, tap_receiver, monitor }: Instance) -> Self {
        let status = store.status_since(None).unwrap_or_default();
        let context = Arc::<OnceLock<_>>::default();
        let mut waker = Waker::new(context.clone(), store.clone(), osc.clone(), tap_receiver.clone());
        let observer = Box::new(move |progress, has_sound| waker.poll(progress, has_sound));
        Self {
            judging: Judging::new(monitor.clone()),
            player: Player::new(monitor.clone(), jobs.clone()),
            monitor,
            effect: Effect::new(&status),
            status,
            gestures: Gestures::default(),
            actions: SetupActions::new(store.clone(), jobs),
            steps: Steps::default(),
            own_presets: Vec::new(),
            analysis: analyst.for_editor(observer),
            store,
            osc,
            scenes: Default::default(),
            seats: Seats::default(),
            sent_with: None,
            is_sounding: false,
            context,
            was_busy: false,
            hints: HintState::default(),
            commands: Commands::default(),
            cues: Cues::All,
            page: Page::Map,
        }
    }

    /// Takes in what the host, the worker and the analysis have done since the last frame.
    pub fn catch_up(&mut self, host: &dyn Host) {
        self.was_busy = self.actions.is_busy();
        if let Some(status) = self.store.status_since(Some(self.status.revision)) {
            self.effect = Effect::new(&status);
            self.status = status;
            self.sent_with = None;
        }
        self.gestures.begin_frame(host);
        self.steps.begin_frame(&self.store, &mut self.gestures);
        self.judging.catch_up(&self.gestures.settings, self.status.revision);
        self.actions.sound.take().into_iter().for_each(|path| self.player.play(Programme::File(path)));
        self.player.catch_up(&self.status);
        self.effect.update(&self.status, &self.gestures.settings);
        self.effect.locked_azimuth = self.analysis.tap_receiver.locked_azimuth();
        self.effect.mixer = self.store.seats.mixer();
        self.effect.seats = self.store.seats.claims();
        self.seats.catch_up(&self.store);
        self.catch_up_with_analysis();
    }

    fn catch_up_with_analysis(&mut self) {
        let settings = self.gestures.settings;
        let mut state = self.analysis.state();
        state.settings = settings;
        state.cues = self.cues;
        state.is_demo = matches!(self.player.playing(), Some(Programme::Demo(_)));
        state.is_map_shown = self.page == Page::Map;
        self.hints.found.clone_from(&state.hints);
        self.is_sounding = state.is_sounding;
        let [input, output] = &mut self.scenes;
        let sent_with = Some((self.effect.mixer.apply(settings), self.effect.locked_azimuth, self.effect.seats));
        if !state.is_map_shown || (input.revision == state.scene.revision && self.sent_with == sent_with) {
            return;
        }
        self.sent_with = sent_with;
        input.clone_from(&state.scene);
        match &state.output_spectrum {
            Some((rows, heard_with)) if !input.is_held || *heard_with == settings => {
                output.pan_spectrum.clone_from(rows)
            }
            // A held spectrum cannot follow the controls, and would contradict the markers.
            _ => output.pan_spectrum.as_flattened_mut().fill(0.0),
        }
        drop(state);
        output_scene::update(output, input, &self.status.setup.microphones, &self.effect, &settings);
    }

    /// Whether no sound is coming in, and the map holds no source from before.
    pub fn is_waiting_for_sound(&self) -> bool {
        !self.is_sounding && self.scenes[0].sources.is_empty()
    }

    /// Carries out what the pages have asked for so far.
    pub fn run_commands(&mut self) {
        for command in self.commands.take() {
            match command {
                Command::Show(page) => self.page = page,
                Command::ChangeSetup(change) => self.actions.change(change),
                Command::AskForFile(action) => self.actions.ask(action),
                Command::History(command) => self.actions.command(command),
                Command::ListOwnPresets => self.own_presets = preset_list::own(self.actions.preset_folder.as_deref()),
                Command::SetCues(cues) => self.cues = cues,
                Command::PlayDemo(demo) => self.player.play(Programme::Demo(demo)),
                Command::EditSeats(edit) => edit.make(&self.store, &self.gestures.settings),
                Command::StopPlaying => self.player.stop(),
                Command::SetMonoCheck(is_on) => self.judging.set_mono(is_on),
                Command::RestartLoudness => self.analysis.state().restart_loudness(),
                Command::ConfigureOsc(config) => self.osc.edit(config),
                Command::ReleaseOscValues => self.osc.values.release(),
                Command::AcceptHint(hint) => self.accept(hint),
                Command::DismissHint(hint) => self.hints.dismiss(hint, &self.store),
                Command::DismissNotice => self.store.dismiss_notice(),
            }
        }
    }

    fn accept(&mut self, hint: Hint) {
        match hint {
            Hint::Adopted(_) => self.page = Page::Recording,
            Hint::Mismatch(Mismatch::Mono) => self.gestures.hold(Control::Place, 1.0),
            Hint::Mismatch(mismatch) => {
                if matches!(mismatch, Mismatch::Kind(Microphones::Line { .. })) {
                    self.page = Page::Recording;
                }
                self.actions.change(move |setup| mismatch.correct(setup));
            }
            Hint::Displaced(..) => self.gestures.hold(Control::Expand, 0.0),
            Hint::RaisedRoom => self.gestures.hold(Control::Follow, 1.0),
        }
    }

    /// Ends a frame. The next is drawn only on input, or if it is asked for here, by a widget or by the [`Waker`].
    pub fn end_frame(&mut self, ui: &egui::Ui, host: &mut dyn Host) {
        self.gestures.end_frame(host);
        // A step that is recorded now lights the Undo button in the next frame.
        let is_edited = !self.gestures.edits.is_empty() || !self.gestures.are_all_ended();
        self.steps.end_frame(ui, &self.store, &mut self.gestures, &mut self.actions);
        self.context.get_or_init(|| ui.ctx().clone());
        if is_edited || self.was_busy || self.actions.is_busy() {
            ui.request_repaint_after(FRAME);
        }
    }
}

impl Drop for Model {
    /// A drag that the closing window cuts short is a step too.
    fn drop(&mut self) {
        self.steps.close(&self.store, &mut self.gestures, &self.actions);
    }
}
