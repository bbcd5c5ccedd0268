//! Position against frequency: the map of a mix or a coincident pair.

use anyhow::Result;
use earspan_locate::{LATERAL_CELLS, PAN_RANGE_HZ, Source, cell_of_lateral, lateral_of_cell, pan_label};

use super::canvas::picture;
use super::heat::{Axis, Heat};
use super::labels::side;

/// How positions are named.
#[derive(Clone, Copy)]
pub enum Positions {
    /// A mix's, by pan and angle.
    Pans,
    /// A pair's, by its true azimuths.
    Angles,
}

fn lateral(cell: f64) -> f32 {
    lateral_of_cell(cell as f32)
}

fn pan_and_angle(cell: f64) -> String {
    format!("{} ({:.0}°)", pan_label(lateral(cell)), lateral(cell).abs())
}

fn frequency(octave: f64) -> String {
    let hertz = octave.exp2().round();
    if hertz < 1000.0 { format!("{hertz} Hz") } else { format!("{} kHz", hertz / 1000.0) }
}

pub fn pan_map(name: &str, rows: &[[f32; LATERAL_CELLS]], sources: &[Source], positions: Positions) -> Result<Vec<u8>> {
    let cell = |degrees: f32| f64::from(cell_of_lateral(degrees));
    let last = LATERAL_CELLS - 1;
    // A margin keeps a hard-panned source and its mark clear of the frame.
    let range = last as f64 + 5.0..-5.0;
    let x = match positions {
        Positions::Pans => Axis {
            name: "Pan in per cent (and angle)",
            range,
            ticks: (-4..=4).map(|quarter| cell((quarter as f32 / 4.0).asin().to_degrees())).collect(),
            label: pan_and_angle,
        },
        Positions::Angles => Axis {
            name: "Azimuth",
            range,
            ticks: [-90.0, -60.0, -45.0, -30.0, -15.0, 0.0, 15.0, 30.0, 45.0, 60.0, 90.0].map(cell).into(),
            label: |cell| side(lateral(cell).into()),
        },
    };
    let [low, high] = PAN_RANGE_HZ.map(|hertz| f64::from(hertz).log2());
    let ticks = [100.0, 200.0, 500.0, 1e3, 2e3, 5e3, 1e4].map(f64::log2).into();
    let heat = Heat {
        x,
        y: Axis { name: "", range: low..high, ticks, label: frequency },
        scale: Axis::new("Strength, against the strongest", 0.0..1.0, 0.25, |it| format!("{it}")),
        grain: 2,
        marks: sources.iter().map(|source| (cell(source.azimuth), high - 0.55)).collect(),
    };
    let value = |cell: f64, octave: f64| {
        let band = ((octave - low) / (high - low) * rows.len() as f64) as usize;
        f64::from(rows[band.min(rows.len() - 1)][(cell.round() as usize).min(last)])
    };
    picture(&format!("{name}: position against frequency"), (1200, 610), |area| heat.draw(area, value))
}
