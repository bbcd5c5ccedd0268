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
use crate::recording::head::{DIRECT_SECONDS, LEAD_SECONDS, MeasuredRoom, Measurements, energy};

/// The direct sound is too short to tell the level below the first.
const EQUALISED_HZ: [f32; 2] = [400.0, 16_000.0];
const EQUALISER_SECONDS: f32 = 0.02;
/// The tail lies between these times: after the reflections that depend on the direction, and before the noise.
const TAIL_SECONDS: [f32; 2] = [0.03, 0.2];
/// By this much, in decibels, tails differ without any gain: those of the BBC's 32 matched loudspeakers span 3.7 dB.
const NATURAL_SPREAD_DB: f64 = 4.0;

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

/// The room without the gain that a laboratory gave each direction, as by scaling each to one peak. A room's tail is
/// about equally loud from everywhere, so it shows that gain.
fn evened(room: &Measurements) -> Measurements {
    let levels_db = |span: [f32; 2]| -> Vec<f64> {
        let [start, end] = span.map(|seconds| room.taps.min(((LEAD_SECONDS + seconds) * room.rate_hz) as usize));
        let both = |index| Ear::BOTH.iter().map(|&ear| energy(&room.response(index, ear)[start..end])).sum::<f64>();
        (0..room.directions.len()).map(|index| 10.0 * (both(index) + 1e-60).log10()).collect()
    };
    let spread =
        |all: &[f64]| all.iter().fold(f64::MIN, |a, &b| a.max(b)) - all.iter().fold(f64::MAX, |a, &b| a.min(b));
    let (directs, tails) = (levels_db([-LEAD_SECONDS, DIRECT_SECONDS[0]]), levels_db(TAIL_SECONDS));
    let ratios: Vec<f64> = directs.iter().zip(&tails).map(|(direct, tail)| direct - tail).collect();
    let mut evened = room.cut_to(room.taps);
    // Where equal tails would drive the direct sounds apart, the tails differ for another reason, such as distance.
    if spread(&tails) > NATURAL_SPREAD_DB && spread(&ratios) < spread(&directs) + NATURAL_SPREAD_DB {
        for (ears, tail) in evened.responses.chunks_mut(2 * room.taps).zip(&tails) {
            let gain = 10f64.powf((tails[0] - tail) / 20.0) as f32;
            ears.iter_mut().for_each(|tap| *tap *= gain);
        }
    }
    evened
}

/// The room with the colour and the level of its loudspeaker and its ears taken out, as they show in the direct sounds.
fn equalised(mut room: Measurements, areas: &[f64]) -> Measurements {
    let short = ((EQUALISER_SECONDS * room.rate_hz) as usize).next_power_of_two();
    let mut filter = equaliser(&direct_sounds(&room), areas, short, EQUALISED_HZ);
    Fourier::new(short).inverse(&mut filter);
    let size = (room.taps + short).next_power_of_two();
    filter.iter_mut().for_each(|tap| *tap = (tap.re / (short as f32 * size as f32)).into());
    filter.resize(size, Complex32::ZERO);
    let mut fourier = Fourier::new(size);
    fourier.forward(&mut filter);
    for direction in 0..room.directions.len() {
        let mut both = room.packed_spectrum(direction, &mut fourier, size);
        both.iter_mut().zip(&filter).for_each(|(bin, gain)| *bin *= gain);
        fourier.inverse(&mut both);
        let (left, right) = room.responses[2 * direction * room.taps..].split_at_mut(room.taps);
        left.iter_mut().zip(right).zip(both).for_each(|((left, right), both)| (*left, *right) = (both.re, both.im));
    }
    room
}

pub(in crate::place) fn design_measured(room: &MeasuredRoom, is_raw: bool, rate_hz: u32) -> PlaceTables {
    let mesh = Mesh::new(&room.data().directions);
    let equalised = (!is_raw).then(|| equalised(evened(room.data()), &mesh.areas()));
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
