//! What each bin should become at the ears: the kept source moved, the rest lowered, and both through Expand.
//!
//! A source is carried from one direction to another by the ratio of the two directions' responses at each receiver.

use super::Bin;
use super::guide::{DIRECTIONS, Guide, direction_degrees, direction_index};
use super::lanes::{Complex, LANES, Real, Vector, keep_lanes, product};
use super::scene::Scene;
use crate::controls::{Control, Settings};
use crate::engine::decibels_to_gain;
use crate::warp::Magnification;

/// Carrying a source raises no receiver by more than this ratio.
const MAX_RATIO: f32 = 6.0;

/// One hop's settings, as the blocks need them. Switches are between 0 and 1 while they ramp.
pub(super) struct Carrier<'a> {
    guide: &'a Guide,
    ear_inputs: [usize; 2],
    rest_gain: f32,
    moving: f32,
    following: f32,
    /// Where Move takes the kept source from and to, and where Follow takes it then, as positions among the directions.
    journey: [f32; 3],
    /// For each direction, where Follow takes its source from and to.
    routes: [[f32; 2]; DIRECTIONS],
}

#[inline(always)]
fn ratio(from: [Real; 2], to: [Real; 2], share: Real) -> Complex {
    Complex::turn((to[1] - from[1]) * share) * (((to[0] / from[0]).at_most(MAX_RATIO) - 1.0) * share + 1.0)
}

impl<'a> Carrier<'a> {
    pub fn new(guide: &'a Guide, ear_inputs: [usize; 2], scene: &Scene, settings: &Settings) -> Self {
        let (focus, following) = (settings.get(Control::Focus), settings.get(Control::Follow));
        let magnification = Magnification::new(settings);
        let warp = |index: f32| {
            let below = (index as usize).min(DIRECTIONS - 2);
            direction_index(match &guide.curve {
                Some(curve) => curve[below] + (index - below as f32) * (curve[below + 1] - curve[below]),
                None => magnification.apply(direction_degrees(index).to_radians().sin()).asin().to_degrees(),
            })
        };
        let route = |index: usize| {
            Some(scene.centre_near(index)).filter(|_| following > 0.0).map_or([0.0; 2], |from| [from, warp(from)])
        };
        let moved_to = direction_index(settings.get(Control::MoveTo));
        Self {
            guide,
            ear_inputs,
            rest_gain: 1.0 + focus * (decibels_to_gain(-settings.get(Control::FocusDepth)) - 1.0),
            moving: focus * settings.get(Control::Move),
            following,
            journey: [scene.kept_centre(), moved_to, warp(moved_to)],
            routes: std::array::from_fn(route),
        }
    }

    /// Each ear's ratio for Follow, from each bin's own direction.
    #[inline(always)]
    fn follow(&self, block: usize, directions: Real, share: Real) -> [Complex; 2] {
        let mut ends = [[[Real::ZERO; 2]; 2]; 2];
        // A block holds few directions, so each is looked up once for all the bins that have it.
        let mut waiting =
            (0..LANES).fold(0u64, |set, lane| set | 1 << (directions.0[lane] as usize).min(DIRECTIONS - 1));
        while waiting != 0 {
            let index = waiting.trailing_zeros() as usize;
            waiting &= waiting - 1;
            let (has_it, [from, to]) =
                (directions.map(|direction| f32::from(direction == index as f32)), self.routes[index]);
            for (ear, [start, end]) in ends.iter_mut().enumerate() {
                let found =
                    [self.guide.arriving.at(block, self.ear_inputs[ear], from), self.guide.wanted.at(block, ear, to)];
                for part in 0..2 {
                    start[part] += has_it * found[0][part];
                    end[part] += has_it * found[1][part];
                }
            }
        }
        [ratio(ends[0][0], ends[0][1], share), ratio(ends[1][0], ends[1][1], share)]
    }

    /// The ears that a block should give, where `expand` is the fixed lattice there.
    #[inline(always)]
    pub fn wanted<const N: usize>(&self, block: usize, bin: &Bin<N>, expand: &[Vector<N>; 2]) -> [Complex; 2] {
        let Guide { arriving, wanted, followed, .. } = self.guide;
        let ([from, to, warped], share) = (self.journey, followed[block] * self.following);
        let mut ears = [Complex::ZERO; 2];
        for (class, gain) in [1.0 - self.moving, self.rest_gain, self.rest_gain].into_iter().enumerate() {
            keep_lanes();
            let mut part = [product(&expand[0], &bin.parts[class]), product(&expand[1], &bin.parts[class])];
            if self.following > 0.0 {
                let ratios = self.follow(block, bin.directions[class], share);
                part = [part[0] * ratios[0], part[1] * ratios[1]];
            }
            ears = [ears[0] + part[0] * Real::all(gain), ears[1] + part[1] * Real::all(gain)];
        }
        if self.moving > 0.0 {
            let mut moved = bin.parts[0];
            for (input, moved) in moved.iter_mut().enumerate().take(arriving.receivers) {
                keep_lanes();
                *moved = *moved * ratio(arriving.at(block, input, from), arriving.at(block, input, to), Real::ONE);
            }
            for (ear, sum) in ears.iter_mut().enumerate() {
                let follow = ratio(arriving.at(block, self.ear_inputs[ear], to), wanted.at(block, ear, warped), share);
                *sum = *sum + product(&expand[ear], &moved) * follow * Real::all(self.moving);
            }
        }
        ears
    }
}
