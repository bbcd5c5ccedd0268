//! Makes a simulated room's early response for where the source and the head are now, a few images in each tick.

use super::shoebox::Shoebox;
use super::tables::Taps;
use crate::controls::{Control, Settings};
use crate::direction::Direction;
use crate::place::interpolation::PlaceTables;
use crate::signal::filters::{Ear, Filters};
use crate::signal::simd::{Isa, add_scaled};
use crate::timing::Timing;

/// No reflection comes sooner than this, so that it stays apart from the direct sound.
const SOONEST_SECONDS: f32 = 0.003;
/// Above the corner, a reflection keeps the first share, since a talker's treble goes forward, and the second at each wall.
const TREBLE_KEPT: [f32; 2] = [0.6, 0.85];
const TREBLE_CORNER_HZ: f32 = 4_000.0;
/// A tick makes images until their responses are this many ticks long.
const TICKS_OF_TAPS: usize = 24;

pub(super) struct Reflector {
    timing: Timing,
    pair: usize,
    walls: Vec<[i32; 3]>,
    /// The start of the tail, with the images that have been made so far.
    pub taps: Taps,
    /// What the images have only below the corner, before it is filtered.
    dull: Taps,
    response: Filters,
    /// What the response in hand is for, and how many of the walls it has.
    settings: Settings,
    done: usize,
    triangle: usize,
}

impl Reflector {
    /// For the first `length` taps of a pair of receivers.
    pub fn new(timing: Timing, pair: usize, room: &Shoebox, listener: &PlaceTables, length: usize) -> Self {
        let walls: Vec<_> = room.walls().into_iter().filter(|&walls| walls != [0; 3]).collect();
        let reach = length.min((room.early_seconds * timing.rate_hz as f32) as usize + listener.length() + timing.tick);
        Self {
            timing,
            pair,
            done: walls.len(),
            walls,
            taps: [vec![0.0; length], vec![0.0; length]],
            dull: [vec![0.0; reach], vec![0.0; reach]],
            response: Filters::silent(1, listener.length()),
            settings: Settings::default(),
            triangle: 0,
        }
    }

    pub fn is_finished(&self) -> bool {
        self.done == self.walls.len()
    }

    pub fn begin(&mut self, tail: &Taps, settings: &Settings) {
        for ((taps, dull), tail) in self.taps.iter_mut().zip(&mut self.dull).zip(tail) {
            taps.iter_mut().zip(tail).for_each(|(tap, tail)| *tap = *tail);
            dull.fill(0.0);
        }
        (self.settings, self.done, self.triangle) = (*settings, 0, 0);
    }

    /// Does one tick's work.
    pub fn go_on(&mut self, isa: Isa, room: &Shoebox, listener: &PlaceTables) {
        let get = |control| self.settings.get(control);
        let toward = Direction::from_degrees(get(Control::PlaceAzimuth), get(Control::PlaceElevation));
        let (rate_hz, mut made) = (self.timing.rate_hz as f32, 0);
        while made < TICKS_OF_TAPS * self.timing.tick && !self.is_finished() {
            let walls = self.walls[self.done];
            self.done += 1;
            let Some(image) = room.image(toward, walls) else { continue };
            let direction = image.direction.turned(get(Control::Yaw));
            let direction = direction.pitched_and_rolled(get(Control::Pitch), get(Control::Roll));
            listener.interpolate(isa, direction, self.pair, &mut self.triangle, &mut self.response);
            made += listener.length().max(self.timing.tick);

            let order: i32 = walls.iter().map(|count| count.abs()).sum();
            let gain = polarity(walls, order) * image.gain * (1.0 - room.scattered(image.seconds)).sqrt();
            let treble = TREBLE_KEPT[0] * TREBLE_KEPT[1].powi(order);
            let start = (image.seconds.max(SOONEST_SECONDS) * rate_hz).round() as usize;
            for (sums, share) in [(&mut self.taps, treble), (&mut self.dull, 1.0 - treble)] {
                for (sum, ear) in sums.iter_mut().zip(Ear::BOTH) {
                    add_scaled(sum.get_mut(start..).unwrap_or_default(), gain * share, self.response.taps(0, ear));
                }
            }
        }
        if self.is_finished() {
            let pole = (-std::f32::consts::TAU * TREBLE_CORNER_HZ / rate_hz).exp();
            for (taps, dull) in self.taps.iter_mut().zip(&self.dull) {
                let mut low = 0.0;
                for (tap, dull) in taps.iter_mut().zip(dull) {
                    // The last term keeps it clear of denormals between two images.
                    low = pole * low + (1.0 - pole) * dull + 1e-12;
                    *tap += low;
                }
            }
        }
    }
}

/// With one sign for all, the images would add up below the room's lowest mode, and raise rumble by 15 dB. So those of
/// several walls get either.
fn polarity([x, y, z]: [i32; 3], order: i32) -> f32 {
    let hash = ((x + 16 * y + 256 * z) as u32).wrapping_mul(0x9e37_79b9);
    if order > 1 && (hash ^ hash << 13) >> 31 == 1 { -1.0 } else { 1.0 }
}
