//! Measures and draws the product for the docs. `cargo xtask` builds that first, and then starts this.

mod bench;
mod figures;
#[cfg(target_os = "linux")]
mod screenshot;

use std::path::Path;

use anyhow::{Result, bail};

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [task, only, command, clap] = &arguments[..] else { bail!("start this through `cargo xtask`") };
    match task.as_str() {
        "bench" => bench::run(only, Path::new(command), Path::new(clap))?,
        "figures" => figures::run(Path::new(command))?,
        #[cfg(target_os = "linux")]
        "screenshot" => screenshot::run(Path::new(clap)),
        _ => bail!("{task} needs Linux"),
    }
    Ok(())
}

fn write_png(path: &str, [width, height]: [u32; 2], pixels: &[u8]) -> Result<()> {
    let mut encoder = png::Encoder::new(std::fs::File::create(path)?, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::High);
    Ok(encoder.write_header()?.write_image_data(pixels)?)
}

/// A Markdown table.
fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let rows: String = rows.into_iter().map(|cells| format!("| {} |\n", cells.join(" | "))).collect();
    format!("| {} |\n|{}\n{rows}", header.join(" | "), "---|".repeat(header.len()))
}
