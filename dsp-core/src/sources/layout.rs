//! Which parts a frame is separated into: one for each of some sources, and regions for all else.

use super::claim::nearest_seat;
use crate::controls::{Control, Settings};
use crate::stages::Stage;
use crate::tables::{DIRECTIONS, STEP_DEGREES, direction_degrees, direction_index};

/// The most sources that have a part of their own.
pub const SLOTS: usize = 8;
/// The regions' parts: within the focus, on its left and its right, and from no direction. The sources' parts follow them.
pub(crate) const FOCUSED: usize = 0;
pub(crate) const LEFT: usize = 1;
pub(crate) const RIGHT: usize = 2;
pub(crate) const AMBIENT: usize = 3;
pub(crate) const FIRST_SOURCE: usize = 4;
pub(crate) const PARTS: usize = FIRST_SOURCE + SLOTS;

/// The lateral angles that Focus keeps. While it is off, this is what lies at Expand's centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FocusRegion {
    /// Its middle, in degrees.
    pub azimuth: f32,
    /// Half its width.
    pub half_width: f32,
}

impl FocusRegion {
    pub(crate) const AHEAD: Self = Self { azimuth: 0.0, half_width: 5.0 };

    /// Where the controls point.
    pub fn new(settings: &Settings) -> Self {
        if settings.is_active(Stage::Focus) {
            Self { azimuth: settings.get(Control::FocusAzimuth), half_width: settings.get(Control::FocusWidth) / 2.0 }
        } else {
            Self { azimuth: settings.get(Control::Centre), ..Self::AHEAD }
        }
    }

    /// From 0 to 1: how far a lateral angle lies in it.
    pub fn share(&self, degrees: f32) -> f32 {
        1.0 - (2.0 * ((degrees - self.azimuth).abs() - self.half_width) / STEP_DEGREES).clamp(0.0, 1.0)
    }
}

/// A source that has a part.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Source {
    /// The same for as long as the part is the same person's. It is never 0.
    pub id: u64,
    pub degrees: f32,
    /// Where its seat was put, if it has one. The directions there stay its own while they are nobody else's.
    pub home: Option<f32>,
    /// The index of that seat, or of the one in whose reach it is.
    pub seat: Option<usize>,
    pub paused_seconds: f32,
}

#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub focus: FocusRegion,
    pub sources: [Option<Source>; SLOTS],
    /// A bit for each direction that no source may have.
    pub withheld: u64,
    /// Whether the user has said where the sources are.
    pub is_known: bool,
}

impl Layout {
    pub const EMPTY: Self = Self { focus: FocusRegion::AHEAD, sources: [None; SLOTS], withheld: 0, is_known: false };

    /// Sources that stay at these lateral angles.
    pub fn known(laterals: &[f32]) -> Self {
        let source = |slot: usize| {
            Some(Source {
                id: u64::MAX - slot as u64,
                degrees: *laterals.get(slot)?,
                home: None,
                seat: None,
                paused_seconds: 0.0,
            })
        };
        Self { sources: std::array::from_fn(source), is_known: !laterals.is_empty(), ..Self::EMPTY }
    }

    pub fn has_sources(&self) -> bool {
        self.sources.iter().any(Option::is_some)
    }

    /// Leaves to the regions what is nearer to one of these lateral angles than to any source.
    pub fn without(self, others: &[f32]) -> Self {
        let nearest = |degrees: f32, among: &mut dyn Iterator<Item = f32>| {
            among.map(|it| (it - degrees).abs()).fold(f32::MAX, f32::min)
        };
        let is_withheld = |&direction: &usize| {
            let degrees = direction_degrees(direction as f32);
            nearest(degrees, &mut others.iter().copied()) < nearest(degrees, &mut self.taken().map(|it| it.1.degrees))
        };
        Self { withheld: (0..DIRECTIONS).filter(is_withheld).map(|direction| 1 << direction).sum(), ..self }
    }

    pub fn withholds(&self, degrees: f32) -> bool {
        self.withheld >> direction_index(degrees).round() as usize & 1 == 1
    }

    /// Each source with its slot.
    pub fn taken(&self) -> impl Iterator<Item = (usize, Source)> + Clone + use<> {
        self.sources.into_iter().enumerate().filter_map(|(slot, source)| Some((slot, source?)))
    }

    /// The slot of the source that has each direction.
    pub fn owners(&self) -> [Option<usize>; DIRECTIONS] {
        let (laterals, homes) = (self.sources.map(|it| Some(it?.degrees)), self.sources.map(|it| it?.home));
        std::array::from_fn(|direction| {
            let degrees = direction_degrees(direction as f32);
            let owner = nearest_seat(&laterals, degrees).or_else(|| nearest_seat(&homes, degrees));
            owner.filter(|_| !self.withholds(degrees))
        })
    }
}
