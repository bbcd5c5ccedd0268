//! Brings a whole mix to a loudness, and limits its true peaks.

use std::io::{self, Read, Seek, Write};

use earspan_dsp::split::Sound;
use ebur128::{EbuR128, Mode};
use tempfile::SpooledTempFile;

use super::peaks::TruePeaks;
use super::pool::Interruption;
use super::spool::{in_temporary_folder, temporary_file};

/// True peaks are held to this. It lies under −1 dBTP by what meters may disagree on.
const CEILING_DB: f32 = -1.2;
/// The limiter has one gain for each step of this length, and runs straight between them.
const STEP_SECONDS: f32 = 0.002;
/// By how many dB a step that gain falls ahead of a peak, and rises after it.
const ATTACK_DB: f32 = 1.0;
const RELEASE_DB: f32 = 0.15;
/// The steps that are read at a time.
const BLOCK_STEPS: usize = 256;
/// Limiting costs loudness, so the gain is found by trial: to within this, in so many trials at most.
const TOLERANCE_LU: f32 = 0.03;
const TRIALS: usize = 12;

/// What the whole mix was given, and what came of it.
#[derive(Clone, Copy, Debug)]
pub struct Delivery {
    /// Ahead of the limiter.
    pub gain_db: f32,
    /// The most that the limiter took.
    pub limited_db: f32,
    /// Measured, by BS.1770.
    pub loudness_lufs: f32,
}

pub(super) struct Master {
    channels: usize,
    rate_hz: u32,
    step: usize,
    /// The mix, by frame and channel.
    file: SpooledTempFile,
    peaks: TruePeaks,
    interruption: Interruption,
}

impl Master {
    pub fn new(channels: usize, rate_hz: u32, interruption: Interruption) -> Self {
        let step = (STEP_SECONDS * rate_hz as f32) as usize;
        Self { channels, rate_hz, step, file: temporary_file(), peaks: TruePeaks::new(channels, step), interruption }
    }

    /// Takes the mix's next frames.
    pub fn hear(&mut self, sound: &[Vec<f32>]) -> io::Result<()> {
        self.peaks.hear(sound);
        let frames: Vec<f32> =
            (0..sound[0].len()).flat_map(|frame| sound.iter().map(move |channel| channel[frame])).collect();
        self.file.write_all(bytemuck::cast_slice(&frames)).map_err(|error| in_temporary_folder(&error))
    }

    /// The gain in dB at the start of each step.
    fn gains(&self, gain_db: f32) -> Vec<f32> {
        let peaks = &self.peaks.decibels;
        // It holds for the steps on both sides.
        let allowed = |step: usize| gain_db.min(CEILING_DB - peaks[step].max(peaks[step.saturating_sub(1)]));
        let mut gains: Vec<f32> = (0..peaks.len()).map(allowed).collect();
        (1..gains.len()).for_each(|step| gains[step] = gains[step].min(gains[step - 1] + RELEASE_DB));
        (1..gains.len()).rev().for_each(|step| gains[step - 1] = gains[step - 1].min(gains[step] + ATTACK_DB));
        gains
    }

    /// Gives `take` the whole mix at these gains, by frame and channel.
    fn play<E: From<io::Error>>(
        &mut self,
        gains: &[f32],
        mut take: impl FnMut(&[f32]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut left = self.file.seek(io::SeekFrom::End(0))? as usize / size_of::<f32>();
        self.file.rewind()?;
        let (mut block, mut ends) = (Vec::new(), gains.windows(2));
        while left > 0 {
            (self.interruption)()?;
            block.resize(left.min(BLOCK_STEPS * self.step * self.channels), 0f32);
            self.file.read_exact(bytemuck::cast_slice_mut(&mut block)).map_err(|error| in_temporary_folder(&error))?;
            for (samples, ends) in block.chunks_mut(self.step * self.channels).zip(&mut ends) {
                let [start, end] = [ends[0], ends[1]].map(|decibels| 10f32.powf(decibels / 20.0));
                for (index, frame) in samples.chunks_exact_mut(self.channels).enumerate() {
                    frame
                        .iter_mut()
                        .for_each(|sample| *sample *= start + (end - start) * index as f32 / self.step as f32);
                }
            }
            take(&block)?;
            left -= block.len();
        }
        Ok(())
    }

    fn loudness(&mut self, gain_db: f32) -> io::Result<f32> {
        let mut meter = EbuR128::new(self.channels as u32, self.rate_hz, Mode::I).map_err(io::Error::other)?;
        self.play(&self.gains(gain_db), |block| meter.add_frames_f32(block).map_err(io::Error::other))?;
        Ok(meter.loudness_global().map_err(io::Error::other)? as f32)
    }

    /// Gives `write` the whole mix, as near to a loudness as it can be brought.
    pub fn deliver<E: From<io::Error>>(
        mut self,
        wanted_lufs: f32,
        mut write: impl FnMut(&Sound) -> Result<(), E>,
    ) -> Result<Delivery, E> {
        self.peaks.finish();
        // It starts near full scale, since BS.1770 does not hear what is very quiet.
        let full_db = CEILING_DB - self.peaks.decibels.iter().copied().fold(f32::MIN, f32::max);
        let (mut gain_db, mut loudness_lufs, mut slope) = (full_db, self.loudness(full_db)?, 1.0f32);
        for _ in 0..TRIALS {
            if !loudness_lufs.is_finite() || (wanted_lufs - loudness_lufs).abs() < TOLERANCE_LU {
                break;
            }
            let (step_db, before) = ((wanted_lufs - loudness_lufs) / slope, loudness_lufs);
            gain_db += step_db;
            loudness_lufs = self.loudness(gain_db)?;
            slope = ((loudness_lufs - before) / step_db).clamp(0.1, 1.0);
        }
        let channels = self.channels;
        self.play(&self.gains(gain_db), |block| {
            write(&(0..channels).map(|channel| block[channel..].iter().step_by(channels).copied().collect()).collect())
        })?;
        Ok(Delivery { gain_db, limited_db: (gain_db - full_db).max(0.0), loudness_lufs })
    }
}
