//! One frame of the editor: the bar, the chosen page, and the strip and the footer under it. Each is lent its part of
//! the model here.

use std::sync::Arc;

use earspan_dsp::Control;
use egui::{Id, Rect, Ui, UiBuilder, vec2};

use super::model::Model;
use super::model::commands::{Command, Page};
use super::model::gestures::Host;
use super::model::instance::Instance;
use super::pages::bar::{self, BarContext, ModeContext, PresetContext, UndoContext};
use super::pages::footer::{self, FooterContext};
use super::pages::map::audition::{self, AuditionContext};
use super::pages::map::{MapContext, MapPage};
use super::pages::osc::{OscContext, OscPage};
use super::pages::recording::{RecordingContext, RecordingPage};
use super::pages::research::{ResearchContext, ResearchPage};
use super::pages::strip::{self, Strip, StripContext};
use super::widgets::{notice, theme};
use crate::analysis::tap::Side;

/// An open editor: its model, and what its pages keep between frames.
pub struct View {
    pub model: Model,
    map: MapPage,
    selected_seat: Option<usize>,
    recording: RecordingPage,
    research: ResearchPage,
    osc: OscPage,
    strip: Strip,
    style: Arc<egui::Style>,
}

impl View {
    pub fn new(instance: Instance) -> Self {
        Self {
            model: Model::new(instance),
            map: MapPage::default(),
            selected_seat: None,
            recording: RecordingPage::default(),
            research: ResearchPage::default(),
            osc: OscPage::default(),
            strip: Strip::default(),
            style: theme::style().into(),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, host: &mut dyn Host) {
        ui.set_theme(egui::Theme::Dark);
        ui.set_global_style(self.style.clone());
        ui.set_style(self.style.clone());
        self.model.catch_up(host);

        let window = ui.max_rect().shrink(theme::GAP / 2.0);
        ui.painter().rect_filled(ui.max_rect(), 0, theme::BACKGROUND);
        let top = ui.scope_builder(UiBuilder::new().max_rect(window.shrink2(vec2(10.0, 6.0))), |ui| self.show_bar(ui));
        // A page that was just chosen is drawn in this frame.
        self.model.run_commands();
        let below = window.with_min_y(top.response.rect.bottom() + theme::GAP / 2.0);
        let (below, footer) = below.split_top_bottom_at_y(below.bottom() - footer::HEIGHT);
        let (page, strip) = below.split_top_bottom_at_y(below.bottom() - strip::HEIGHT);
        match self.model.page {
            Page::Map => self.show_map(ui, page),
            Page::Recording => self.show_recording(ui, page),
            Page::Research => self.show_research(ui, page),
            Page::Osc => self.show_osc(ui, page),
        }
        // egui numbers widgets in the order drawn. Without ids of their own, the strip and the footer would lose a
        // click or the keyboard's focus whenever a part of the page came or went.
        let mut own = |name| ui.new_child(UiBuilder::new().id(Id::new(name)));
        let (mut strip_ui, mut footer_ui) = (own("strip"), own("footer"));
        self.show_strip(&mut strip_ui, strip);
        if self.model.store.notice().is_some_and(|text| notice::show(ui, page, &text)) {
            self.model.commands.send(Command::DismissNotice);
        }
        self.show_footer(&mut footer_ui, footer.shrink2(vec2(10.0, 0.0)));
        self.model.run_commands();
        self.model.actions.show_dialog(ui.ctx());

        self.model.end_frame(ui, host);
    }

    fn show_bar(&mut self, ui: &mut Ui) {
        let Model { store, osc, status, gestures, actions, own_presets, page, commands, .. } = &mut self.model;
        let history = store.history();
        let [to_undo, to_redo] = [history.to_undo(), history.to_redo()].map(|step| step.map(|step| step.name.clone()));
        let (heard, current) = (history.comparison.heard, history.preset.clone());
        drop(history);
        let preset = PresetContext {
            current: current.as_ref(),
            is_changed: current
                .as_ref()
                .is_some_and(|preset| preset.is_changed(&status.setup, gestures.settings, &store.seats.saved())),
            own: own_presets,
            folder: actions.preset_folder.as_deref(),
            commands,
        };
        let undo = UndoContext { to_undo, to_redo, has_dialog: actions.has_dialog(), commands };
        let mode = ModeContext {
            is_studio: status.setup.studio,
            latency_ms: status.coefficients.as_ref().map(|it| 1000.0 * it.latency() as f32 / it.rate_hz() as f32),
            is_pending: store.link.is_latency_pending(),
        };
        bar::show(ui, BarContext { page: *page, osc: &osc.status(), heard, mode, undo, preset, gestures, commands });
    }

    fn show_map(&mut self, ui: &mut Ui, area: Rect) {
        let is_waiting_for_sound = self.model.is_waiting_for_sound();
        let Model { status, effect, scenes, seats, gestures, player, commands, .. } = &mut self.model;
        let setup = &status.setup;
        let selected = &mut self.selected_seat;
        selected.take_if(|index| seats.get(*index).is_none());
        let context =
            &mut MapContext { setup, effect, scenes, seats, selected, is_waiting_for_sound, gestures, commands };
        self.map.show(ui, area, context);
        let is_mixer_empty = seats.all().is_empty();
        audition::show(ui, area, &AuditionContext { status, player, is_waiting_for_sound, is_mixer_empty, commands });
    }

    fn show_recording(&mut self, ui: &mut Ui, area: Rect) {
        let Model { status, actions, commands, .. } = &self.model;
        self.recording.show(ui, area, &RecordingContext { status, is_busy: actions.is_busy(), commands });
    }

    fn show_research(&mut self, ui: &mut Ui, area: Rect) {
        let Model { status, effect, gestures, actions, seats, cues, commands, .. } = &mut self.model;
        let assessment = effect.assessment(&gestures.settings).cloned();
        let context = ResearchContext {
            setup: &status.setup,
            settings: &gestures.settings,
            effect,
            seats,
            assessment: assessment.as_ref(),
            cues: *cues,
            is_busy: actions.is_busy(),
            commands,
        };
        self.research.show(ui, area, &context);
    }

    fn show_osc(&mut self, ui: &mut Ui, area: Rect) {
        let Model { osc, commands, .. } = &self.model;
        let held: Vec<_> = Control::ALL.iter().copied().filter(|&control| osc.values.is_set_by_osc(control)).collect();
        self.osc.show(ui, area, &OscContext { status: &osc.status(), held: &held, commands });
    }

    fn show_strip(&mut self, ui: &mut Ui, area: Rect) {
        let Model { status, effect, gestures, analysis, judging, commands, .. } = &mut self.model;
        let [input, output] = Side::BOTH.map(|side| analysis.tap_receiver.take_peaks(side));
        let (true_peaks, loudness) = {
            let reading = &mut analysis.state().loudness;
            (std::mem::take(&mut reading.true_peaks), *reading)
        };
        // The analysis may miss sound, as in a fast bounce. The samples' own peaks miss none.
        let peaks = [input, [0, 1].map(|ear| output[ear].max(true_peaks[ear]))];
        let (setup, is_mono) = (&status.setup, status.channels == 1);
        self.strip.show(
            ui,
            area,
            &mut StripContext { setup, is_mono, effect, peaks, loudness, judging, gestures, commands },
        );
    }

    fn show_footer(&self, ui: &mut Ui, area: Rect) {
        let Model { store, status, effect, gestures, actions, hints, judging, seats, page, commands, .. } = &self.model;
        let aid = match (seats.has_solo(), judging.is_mono()) {
            (true, true) => Some("Solo, in Mono,"),
            (true, false) => Some("Solo"),
            (false, is_mono) => is_mono.then_some("Mono"),
        };
        let context = FooterContext {
            page: *page,
            setup: &status.setup,
            channels: status.channels,
            aid,
            room_gap: status.setup.room.as_ref().and_then(|room| room.gap([gestures.settings])),
            has_seats: !seats.all().is_empty(),
            hint: hints.most_pressing(store, status, effect, &gestures.settings),
            is_busy: actions.is_busy(),
            commands,
        };
        footer::show(ui, area, &context);
    }
}
