//! The row of controls under every page, grouped by stage in the order that sound passes them.

mod cleaning;
mod judging;
mod room;

use earspan_design::{Microphones, Setup};
use earspan_dsp::Control::{self, *};
use earspan_dsp::stages::Stage;
use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{Align, Color32, Layout, PopupCloseBehavior, Rect, Ui, UiBuilder, vec2};

use super::colours;
use super::controls::{knob, switch};
use crate::analysis::loudness::Reading;
use crate::editor::model::commands::Commands;
use crate::editor::model::effect::Effect;
use crate::editor::model::gestures::Gestures;
use crate::editor::model::judging::Judging;
use crate::editor::widgets::help::Help;
use crate::editor::widgets::meter::{self, Meter};
use crate::editor::widgets::{knob, theme};

pub const HEIGHT: f32 = knob::SIZE.y + 28.0 + 20.0 + theme::GAP;

pub struct StripContext<'a> {
    pub setup: &'a Setup,
    /// Whether the track has one channel, on which only Denoise and Dereverb act.
    pub is_mono: bool,
    pub effect: &'a Effect,
    /// The input's and the output's highest left and right peaks since the last frame.
    pub peaks: [[f32; 2]; 2],
    pub loudness: Reading,
    pub judging: &'a Judging,
    pub gestures: &'a mut Gestures,
    pub commands: &'a Commands,
}

/// What stands above a group's knobs.
#[derive(Clone, Copy, PartialEq)]
enum Header {
    /// The stage's own switch, and those of its options from right to left.
    Switches(Control, &'static [Control]),
    Cleaning,
    Listener,
    /// It has the meters too.
    Judging,
}

struct Group {
    header: Header,
    colour: Color32,
    knobs: &'static [Control],
}

#[rustfmt::skip]
const GROUPS: [Group; 6] = [
    Group { header: Header::Switches(Place, &[]), colour: colours::PLACE, knobs: &[PlaceAzimuth, PlaceElevation, PlaceDistance] },
    Group { header: Header::Cleaning, colour: theme::TEXT, knobs: &[Denoise, Dereverb] },
    Group {
        header: Header::Switches(Focus, &[Move, Remove, Lock]),
        colour: colours::FOCUS,
        knobs: &[FocusAzimuth, FocusWidth, FocusDepth, MoveTo],
    },
    Group { header: Header::Switches(Expand, &[Follow]), colour: colours::EXPAND, knobs: &[Factor, Sector, Centre] },
    Group { header: Header::Listener, colour: theme::TEXT, knobs: &[Yaw] },
    Group { header: Header::Judging, colour: theme::TEXT, knobs: &[Mix, Output] },
];

/// What Focus's four switches need beyond its four knobs.
const FOCUS_MARGIN: f32 = 36.0;

impl Group {
    /// That of its knobs and meters.
    fn width(&self) -> f32 {
        let meters = if self.header == Header::Judging { 2.0 * meter::WIDTH + judging::LOUDNESS_WIDTH } else { 0.0 };
        self.knobs.len() as f32 * knob::SIZE.x + meters
    }

    fn least_width(&self) -> f32 {
        self.width() + if self.knobs.contains(&MoveTo) { FOCUS_MARGIN } else { 0.0 }
    }

    fn colour(&self, control: Control, context: &StripContext<'_>) -> Color32 {
        if is_live(control, context) { self.colour } else { theme::IDLE }
    }

    fn show_knob(&self, ui: &mut Ui, control: Control, context: &mut StripContext<'_>) {
        let colour = self.colour(control, context);
        knob(ui, context.gestures, context.effect, control, colour);
    }

    fn show_header(&self, ui: &mut Ui, context: &mut StripContext<'_>) {
        match self.header {
            Header::Switches(own, options) => {
                switch(ui, context.gestures, own, self.colour);
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    ui.spacing_mut().item_spacing.x = 3.0;
                    if own == Place {
                        room::menu(ui, context.setup, context.gestures, context.commands);
                    }
                    for &option in options {
                        let colour = self.colour(option, context);
                        switch(ui, context.gestures, option, colour);
                    }
                });
            }
            Header::Cleaning => cleaning::header(ui, context),
            // Pitch and Roll are seldom set by hand, so they wait behind their group's title.
            Header::Listener => {
                ui.spacing_mut().button_padding.x = 5.0;
                let config = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
                let (button, _) = MenuButton::new("Listener").config(config).ui(ui, |ui| {
                    ui.horizontal(|ui| [Pitch, Roll].map(|control| self.show_knob(ui, control, context)));
                });
                button.help("Pitch and Roll, for a placed source");
            }
            Header::Judging => judging::show(ui, context.judging, context.gestures, context.commands),
        }
    }
}

fn is_mix_to_mix(setup: &Setup) -> bool {
    setup.microphones == Microphones::Stereo && setup.of_output().microphones == Microphones::Stereo
}

/// Whether a control has an effect now. One that has none is dimmed, and can still be set.
fn is_live(control: Control, context: &StripContext<'_>) -> bool {
    let settings = &context.gestures.settings;
    let is_in_use = match control {
        Denoise | Dereverb => context.setup.studio,
        _ if context.is_mono => false,
        PlaceAzimuth | PlaceElevation | Pitch | Roll => settings.is_active(Stage::Place),
        PlaceDistance => settings.is_active(Stage::Place) && context.setup.room.is_some(),
        FocusAzimuth | FocusWidth | FocusDepth | Move | Lock | Remove => settings.is_active(Stage::Focus),
        MoveTo => settings.is_active(Stage::Move),
        Follow | Factor | Sector | Centre if !settings.is_active(Stage::Expand) => false,
        // The fixed widening of a mix is exact at every position, so it has no sector.
        Sector if is_mix_to_mix(context.setup) && !settings.is_active(Stage::Follow) => false,
        Factor | Sector | Centre => context.setup.warp.is_none(),
        _ => true,
    };
    is_in_use && !settings.is_on(Bypass)
}

#[derive(Default)]
pub struct Strip {
    meters: [Meter; 2],
}

impl Strip {
    pub fn show(&mut self, ui: &mut Ui, area: Rect, context: &mut StripContext<'_>) {
        let spare = (area.width() - GROUPS.iter().map(Group::least_width).sum::<f32>()) / GROUPS.len() as f32;
        let mut left = area.left();
        for group in &GROUPS {
            let right = left + group.least_width() + spare;
            let inside =
                theme::card_at(ui, Rect::from_x_y_ranges(left..=right, area.y_range())).expand2(vec2(2.0, 0.0));
            left = right;
            let (header, body) = inside.split_top_bottom_at_y(inside.top() + 22.0);
            let mut row = ui.new_child(UiBuilder::new().max_rect(header).layout(Layout::left_to_right(Align::Center)));
            group.show_header(&mut row, context);

            let body = body.translate(vec2(0.0, 6.0));
            let mut row = ui.new_child(UiBuilder::new().max_rect(body).layout(Layout::left_to_right(Align::Min)));
            let gap = (body.width() - group.width()) / group.knobs.len() as f32;
            row.spacing_mut().item_spacing.x = 0.0;
            for &control in group.knobs {
                row.add_space(0.5 * gap);
                group.show_knob(&mut row, control, context);
                row.add_space(0.5 * gap);
            }
            if group.header == Header::Judging {
                self.meters[0].show(&mut row, "Input", "In", "dBFS", context.peaks[0]);
                self.meters[1].show(&mut row, "Output", "Out", "dBTP, between the samples too", context.peaks[1]);
                judging::loudness(&mut row, &context.loudness, context.commands);
            }
        }
    }
}
