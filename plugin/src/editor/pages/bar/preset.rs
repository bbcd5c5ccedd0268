//! The preset's name between two arrows, and the menu behind it.

use std::path::Path;

use egui::text::{LayoutJob, TextWrapping};
use egui::{Align2, Button, Popup, Response, ScrollArea, Ui, Vec2, WidgetInfo, WidgetType, vec2};

use crate::editor::model::commands::{Command, Commands, FileAction};
use crate::editor::widgets::help::Help;
use crate::editor::widgets::{button, theme};
use crate::session::commands::HistoryCommand;
use crate::session::current_preset::{CurrentPreset, Origin};
use crate::session::factory_presets::{FACTORY, Subject};
use crate::session::preset_list::{Direction, Entry};

/// The longest factory name fits.
const NAME_WIDTH: f32 = 228.0;
/// Room on either side of the name, for the mark of a change.
const NAME_MARGIN: f32 = 14.0;
const MAX_LIST_HEIGHT: f32 = 420.0;

pub struct PresetContext<'a> {
    pub current: Option<&'a CurrentPreset>,
    pub is_changed: bool,
    /// The user's own presets, and where they are.
    pub own: &'a [Entry],
    pub folder: Option<&'a Path>,
    pub commands: &'a Commands,
}

pub fn show(ui: &mut Ui, context: &PresetContext<'_>) {
    arrow(ui, context, Direction::Next);
    let name = name(ui, context.current, context.is_changed);
    if name.clicked() {
        context.commands.send(Command::ListOwnPresets);
    }
    Popup::menu(&name).width(NAME_WIDTH).show(|ui| menu(ui, context));
    arrow(ui, context, Direction::Previous);
}

fn arrow(ui: &mut Ui, context: &PresetContext<'_>, direction: Direction) {
    let (name, pointing) = match direction {
        Direction::Previous => ("Previous preset", Vec2::LEFT),
        Direction::Next => ("Next preset", Vec2::RIGHT),
    };
    let (response, colour) = button::blank(ui, button::SIZE.x, name, true);
    button::chevron(ui.painter(), response.rect.center() + 2.5 * pointing, pointing, 5.0, colour);
    if response.help(format!("{name}, of those for this kind of track and your own")).clicked() {
        context
            .commands
            .send(Command::History(HistoryCommand::Browse(direction, context.folder.map(Path::to_path_buf))));
    }
}

fn name(ui: &mut Ui, current: Option<&CurrentPreset>, is_changed: bool) -> Response {
    let name = current.map_or("Presets", |preset| &preset.name);
    let (response, colour) = button::blank(ui, NAME_WIDTH, "Presets", true);
    let painter = ui.painter();
    painter.rect_filled(response.rect, 4, if colour == theme::TEXT { theme::RAISED } else { theme::CARD });
    let mut job = LayoutJob::simple_singleline(name.into(), theme::body(), theme::TEXT);
    job.wrap = TextWrapping::truncate_at_width(NAME_WIDTH - 2.0 * NAME_MARGIN);
    let galley = painter.layout_job(job);
    let text = Align2::CENTER_CENTER.anchor_size(response.rect.center(), galley.size());
    painter.galley(text.min, galley, theme::TEXT);
    if is_changed {
        painter.text(text.right_center() + vec2(3.0, 0.0), Align2::LEFT_CENTER, "*", theme::body(), theme::TEXT);
    }
    let described = current.map(|_| if is_changed { format!("{name}, changed") } else { name.into() });
    response.widget_info(|| WidgetInfo {
        current_text_value: described.clone(),
        ..WidgetInfo::labeled(WidgetType::ComboBox, true, "Presets")
    });
    let help = "Click to choose, load or save a preset";
    response.help(described.map_or(help.into(), |described| format!("{described}. {help}")))
}

fn menu(ui: &mut Ui, context: &PresetContext<'_>) {
    factory_presets(ui, context, &[Subject::Voices]);
    ui.separator();
    factory_presets(ui, context, &[Subject::Any, Subject::Example]);
    ui.separator();
    ui.menu_button("For a mix", |ui| factory_presets(ui, context, &[Subject::Mix]));
    ui.menu_button("For another listener", |ui| factory_presets(ui, context, &[Subject::Listener]));
    ui.menu_button("Your own", |ui| own_presets(ui, context));
    ui.separator();
    if ui.button("Load…").help("A preset from any folder").clicked() {
        context.commands.ask_for_file(FileAction::LoadPreset);
    }
    if ui.button("Save…").help("The file holds the head too, and `earspan render` takes it").clicked() {
        // Saving over a file is meant only if the sound came from it.
        let name =
            context.current.filter(|preset| preset.origin == Origin::File).map_or("preset", |preset| &preset.name);
        context.commands.ask_for_file(FileAction::SavePreset(format!("{name}.csv")));
    }
}

fn factory_presets(ui: &mut Ui, context: &PresetContext<'_>, subjects: &[Subject]) {
    for factory in FACTORY.iter().filter(|factory| subjects.contains(&factory.subject)) {
        item(ui, context, Entry::Factory(factory), factory.lesson);
    }
}

fn own_presets(ui: &mut Ui, context: &PresetContext<'_>) {
    let help = context.folder.map(|folder| format!("Your presets are in {}", folder.display()));
    let help = help.unwrap_or_default();
    if context.own.is_empty() {
        ui.weak("Those that you save appear here").help(&help);
    }
    ScrollArea::vertical().max_height(MAX_LIST_HEIGHT).show(ui, |ui| {
        for entry in context.own.iter().cloned() {
            item(ui, context, entry, &help);
        }
    });
}

fn item(ui: &mut Ui, context: &PresetContext<'_>, entry: Entry, help: &str) {
    let button = Button::new(entry.name()).selected(entry.is(context.current)).wrap_mode(egui::TextWrapMode::Extend);
    if ui.add(button).help(help).clicked() {
        context.commands.send(Command::History(HistoryCommand::Load(entry)));
    }
}
