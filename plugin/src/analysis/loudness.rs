//! The output's loudness and its true peaks, by ITU-R BS.1770, while an editor is open.

use earspan_dsp::signal::sanitise;
use ebur128::{EbuR128, Mode};

/// The loudness is read after this much sound, as EBU Tech 3341 asks.
const READING_SECONDS: f32 = 0.1;

/// What the editor shows.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    /// In LUFS: over the last three seconds, and over all since the meter was started.
    pub short_term: Option<f32>,
    pub integrated: Option<f32>,
    /// The highest on the left and the right, until the editor takes them.
    pub true_peaks: [f32; 2],
}

#[derive(Default)]
pub struct LoudnessMeter {
    meter: Option<EbuR128>,
    unread_seconds: f32,
}

impl LoudnessMeter {
    /// Takes the output's next frames, of one channel or two.
    pub fn hear(&mut self, output: &[Vec<f32>], rate_hz: u32, reading: &mut Reading) {
        let Some(frames) = output.first().map(Vec::len) else { return };
        let channels = output.len() as u32;
        if self.meter.as_ref().is_none_or(|meter| (meter.channels(), meter.rate()) != (channels, rate_hz)) {
            self.meter = EbuR128::new(channels, rate_hz, Mode::S | Mode::I | Mode::TRUE_PEAK | Mode::HISTOGRAM).ok();
        }
        let Some(meter) = &mut self.meter else { return };
        let interleaved = (0..frames).flat_map(|frame| output.iter().map(move |channel| sanitise(channel[frame])));
        meter.add_frames_f32(&interleaved.collect::<Vec<_>>()).ok();
        for (peak, channel) in reading.true_peaks.iter_mut().zip(0..) {
            *peak = peak.max(meter.prev_true_peak(channel).unwrap_or(0.0) as f32);
        }
        self.unread_seconds += frames as f32 / rate_hz as f32;
        if self.unread_seconds >= READING_SECONDS {
            self.unread_seconds = 0.0;
            // The standard takes what lies under −70 LUFS for silence.
            let heard = |lufs: Result<f64, _>| lufs.ok().filter(|&lufs| lufs > -70.0).map(|lufs| lufs as f32);
            (reading.short_term, reading.integrated) =
                (heard(meter.loudness_shortterm()), heard(meter.loudness_global()));
        }
    }
}
