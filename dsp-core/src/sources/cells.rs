//! The axis on which lateral angles are counted. It is nearly even in interaural delay, so that one width of
//! uncertainty serves everywhere, and keeps enough of the angle itself to tell 70° from 90°.

use std::f32::consts::FRAC_PI_2;

/// The number of cells, from right to left. One is 0.8° wide in front and 2.8° at the sides.
pub const LATERAL_CELLS: usize = 161;
const MIDDLE: f32 = (LATERAL_CELLS / 2) as f32;
/// The spread of one source's votes in a room, in cells.
pub const SPREAD: f32 = 3.0;

fn stretch(radians: f32) -> f32 {
    0.7 * radians.sin() + 0.3 * radians
}

/// The position of a lateral angle in degrees, in cells.
pub fn cell_of_lateral(degrees: f32) -> f32 {
    MIDDLE * (1.0 + stretch(degrees.to_radians()) / stretch(FRAC_PI_2))
}

/// The lateral angle in degrees at a position in cells, by Newton's method.
pub fn lateral_of_cell(cell: f32) -> f32 {
    let wanted = (cell / MIDDLE - 1.0).clamp(-1.0, 1.0) * stretch(FRAC_PI_2);
    (0..6).fold(wanted, |angle, _| angle - (stretch(angle) - wanted) / (0.7 * angle.cos() + 0.3)).to_degrees()
}

/// A row of cells that positions lie on.
#[derive(Clone, Copy)]
pub struct Row {
    /// How many there are.
    pub cells: usize,
    /// Whether the last is next to the first.
    pub is_closed: bool,
    /// Gives the lateral angle of a position, in degrees.
    pub lateral: fn(f32) -> f32,
}

impl Row {
    /// The lateral angles.
    pub const LATERAL: Self = Self { cells: LATERAL_CELLS, is_closed: false, lateral: lateral_of_cell };

    /// The shortest way from one position to another.
    pub fn offset(self, from: f32, to: f32) -> f32 {
        let (way, cells) = (to - from, self.cells as f32);
        if self.is_closed { way - cells * (way / cells).round() } else { way }
    }

    /// The length of that way.
    pub fn distance(self, from: f32, to: f32) -> f32 {
        self.offset(from, to).abs()
    }

    /// Brings a position that has left the row back onto it.
    pub fn confine(self, cell: f32) -> f32 {
        let cells = self.cells as f32;
        if self.is_closed { cell.rem_euclid(cells) } else { cell.clamp(0.0, cells - 1.0) }
    }
}
