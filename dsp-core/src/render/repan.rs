//! What each bin should become at the ears: each class's part at its gain, and its sources re-panned.
//!
//! Follow turns the ears' own inputs once, for Move, the lens and Yaw together. Without Follow the parts pass Expand's
//! fixed lattice, with Move's turn ahead of it and Yaw's after it.

use crate::analyse::bin::{CLASSES, Class, Classes, FIRST_SEAT};
use crate::remix::demand::Demand;
use crate::remix::routes::{MOVED, Path, Routes, SEATED};
use crate::render::turn::{Feed, Turn, turn_pair};
use crate::signal::lanes::{Complex, LANES, Real, keep_lanes};
use crate::signal::matrix::{Vector, product};
use crate::signal::simd::Isa;
use crate::tables::{DIRECTIONS, SteeringTables};

/// What a block should give.
#[derive(Default)]
pub(crate) struct Wish {
    pub ears: [Complex; 2],
    /// The same before any turn, which has the power that the ears should have.
    pub unturned: [Complex; 2],
}

/// Whose routes a block's bins take.
#[derive(Clone, Copy)]
enum Sources<'a> {
    /// Each that of its own direction.
    At(&'a Real),
    /// All the route of this index.
    Along(usize),
}

/// A block's sound by class, and where it is from.
pub(crate) struct Parts<'a, const N: usize> {
    pub sound: &'a [Vector<N>; CLASSES],
    /// Of each class. Whole seats need none.
    pub directions: &'a [Real],
    pub directness: &'a Real,
}

/// How one class's part reaches the ears. A part that is half moved, or half followed, takes several ways.
#[derive(Clone, Copy)]
struct Way {
    class: usize,
    is_moved: bool,
    path: Path,
    gain: f32,
}

/// The ways of one hop.
#[derive(Clone)]
pub(crate) struct Plan {
    ways: [Way; 4 * CLASSES],
    count: usize,
    is_yawed: bool,
    are_seats_whole: bool,
}

impl Plan {
    /// `shares` says how much of each class's part counts.
    pub fn new(demand: &Demand, shares: &[f32; CLASSES]) -> Self {
        let Demand { following, moving, focused_gain, rest_gain, are_seats_whole, .. } = *demand;
        let unused = Way { class: 0, is_moved: false, path: Path::Fixed, gain: 0.0 };
        let mut plan = Self { ways: [unused; 4 * CLASSES], count: 0, is_yawed: demand.yaw != 0.0, are_seats_whole };
        for &class in Classes::new(&demand.seats).iter() {
            let seat = class.checked_sub(FIRST_SEAT).and_then(|seat| demand.seats[seat]);
            let focused = seat.map_or(f32::from(class == Class::Focused as usize), |at| demand.focus_share(at));
            let level = shares[class] * seat.map_or(demand.strips.rest, |at| demand.strips.at(at));
            let still = focused * focused_gain * (1.0 - moving) + (1.0 - focused) * rest_gain;
            for (is_moved, gain) in [(false, still), (true, focused * focused_gain * moving)] {
                for (path, share) in [(Path::Followed, following), (Path::Fixed, 1.0 - following)] {
                    plan.ways[plan.count] = Way { class, is_moved, path, gain: gain * share * level };
                    plan.count += usize::from(plan.ways[plan.count].gain != 0.0);
                }
            }
        }
        plan
    }
}

/// One hop's turns. They are the same for any number of inputs, so they are compiled once and not inlined.
pub(crate) struct Repanner<'a> {
    pub isa: Isa,
    pub tables: &'a SteeringTables,
    pub ear_inputs: [usize; 2],
    pub routes: &'a Routes,
    pub plan: &'a Plan,
}

impl Repanner<'_> {
    #[inline(always)]
    fn ear_turns(&self, block: usize, path: Path, index: usize) -> ([Turn; 2], f32) {
        let SteeringTables { arriving, wanted, fixed_shares, .. } = self.tables;
        let route = self.routes.get(path, index, fixed_shares[block]);
        let (start, [left, right]) =
            if path == Path::Followed { (arriving, self.ear_inputs) } else { (wanted, [0, 1]) };
        let left = Turn { from: start.at(block, left, route.from), to: wanted.at(block, 0, route.to) };
        let right = Turn { from: start.at(block, right, route.from), to: wanted.at(block, 1, route.to) };
        ([left, right], route.presence)
    }

    /// Turns two ears along a path.
    #[inline(never)]
    fn turn_ears(&self, block: usize, path: Path, sources: Sources<'_>, directness: &Real, ears: &mut [Complex; 2]) {
        self.isa.vectorise(
            #[inline(always)]
            || {
                let indices = match sources {
                    Sources::At(directions) => *directions,
                    Sources::Along(route) => Real::all(route as f32),
                };
                let mut turns = [Turn::default(); 2];
                let mut presence = Real::ZERO;
                let first = indices.0[0];
                if indices.map(|own| (own - first).abs()).sum() == 0.0 {
                    let (found, is_there) = self.ear_turns(block, path, first as usize);
                    (turns, presence) = (found, Real::all(is_there));
                } else {
                    // A block holds few directions, so each is looked up once for all the bins that have it.
                    let mut waiting =
                        (0..LANES).fold(0u64, |set, lane| set | 1 << (indices.0[lane] as usize).min(DIRECTIONS));
                    while waiting != 0 {
                        let index = waiting.trailing_zeros() as usize;
                        waiting &= waiting - 1;
                        let has_it = indices.map(|own| f32::from(own == index as f32));
                        let (found, is_there) = self.ear_turns(block, path, index);
                        presence += has_it * is_there;
                        for (sum, turn) in turns.iter_mut().zip(found) {
                            sum.from.add_scaled(has_it, turn.from);
                            sum.to.add_scaled(has_it, turn.to);
                        }
                    }
                }
                let start = if path == Path::Followed { &self.tables.arriving } else { &self.tables.wanted };
                *ears = turn_pair(*ears, turns, presence * *directness, start.crossfeed);
            },
        );
    }

    /// Turns every input along Move's route.
    #[inline(never)]
    fn move_inputs(&self, block: usize, directness: &Real, part: &[Complex], moved: &mut [Complex]) {
        let (arriving, route) = (&self.tables.arriving, self.routes.moved);
        self.isa.vectorise(
            #[inline(always)]
            || {
                for (input, moved) in moved.iter_mut().enumerate().take(arriving.receivers) {
                    keep_lanes();
                    let other = self.ear_inputs[usize::from(input == self.ear_inputs[0])];
                    let from = arriving.at(block, other, route.from);
                    let feed = Feed { sound: part[other], from, weight: arriving.crossfeed };
                    let turn =
                        Turn { from: arriving.at(block, input, route.from), to: arriving.at(block, input, route.to) };
                    *moved = turn.apply(part[input], *directness * route.presence, feed);
                }
            },
        );
    }

    /// What a block should give, where `expand` is the fixed lattice there.
    #[inline(always)]
    pub fn wish<const N: usize>(&self, block: usize, parts: Parts<'_, N>, expand: &[Vector<N>; 2]) -> Wish {
        let mut wish = Wish::default();
        for &Way { class, is_moved, path, gain } in &self.plan.ways[..self.plan.count] {
            keep_lanes();
            let part = &parts.sound[class];
            let (sources, directness) = match class.checked_sub(FIRST_SEAT).filter(|_| self.plan.are_seats_whole) {
                Some(seat) => (Sources::Along(SEATED + seat), &Real::ONE),
                None => (Sources::At(&parts.directions[class]), parts.directness),
            };
            let sources = if is_moved { Sources::Along(MOVED) } else { sources };
            let unturned = match path {
                Path::Followed => [part[self.ear_inputs[0]], part[self.ear_inputs[1]]],
                Path::Fixed => [product(&expand[0], part), product(&expand[1], part)],
            };
            let mut ears = unturned;
            if path == Path::Fixed && is_moved {
                let mut moved = *part;
                self.move_inputs(block, directness, part, &mut moved);
                ears = [product(&expand[0], &moved), product(&expand[1], &moved)];
            }
            if path == Path::Followed || self.plan.is_yawed {
                self.turn_ears(block, path, sources, directness, &mut ears);
            }
            for ear in 0..2 {
                wish.ears[ear] = wish.ears[ear] + ears[ear] * Real::all(gain);
                wish.unturned[ear] = wish.unturned[ear] + unturned[ear] * Real::all(gain);
            }
        }
        wish
    }
}
