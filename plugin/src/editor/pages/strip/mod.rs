//! The row of controls under every page, grouped by stage in the order that sound passes them.

mod judging;
mod room;

use earspan_design::{Microphones, Setup};
use earspan_dsp::Control::{self, *};
use earspan_dsp::stages::Stage;
use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{Align, Color32, Layout, PopupCloseBehavior, Rect, Ui, UiBuilder, vec2};

use super::colours;
use super::controls::{knob, switch};
use crate::analysis::tap::Side;
use crate::editor::model::commands::Commands;
use crate::editor::model::gestures::Gestures;
use crate::editor::model::judging::Judging;
use crate::editor::widgets::help::Help;
use crate::editor::widgets::meter::{self, Meter};
use crate::editor::widgets::{knob, theme};

pub const HEIGHT: f32 = knob::SIZE.y + 28.0 + 20.0 + theme::GAP;

pub struct StripContext<'a> {
    pub setup: &'a Setup,
    /// The input's and the output's highest left and right samples since the last frame.
    pub peaks: [[f32; 2]; 2],
    pub judging: &'a Judging,
    pub gestures: &'a mut Gestures,
    pub commands: &'a Commands,
}

struct Group {
    /// The name of a group whose header is a menu.
    title: Option<&'static str>,
    colour: Color32,
    switches: &'static [Control],
    knobs: &'static [Control],
    has_meters: bool,
}

const GROUPS: [Group; 5] = [
    Group {
        title: None,
        colour: colours::PLACE,
        switches: &[Place],
        knobs: &[PlaceAzimuth, PlaceElevation, PlaceDistance],
        has_meters: false,
    },
    Group {
        title: None,
        colour: colours::FOCUS,
        switches: &[Focus, Move, Remove, Lock],
        knobs: &[FocusAzimuth, FocusWidth, FocusDepth, MoveTo],
        has_meters: false,
    },
    Group {
        title: None,
        colour: colours::EXPAND,
        switches: &[Expand, Follow],
        knobs: &[Factor, Sector, Centre],
        has_meters: false,
    },
    Group { title: Some("Listener"), colour: theme::TEXT, switches: &[], knobs: &[Yaw], has_meters: false },
    Group { title: None, colour: theme::TEXT, switches: &[], knobs: &[Mix, Output], has_meters: true },
];

impl Group {
    fn width(&self) -> f32 {
        self.knobs.len() as f32 * knob::SIZE.x + f32::from(self.has_meters) * 2.0 * meter::WIDTH
    }
}

fn is_mix_to_mix(setup: &Setup) -> bool {
    setup.microphones == Microphones::Stereo && setup.of_output().microphones == Microphones::Stereo
}

/// Whether a control has an effect now. One that has none is dimmed, and can still be set.
fn is_live(control: Control, context: &StripContext<'_>) -> bool {
    let settings = &context.gestures.settings;
    let is_in_use = match control {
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

/// Pitch and Roll are seldom set by hand, so they wait behind their group's title.
fn tilt_menu(ui: &mut Ui, title: &str, context: &mut StripContext<'_>) {
    let config = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    let (button, _) = MenuButton::new(title).config(config).ui(ui, |ui| {
        ui.horizontal(|ui| {
            for control in [Pitch, Roll] {
                let colour = if is_live(control, context) { theme::TEXT } else { theme::IDLE };
                knob(ui, context.gestures, control, control.spec().name, colour);
            }
        });
    });
    button.help("Pitch and Roll, for a placed source");
}

#[derive(Default)]
pub struct Strip {
    meters: [Meter; 2],
}

impl Strip {
    pub fn show(&mut self, ui: &mut Ui, area: Rect, context: &mut StripContext<'_>) {
        let spare = (area.width() - GROUPS.iter().map(Group::width).sum::<f32>()) / GROUPS.len() as f32;
        let mut left = area.left();
        for group in &GROUPS {
            let inside = theme::card_at(ui, Rect::from_x_y_ranges(left..=left + group.width() + spare, area.y_range()));
            left += group.width() + spare;
            let (header, body) = inside.split_top_bottom_at_y(inside.top() + 22.0);
            let colour = |control, context: &StripContext<'_>| {
                if is_live(control, context) { group.colour } else { theme::IDLE }
            };

            let mut row = ui.new_child(UiBuilder::new().max_rect(header).layout(Layout::left_to_right(Align::Center)));
            let mut switches = group.switches.iter();
            match group.title {
                Some(title) => tilt_menu(&mut row, title, context),
                _ if group.has_meters => judging::show(&mut row, context.judging, context.gestures, context.commands),
                _ => switches.next().into_iter().for_each(|&own| switch(&mut row, context.gestures, own, group.colour)),
            }
            row.with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.spacing_mut().item_spacing.x = 3.0;
                if group.switches == [Place] {
                    room::menu(ui, context.setup, context.gestures, context.commands);
                }
                for &control in switches {
                    let colour = colour(control, context);
                    switch(ui, context.gestures, control, colour);
                }
            });

            let body = body.translate(vec2(0.0, 6.0));
            let mut row = ui.new_child(UiBuilder::new().max_rect(body).layout(Layout::left_to_right(Align::Min)));
            let gap = (body.width() - group.width()) / (group.knobs.len() + 1) as f32;
            row.spacing_mut().item_spacing.x = 0.0;
            row.add_space(gap);
            for &control in group.knobs {
                let name = control.spec().name;
                let colour = colour(control, context);
                knob(
                    &mut row,
                    context.gestures,
                    control,
                    name.trim_start_matches("Focus ").trim_start_matches("Place "),
                    colour,
                );
                row.add_space(gap);
            }
            for (meter, side) in self.meters.iter_mut().zip(Side::BOTH).filter(|_| group.has_meters) {
                let (name, label) = if side == Side::Input { ("Input", "In") } else { ("Output", "Out") };
                meter.show(&mut row, name, label, context.peaks[side as usize]);
            }
        }
    }
}
