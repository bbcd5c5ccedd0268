//! Where a SOFA file's sources are for its listener.
//!
//! SOFA gives the sources and the listener in the room's axes. But published files often give the sources as the head
//! sees them, beside a position, a view or an up that is left over from elsewhere. So each is applied unless the file itself
//! shows it to be wrong.

use earspan_dsp::direction::Direction;
use nalgebra::Vector3;

use super::hdf5::{File, Variable};
use super::measurements::Measurements;
use super::sides::Sides;

/// A view or an up is ignored if the ears agree this much better with the sides without it. With less, a head that really
/// was turned a little would lose its view.
const BETTER_AGREEMENT: f32 = 0.05;

const FORWARD: [f32; 3] = [1.0, 0.0, 0.0];
const UP: [f32; 3] = [0.0, 0.0, 1.0];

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
    let views = optional("ListenerView", 1.0)?.unwrap_or_else(|| vec![FORWARD; count]);
    let upright = vec![UP; count];
    let ups = ups(file, count)?.filter(|ups| !ups.iter().all(|&[x, y, z]| x.hypot(y) < 1e-6 * z));
    let is_turned = !views.iter().all(|&[x, y, z]| x > 0.0 && y == 0.0 && z == 0.0);
    if !is_turned && ups.is_none() {
        return Ok(positions);
    }
    let sides = Sides::of(head);
    let turned = |ups: &Positions| (0..count).map(|index| seen(positions[index], views[index], ups[index])).collect();
    // Axes that differ are those of a head that was turned while the loudspeaker stood still.
    let choose = |with: Positions, without: Positions, axes: &Positions| {
        let is_constant = axes.iter().all(|axis| *axis == axes[0]);
        let is_wrong = is_constant && sides.agreement(&without) > sides.agreement(&with) + BETTER_AGREEMENT;
        if is_wrong { without } else { with }
    };
    let level = if is_turned { choose(turned(&upright), positions.clone(), &views) } else { positions.clone() };
    Ok(match ups {
        Some(ups) => choose(turned(&ups), level, &ups),
        None => level,
    })
}

/// The same in a room, for each measurement and each of its emitters. Its axes are taken as they are given, since sources
/// need not stand on a sphere, and a few directions say little of the sides. It also gives the measurement in which the
/// head is turned least.
pub(super) fn in_room(
    file: &File,
    sources: &Variable,
    count: usize,
    emitters: usize,
) -> Result<(Positions, usize), String> {
    let optional = |name, least| file.variable(name).map(|it| it.and_then(|it| vectors(&it, count, least).ok()));
    // The offsets are by measurement and emitter, or by emitter alone.
    let offsets = match file.variable("EmitterPosition")? {
        Some(offsets) if offsets.size() == 3 * emitters => vectors(&offsets, emitters, 0.0)?,
        Some(offsets) if offsets.shape() == [emitters, 3, count] => {
            let values = offsets.values()?;
            let row = |index| [0, 1, 2].map(|axis| values[(3 * (index % emitters) + axis) * count + index / emitters]);
            cartesian((0..count * emitters).map(row).collect(), &offsets, 0.0)
        }
        _ if emitters == 1 => vec![[0.0; 3]],
        _ => return Err(format!("its EmitterPosition does not place its {emitters} emitters; correct it")),
    };
    let sources = vectors(sources, count, if offsets.iter().all(|&offset| offset == [0.0; 3]) { 1.0 } else { 0.0 })?;
    let listeners = optional("ListenerPosition", 0.0)?.unwrap_or_else(|| vec![[0.0; 3]; count]);
    let views = optional("ListenerView", 1.0)?.unwrap_or_else(|| vec![FORWARD; count]);
    let ups = ups(file, count)?.unwrap_or_else(|| vec![UP; count]);
    let position = |index: usize, offset: &[f32; 3]| {
        let relative = [0, 1, 2].map(|axis| sources[index][axis] + offset[axis] - listeners[index][axis]);
        seen(relative, views[index], ups[index])
    };
    let ahead = |index: &usize| Direction::along(views[*index]).0[0];
    let straightest = (0..count).rev().max_by(|a, b| ahead(a).total_cmp(&ahead(b))).unwrap_or(0);
    Ok((
        (0..count * emitters).map(|index| position(index / emitters, &offsets[index % offsets.len()])).collect(),
        straightest,
    ))
}

/// `ListenerUp` shares the coordinates of `ListenerView`, but many files leave it at (0, 0, 1) beside a spherical view.
fn ups(file: &File, count: usize) -> Result<Option<Positions>, String> {
    let Some(up) = file.variable("ListenerUp")? else { return Ok(None) };
    let Ok(rows) = up.rows::<3>(count) else { return Ok(None) };
    let view = file.variable("ListenerView")?;
    let described = [Some(&up), view.as_ref()].into_iter().flatten().find(|it| !it.text("Type").is_empty());
    Ok(Some(match described {
        Some(described) if rows.iter().any(|row| *row != UP) => cartesian(rows, described, 1.0),
        _ => rows,
    }))
}

/// How much the distances from the origin differ: their standard deviation over their mean.
fn unevenness(positions: &[[f32; 3]]) -> f32 {
    let distances = positions.iter().map(|&position| f64::from(Vector3::from(position).norm()));
    let (sum, squares) = distances.fold((0.0, 0.0), |(sum, squares), it| (sum + it, squares + it * it));
    (squares * positions.len() as f64 / (sum * sum + 1e-30) - 1.0).abs().sqrt() as f32
}

/// A position for a listener who looks along a view. An up along the view counts as z, and if that is too, nothing turns.
fn seen(position: [f32; 3], view: [f32; 3], up: [f32; 3]) -> [f32; 3] {
    let left = |up: [f32; 3]| Vector3::from(up).cross(&Vector3::from(view)).try_normalize(1e-4);
    let Some(left) = left(up).or_else(|| left(UP)) else { return position };
    let forward = Vector3::from(view).normalize();
    [forward, left, forward.cross(&left)].map(|axis| axis.dot(&Vector3::from(position)))
}

/// Cartesian vectors, from either of SOFA's coordinate systems. A distance of 0 becomes `least_distance`.
fn vectors(variable: &Variable, count: usize, least_distance: f32) -> Result<Vec<[f32; 3]>, String> {
    Ok(cartesian(variable.rows(count)?, variable, least_distance))
}

/// The same from rows in the coordinates that a variable names.
fn cartesian(rows: Positions, described: &Variable, least_distance: f32) -> Positions {
    let [kind, units] = ["Type", "Units"].map(|key| described.text(key).to_lowercase());
    if kind == "cartesian" || (kind.is_empty() && units.starts_with("met")) {
        return rows;
    }
    let scale = if units.starts_with("rad") { 1f32.to_degrees() } else { 1.0 };
    let vector = |[azimuth, elevation, distance]: [f32; 3]| {
        let distance = if distance > 0.0 { distance } else { least_distance };
        Direction::from_degrees(scale * azimuth, scale * elevation).0.map(|part| part * distance)
    };
    rows.into_iter().map(vector).collect()
}
