//! Which directions Expand is designed for, how much each counts, and where each should go.

use earspan_dsp::Settings;
use earspan_dsp::expand::{Magnification, neighbours};

use crate::error::{Error, within};
use crate::text::{Row, Table};

/// The most points in a curve.
const MAX_POINTS: usize = 10_000;

/// A point of a [`WarpCurve`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WarpPoint {
    /// A source's azimuth in degrees, within ±90.
    pub from: f32,
    /// Where it should be heard, within ±90.
    pub to: f32,
    /// How much its error counts, from 0 up.
    pub weight: f32,
}

impl WarpPoint {
    pub(crate) fn from_row(row: &Row<'_>) -> Result<Self, Error> {
        let (from, to, weight) = (row.required("from")?, row.required("to")?, row.number("weight")?.unwrap_or(1.0));
        let point = Self { from: from as f32, to: to as f32, weight: weight as f32 };
        point.check().map_err(|error| Error::in_row(row.line(), error))?;
        Ok(point)
    }

    fn check(&self) -> Result<(), Error> {
        within("from", self.from.into(), [-90.0, 90.0])?;
        within("to", self.to.into(), [-90.0, 90.0])?;
        within("weight", self.weight.into(), [0.0, 1e6]).map(drop)
    }
}

/// A warp of any shape, in place of Factor, Sector and Centre. It runs straight between its points, and its sector
/// reaches from the first to the last.
#[derive(Clone, Debug, PartialEq)]
pub struct WarpCurve {
    points: Vec<WarpPoint>,
    from: Vec<f32>,
}

impl WarpCurve {
    /// A curve through two or more points, in any order.
    pub fn new(mut points: Vec<WarpPoint>) -> Result<Self, Error> {
        points.iter().try_for_each(WarpPoint::check)?;
        points.sort_by(|a, b| a.from.total_cmp(&b.from));
        let fault = if !(2..=MAX_POINTS).contains(&points.len()) {
            format!("a warp curve needs 2 to {MAX_POINTS} points, not {}", points.len())
        } else if let Some(pair) = points.windows(2).find(|pair| pair[0].from == pair[1].from) {
            format!("the warp curve starts from {}° twice; give each direction once", pair[0].from)
        } else if points.iter().all(|point| point.weight == 0.0) {
            "every weight of the warp curve is 0; make at least one positive".into()
        } else {
            return Ok(Self { from: points.iter().map(|point| point.from).collect(), points });
        };
        Err(Error::Setting(fault))
    }

    /// Parses a table with the columns `from` and `to` in degrees, and optionally `weight`.
    /// What the user should be told is added to `warnings`.
    pub fn read_table(bytes: &[u8], warnings: &mut Vec<String>) -> Result<Self, Error> {
        let table = Table::parse(bytes, &["from", "to", "weight"])?;
        warnings.extend(table.warning());
        Self::new(table.rows().map(|row| WarpPoint::from_row(&row)).collect::<Result<_, _>>()?)
    }

    /// The points, from right to left.
    pub fn points(&self) -> &[WarpPoint] {
        &self.points
    }

    fn at(&self, sine: f32, value: impl Fn(&WarpPoint) -> f32) -> f32 {
        let sides = neighbours(&self.from, sine.asin().to_degrees());
        sides.iter().map(|&(index, share)| share * value(&self.points[index])).sum()
    }
}

/// Either kind of warp, on the sine of the lateral angle.
#[derive(Clone, Copy, Debug)]
pub enum Warp<'a> {
    /// That of Factor, Sector and Centre.
    Controls(Magnification),
    /// A user's curve.
    Curve(&'a WarpCurve),
}

impl<'a> Warp<'a> {
    /// The curve if there is one, and else the controls' warp.
    pub fn new(curve: Option<&'a WarpCurve>, settings: &Settings) -> Self {
        curve.map_or_else(|| Self::Controls(Magnification::new(settings)), Self::Curve)
    }

    /// The sines of the sector's right and left edges.
    pub fn sector(&self) -> [f32; 2] {
        match self {
            Self::Controls(warp) => warp.sector,
            Self::Curve(curve) => [0, curve.from.len() - 1].map(|end| curve.from[end].to_radians().sin()),
        }
    }

    /// Where a sine goes. Beyond a curve's ends, a direction moves as far as the end does.
    pub fn apply(&self, sine: f32) -> f32 {
        match self {
            Self::Controls(warp) => warp.apply(sine),
            Self::Curve(curve) => {
                let moved = sine.asin().to_degrees() + curve.at(sine, |point| point.to - point.from);
                moved.clamp(-90.0, 90.0).to_radians().sin()
            }
        }
    }

    /// Where Follow sends a lateral angle, in degrees: through the lens, or along the curve.
    pub fn follow_degrees(&self, lateral: f32) -> f32 {
        match self {
            Self::Controls(warp) => warp.lens(lateral.to_radians().sin()).asin().to_degrees(),
            Self::Curve(_) => self.apply_degrees(lateral),
        }
    }

    /// The sector's right and left edges, in degrees.
    pub fn sector_degrees(&self) -> [f32; 2] {
        self.sector().map(|sine| sine.asin().to_degrees())
    }

    /// Where a lateral angle goes, in degrees.
    pub fn apply_degrees(&self, lateral: f32) -> f32 {
        self.apply(lateral.to_radians().sin()).asin().to_degrees()
    }

    /// The middles of equal steps in sine across the sector, with weights that sum to 1.
    pub(crate) fn samples(&self, count: usize) -> Vec<(f32, f32)> {
        self.weighted((0..count).map(|step| (step as f32 + 0.5) / count as f32))
    }

    /// The sines at these shares of the way across the sector, with weights that sum to 1.
    pub(crate) fn weighted(&self, shares: impl Iterator<Item = f32>) -> Vec<(f32, f32)> {
        let [right, left] = self.sector();
        let weight = |sine| match self {
            Self::Controls(_) => 1.0,
            // The floor keeps the sum positive if a narrow peak of weight falls between two samples.
            Self::Curve(curve) => curve.at(sine, |point| point.weight) + 1e-20,
        };
        let sines = shares.map(|share| (right + share * (left - right)).clamp(-1.0, 1.0));
        let samples: Vec<_> = sines.map(|sine| (sine, weight(sine))).collect();
        let total: f32 = samples.iter().map(|(_, weight)| weight).sum();
        samples.into_iter().map(|(sine, weight)| (sine, weight / total)).collect()
    }
}
