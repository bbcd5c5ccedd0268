//! How each part of one frame reaches the ears.

use super::Remix;
use super::routes::{Path, Routes};
use crate::separate::frame::Frame;
use crate::sources::layout::{FIRST_SOURCE, FOCUSED, PARTS};
use crate::tables::SteeringTables;

/// One way from a part to the ears. A part that is half moved, or half followed, takes several.
#[derive(Clone, Copy)]
pub(crate) struct Send {
    pub part: usize,
    pub is_moved: bool,
    pub path: Path,
    pub gain: f32,
}

pub(crate) struct Plan {
    pub remix: Remix,
    pub routes: Routes,
    /// Whether a source's part is its own alone, echoes included. Short frames cannot separate so well.
    pub has_whole_sources: bool,
    /// How many sources, from the first slot on, are at directions that the user has given.
    pub known: usize,
    sends: [Send; 4 * PARTS],
    count: usize,
}

impl Plan {
    pub fn new<const N: usize>(
        tables: &SteeringTables,
        frame: &Frame<N>,
        remix: Remix,
        has_whole_sources: bool,
    ) -> Self {
        let layout = &frame.layout;
        let has_whole_sources = has_whole_sources || layout.is_known;
        let mut plan = Self {
            routes: Routes::new(tables, &frame.scene, layout, &remix, has_whole_sources),
            remix,
            has_whole_sources,
            known: if layout.is_known { layout.taken().count() } else { 0 },
            sends: [Send { part: 0, is_moved: false, path: Path::Fixed, gain: 0.0 }; 4 * PARTS],
            count: 0,
        };
        for &part in frame.parts.iter() {
            let gains = match part.checked_sub(FIRST_SOURCE).and_then(|slot| layout.sources[slot]) {
                Some(source) => remix.gains(source.seat, layout.focus.share(source.degrees)),
                None => remix.gains(None, f32::from(part == FOCUSED)),
            };
            for (is_moved, gain) in [false, true].into_iter().zip(gains) {
                for (path, share) in [(Path::Followed, remix.following), (Path::Fixed, 1.0 - remix.following)] {
                    plan.sends[plan.count] = Send { part, is_moved, path, gain: gain * share };
                    plan.count += usize::from(gain * share != 0.0);
                }
            }
        }
        plan
    }

    #[inline(always)]
    pub fn sends(&self) -> &[Send] {
        &self.sends[..self.count]
    }
}
