//! ADM's Cartesian points, which lie in a cube with loudspeakers at its corners (ITU-R BS.2127).

use std::f32::consts::FRAC_PI_2;

/// A point's distance, which is 1 all over the cube's surface.
pub fn distance(point: [f32; 3]) -> f32 {
    point.into_iter().map(f32::abs).fold(0.0, f32::max)
}

/// The azimuth and elevation of a point, in degrees. The middle of the cube has none.
pub fn angles([right, forward, up]: [f32; 3]) -> Option<[f32; 2]> {
    let reach = right.abs().max(forward.abs());
    if reach == 0.0 {
        return (up != 0.0).then(|| [0.0, 90f32.copysign(up)]);
    }
    let (across, ahead) = (right.abs() / reach, forward / reach);
    // The azimuths of the loudspeakers on either side of the point, and how far along the wall between them it is.
    let (from, to, share) = if ahead >= across {
        (0.0, 30.0, across)
    } else if -ahead < across {
        (30.0, 110.0, 0.5 * (1.0 - ahead))
    } else {
        (110.0, 250.0, 0.5 * (1.0 - across))
    };
    // That share pans with constant power, and the tangent law gives the angle with the same gains.
    let half_span: f32 = 0.5 * (to - from);
    let off_middle = (((share - 0.5) * FRAC_PI_2).tan() * half_span.to_radians().tan()).atan().to_degrees();
    // The cube's upper edge is the upper ring of loudspeakers, at 30°.
    let slope = up.abs().atan2(reach).to_degrees();
    let height = if slope <= 45.0 { slope * 30.0 / 45.0 } else { 30.0 + (slope - 45.0) * 60.0 / 45.0 };
    Some([(from + half_span + off_middle).copysign(-right), height.copysign(up)])
}
