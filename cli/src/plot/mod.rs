//! Pictures, as PNG files.

mod heat;
mod image;
mod response;
mod sphere;

use anyhow::{Result, anyhow};
use plotters::coord::Shift;
use plotters::prelude::*;

pub use image::Image;
pub use response::response;
pub use sphere::{Coordinates, blur, map};

type Area<'a> = DrawingArea<BitMapBackend<'a>, Shift>;

const FONT: &str = "sans-serif";
const INK: RGBColor = RGBColor(30, 30, 36);

fn text(size: u32) -> TextStyle<'static> {
    (FONT, size).into_font().color(&INK)
}

/// Draws under a title on white, and gives the PNG file.
fn picture(title: &str, (width, height): (u32, u32), draw: impl FnOnce(&Area<'_>) -> Result<()>) -> Result<Vec<u8>> {
    plotters::style::register_font(FONT, FontStyle::Normal, epaint_default_fonts::UBUNTU_LIGHT)
        .map_err(|_| anyhow!("the built-in font is damaged; install Earspan again"))?;
    let mut pixels = vec![255; (3 * width * height) as usize];
    draw(
        &BitMapBackend::with_buffer(&mut pixels, (width, height))
            .into_drawing_area()
            .margin(12, 4, 4, 4)
            .titled(title, text(24))?,
    )?;

    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header()?.write_image_data(&pixels)?;
    Ok(file)
}

fn degrees(angle: f64) -> String {
    format!("{}°", angle + 0.0)
}

/// An azimuth with its side.
fn side(azimuth: f64) -> String {
    match azimuth.round() {
        degrees if degrees == 0.0 || degrees.abs() == 180.0 => format!("{}°", degrees.abs()),
        degrees => format!("{}° {}", degrees.abs(), if degrees > 0.0 { 'L' } else { 'R' }),
    }
}
