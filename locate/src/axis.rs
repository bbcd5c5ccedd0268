//! The directions that a set of receivers can tell apart, as a row of cells.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use earspan_design::recording::{Receivers, SPEED_OF_SOUND};
use earspan_design::{Capsule, Pattern};
use earspan_dsp::direction::Direction;
use earspan_dsp::signal::{peak_position, vertex};
use earspan_dsp::sources::{LATERAL_CELLS, Row, cell_of_lateral, lateral_of_cell};
use rustfft::num_complex::Complex64;

/// Cells of 1.5°. Wider ones merge neighbouring talkers, and narrower ones split a talker in a room and cost time.
const CIRCLE_CELLS: usize = 240;
/// The cells from the middle of a mix to its edge, and beyond it. A hard-panned source's votes scatter to both sides of
/// the edge, so without a margin their peak would lie inside it.
const PAN_STEPS: usize = 80;
const PAN_MARGIN: usize = 12;
/// A pan beyond this, whose far channel is 40 dB down, is hard. Other sources draw a measured pan in by over one per
/// cent, so a higher limit reports hard pans at 81°; a lower one swallows real positions.
const HARD_PAN: f32 = 0.98;
/// Microphones within this of one line count as on it: front and back would differ by less than a room's errors.
const LEAST_DEPTH_M: f32 = 0.005;
/// The least determinant of three patterns that tells front from back. Three cardioids 120° apart have 0.32.
const LEAST_VARIETY: f32 = 0.02;

/// The cosines of the elevations at which sources are sought around an array: 0°, 35°, 50° and 63°. From above, a wave
/// crosses the array sooner, and fits no direction in its plane, or a wrong one.
const RINGS: [f32; 4] = [1.0, 0.82, 0.64, 0.46];

/// What the cells stand for. They always run from right to left through the front.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Axis {
    /// Lateral angles, as [`lateral_of_cell`] has them.
    Lateral,
    /// Even steps of pan. On the lateral axis, the last per cent of it would scatter one source over many cells.
    Pan,
    /// The front half, with its ends joined: crossed figures of eight hear hard left and hard right alike.
    HalfCircle,
    /// Every azimuth.
    Circle,
}

/// A position on an axis, with its azimuth in degrees.
#[derive(Clone, Copy)]
pub(crate) struct Cell {
    position: f32,
    pub azimuth: f32,
    /// The cosine of its elevation.
    ring: f32,
}

impl Axis {
    pub fn of(receivers: &Receivers) -> Self {
        let is_crossed = |[a, b]: [Capsule; 2]| {
            a.position == b.position && a.pattern == Pattern::Figure8 && b.pattern == Pattern::Figure8
        };
        match receivers {
            Receivers::PanPot | Receivers::Close { .. } => Self::Pan,
            Receivers::Microphones(capsules) if hear_all_round(capsules) => Self::Circle,
            Receivers::Microphones(capsules) if capsules[..].try_into().is_ok_and(is_crossed) => Self::HalfCircle,
            _ => Self::Lateral,
        }
    }

    pub fn cells(self) -> usize {
        match self {
            Self::Lateral => LATERAL_CELLS,
            Self::Pan => 2 * (PAN_STEPS + PAN_MARGIN) + 1,
            Self::HalfCircle => CIRCLE_CELLS / 2,
            Self::Circle => CIRCLE_CELLS,
        }
    }

    /// Whether the last cell is next to the first.
    pub fn is_closed(self) -> bool {
        matches!(self, Self::HalfCircle | Self::Circle)
    }

    /// In degrees.
    pub fn azimuth(self, cell: f32) -> f32 {
        match self {
            Self::Lateral => lateral_of_cell(cell),
            Self::Pan if pan_of_cell(cell).abs() > HARD_PAN => 90f32.copysign(pan_of_cell(cell)),
            Self::Pan => pan_of_cell(cell).asin().to_degrees(),
            Self::HalfCircle | Self::Circle => (cell - 0.5 * self.cells() as f32) * 360.0 / CIRCLE_CELLS as f32,
        }
    }

    /// The cell that is nearest to an azimuth. Where front and back are one, it is that of the lateral angle.
    pub fn cell_of(self, azimuth: f32) -> f32 {
        let direction = |azimuth: f32| Direction::from_degrees(azimuth, 0.0);
        let wanted = direction(if self == Self::Circle { azimuth } else { direction(azimuth).lateral() });
        let angle = |cell: &f32| direction(self.azimuth(*cell)).angle_to(wanted);
        (0..self.cells()).map(|cell| cell as f32).min_by(|a, b| angle(a).total_cmp(&angle(b))).unwrap_or(0.0)
    }

    /// A row of the first cells, which may run past the end as padding. A circle has more rows, one for each elevation.
    pub fn rows_of_cells(self, count: usize) -> Vec<Cell> {
        let rings = if self == Self::Circle { &RINGS[..] } else { &RINGS[..1] };
        rings.iter().flat_map(|&ring| (0..count).map(move |cell| Cell { ring, ..self.at(cell as f32) })).collect()
    }

    /// Where the row with the highest score starts, among rows of this length.
    #[inline(always)]
    pub fn best_row(self, scores: &[f32], length: usize) -> usize {
        if self != Self::Circle {
            return 0;
        }
        let highest = scores.chunks(length).map(|row| row[..self.cells()].iter().copied().fold(f32::MIN, f32::max));
        highest.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(row, _)| row * length)
    }

    pub fn at(self, position: f32) -> Cell {
        Cell { position, azimuth: self.azimuth(position), ring: 1.0 }
    }

    /// The same direction's position on the lateral axis.
    pub fn lateral_cell(self, cell: f32) -> f32 {
        if self == Self::Lateral {
            return cell;
        }
        let lateral = Direction::from_degrees(self.azimuth(cell), 0.0).lateral();
        cell_of_lateral(lateral).clamp(0.0, (LATERAL_CELLS - 1) as f32)
    }

    /// Scores on the lateral axis. Of a direction in front and its mirror image behind, the better one is kept.
    pub fn fold(self, scores: &[f32]) -> [f32; LATERAL_CELLS] {
        static AZIMUTHS: LazyLock<[f32; LATERAL_CELLS]> =
            LazyLock::new(|| std::array::from_fn(|cell| lateral_of_cell(cell as f32)));
        let at = |azimuth: f32| scores[self.nearest(self.confine((azimuth / 360.0 + 0.5) * CIRCLE_CELLS as f32))];
        match self {
            Self::Circle => AZIMUTHS.map(|front| at(front).max(at(180.0 - front))),
            _ => std::array::from_fn(|cell| scores[cell]),
        }
    }

    pub fn row(self) -> Row {
        let lateral = match self {
            Self::Lateral => lateral_of_cell,
            Self::Pan => |cell| Self::Pan.azimuth(cell),
            Self::HalfCircle => |cell| Self::HalfCircle.azimuth(cell),
            Self::Circle => |cell| Direction::from_degrees(Self::Circle.azimuth(cell), 0.0).lateral(),
        };
        Row { cells: self.cells(), is_closed: self.is_closed(), lateral }
    }

    pub fn distance(self, from: f32, to: f32) -> f32 {
        self.row().distance(from, to)
    }

    /// Brings a position that has left the axis back onto it.
    pub fn confine(self, cell: f32) -> f32 {
        self.row().confine(cell)
    }

    pub fn nearest(self, cell: f32) -> usize {
        let index = (cell + 0.5) as usize;
        if index < self.cells() { index } else { 0 }
    }

    /// Where scores, one for each cell and any padding, have their maximum.
    #[inline(always)]
    pub fn peak(self, scores: &[f32]) -> f32 {
        let cells = self.cells();
        // These integers are in the order of the scores, and their maximum vectorises.
        let rank = |score: &f32| (score.to_bits() ^ ((score.to_bits() as i32 >> 31) as u32 >> 1)) as i32;
        let mut best = i32::MIN;
        for score in &scores[..cells] {
            best = best.max(rank(score));
        }
        let first = scores.iter().position(|score| rank(score) == best).unwrap_or(0).saturating_sub(1);
        let peak = first as f32 + peak_position(&scores[first..cells.min(first + 3)]);
        if !self.is_closed() {
            return peak;
        }
        let top = self.nearest(peak);
        self.confine(top as f32 + vertex([cells - 1, 0, 1].map(|step| scores[(top + step) % cells])))
    }

    /// One receiver's response to a wave from a cell, up to a gain that all receivers share.
    pub fn response(self, receivers: &Receivers, receiver: usize, hertz: f32, cell: Cell) -> Complex64 {
        let azimuth = cell.azimuth;
        match receivers {
            Receivers::PanPot | Receivers::Close { .. } => {
                receivers.response(receiver, hertz.into(), pan_of_cell(cell.position))
            }
            Receivers::Microphones(capsules) if self == Self::Circle => {
                let capsule = capsules[receiver];
                let gain = capsule.omni_share() + cell.ring * (capsule.gain(azimuth) - capsule.omni_share());
                f64::from(gain) * Complex64::cis(TAU * f64::from(hertz * cell.ring) * lead(capsule, azimuth))
            }
            _ => receivers.response(receiver, hertz.into(), azimuth.to_radians().sin()),
        }
    }

    /// How far the first of two receivers leads the second, for a wave from a cell.
    pub fn itd_seconds(self, receivers: &Receivers, pair: [usize; 2], cell: f32) -> f64 {
        let azimuth = self.azimuth(cell);
        match receivers {
            Receivers::Microphones(capsules) if self == Self::Circle => {
                lead(capsules[pair[0]], azimuth) - lead(capsules[pair[1]], azimuth)
            }
            _ => receivers.itd_seconds(pair, azimuth.to_radians().sin()),
        }
    }
}

/// From −1 at hard right to 1 at hard left, and beyond those in opposite polarity.
fn pan_of_cell(cell: f32) -> f32 {
    (cell - (PAN_STEPS + PAN_MARGIN) as f32) / PAN_STEPS as f32
}

/// In seconds.
fn lead(Capsule { position: [x, y], .. }: Capsule, azimuth: f32) -> f64 {
    let (left, forward) = azimuth.to_radians().sin_cos();
    f64::from(x * forward + y * left) / SPEED_OF_SOUND
}

/// Whether any three microphones tell front from back, by where they stand or by where they point.
fn hear_all_round(capsules: &[Capsule]) -> bool {
    let apart = |a: &Capsule, b: &Capsule| (a.position[0] - b.position[0]).hypot(a.position[1] - b.position[1]);
    let tell = |three: [&Capsule; 3]| {
        let longest = (0..3).map(|side| apart(three[side], three[(side + 1) % 3])).fold(1e-6, f32::max);
        let depth = determinant(three.map(|it| [1.0, it.position[0], it.position[1]])) / longest;
        let variety = determinant(three.map(Capsule::terms));
        depth.abs() > LEAST_DEPTH_M || variety.abs() > LEAST_VARIETY
    };
    capsules.iter().any(|a| capsules.iter().any(|b| capsules.iter().any(|c| tell([a, b, c]))))
}

fn determinant(rows: [[f32; 3]; 3]) -> f32 {
    nalgebra::Matrix3::from(rows).determinant()
}
