//! A source's reverberation at one pair of receivers, with no latency: short partitions first, and longer ones after.

use std::sync::Arc;

use super::reflector::Reflector;
use super::section::{Likeness, Section};
use super::tables::{RoomTables, Taps};
use crate::controls::Settings;
use crate::place::interpolation::PlaceTables;
use crate::signal::simd::{Aligned, Isa, copy};
use crate::timing::Timing;

/// Each section's partitions, in ticks. A section ends two partitions into the next one's.
const PARTITIONS: [usize; 3] = [1, 8, 64];
/// The early reflections lie within so many sections.
const EARLY_SECTIONS: usize = 2;
/// The least length of a fade to another response. At half of it, a moving tone has 12 dB more noise.
const FADE_SECONDS: f32 = 0.03;
/// Another measured direction takes over when it is nearer by this much, so that a source between two does not flutter.
const MARGIN_DEGREES: f32 = 0.2;

pub(crate) struct Reverb {
    isa: Isa,
    tick: usize,
    pair: usize,
    tables: Arc<RoomTables>,
    sections: Vec<Section>,
    reflector: Option<Reflector>,
    /// The measured direction that is wanted, or the count of the reflector's responses.
    wanted: usize,
    /// Whether the source has moved since that was chosen. None before the first tick.
    has_moved: Option<bool>,
    /// A ring of the source, as long as the longest partition, and where in it this tick begins.
    input: Aligned<f32>,
    position: usize,
    /// This tick's frames for the left ear, and then for the right.
    ears: Aligned<f32>,
}

fn slices(taps: &Taps) -> [&[f32]; 2] {
    [&taps[0], &taps[1]]
}

impl Reverb {
    pub fn new(isa: Isa, timing: Timing, pair: usize, tables: Arc<RoomTables>, listener: &PlaceTables) -> Self {
        let (tick, length) = (timing.tick, tables.length());
        let sizes = PARTITIONS.map(|ticks| ticks * tick);
        let edges = [tick, 2 * sizes[1], 2 * sizes[2], usize::MAX].map(|edge| edge.min(length));
        let (reflector, likeness) = match &*tables {
            RoomTables::Measured(_) => (None, Likeness::Unrelated),
            RoomTables::Simulated { walls, .. } => {
                (Some(Reflector::new(timing, pair, walls, listener, edges[EARLY_SECTIONS])), Likeness::Alike)
            }
        };
        let fade = ((FADE_SECONDS * timing.rate_hz as f32) as usize, likeness);
        let stretches = sizes.into_iter().zip(edges.windows(2)).filter(|(_, edges)| edges[0] < edges[1]);
        Self {
            isa,
            tick,
            pair,
            sections: stretches.map(|(size, edges)| Section::new(isa, tick, size, edges[0]..edges[1], fade)).collect(),
            tables,
            reflector,
            wanted: 0,
            has_moved: None,
            input: Aligned::new(sizes[2]),
            position: 0,
            ears: Aligned::new(2 * tick),
        }
    }

    /// Forgets all input.
    pub fn reset(&mut self) {
        self.sections.iter_mut().for_each(Section::reset);
        self.has_moved = None;
    }

    /// Works out this tick's frames. `has_moved` says whether the source or the head has, since the last call.
    pub fn begin_tick(&mut self, settings: &Settings, has_moved: bool, listener: &PlaceTables) {
        let end = if self.has_moved.is_some() { self.position + self.tick } else { self.input.len() };
        self.position = end % self.input.len();
        self.follow(settings, has_moved, listener);
        self.ears.fill(0.0);
        for (index, section) in self.sections.iter_mut().enumerate() {
            let (size, early) = (section.size(), self.reflector.as_ref().filter(|_| index < EARLY_SECTIONS));
            if self.position.is_multiple_of(size) {
                let is_fixed = self.reflector.is_some() && early.is_none();
                section.begin_partition(&self.input[end - size..end], if is_fixed { 0 } else { self.wanted });
            }
            let taps = match (&*self.tables, early) {
                (RoomTables::Measured(responses), _) => &responses[section.response].1,
                (_, Some(reflector)) => &reflector.taps,
                (RoomTables::Simulated { tails, .. }, None) => &tails[self.pair],
            };
            section.tick(self.position % size, slices(taps), &mut self.ears);
        }
    }

    /// Chooses or makes the response for where the source is.
    fn follow(&mut self, settings: &Settings, has_moved: bool, listener: &PlaceTables) {
        let is_first = self.has_moved.is_none();
        let mut is_due = self.has_moved.is_none_or(|before| before || has_moved);
        match (&*self.tables, &mut self.reflector) {
            // Searching costs a little, so it waits for the second section's partition.
            (RoomTables::Measured(responses), _)
                if is_due && self.position.is_multiple_of(PARTITIONS[1] * self.tick) =>
            {
                let direction = settings.placed_direction();
                let nearness = |index: &usize| responses[*index].0.dot(direction);
                let nearest = (0..responses.len()).max_by(|a, b| nearness(a).total_cmp(&nearness(b))).unwrap_or(0);
                let angle = |index: usize| responses[index].0.angle_to(direction);
                if is_first || angle(nearest) + MARGIN_DEGREES < angle(self.wanted) {
                    self.wanted = nearest;
                }
                is_due = false;
            }
            (RoomTables::Simulated { walls, tails }, Some(reflector)) => {
                let is_free = self.sections.iter().take(EARLY_SECTIONS).all(|section| section.has(self.wanted));
                if is_first || (is_due && is_free && reflector.is_finished()) {
                    reflector.begin(&tails[self.pair], settings);
                    is_due = false;
                }
                while !reflector.is_finished() {
                    reflector.go_on(self.isa, walls, listener);
                    self.wanted = self.wanted.wrapping_add(reflector.is_finished().into());
                    if !is_first {
                        break;
                    }
                }
            }
            _ => {}
        }
        self.has_moved = Some(is_due);
    }

    /// Takes frames of the source from a position in this tick on.
    #[inline(always)]
    pub fn hear(&mut self, position: usize, source: &[f32]) {
        copy(&mut self.input[self.position + position..][..source.len()], source);
    }

    /// An ear's frames in this tick.
    #[inline(always)]
    pub fn ear(&self, ear: usize) -> &[f32] {
        &self.ears[ear * self.tick..][..self.tick]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::controls::Control;
    use crate::direction::Direction;
    use crate::place::interpolation::PlaceTarget;
    use crate::testing::noise;

    /// The source moves at the 300th tick, so the end must be the plain convolution with the second response.
    #[test]
    fn a_long_response_equals_plain_convolution_before_and_after_a_move_on_every_instruction_set() {
        let (timing, mut random) = (Timing::new(8_000), fastrand::Rng::with_seed(3));
        let (tick, listener) = (timing.tick, PlaceTables::new(PlaceTarget::PanPot, 1));
        for (isa, length) in Isa::all().into_iter().flat_map(|isa| [17, 257, 2048, 5000].map(|it| (isa, it))) {
            let mut taps = || [(); 2].map(|()| [vec![0.0; tick], noise(&mut random, length - tick)].concat());
            let responses = vec![(Direction::FRONT, taps()), (Direction::from_degrees(40.0, 0.0), taps())];
            let (source, tables) = (noise(&mut random, 700 * tick), Arc::new(RoomTables::Measured(responses.clone())));
            let mut reverb = Reverb::new(isa, timing, 0, tables, &listener);
            for _ in 0..2 {
                reverb.reset();
                for (count, block) in source.chunks(tick).enumerate() {
                    let settings =
                        Settings::default().with(Control::PlaceAzimuth, if count < 300 { 0.0 } else { 30.0 });
                    reverb.begin_tick(&settings, count == 300, &listener);
                    reverb.hear(0, block);
                    for ear in (0..2).filter(|_| !(300..600).contains(&count)) {
                        let (frame, taps) = (count * tick + count % tick, &responses[usize::from(count >= 300)].1[ear]);
                        let wanted: f32 = taps.iter().zip(source[..=frame].iter().rev()).map(|(a, b)| a * b).sum();
                        let got = reverb.ear(ear)[count % tick];
                        assert!(
                            (got - wanted).abs() < 1e-3,
                            "{isa:?}, {length} taps, tick {count}: {got} for {wanted}"
                        );
                    }
                }
            }
        }
    }
}
