//! Where a SOFA file's sources are for its listener.
//!
//! SOFA gives the sources and the listener in the room's axes. But published files often give the sources as the head
//! sees them, beside a position or a view that is left over from elsewhere. So each is applied unless the file itself
//! shows it to be wrong.

use earspan_dsp::internal::direction::Direction;
use nalgebra::Vector3;

use super::hdf5::{File, Variable};
use super::measurements::Measurements;
use super::sides::Sides;

/// A view is ignored if the ears agree this much better with the sides without it. With less, a head that really
/// was turned a little would lose its view.
const BETTER_AGREEMENT: f32 = 0.05;

type Positions = Vec<[f32; 3]>;

pub(super) fn as_seen_by_listener(file: &File, sources: &Variable, head: &Measurements) -> Result<Positions, String> {
    let count = head.delays.len();
    let optional = |name, least| file.variable(name).map(|it| it.and_then(|it| vectors(&it, count, least).ok()));
    let mut positions = vectors(sources, count, 1.0)?;
    if let Some(listeners) = optional("ListenerPosition", 0.0)? {
        let relative = |(source, listener): (&[f32; 3], &[f32; 3])| [0, 1, 2].map(|axis| source[axis] - listener[axis]);
        let moved: Positions = positions.iter().zip(&listeners).map(relative).collect();
        // Sources stand on a sphere or a ring around the listener.
        if unevenness(&moved) <= unevenness(&positions) + 0.01 {
            positions = moved;
        }
    }
    let Some(views) = optional("ListenerView", 1.0)? else { return Ok(positions) };
    if views.iter().all(|&[x, y, z]| x > 0.0 && y == 0.0 && z == 0.0) {
        return Ok(positions);
    }
    let turned: Positions = positions.iter().zip(&views).map(|(&position, &view)| seen(position, view)).collect();
    // Views that differ are those of a head that was turned while the loudspeaker stood still.
    let is_constant = views.iter().all(|view| *view == views[0]);
    let sides = Sides::of(head);
    let is_wrong = is_constant && sides.agreement(&positions) > sides.agreement(&turned) + BETTER_AGREEMENT;
    Ok(if is_wrong { positions } else { turned })
}

/// How much the distances from the origin differ: their standard deviation over their mean.
fn unevenness(positions: &[[f32; 3]]) -> f32 {
    let distances = positions.iter().map(|&position| f64::from(Vector3::from(position).norm()));
    let (sum, squares) = distances.fold((0.0, 0.0), |(sum, squares), it| (sum + it, squares + it * it));
    (squares * positions.len() as f64 / (sum * sum + 1e-30) - 1.0).abs().sqrt() as f32
}

/// A position for an upright listener who looks along a view. A view straight up or down turns nothing.
fn seen(position: [f32; 3], view: [f32; 3]) -> [f32; 3] {
    let Some(left) = Vector3::z().cross(&Vector3::from(view)).try_normalize(1e-4) else { return position };
    let forward = Vector3::from(view).normalize();
    [forward, left, forward.cross(&left)].map(|axis| axis.dot(&Vector3::from(position)))
}

/// Cartesian vectors, from either of SOFA's coordinate systems. A distance of 0 becomes `least_distance`.
fn vectors(variable: &Variable, count: usize, least_distance: f32) -> Result<Vec<[f32; 3]>, String> {
    let [kind, units] = ["Type", "Units"].map(|key| variable.text(key).to_lowercase());
    let rows = variable.rows::<3>(count)?;
    if kind == "cartesian" || (kind.is_empty() && units.starts_with("met")) {
        return Ok(rows);
    }
    let scale = if units.starts_with("rad") { 1f32.to_degrees() } else { 1.0 };
    let vector = |[azimuth, elevation, distance]: [f32; 3]| {
        let distance = if distance > 0.0 { distance } else { least_distance };
        Direction::from_degrees(scale * azimuth, scale * elevation).0.map(|part| part * distance)
    };
    Ok(rows.into_iter().map(vector).collect())
}
