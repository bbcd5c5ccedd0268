//! Maps over all directions, in either of the thesis's coordinate systems.

use anyhow::Result;
use earspan_dsp::direction::Direction;
use earspan_locate::{MAP_RANGE, Source};

use super::canvas::picture;
use super::heat::{Axis, Heat};
use super::labels::{degrees, side};

/// The thesis draws its contours of d′ at the powers of two up to 128.
const BLUR_OCTAVES: f64 = 7.0;

#[derive(Clone, Copy)]
pub enum Coordinates {
    AzimuthElevation,
    /// Cones of confusion are upright lines here.
    Interaural,
}

fn draw(
    title: &str,
    coordinates: Coordinates,
    sources: &[Source],
    scale: Axis,
    value: impl Fn(Direction) -> f64,
) -> Result<Vec<u8>> {
    let directions = sources.iter().map(|source| source.likelihood.direction());
    let (x, y, marks, direction): (_, _, Vec<_>, fn(f32, f32) -> Direction) = match coordinates {
        Coordinates::AzimuthElevation => (
            Axis::new("Azimuth (0° is ahead)", 180.0..-180.0, 30.0, side),
            Axis::new("Elevation", -90.0..90.0, 30.0, degrees),
            directions.map(|it| (it.azimuth().into(), it.elevation().into())).collect(),
            Direction::from_degrees,
        ),
        Coordinates::Interaural => (
            Axis::new("Lateral angle", 90.0..-90.0, 15.0, side),
            Axis::new("Polar angle (0° ahead, 90° above, 180° behind)", -90.0..270.0, 45.0, degrees),
            directions.map(|it| (it.lateral().into(), f64::from(it.polar() + 90.0).rem_euclid(360.0) - 90.0)).collect(),
            Direction::from_interaural,
        ),
    };
    let heat = Heat { x, y, scale, grain: 4, marks };
    picture(title, (1200, 610), |area| heat.draw(area, |x, y| value(direction(x as f32, y as f32))))
}

pub fn map(name: &str, sources: &[Source], coordinates: Coordinates) -> Result<Vec<u8>> {
    let scale =
        Axis::new("Log likelihood against each source's peak", f64::from(-MAP_RANGE)..0.0, 3.0, |it| format!("{it}"));
    let best =
        |direction| sources.iter().map(|source| source.likelihood.log_ratio(direction)).fold(-MAP_RANGE, f32::max);
    let title =
        if sources.is_empty() { format!("{name}: no source") } else { format!("{name}: where the sources are") };
    draw(&title, coordinates, sources, scale, |direction| best(direction).into())
}

pub fn blur(name: &str, source: Option<&Source>, coordinates: Coordinates) -> Result<Vec<u8>> {
    let Some(distance) = source.and_then(|source| source.likelihood.perceptual_distance()) else {
        return map(name, &[], coordinates);
    };
    let scale = Axis::new("Perceptual distance d'", BLUR_OCTAVES..0.0, 1.0, |octave| format!("{}", octave.exp2()));
    let title = format!("{name}: localisation blur around the strongest source");
    let sources = source.map_or(&[][..], std::slice::from_ref);
    draw(&title, coordinates, sources, scale, |direction| f64::from(distance(direction)).max(1.0).log2().floor() + 0.5)
}
