//! Cuts a measured room in two: the direct sounds, which Place moves between as it does a head's responses, and the
//! reverberation of each direction. The two add up to the measurement.

use std::sync::Arc;

use earspan_dsp::Ear;
use earspan_dsp::place::PlaceTables;
use earspan_dsp::room::{RoomTables, Taps};
use earspan_dsp::signal::Fourier;
use rustfft::num_complex::Complex32;

use crate::place::align::Aligner;
use crate::place::bass::FRONT_PEAK_SECONDS;
use crate::place::colour::equaliser;
use crate::place::mesh::Mesh;
use crate::place::{RateChange, lay_out};
use crate::recording::head::{DIRECT_SECONDS, LEAD_SECONDS, MeasuredRoom, Measurements};

/// The direct sound is too short to tell the level below the first.
const EQUALISED_HZ: [f32; 2] = [400.0, 16_000.0];
const EQUALISER_SECONDS: f32 = 0.02;

/// From 1 to 0: the direct sound's share of a tap.
fn direct_share(tap: usize, rate_hz: f32) -> f32 {
    let [start, end] = DIRECT_SECONDS;
    let progress = ((tap as f32 / rate_hz - LEAD_SECONDS - start) / (end - start)).clamp(0.0, 1.0);
    0.5 + 0.5 * (std::f32::consts::PI * progress).cos()
}

fn direct_sounds(room: &Measurements) -> Measurements {
    let mut direct = room.cut_to(((LEAD_SECONDS + DIRECT_SECONDS[1]) * room.rate_hz).ceil() as usize);
    for response in direct.responses.chunks_mut(direct.taps) {
        response.iter_mut().enumerate().for_each(|(tap, value)| *value *= direct_share(tap, room.rate_hz));
    }
    direct
}

/// The room with the colour and the level of its loudspeaker and its ears taken out, as they show in the direct sounds.
fn equalised(room: &Measurements, areas: &[f64]) -> Measurements {
    let short = ((EQUALISER_SECONDS * room.rate_hz) as usize).next_power_of_two();
    let mut filter = equaliser(&direct_sounds(room), areas, short, EQUALISED_HZ);
    Fourier::new(short).inverse(&mut filter);
    let size = (room.taps + short).next_power_of_two();
    filter.iter_mut().for_each(|tap| *tap = (tap.re / (short as f32 * size as f32)).into());
    filter.resize(size, Complex32::ZERO);
    let (mut fourier, mut equalised) = (Fourier::new(size), room.cut_to(room.taps));
    fourier.forward(&mut filter);
    for (direction, ears) in equalised.responses.chunks_mut(2 * room.taps).enumerate() {
        let mut both = room.packed_spectrum(direction, &mut fourier, size);
        both.iter_mut().zip(&filter).for_each(|(bin, gain)| *bin *= gain);
        fourier.inverse(&mut both);
        let (left, right) = ears.split_at_mut(room.taps);
        left.iter_mut().zip(right).zip(both).for_each(|((left, right), both)| (*left, *right) = (both.re, both.im));
    }
    equalised
}

pub(in crate::place) fn design_measured(room: &MeasuredRoom, is_raw: bool, rate_hz: u32) -> PlaceTables {
    let mesh = Mesh::new(&room.data().directions);
    let equalised = (!is_raw).then(|| equalised(room.data(), &mesh.areas()));
    let room = equalised.as_ref().unwrap_or(room.data());
    let (direct, change) = (direct_sounds(room), RateChange::new(room, rate_hz));
    // The onset comes when a head's first peak does.
    let onset = (change.lead_in as f32 + LEAD_SECONDS * room.rate_hz) * change.ratio;
    let shared = (onset - FRONT_PEAK_SECONDS * rate_hz as f32).floor();
    let mut aligner = Aligner::new(&direct);
    let triangles = mesh.triangles(|from, to| aligner.lags(from, to).map(|lag| lag * change.ratio));
    let mut tables = lay_out(&direct, &RateChange::new(&direct, rate_hz), shared, triangles);

    let reverberation = |(whole, direct): (&[f32], &[f32])| {
        let mut taps = whole.to_vec();
        taps.iter_mut().zip(direct).for_each(|(tap, direct)| *tap -= direct);
        taps
    };
    let ears = room.responses.chunks(room.taps).zip(direct.responses.chunks(direct.taps)).map(reverberation);
    let mut ears = change.apply(ears).map(|mut taps| taps.split_off(shared as usize));
    let mut next_pair = || -> Taps { Ear::BOTH.map(|_| ears.next().expect("each direction has two ears")) };
    let responses = room.directions.iter().map(|&direction| (direction, next_pair()));
    tables.room = Some(Arc::new(RoomTables::Measured(responses.collect())));
    tables
}
