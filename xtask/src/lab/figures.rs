//! Recomputes the tables and the plots of docs/researchers.md. Each table stands between two comments that name it.

use std::path::Path;

use anyhow::{Context, Result};
use earspan_design::expand::{Assessor, ExactFilters, PaperDesign, Warp};
use earspan_design::{Microphones, Setup, WarpCurve, WarpPoint};
use earspan_dsp::Settings;
use earspan_tests::command::Desk;
use earspan_tests::sound::{SECOND, heard, mix, noise, on_line, talker, tone};
use earspan_tests::studies::{blur, listeners, moving_image, room, separation};
use plotters::prelude::*;

use crate::output::table;

const PAGE: &str = "docs/researchers.md";

pub fn run(command: &Path) -> Result<()> {
    let (desk, outcomes) = (Desk::new(command), moving_image::compare());
    let mut page = std::fs::read_to_string(PAGE)?;
    for (name, table) in [
        ("expand", expand()?),
        ("follow", follow()),
        ("listeners", listeners()),
        ("thesis", thesis()),
        ("two-source", two_source()),
        ("moving-image", interpolation(&outcomes)),
        ("lateral", lateral(&desk)?),
    ] {
        let (opening, closing) = (format!("<!-- {name} -->\n"), format!("<!-- end of {name} -->"));
        let missing = || format!("{PAGE} has no place for the table {name}");
        let span =
            page.find(&opening).with_context(missing)? + opening.len()..page.find(&closing).with_context(missing)?;
        page.replace_range(span, &table);
        println!("{table}");
    }
    std::fs::write(PAGE, page)?;

    desk.run("design paper --spacing 0.1715");
    desk.put_sound("noise-at-40-left.wav", &heard(&noise(1, SECOND), 40.0, 0.0));
    desk.run("locate noise-at-40-left.wav --blur blur.png");
    for (made, name) in [("paper/response.png", "expand"), ("blur.png", "blur"), ("correlation.png", "correlation")] {
        std::fs::copy(desk.path(made), format!("docs/{name}.png"))?;
    }
    plot_interpolation(&outcomes)
}

fn expand() -> Result<String> {
    let (settings, mut rows) = (Settings::paper(), Vec::new());
    let doubled = |from: u8| WarpPoint {
        from: from.into(),
        to: Warp::new(None, &settings).apply_degrees(from.into()),
        weight: 1.0,
    };
    let one_sided = WarpCurve::new((0..=30).map(doubled).collect())?;
    for (name, count, warp) in
        [("The example: ±30°", 2, None), ("One-sided: 0° to 30°", 2, Some(one_sided)), ("Four microphones", 4, None)]
    {
        let mut setup = Setup::default();
        (setup.microphones, setup.warp) = (Microphones::Line { spacing_m: 0.1715, count }, warp);
        let both = [
            PaperDesign::EXAMPLE.solve(&setup.expand_goal(), &settings)?.0,
            ExactFilters::in_use(&setup.design(48_000)?, &settings),
        ];
        let [paper, ours] = both.map(|filters| Assessor::new(&setup.expand_goal()).assess(&filters, &settings));
        let cell = |error: f32, gain: f32| format!("{error:.1} dB, at a gain of {gain:+.0} dB");
        let cells = [cell(paper.error_db, paper.peak_gain_db), cell(ours.error_db, ours.peak_gain_db)];
        rows.push([name.into(), format!("{:.1} dB", ours.optimum_db)].into_iter().chain(cells).collect());
    }
    Ok(table(&["Design", "Unconstrained (eq. 6)", "The paper's FIR (eq. 24)", "Earspan's filters"], rows))
}

fn follow() -> String {
    let mut rows = Vec::new();
    for scene in room::compare() {
        let mut row = |measure: &str, cell: fn(&room::Outcome) -> Option<String>| {
            let cells: Option<Vec<_>> =
                [scene.input, scene.fixed, scene.followed, scene.moved].iter().map(cell).collect();
            rows.extend(cells.map(|cells| [vec![scene.name.into(), measure.into()], cells].concat()));
        };
        row("Share of the ITD change", |it| it.shares.map(|shares| format!("{:.2}", shares.itd)));
        row("Share of the ILD change", |it| it.shares.map(|shares| format!("{:.2}", shares.ild)));
        row("Loudness", |it| Some(format!("{:+.1} LU", it.loudness_lu)));
        row("Worst colouration", |it| Some(format!("{:+.1} dB", it.colour.change_db)));
        row("Correlation", |it| Some(format!("{:.2}", it.correlation)));
    }
    table(&["Scene", "Measure", "Input", "Fixed", "Followed", "Really moved"], rows)
}

fn listeners() -> String {
    let row = |it: listeners::Conversion| {
        let cells = [it.input, it.fixed, it.followed, it.wanted]
            .map(|cues| format!("{:.0} µs, {:.1} dB", cues.itd_us + 0.0, (10.0 * cues.ild_db).round() / 10.0 + 0.0));
        std::iter::once(it.name.into()).chain(cells).collect()
    };
    table(&["Conversion", "Input", "Fixed", "Followed", "Wanted"], listeners::compare().map(row))
}

fn thesis() -> String {
    let row = |row: blur::Row| {
        let place = if row.is_unseen { "Test" } else { "Training" };
        let errors = [row.thesis[0], row.ours[0], row.thesis[1], row.ours[1]]
            .map(|[mean, spread]| format!("{mean:.2} ± {spread:.2}"));
        [place.into(), format!("{:?}", row.cues)].into_iter().chain(errors).collect()
    };
    let header =
        ["Directions", "Cues", "Thesis: azimuth", "Earspan: lateral", "Thesis: elevation", "Earspan: elevation"];
    table(&header, blur::table().into_iter().map(row))
}

fn two_source() -> String {
    let row = |(name, gains): (&str, [f64; 2])| {
        vec![name.into(), format!("{:.1} dB", gains[1]), format!("{:.1} dB", gains[0])]
    };
    table(&["Sources", "`two-source`", "`steered`"], separation::table().into_iter().map(row))
}

fn interpolation(outcomes: &[moving_image::Outcome]) -> String {
    let row = |outcome: &moving_image::Outcome| {
        let worst = outcome.sdr_db.iter().map(|&(_, sdr)| sdr).fold(f64::MAX, f64::min);
        let figures =
            [outcome.mean_sdr_db(), worst, outcome.correlation_error_db].map(|value| format!("{value:.1} dB"));
        std::iter::once(outcome.name.into()).chain(figures).collect()
    };
    table(
        &["Method", "Mean SDR", "Worst SDR", "Error of the interaural cross-correlation"],
        outcomes[1..].iter().map(row),
    )
}

/// The two methods that give delays alone, on sources 12 samples early and 8 late at the left microphone.
fn lateral(desk: &Desk) -> Result<String> {
    let pair = |first: Vec<f32>, second: Vec<f32>| mix(&[on_line(&first, 2, 12), on_line(&second, 2, -8)]);
    desk.put_sound("two-talkers.wav", &pair(talker(0, 5 * SECOND), talker(1, 5 * SECOND)));
    desk.put_sound("two-tones.wav", &pair(tone(500.0, 0.0, 2 * SECOND), tone(540.0, 0.0, 2 * SECOND)));
    let mut rows = Vec::new();
    for (name, arguments) in [
        ("`correlation`, two talkers", "two-talkers.wav --method correlation --image correlation.png --contrast 3"),
        ("`two-source`, tones of 500 and 540 Hz", "two-tones.wav --method two-source"),
    ] {
        let printed: serde_json::Value =
            serde_json::from_str(&desk.run(&format!("locate {arguments} --spacing 0.2 --json")))?;
        let mut delays: Vec<f64> =
            printed["sources"].as_array().into_iter().flatten().filter_map(|it| it["itd_us"].as_f64()).collect();
        delays.sort_by(f64::total_cmp);
        let found = delays.iter().map(|delay| format!("{delay:.0}")).collect::<Vec<_>>().join(" and ");
        rows.push(vec![
            name.into(),
            format!("{:.0} and {:.0} µs", -8e6 / SECOND as f64, 12e6 / SECOND as f64),
            format!("{found} µs"),
        ]);
    }
    Ok(table(&["Method and sound", "True delays", "Found"], rows))
}

fn plot_interpolation(outcomes: &[moving_image::Outcome; 4]) -> Result<()> {
    use moving_image::{LAGS, MOVE_DEGREES};
    const SIZE: [u32; 2] = [1400, 420];
    plotters::style::register_font("sans-serif", FontStyle::Normal, epaint_default_fonts::UBUNTU_LIGHT).ok();
    let mut pixels = vec![255; 3 * (SIZE[0] * SIZE[1]) as usize];
    let area = BitMapBackend::with_buffer(&mut pixels, SIZE.into()).into_drawing_area();
    for (outcome, panel) in outcomes.iter().zip(area.split_evenly((1, 4))) {
        let mut builder = ChartBuilder::on(&panel);
        builder.caption(outcome.name, ("sans-serif", 22)).margin(12).x_label_area_size(46).y_label_area_size(52);
        let mut chart = builder.build_cartesian_2d(-1.0..1.0f32, 0.0..MOVE_DEGREES)?;
        let mut mesh = chart.configure_mesh();
        mesh.disable_mesh()
            .label_style(("sans-serif", 16))
            .x_labels(5)
            .y_label_formatter(&|degrees| format!("{degrees}"));
        mesh.x_desc("Lead of the left ear (ms)").y_desc("Azimuth (°)").draw()?;
        let point = |frame: usize, lag: usize| {
            ((lag as f32 - 0.5) / LAGS as f32 - 1.0, MOVE_DEGREES * frame as f32 / outcome.correlation.len() as f32)
        };
        for (frame, lags) in outcome.correlation.iter().enumerate() {
            chart.draw_series(lags.iter().enumerate().map(|(lag, value)| {
                let grey = (127.5 * (1.0 - value)) as u8;
                Rectangle::new([point(frame, lag), point(frame + 1, lag + 1)], RGBColor(grey, grey, grey).filled())
            }))?;
        }
    }
    drop(area);
    crate::output::write_png("docs/interpolation.png", SIZE, &pixels)
}
