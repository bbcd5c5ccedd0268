//! How the two channels differ in level and in phase, band by band.
//!
//! A cell's covariance is a point in a ball: level (|L|² − |R|²) / P, agreement 2 Re(L R*) / P, and quadrature
//! 2 Im(L R*) / P. One source alone lies on the surface. A pan pot gives it no quadrature, and spaced omnis no level.

use std::f64::consts::TAU;
use std::ops::Range;

use earspan_dsp::hearing::{CELL_FRAMES, Covariance};
use rustfft::num_complex::Complex64;

use super::frames::{Frame, KEPT_PER_ROW};

/// All that is listened to. Lower, there is mostly rumble; higher, mostly hiss.
pub const HEARD_HZ: Range<f32> = 90.0..6000.0;
/// A cell is coherent up to this incoherence. Stricter, a street has no such cells; laxer, an ambience has many.
const COHERENT: f64 = 0.05;
/// A cell counts from 20 dB below its bin's mean. Lower, pauses would outvote the sources; higher, only the loudest
/// source would be heard.
const GATE: f64 = 0.01;
/// It must also reach −60 dB against the whole sound, or the hiss beside a tone would vote.
const WHOLE_GATE: f64 = 1e-6;
/// Delays are sought below this. Higher, a head's phase no longer follows one delay.
const DELAY_BAND_HZ: Range<f32> = HEARD_HZ.start..1500.0;
/// The delays tried are this many steps to either side, which spans the widest pair.
const DELAY_STEPS: i32 = 53;
const DELAY_STEP_SECONDS: f64 = 1e-4;

/// Sums over a bin's past cells, which all fade alike.
#[derive(Clone, Copy, Default)]
struct Sums {
    power: f64,
    in_phase_power: f64,
    cells: f64,
    agreement: f64,
    /// The rest are over the coherent cells alone.
    coherent_cells: f64,
    cross: Complex64,
    level: f64,
    level_squared: f64,
    level_size: f64,
    agreement_size: f64,
    quadrature_size: f64,
    /// The last two again, with each cell counted by the size of its level.
    sided_agreement: f64,
    sided_quadrature: f64,
}

impl Sums {
    fn add(&mut self, cell: &Covariance) {
        let (level, cross) = cell.differences();
        self.cells += 1.0;
        self.agreement += cross.re;
        if level * level + cross.norm_sqr() > (1.0 - COHERENT).powi(2) {
            self.coherent_cells += 1.0;
            self.cross += cross;
            self.level += level;
            self.level_squared += level * level;
            self.level_size += level.abs();
            self.agreement_size += cross.re.abs();
            self.quadrature_size += cross.im.abs();
            self.sided_agreement += (level * cross.re).abs();
            self.sided_quadrature += (level * cross.im).abs();
        }
    }

    fn fade(&mut self) {
        self.power *= KEPT_PER_ROW;
        self.in_phase_power *= KEPT_PER_ROW;
        self.cells *= KEPT_PER_ROW;
        self.agreement *= KEPT_PER_ROW;
        self.coherent_cells *= KEPT_PER_ROW;
        self.cross *= KEPT_PER_ROW;
        self.level *= KEPT_PER_ROW;
        self.level_squared *= KEPT_PER_ROW;
        self.level_size *= KEPT_PER_ROW;
        self.agreement_size *= KEPT_PER_ROW;
        self.quadrature_size *= KEPT_PER_ROW;
        self.sided_agreement *= KEPT_PER_ROW;
        self.sided_quadrature *= KEPT_PER_ROW;
    }
}

/// The means over a band. Those of an empty band are not numbers, and so pass no comparison.
pub struct Band {
    /// The power in one bin.
    pub density: f64,
    /// The channels' correlation, in which loud cells count for more.
    pub correlation: f64,
    /// The same with all cells alike, from −1 to 1.
    pub agreement: f64,
    pub coherent_cells: f64,
    pub coherent_share: f64,
    /// The sizes of the coherent cells' three coordinates, from 0 to 1.
    pub level: f64,
    pub in_phase: f64,
    pub quadrature: f64,
    /// The standard deviation of the coherent cells' levels.
    pub level_spread: f64,
    /// Quadrature over agreement, in the coherent cells that lie to one side.
    pub sided_quadrature: f64,
}

/// A peak of the coherent cells' cross-correlation.
#[derive(Clone, Copy, Default)]
pub struct Peak {
    /// From 0 to 1.
    pub height: f64,
    /// How far either channel leads.
    pub delay_seconds: f64,
}

/// The best fits of one delay, with the channels as they are and with one of them flipped.
#[derive(Default)]
pub struct Peaks {
    pub upright: Peak,
    pub flipped: Peak,
}

struct Bin {
    index: usize,
    hertz: f32,
    cell: Covariance,
    sums: Sums,
}

pub struct Differences {
    bins: Vec<Bin>,
    /// −1 if the setup inverts one of the two channels.
    polarity: f32,
    frames: usize,
    rows: f64,
    whole_power: f64,
    channel_powers: [f64; 2],
}

impl Differences {
    pub fn new(frames_bins: usize, step_hz: f32, polarity: f32) -> Self {
        let bin =
            |index| Bin { index, hertz: index as f32 * step_hz, cell: Covariance::default(), sums: Sums::default() };
        let bins = (0..frames_bins).map(bin).filter(|bin| HEARD_HZ.contains(&bin.hertz)).collect();
        Self { bins, polarity, frames: 0, rows: 0.0, whole_power: 0.0, channel_powers: [0.0; 2] }
    }

    pub fn reset(&mut self) {
        self.bins.iter_mut().for_each(|bin| (bin.cell, bin.sums) = Default::default());
        (self.frames, self.rows, self.whole_power, self.channel_powers) = Default::default();
    }

    pub fn add(&mut self, frame: &Frame<'_>) {
        for bin in &mut self.bins {
            let pair = [frame.spectra.bin(0, bin.index), self.polarity * frame.spectra.bin(1, bin.index)];
            bin.cell.add(pair.map(|value| Complex64::new(value.re.into(), value.im.into())));
        }
        self.whole_power += f64::from(frame.power);
        self.channel_powers.iter_mut().zip(frame.powers).for_each(|(sum, power)| *sum += f64::from(power));
        self.frames += 1;
        if self.frames == CELL_FRAMES {
            self.count_row();
            self.frames = 0;
        }
    }

    fn count_row(&mut self) {
        self.rows += 1.0;
        for Bin { cell, sums, .. } in &mut self.bins {
            let cell = std::mem::take(cell);
            sums.power += cell.power();
            sums.in_phase_power += cell.in_phase_power();
            if cell.power() * self.rows > (GATE * sums.power).max(WHOLE_GATE * self.whole_power) {
                sums.add(&cell);
            }
            sums.fade();
        }
        self.rows *= KEPT_PER_ROW;
        self.whole_power *= KEPT_PER_ROW;
        self.channel_powers = self.channel_powers.map(|power| power * KEPT_PER_ROW);
    }

    /// The channel that holds next to nothing beside the other.
    pub fn silent_channel(&self) -> Option<usize> {
        /// 40 dB. A head shadows broadband sound by less than 25, and an open input's hiss lies 45 or more below speech.
        const SILENT: f64 = 1e-4;

        (0..2).find(|&channel| self.channel_powers[channel] < SILENT * self.channel_powers[1 - channel])
    }

    fn within(&self, hertz: &Range<f32>) -> impl Iterator<Item = &Bin> {
        self.bins.iter().filter(|bin| hertz.contains(&bin.hertz))
    }

    pub fn band(&self, hertz: Range<f32>) -> Band {
        let total = |part: fn(&Sums) -> f64| self.within(&hertz).map(|bin| part(&bin.sums)).sum::<f64>();
        let power = total(|sums| sums.power);
        let cells = total(|sums| sums.cells);
        let coherent_cells = total(|sums| sums.coherent_cells);
        let mean = |part| total(part) / coherent_cells;
        Band {
            density: power / total(|_| 1.0),
            correlation: total(|sums| sums.in_phase_power) / power,
            agreement: total(|sums| sums.agreement) / cells,
            coherent_cells,
            coherent_share: coherent_cells / cells,
            level: mean(|sums| sums.level_size),
            in_phase: mean(|sums| sums.agreement_size),
            quadrature: mean(|sums| sums.quadrature_size),
            level_spread: (mean(|sums| sums.level_squared) - mean(|sums| sums.level).powi(2)).max(0.0).sqrt(),
            sided_quadrature: total(|sums| sums.sided_quadrature) / total(|sums| sums.sided_agreement),
        }
    }

    pub fn peaks(&self) -> Peaks {
        let cells = self.band(DELAY_BAND_HZ).coherent_cells;
        let mut peaks = Peaks::default();
        for step in -DELAY_STEPS..=DELAY_STEPS {
            let seconds = f64::from(step) * DELAY_STEP_SECONDS;
            let aligned = |bin: &Bin| (bin.sums.cross * Complex64::cis(-TAU * f64::from(bin.hertz) * seconds)).re;
            let correlation = self.within(&DELAY_BAND_HZ).map(aligned).sum::<f64>() / cells;
            let peak = if correlation > 0.0 { &mut peaks.upright } else { &mut peaks.flipped };
            if correlation.abs() > peak.height {
                *peak = Peak { height: correlation.abs(), delay_seconds: seconds.abs() };
            }
        }
        peaks
    }
}
