//! The built-in rooms: their walls, and their diffuse tails.
//!
//! A tail is noise in which each sample comes from another direction, through the listener's own responses. So it has a
//! diffuse field's coherence at every frequency, and no resonances. Each octave then decays at its own rate.

use earspan_dsp::place::PlaceTables;
use earspan_dsp::room::{REFERENCE_METRES, RoomTables, Shoebox, Taps};
use earspan_dsp::signal::{Fourier, Isa};
use earspan_dsp::{Ear, Filters};
use rustfft::num_complex::Complex32;

use super::Room;
use crate::recording::room::all_around;

const LOWEST_OCTAVE_HZ: f32 = 125.0;
/// For each octave, its reverberation time against that at 1 kHz, and its level in dB. Walls and air take the treble
/// sooner, and a talker sends less of it into the room.
const OCTAVES: [(f32, f32); 8] =
    [(1.12, 0.0), (1.08, 0.0), (1.03, 0.0), (1.0, 0.0), (0.93, -1.0), (0.82, -3.0), (0.66, -6.0), (0.48, -9.0)];

/// The listener sits off each room's middle, so that no two walls answer at once. Each has about 50 early images.
pub(super) fn walls(room: &Room) -> Shoebox {
    let (size_m, listener_m, rt60_seconds, early_seconds) = match room {
        Room::Booth => ([4.6, 3.9, 2.7], [2.1, 2.0, 1.2], 0.2, 0.02),
        Room::Classroom => ([9.0, 7.5, 3.2], [3.9, 3.3, 1.3], 0.5, 0.035),
        _ => ([23.0, 15.0, 8.5], [9.4, 6.3, 1.4], 1.6, 0.07),
    };
    Shoebox { size_m, listener_m, distance_m: REFERENCE_METRES, rt60_seconds, early_seconds }
}

/// Until the slowest octave has fallen by 60 dB.
pub(super) fn seconds(walls: &Shoebox) -> f32 {
    OCTAVES[0].0 * walls.rt60_seconds
}

pub(in crate::place) fn design_simulated(
    room: &Room,
    listener: &PlaceTables,
    inputs: usize,
    rate_hz: u32,
) -> RoomTables {
    let walls = walls(room);
    let tails = (0..inputs.div_ceil(2)).map(|pair| tail(&walls, listener, pair, rate_hz as f32)).collect();
    RoomTables::Simulated { walls, tails }
}

/// Left + i × right of white noise from all around. All pairs hear the same noise.
fn field(listener: &PlaceTables, pair: usize, frames: usize, size: usize) -> Vec<Complex32> {
    let (mut response, mut triangle) = (Filters::silent(1, listener.length()), 0);
    let heard_from = |direction| -> Vec<Complex32> {
        listener.interpolate(Isa::best(), direction, pair, &mut triangle, &mut response);
        let [left, right] = Ear::BOTH.map(|ear| response.taps(0, ear));
        left.iter().zip(right).map(|(&left, &right)| Complex32::new(left, right)).collect()
    };
    let responses: Vec<_> = all_around().map(heard_from).collect();
    let (mut field, mut random) = (vec![Complex32::ZERO; size], fastrand::Rng::with_seed(1));
    for frame in 0..frames {
        // The sum of three has the variance 1, and is near enough to a normal distribution.
        let gain = 2.0 * (random.f32() + random.f32() + random.f32()) - 3.0;
        let response = &responses[random.u32(..responses.len() as u32) as usize];
        field[frame..].iter_mut().zip(response).for_each(|(sum, tap)| *sum += tap * gain);
    }
    field
}

fn tail(walls: &Shoebox, listener: &PlaceTables, pair: usize, rate_hz: f32) -> Taps {
    let frames = (seconds(walls) * rate_hz) as usize;
    let size = (frames + listener.length()).next_power_of_two();
    let (mut fourier, mut spectrum) = (Fourier::new(size), field(listener, pair, frames, size));
    fourier.forward(&mut spectrum);
    let top = (OCTAVES.len() - 1) as f32;
    let octave_of = |bin: usize| (bin.min(size - bin) as f32 * rate_hz / size as f32 / LOWEST_OCTAVE_HZ).log2();
    let octaves: Vec<f32> = (0..size).map(|bin| octave_of(bin).clamp(0.0, top)).collect();
    let (mut tail, mut band) = (vec![Complex32::ZERO; frames], spectrum.clone());
    for (index, (pace, level_db)) in OCTAVES.into_iter().enumerate() {
        // Neighbouring octaves overlap, and add up to 1.
        for ((band, bin), octave) in band.iter_mut().zip(&spectrum).zip(&octaves) {
            *band = bin * (1.0 - (octave - index as f32).abs()).max(0.0);
        }
        fourier.inverse(&mut band);
        let start =
            walls.diffuse_gain(rate_hz) * walls.decay(walls.direct_seconds() / pace) * 10f32.powf(level_db / 20.0);
        let step = 10f64.powf(-3.0 / f64::from(walls.rt60_seconds * pace * rate_hz));
        let mut gain = f64::from(start) / size as f64;
        for (tail, band) in tail.iter_mut().zip(&band) {
            *tail += band * gain as f32;
            gain *= step;
        }
    }
    let faded = |frame: usize| {
        let last_tenth = (10.0 * (frames - frame) as f32 / frames as f32).min(1.0);
        tail[frame] * (walls.scattered(frame as f32 / rate_hz).sqrt() * last_tenth)
    };
    [(0..frames).map(|frame| faded(frame).re).collect(), (0..frames).map(|frame| faded(frame).im).collect()]
}
