//! Copies of the sound for the analysis, through a wait-free ring. Nothing is copied while none runs, and what does
//! not fit is dropped, so the sound never depends on it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};

use atomic_float::AtomicF32;
use earspan_dsp::signal::sanitise;
use parking_lot::Mutex;

/// Over half a second of stereo in and out at 48 kHz.
const CAPACITY: usize = 1 << 17;
/// A long block is sent in parts, so that some of it fits even if all would not.
const MAX_FRAMES: usize = 1024;
/// Each part starts with its side, its number of channels and its number of frames.
const HEADER: usize = 3;

/// Before or after Earspan.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Input,
    Output,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Input, Self::Output];
}

/// The audio thread's end.
pub struct Tap {
    ring: rtrb::Producer<f32>,
    tap_receiver: Arc<TapReceiver>,
}

/// The analysis's end, and the editor's.
pub struct TapReceiver {
    ring: Mutex<rtrb::Consumer<f32>>,
    /// How many editors listen. A host may open a new one before it has closed the last.
    pub open_editors: AtomicUsize,
    /// How many threads listen to the input. One may start while the last is ending.
    pub(super) listeners: AtomicUsize,
    /// Which loop plays, or 0 for the track.
    pub(super) recording: AtomicU32,
    /// Each side's highest left and right sample since they were last taken. Further channels count in turn.
    peaks: [[AtomicF32; 2]; 2],
    /// Where Lock has taken the focus; not a number while it is off.
    locked_azimuth: AtomicF32,
}

pub fn pair() -> (Tap, Arc<TapReceiver>) {
    let (ring, consumer) = rtrb::RingBuffer::new(CAPACITY);
    let tap_receiver = Arc::new(TapReceiver {
        ring: consumer.into(),
        open_editors: 0.into(),
        listeners: 0.into(),
        recording: 0.into(),
        peaks: Default::default(),
        locked_azimuth: f32::NAN.into(),
    });
    (Tap { ring, tap_receiver: tap_receiver.clone() }, tap_receiver)
}

impl Tap {
    pub fn send_lock(&self, azimuth: Option<f32>) {
        self.tap_receiver.locked_azimuth.store(azimuth.unwrap_or(f32::NAN), Relaxed);
    }

    pub fn send_recording(&self, number: u32) {
        self.tap_receiver.recording.store(number, Relaxed);
    }

    /// Sends the first `count` channels, or as many as there are.
    pub fn send(&mut self, side: Side, channels: &[&mut [f32]], count: usize) {
        let is_watched = self.tap_receiver.open_editors.load(Relaxed) > 0;
        if !is_watched && (side == Side::Output || self.tap_receiver.listeners.load(Relaxed) == 0) {
            return;
        }
        let channels = &channels[..count.min(channels.len())];
        let metered = channels.iter().filter(|_| is_watched);
        for (channel, peak) in metered.zip(self.tap_receiver.peaks[side as usize].iter().cycle()) {
            peak.fetch_max(channel.iter().fold(0.0, |peak, &sample| sanitise(sample).abs().max(peak)), Relaxed);
        }
        let total = channels.first().map_or(0, |channel| channel.len());
        for span in (0..total).step_by(MAX_FRAMES).map(|start| start..total.min(start + MAX_FRAMES)) {
            if let Ok(chunk) = self.ring.write_chunk_uninit(HEADER + channels.len() * span.len()) {
                let header = [side as usize, channels.len(), span.len()].map(|count| count as f32);
                chunk.fill_from_iter(header.iter().chain(channels.iter().flat_map(|it| &it[span.clone()])).copied());
            }
        }
    }
}

impl TapReceiver {
    pub fn locked_azimuth(&self) -> Option<f32> {
        Some(self.locked_azimuth.load(Relaxed)).filter(|azimuth| !azimuth.is_nan())
    }

    pub fn take_peaks(&self, side: Side) -> [f32; 2] {
        self.peaks[side as usize].each_ref().map(|peak| peak.swap(0.0, Relaxed))
    }

    /// All that has come since the last call, by side and channel.
    pub fn take_sound(&self) -> [Vec<Vec<f32>>; 2] {
        let mut ring = self.ring.lock();
        let waiting = ring.slots();
        let data: Vec<f32> = ring.read_chunk(waiting).into_iter().flatten().collect();
        let mut rest = &data[..];
        let mut sides: [Vec<Vec<f32>>; 2] = Default::default();
        while let Some((header, body)) = rest.split_first_chunk::<HEADER>() {
            let [side, count, frames] = header.map(|count| count as usize);
            if sides[side].len() != count {
                sides[side] = vec![Vec::new(); count];
            }
            sides[side].iter_mut().zip(body.chunks(frames)).for_each(|(channel, samples)| channel.extend(samples));
            rest = &body[count * frames..];
        }
        sides
    }
}
