//! The page for researchers: what the filters in use do, ideal beside actual; the warp curve; and the methods.

mod context;
mod curve;

use earspan_design::expand::{Assessment, Curves};
use earspan_design::{Interpolation, Microphones};
use earspan_dsp::FocusMethod;
use earspan_dsp::stages::Stage;
use earspan_locate::Cues;
use egui::{Align2, Color32, Rect, Ui, vec2};

pub use self::context::ResearchContext;
use self::curve::CurveEditor;
use super::colours;
use crate::editor::model::commands::{Command, FileAction};
use crate::editor::widgets::chart::{Axis, Chart};
use crate::editor::widgets::form::{form, row};
use crate::editor::widgets::help::Help;
use crate::editor::widgets::theme;
use crate::units;

const COLOURS: [Color32; 5] =
    [theme::WARNING, colours::FOCUS, colours::PLACE, colours::EXPAND, Color32::from_rgb(204, 121, 167)];

/// A source that is panned hard right has no level on the left, which would flatten every other curve.
const MAGNITUDE_REACH_DB: f32 = 29.0;

#[derive(Default)]
pub struct ResearchPage {
    curve: CurveEditor,
}

impl ResearchPage {
    pub fn show(&mut self, ui: &mut Ui, area: Rect, context: &ResearchContext<'_>) {
        let (top, bottom) = area.split_top_bottom_at_fraction(0.41);
        let top = theme::card_at(ui, top);
        let (left, right) = bottom.split_left_right_at_fraction(0.44);
        match context.assessment {
            Some(assessment) => responses(ui, top, assessment, context),
            None => {
                let text = "The filters appear when the host starts the plugin.";
                ui.painter().text(top.center(), Align2::CENTER_CENTER, text, theme::body(), theme::MUTED);
            }
        }
        self.curve.show(ui, theme::card_at(ui, left), context);
        form(ui, right, |ui| {
            egui::Grid::new("research").num_columns(2).spacing([18.0, 8.0]).show(ui, |ui| {
                figures(ui, context.assessment);
                warp(ui, context);
                methods(ui, context);
                let help = "Expand's filters as they are now, for another convolver";
                row(ui, "Filters", help, |ui| {
                    if let Some(filters) =
                        context.effect.filters.as_ref().filter(|_| ui.button("Export…").help(help).clicked())
                    {
                        context.commands.ask_for_file(FileAction::ExportFilters(filters.clone()));
                    }
                });
            });
        });
    }
}

fn responses(ui: &Ui, rect: Rect, assessment: &Assessment, context: &ResearchContext<'_>) {
    let (setup, band_hz) = (context.setup, context.setup.band_hz);
    let is_heard = !context.effect.audible(context.settings).is_active(Stage::Follow);
    let (charts, legend) = rect.split_top_bottom_at_y(rect.bottom() - 16.0);
    let frequencies = &assessment.frequencies_hz;
    let in_band = frequencies.partition_point(|&hertz| hertz <= band_hz);
    let across =
        Axis { ends: [0.0, frequencies[frequencies.len() - 1]], step: band_hz, label: |hertz| format!("{hertz} Hz") };
    let shaded_hz = if setup.expanded_below_hz().is_finite() { band_hz } else { across.ends[1] };
    // A pan is all in the magnitude, and the phase of a channel that it silences is only noise.
    let columns: u8 = if setup.of_output().microphones.is_coincident() { 1 } else { 3 };
    let width = charts.width() / f32::from(columns);
    for ((name, values), column) in Curves::QUANTITIES.into_iter().zip(0..columns) {
        let shown = assessment.traces.iter().flat_map(|trace| [&trace.ideal, &trace.actual]);
        let reach = 1.3 * shown.flat_map(|it| &values(it)[..in_band]).fold(4.0, |most, value| value.abs().max(most));
        let reach = if column == 0 { reach.min(MAGNITUDE_REACH_DB) } else { reach };
        let step = [3.0, 6.0, 10.0, 30.0, 45.0, 90.0, 200.0, 500.0]
            .into_iter()
            .find(|step| reach / step < 3.0)
            .unwrap_or(2000.0);
        let cell = charts.with_max_x(charts.left() + width).translate(vec2(f32::from(column) * width, 0.0));
        let chart =
            Chart::new(ui, cell, name, across, Axis { ends: [-reach, reach], step, label: |value| format!("{value}") });
        chart.shade([0.0, shaded_hz], colours::EXPAND.gamma_multiply(0.08));
        chart.grid();
        for (trace, colour) in assessment.traces.iter().zip(COLOURS) {
            let colour = if is_heard { colour } else { colour.gamma_multiply(0.35) };
            chart.ideal(frequencies.iter().copied().zip(values(&trace.ideal).iter().copied()), colour);
            chart.actual(frequencies.iter().copied().zip(values(&trace.actual).iter().copied()), colour);
        }
    }
    let names = assessment.traces.iter().zip(COLOURS).rev().map(|(trace, colour)| (units::side(trace.from, 0), colour));
    let intro = ("The fixed filters: ideal is dashed and actual is solid, for sources from".to_string(), theme::MUTED);
    let unheard = (!is_heard).then(|| ("Follow is on, so these are not heard.".to_string(), theme::TEXT));
    std::iter::once(intro).chain(names).chain(unheard).fold(
        legend.left_bottom() + vec2(42.0, 3.0),
        |at, (text, colour)| {
            ui.painter().text(at, Align2::LEFT_BOTTOM, text, theme::small(), colour).right_bottom() + vec2(12.0, 0.0)
        },
    );
}

fn figures(ui: &mut Ui, assessment: Option<&Assessment>) {
    row(ui, "Design error", "The mean squared error over the band and the sector, against the target's power", |ui| {
        if let Some(Assessment { error_db, optimum_db, peak_gain_db, .. }) = assessment {
            ui.label(format!("{error_db:.1} dB"));
            ui.weak(format!("optimum {optimum_db:.1} dB, largest gain {peak_gain_db:+.1} dB"));
        }
    });
}

fn warp(ui: &mut Ui, context: &ResearchContext<'_>) {
    let ResearchContext { setup, settings, commands, .. } = *context;
    row(ui, "Warp", "A curve replaces Factor, Sector and Centre", |ui| {
        let has_curve = setup.warp.is_some();
        let help = "Factor, Sector and Centre give the warp. Undo brings a curve back";
        if ui.selectable_label(!has_curve, "From the knobs").help(help).clicked() {
            commands.change_setup(|setup| setup.warp = None);
        }
        let help = "Drag its points. Double-click to add one, and right-click to remove one";
        if ui.selectable_label(has_curve, "A curve").help(help).clicked() && !has_curve {
            let curve = curve::from_controls(settings);
            commands.change_setup(|setup| setup.warp = curve);
        }
        if ui.button("Load a curve…").help("A table with the columns from, to and weight").clicked() {
            commands.ask_for_file(FileAction::LoadCurve);
        }
    });
}

/// Shows the choices side by side, and gives the one that was clicked.
fn choose<T: Copy + PartialEq>(ui: &mut Ui, name: &str, help: &str, current: T, choices: &[(&str, T)]) -> Option<T> {
    let mut chosen = current;
    row(ui, name, help, |ui| {
        choices.iter().for_each(|&(label, choice)| drop(ui.selectable_value(&mut chosen, choice, label).help(help)));
    });
    (chosen != current).then_some(chosen)
}

fn methods(ui: &mut Ui, context: &ResearchContext<'_>) {
    let ResearchContext { setup, commands, .. } = *context;
    let cues = [("All", Cues::All), ("Level only", Cues::Level), ("Delay only", Cues::Delay)];
    let help = "Which interaural differences the map fits";
    if setup.expanded_below_hz().is_finite() {
        if let Some(cues) = choose(ui, "Map's cues", help, context.cues, &cues) {
            commands.send(Command::SetCues(cues));
        }
    } else {
        row(ui, "Map's cues", help, |ui| drop(ui.weak("Coincident channels differ in level alone.")));
    }

    let methods = [("Steered", FocusMethod::Steered), ("Two-source", FocusMethod::TwoSource)];
    if let Some(method) =
        choose(ui, "Focus method", "The two-source estimator is for steady tones", setup.focus_method, &methods)
    {
        commands.change_setup(move |setup| setup.focus_method = method);
    }
    if setup.microphones != Microphones::Ears {
        let text = "Its interpolation and colour are for a head's recording.";
        return row(ui, "Place", "Place works out what these channels would have heard", |ui| drop(ui.weak(text)));
    }
    let ways = [("Aligned", Interpolation::Aligned), ("Minimum phase", Interpolation::MinimumPhase)];
    if let Some(way) = choose(
        ui,
        "Place interpolation",
        "How responses between measured directions are made",
        setup.interpolation,
        &ways,
    ) {
        commands.change_setup(move |setup| setup.interpolation = way);
    }
    let colours = [("Diffuse-field equalised", false), ("Raw", true)];
    if let Some(raw) = choose(ui, "Place colour", "Raw keeps the head's measured colour and level", setup.raw, &colours)
    {
        commands.change_setup(move |setup| setup.raw = raw);
    }
}
