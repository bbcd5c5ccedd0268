//! What filters do to sources across the sector, ideal beside actual.

use anyhow::Result;
use earspan_design::Setup;
use earspan_design::expand::{Assessment, Curves};
use plotters::prelude::*;

use super::canvas::{INK, picture, text};
use super::labels::side;

/// From Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 5] =
    [RGBColor(213, 94, 0), RGBColor(230, 159, 0), RGBColor(0, 158, 115), RGBColor(86, 180, 233), RGBColor(0, 114, 178)];

pub fn response(assessment: &Assessment, setup: &Setup) -> Result<Vec<u8>> {
    let title = format!("{}: ideal (dashed) and actual (solid); the band is shaded", setup.describe());
    picture(&title, (1500, 560), |area| {
        let frequencies = &assessment.frequencies_hz;
        let in_band = frequencies.partition_point(|&hertz| hertz <= setup.band_hz);
        for ((name, values), panel) in Curves::QUANTITIES.into_iter().zip(area.split_evenly((1, 3))) {
            // The scale follows the band alone, since the paper's design runs wild above it.
            let shown = assessment.traces.iter().flat_map(|trace| [&trace.ideal, &trace.actual]);
            let reach =
                1.5 * shown.flat_map(|it| &values(it)[..in_band]).fold(4.0, |most, value| value.abs().max(most));
            let mut chart = ChartBuilder::on(&panel)
                .margin(14)
                .x_label_area_size(48)
                .y_label_area_size(64)
                .build_cartesian_2d(0.0..frequencies[frequencies.len() - 1], -reach..reach)?;
            chart.draw_series([Rectangle::new([(0.0, -reach), (setup.band_hz, reach)], INK.mix(0.05).filled())])?;
            let whole = |value: &f32| format!("{}", value.round() + 0.0);
            let mut mesh = chart.configure_mesh();
            mesh.max_light_lines(0).bold_line_style(INK.mix(0.1)).label_style(text(17)).x_labels(7);
            mesh.x_label_formatter(&whole).y_label_formatter(&whole).x_desc("Frequency (Hz)").y_desc(name).draw()?;
            for (trace, colour) in assessment.traces.iter().zip(COLOURS).rev() {
                let line = |curves| -> Vec<(f32, f32)> {
                    let points = frequencies.iter().copied().zip(values(curves).iter().copied());
                    points.take_while(|(_, value)| value.abs() <= reach).collect()
                };
                chart.draw_series(DashedLineSeries::new(line(&trace.ideal), 6, 5, colour.stroke_width(1)))?;
                chart
                    .draw_series(LineSeries::new(line(&trace.actual), colour.stroke_width(2)))?
                    .label(format!("from {}", side(trace.from.into())))
                    .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(3)));
            }
            if name == Curves::QUANTITIES[0].0 {
                let mut legend = chart.configure_series_labels();
                legend.position(SeriesLabelPosition::LowerRight).background_style(WHITE).label_font(text(17)).draw()?;
            }
        }
        Ok(())
    })
}
