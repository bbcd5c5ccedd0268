//! The row at the foot of the window: help on the left; on the right a warning, a hint, or else what was recorded.

mod hints;

use earspan_design::Setup;
use egui::{Align, Button, Label, Layout, Rect, RichText, Ui, UiBuilder};

use crate::editor::model::commands::{Command, Commands, Page};
use crate::editor::model::hint::Hint;
use crate::editor::widgets::help::{self, Help};
use crate::editor::widgets::theme;

pub const HEIGHT: f32 = 26.0;
/// The help always keeps this share of the row. In the smallest window, its longest text fits that on two lines.
const HELP_SHARE: f32 = 0.36;
/// Work that ends sooner shows no spinner, which would only blink.
const BUSY_DELAY_SECONDS: f32 = 0.2;

pub struct FooterContext<'a> {
    pub page: Page,
    pub setup: &'a Setup,
    /// How many channels the track has.
    pub channels: usize,
    /// The listening aid that is on.
    pub aid: Option<&'static str>,
    /// How far the placed source is from a measured room's directions, if it is far.
    pub room_gap: Option<String>,
    pub has_seats: bool,
    pub hint: Option<Hint>,
    pub is_busy: bool,
    pub commands: &'a Commands,
}

pub fn show(ui: &mut Ui, rect: Rect, context: &FooterContext<'_>) {
    let (_, right) = rect.split_left_right_at_fraction(HELP_SHARE);
    let mut row = ui.new_child(UiBuilder::new().max_rect(right).layout(Layout::right_to_left(Align::Center)));
    if let Some(warning) = track_warning(context).or_else(|| context.aid.map(aid_warning)) {
        warn(&mut row, warning);
    } else if let Some(hint) = &context.hint {
        hints::show(&mut row, hint, context.commands);
    } else if let Some(gap) = &context.room_gap {
        warn(&mut row, format!("The source at {gap}."));
    } else {
        recorded_with(&mut row, context);
    }
    let is_busy = context.is_busy;
    if ui.animate_bool_with_time(egui::Id::new("busy"), is_busy, BUSY_DELAY_SECONDS) == 1.0 && is_busy {
        row.spinner();
    }
    help::line(ui, rect.with_max_x(row.min_rect().left() - 2.0 * theme::GAP), advice(context));
}

fn warn(ui: &mut Ui, warning: String) {
    ui.add(Label::new(RichText::new(warning).color(theme::WARNING)).truncate().show_tooltip_when_elided(false));
}

/// The help while nothing is pointed at.
fn advice(context: &FooterContext<'_>) -> &'static str {
    match context.page {
        Page::Map if context.has_seats => {
            "Drag a person to move them, and click a name on a strip to change it. Point at anything for help."
        }
        Page::Map => "Play the track, and each talker gets a strip. Point at anything for help.",
        Page::Recording => "The map and the filters depend on what the track was recorded with.",
        Page::Research => "The curve shows where each direction is heard at the present settings.",
        Page::Osc => "Type a port to let a script or a head tracker set the controls.",
    }
}

fn track_warning(context: &FooterContext<'_>) -> Option<String> {
    let needed = context.setup.microphones.count();
    match context.channels {
        1 => Some(
            "This track is mono, so only Denoise and Dereverb act. For the rest, put Earspan on a stereo track.".into(),
        ),
        channels if (2..needed).contains(&channels) => Some(format!(
            "{needed} microphones need a track of {needed} channels; this one has {channels}, and passes through."
        )),
        _ => None,
    }
}

fn aid_warning(aid: &str) -> String {
    format!("{aid} is on. An offline bounce leaves it out, but one in real time would have it.")
}

fn recorded_with(ui: &mut Ui, context: &FooterContext<'_>) {
    let text = RichText::new(format!("Recorded with {}", context.setup.describe())).color(theme::MUTED);
    let recording = ui.add(Button::new(text).frame(false).truncate());
    if recording.help("What Earspan takes the recording to be made with. Click to change it").clicked() {
        context.commands.send(Command::Show(Page::Recording));
    }
}
