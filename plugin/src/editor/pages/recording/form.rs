//! The details under the tiles: a line's spacing, the polarities and the offset, the listener, the head and the band.

use earspan_design::recording::{DISTANCE_M, SPACING_M};
use earspan_design::setup::{BAND_HZ, OFFSET_MS};
use earspan_design::{Head, HeardAs, Microphones, Setup};
use earspan_dsp::timing::MAX_CHANNELS;
use egui::{Button, DragValue, Label, Response, RichText, Slider, Ui};

use crate::editor::model::commands::{Commands, FileAction};
use crate::editor::widgets::form::row;
use crate::editor::widgets::help::Help;
use crate::editor::widgets::theme;
use crate::session::setup_store::record_with;

/// The numbers while they are being edited. They reach the setup when the user lets go.
pub struct Draft {
    spacing_m: f32,
    count: usize,
    distance_m: f32,
    offset_ms: f32,
    band_hz: f32,
}

impl Default for Draft {
    fn default() -> Self {
        Self { spacing_m: 0.17, count: 2, distance_m: 1.2, offset_ms: 0.0, band_hz: 0.0 }
    }
}

impl Draft {
    pub fn follow(&mut self, setup: &Setup) {
        (self.band_hz, self.offset_ms) = (setup.band_hz, setup.offset_ms);
        if let Microphones::Close { distance_m } = setup.microphones {
            self.distance_m = distance_m;
        }
        if let Microphones::Line { spacing_m, count } = setup.microphones {
            self.spacing_m = spacing_m;
            self.count = count;
        }
    }

    /// The close microphones, as they are or last were.
    pub fn close(&self) -> Microphones {
        Microphones::Close { distance_m: self.distance_m }
    }

    /// The line of microphones, as it is or last was.
    pub fn line(&self) -> Microphones {
        Microphones::Line { spacing_m: self.spacing_m, count: self.count }
    }
}

fn is_settled(response: &Response) -> bool {
    response.drag_stopped() || (response.changed() && !response.dragged())
}

pub fn show(ui: &mut Ui, draft: &mut Draft, setup: &Setup, commands: &Commands) {
    ui.add_space(4.0);
    egui::Grid::new("recording").num_columns(2).spacing([18.0, 9.0]).show(ui, |ui| {
        match setup.microphones {
            Microphones::Line { .. } => line(ui, draft, commands),
            Microphones::Close { .. } => people(ui, draft, commands),
            _ => {}
        }
        polarities(ui, draft, setup, commands);
        listener(ui, setup, commands);
        head(ui, setup, commands);
        band(ui, draft, setup, commands);
    });
}

/// A line of explanation under a row.
fn note(ui: &mut Ui, text: &str) {
    ui.label("");
    ui.add(Label::new(RichText::new(text).color(theme::MUTED)).truncate());
    ui.end_row();
}

fn line(ui: &mut Ui, draft: &mut Draft, commands: &Commands) {
    row(ui, "Line", "More than two microphones need a track of 4, 6 or 8 channels", |ui| {
        let count = DragValue::new(&mut draft.count).range(2..=MAX_CHANNELS).speed(0.05);
        let count = ui.add(count.update_while_editing(false));
        ui.label("microphones,");
        let spacing = DragValue::new(&mut draft.spacing_m).range(SPACING_M[0]..=SPACING_M[1]).speed(0.002);
        let spacing = ui.add(spacing.suffix(" m").max_decimals(4).update_while_editing(false));
        ui.label("apart");
        if is_settled(&count) || is_settled(&spacing) {
            let line = draft.line();
            commands.change_setup(|setup| record_with(setup, line));
        }
    });
}

fn people(ui: &mut Ui, draft: &mut Draft, commands: &Commands) {
    row(ui, "People", "How far each voice travels to the other person's microphone", |ui| {
        let distance = DragValue::new(&mut draft.distance_m).range(DISTANCE_M[0]..=DISTANCE_M[1]).speed(0.005);
        if is_settled(&ui.add(distance.suffix(" m").max_decimals(2).update_while_editing(false))) {
            let close = draft.close();
            commands.change_setup(|setup| record_with(setup, close));
        }
        ui.label("apart");
    });
}

fn offset(ui: &mut Ui, draft: &mut Draft, commands: &Commands) {
    let label = ui.label("Offset");
    let offset = DragValue::new(&mut draft.offset_ms).range(OFFSET_MS[0]..=OFFSET_MS[1]).speed(0.02);
    let offset = ui.add(offset.suffix(" ms").max_decimals(2).update_while_editing(false)).labelled_by(label.id);
    if is_settled(&offset.help("How late the right input is. The earlier one is delayed to match, except in Bypass")) {
        let offset_ms = draft.offset_ms;
        commands.change_setup(move |setup| setup.offset_ms = offset_ms);
    }
}

fn polarities(ui: &mut Ui, draft: &mut Draft, setup: &Setup, commands: &Commands) {
    row(ui, "Polarity", "Flips an input before anything else. Bypass leaves it as it came", |ui| {
        let count = setup.microphones.count();
        for input in 0..count {
            let name = match (count, input) {
                (_, 0) if setup.microphones == Microphones::MidSide => "Ø Mid".into(),
                _ if setup.microphones == Microphones::MidSide => "Ø Side".into(),
                (2, 0) => "Ø Left".into(),
                (2, _) => "Ø Right".into(),
                _ => format!("Ø {}", input + 1),
            };
            let switch = ui.add(Button::new(name).selected(setup.inverted.contains(&input)));
            if switch.help(format!("Invert input {}", input + 1)).clicked() {
                commands.change_setup(move |setup| {
                    if !setup.inverted.remove(&input) {
                        setup.inverted.insert(input);
                    }
                });
            }
        }
        if count == 2 || setup.offset_ms != 0.0 {
            ui.add_space(theme::GAP);
            offset(ui, draft, commands);
        }
    });
}

fn listener(ui: &mut Ui, setup: &Setup, commands: &Commands) {
    row(ui, "Heard as", "Whose cues the output has", |ui| {
        for (name, heard_as) in
            [("As recorded", HeardAs::Recorded), ("Headphones", HeardAs::Head), ("Loudspeakers", HeardAs::Stereo)]
        {
            if ui.add(Button::new(name).selected(setup.heard_as == heard_as)).clicked() {
                commands.change_setup(|setup| setup.heard_as = heard_as);
            }
        }
        let own = Button::new("Your own head…").selected(matches!(setup.heard_as, HeardAs::Listener(_)));
        if ui.add(own).help("Load the listener's SOFA file. The project keeps a copy").clicked() {
            commands.ask_for_file(FileAction::LoadListener);
        }
    });
    let is_through_head = setup.of_output().microphones == Microphones::Ears;
    let explanation = match (&setup.heard_as, &setup.microphones) {
        (HeardAs::Listener(head), _) => format!("The delays and levels of {}. Best with Follow.", head.name()),
        (HeardAs::Stereo, Microphones::Stereo) => "A mix already suits loudspeakers, so this changes nothing.".into(),
        (HeardAs::Stereo, _) => "Each source is panned, which also suits a mono sum. Best with Follow.".into(),
        (HeardAs::Head, Microphones::Ears) => "A head already suits headphones, so this changes nothing.".into(),
        (_, Microphones::Ears) => "The output has the cues of the same head.".into(),
        _ if is_through_head => "Each source gets the head's delay and level. Best with Follow.".into(),
        (_, Microphones::Stereo) => "The output stays a mix.".into(),
        (_, Microphones::MidSide) => "The output is left and right: mid plus side, and mid minus side.".into(),
        _ => "The output is that of a pair of these microphones.".into(),
    };
    note(ui, &explanation);
}

fn head(ui: &mut Ui, setup: &Setup, commands: &Commands) {
    let is_heard_through = match setup.heard_as {
        HeardAs::Listener(_) => false,
        _ => setup.of_output().microphones == Microphones::Ears,
    };
    let help = "The project keeps a copy, so it sounds the same after the file has moved";
    if setup.microphones != Microphones::Ears && !is_heard_through {
        return row(ui, "Head", help, |ui| drop(ui.weak("Not used: only a head's recording and Headphones need one.")));
    }
    row(ui, "Head", help, |ui| {
        if ui.button("Load a SOFA file…").clicked() {
            commands.ask_for_file(FileAction::LoadHead);
        }
        if ui.add_enabled(setup.head != Head::kemar(), Button::new("Use the built-in head")).clicked() {
            commands.change_setup(|setup| setup.head = Head::kemar());
        }
    });
    note(ui, &format!("{}  (hash {})", setup.head.name(), &setup.head.hash()[..12]));
}

fn band(ui: &mut Ui, draft: &mut Draft, setup: &Setup, commands: &Commands) {
    row(ui, "Band", "The fixed filters act below this. A wider band moves more, and less exactly", |ui| {
        if setup.expanded_below_hz().is_infinite() {
            ui.weak("Not used: Expand re-pans all frequencies alike.");
            return;
        }
        let slider = Slider::new(&mut draft.band_hz, BAND_HZ[0]..=BAND_HZ[1]).step_by(10.0);
        if is_settled(&ui.add(slider.suffix(" Hz").fixed_decimals(0).update_while_editing(false))) {
            let band_hz = draft.band_hz;
            commands.change_setup(move |setup| setup.band_hz = band_hz);
        }
    });
}
