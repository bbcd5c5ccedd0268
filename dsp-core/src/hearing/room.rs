//! Whether a sound has a room or an ambience around its sources. Steering and the hints both ask here.
//!
//! Low coherence alone does not tell: dry talkers who speak at once have it too. But they take turns in time and in
//! frequency, so that in some cells one of them is all alone, and the channels agree almost exactly. A room or an
//! ambience leaves hardly any such pure cell, except at onsets, which arrive before their room and are left out.
//! Steady noises that never take turns count as an ambience.

use std::ops::Range;

use rustfft::num_complex::Complex64;

use super::covariance::Covariance;
use crate::signal::spectra::Spectra;

/// A cell is one bin over this many frames. With fewer, a room agrees by chance; with more, no talker is alone for long.
pub const CELL_FRAMES: usize = 4;
/// Where a head's fixed filters raise a room. Lower, the ears agree on any sound; higher, the gap between rooms and
/// dry crowds narrows.
const BAND_HZ: Range<f32> = 300.0..1100.0;
/// A cell is an onset if it has this many times the power of the one before. Any lower leaves out steady sound too.
const ONSET: f64 = 2.0;
/// A pure cell has at most this much of a diffuse field's incoherence: −20 dB. Stricter, dry crowds have too few pure
/// cells; laxer, rooms have them by chance.
const PURE: f64 = 0.01;
/// The sound is diffuse below this share of pure cells, and dry above the next. The gap keeps a verdict from wavering.
/// A talker in an office with an RT60 of 0.3 s has about 2 %, and four dry talkers at once have 9 %.
const DIFFUSE_SHARE: f64 = 0.04;
const DRY_SHARE: f64 = 0.06;
/// A cell counts from 30 dB below the band's mean. Lower, the noise in a dry talker's pauses would be a room; higher,
/// a room's decays would be missed.
const GATE: f64 = 0.001;
/// It must also reach −60 dB against the whole sound, or the hiss beside a high tone would be an ambience.
const WHOLE_GATE: f64 = 1e-6;
/// Some two seconds of speech. With fewer cells, dry talkers who begin together may have had no pure ones yet.
const LEAST_CELLS: f64 = 400.0;
/// Steering cannot wait for so many, so it starts from so many pure cells among so many: more a room than not.
/// Starting as dry costs Focus 1 dB in the first second.
const PRIOR_PURE_CELLS: f64 = 0.5;
const PRIOR_CELLS: f64 = 12.0;

/// What lies around a recording's sources.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Surroundings {
    /// Too little has been heard, or it lies between the other two.
    Unknown,
    /// Nothing worth the name.
    Dry,
    /// A room or an ambience.
    Diffuse,
}

struct Cell {
    bin: usize,
    /// The most incoherence that is pure in this bin.
    pure_below: f64,
    sums: Covariance,
    last_power: f64,
}

/// Sums over the past, which all fade alike.
#[derive(Clone, Copy, Default)]
struct Totals {
    /// How many rows of cells there have been.
    rows: f64,
    band_power: f64,
    whole_power: f64,
    cells: f64,
    pure_cells: f64,
}

/// Listens to spectra of about 32 ms that overlap by half. Only [`RoomDetector::new`] allocates.
pub struct RoomDetector {
    row: Vec<Cell>,
    /// How many frames the row holds.
    frames: usize,
    /// What is left of a sum after one row.
    kept: f64,
    totals: Totals,
}

impl RoomDetector {
    /// `diffuse` gives the covariance of a diffuse field in a bin.
    pub fn new(step_hz: f32, memory_seconds: f32, diffuse: impl Fn(usize) -> Covariance) -> Self {
        let cell = |bin: usize| Cell {
            bin,
            pure_below: PURE * diffuse(bin).incoherence(),
            sums: Covariance::default(),
            last_power: 0.0,
        };
        let bins = (BAND_HZ.start / step_hz).ceil() as usize..(BAND_HZ.end / step_hz).ceil() as usize;
        let kept = (1.0 - CELL_FRAMES as f32 * 0.5 / step_hz / memory_seconds).into();
        Self { row: bins.map(cell).collect(), frames: 0, kept, totals: Totals::default() }
    }

    /// Forgets all sound.
    pub fn reset(&mut self) {
        self.row.iter_mut().for_each(|cell| (cell.sums, cell.last_power) = Default::default());
        (self.frames, self.totals) = Default::default();
    }

    /// Takes two channels of a frame that is not silent, and their power at all frequencies.
    pub fn hear(&mut self, spectra: &Spectra, channels: [usize; 2], power: f32) {
        for cell in &mut self.row {
            let bins = channels.map(|channel| spectra.bin(channel, cell.bin));
            cell.sums.add(bins.map(|bin| Complex64::new(bin.re.into(), bin.im.into())));
        }
        self.totals.whole_power += f64::from(power);
        self.frames += 1;
        if self.frames == CELL_FRAMES {
            self.count_row();
            self.frames = 0;
        }
    }

    fn count_row(&mut self) {
        let Totals { rows, band_power, whole_power, cells, pure_cells } = &mut self.totals;
        *rows += 1.0;
        *band_power += self.row.iter().map(|cell| cell.sums.power()).sum::<f64>();
        let gate = (GATE * *band_power / self.row.len() as f64).max(WHOLE_GATE * *whole_power) / *rows;
        for cell in &mut self.row {
            let sums = std::mem::take(&mut cell.sums);
            let last_power = std::mem::replace(&mut cell.last_power, sums.power());
            if (gate..ONSET * last_power).contains(&sums.power()) {
                *cells += 1.0;
                *pure_cells += f64::from(sums.incoherence() < cell.pure_below);
            }
        }
        for total in [rows, band_power, whole_power, cells, pure_cells] {
            *total = if *total > 1e-100 { self.kept * *total } else { 0.0 };
        }
    }

    /// The verdict on the latest sound.
    pub fn surroundings(&self) -> Surroundings {
        match self.totals.pure_cells / self.totals.cells {
            _ if self.totals.cells < LEAST_CELLS => Surroundings::Unknown,
            ..DIFFUSE_SHARE => Surroundings::Diffuse,
            DRY_SHARE.. => Surroundings::Dry,
            _ => Surroundings::Unknown,
        }
    }

    /// The same without steps: from 0 in a dry recording to nearly 1 in a room.
    pub fn wetness(&self) -> f32 {
        let share = (self.totals.pure_cells + PRIOR_PURE_CELLS) / (self.totals.cells + PRIOR_CELLS);
        (1.0 / (1.0 + (share / DRY_SHARE).powi(4))) as f32
    }
}
