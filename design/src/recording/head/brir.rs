//! A head that was measured in a room: binaural room responses, from a SOFA file or a preset.
//!
//! Each response is kept from shortly before its direct sound, so all begin alike however far their source stood.

use std::path::Path;
use std::sync::Arc;

use earspan_dsp::Ear;
use earspan_dsp::direction::Direction;

use super::file::{MAX_FILE_BYTES, sha256};
use super::hdf5::File;
use super::measurements::{MAX_DIRECTIONS, MAX_SAMPLES, Measurements, RATES_HZ};
use super::sides::Sides;
use super::{geometry, packed, sofa};
use crate::error::{Error, read_file};

/// How much is kept before the direct sound.
pub(crate) const LEAD_SECONDS: f32 = 0.002;
/// The direct sound gives way to the reverberation between these times after its onset.
pub(crate) const DIRECT_SECONDS: [f32; 2] = [0.0025, 0.0045];
const MAX_SECONDS: f32 = 10.0;
/// The direct sound is the first to reach this share of the highest peak, which may be a reflection's.
const ONSET: f32 = 0.2;
/// A file with less than this share of its energy after so many seconds holds no room: −40 dB.
const LEAST_LATE: (f64, f32) = (1e-4, 0.015);
/// An end that holds less than this share of a response's energy is dropped: −70 dB.
const NEGLIGIBLE: f64 = 1e-7;
const REMEDY: &str = "choose a SOFA file of binaural room responses, such as SingleRoomSRIR or MultiSpeakerBRIR";

/// Binaural room responses. Clones share the data, and rooms are equal if their data is.
#[derive(Clone)]
pub struct MeasuredRoom {
    name: Arc<str>,
    hash: Arc<str>,
    file_hash: Option<Arc<str>>,
    data: Arc<Measurements>,
}

impl MeasuredRoom {
    /// Reads a SOFA file, in which the source has moved or the head has turned, and names the room after the file.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        Self::from_sofa(&name, read_file(path, MAX_FILE_BYTES)?)
    }

    /// Parses the bytes of a SOFA file.
    pub fn from_sofa(name: &str, bytes: Vec<u8>) -> Result<Self, Error> {
        let file_hash = Some(sha256(&bytes));
        Ok(Self { file_hash, ..Self::new(name, sofa::guarded(bytes, read).map_err(Error::Head)?)? })
    }

    /// A room of these responses, by direction, ear and tap.
    pub fn from_responses(
        name: &str,
        rate_hz: f32,
        directions: &[Direction],
        responses: &[f32],
    ) -> Result<Self, Error> {
        let all = Measurements::from_responses(rate_hz, directions, responses).map_err(Error::Head)?;
        check_length(all.taps, rate_hz).map_err(|fault| Error::Head(format!("{fault}; shorten it")))?;
        let lead = vec![0.0; lead_taps(rate_hz)];
        let kept = sofa::distinct(&directions.iter().map(|direction| direction.0).collect::<Vec<_>>());
        let ears = |index| Ear::BOTH.map(|ear| [&lead, all.response(index, ear)].concat());
        let room = from_onsets(rate_hz, kept.into_iter().map(|index| (directions[index], ears(index))));
        Self::new(name, room.map_err(Error::Head)?)
    }

    fn new(name: &str, data: Measurements) -> Result<Self, Error> {
        check(&data).map_err(|fault| Error::Head(format!("{fault}; choose another room")))?;
        Ok(Self { name: name.into(), hash: sha256(&packed::pack(&data)), file_hash: None, data: Arc::new(data) })
    }

    /// The room as a preset carries it.
    pub(crate) fn pack(&self) -> Vec<u8> {
        packed::pack(&self.data)
    }

    pub(crate) fn unpack(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        let damaged = || Error::Head("the room's data is cut off or damaged; load the SOFA file again".into());
        Self::new(name, packed::unpack(bytes).ok_or_else(damaged)?)
    }

    /// The file's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The SHA-256 of the directions and responses that are kept, in hexadecimal.
    pub fn hash(&self) -> &str {
        &self.hash
    }

    /// What to tell the user if the room will not do what they expect. It is used as it is all the same.
    pub fn warning(&self) -> Option<String> {
        let Measurements { directions, rate_hz, .. } = &*self.data;
        let reaches = |side: f32| directions.iter().any(|direction| side * direction.lateral() > 25.0);
        if !reaches(1.0) || !reaches(-1.0) {
            return Some("it was not measured on both sides, so a source stays near the directions that it has".into());
        }
        let direct = self.data.cut_to(((LEAD_SECONDS + DIRECT_SECONDS[0]) * rate_hz) as usize);
        Sides::of(&direct).fault(directions)
    }

    pub(crate) fn file_hash(&self) -> Option<&str> {
        self.file_hash.as_deref()
    }

    pub(crate) fn data(&self) -> &Measurements {
        &self.data
    }
}

impl PartialEq for MeasuredRoom {
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash
    }
}

impl std::fmt::Debug for MeasuredRoom {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "MeasuredRoom({}, {})", self.name, &self.hash[..12])
    }
}

fn check_length(taps: usize, rate_hz: f32) -> Result<(), String> {
    let seconds = taps as f32 / rate_hz;
    if !(RATES_HZ[0]..=RATES_HZ[1]).contains(&rate_hz) {
        Err(format!("its sample rate is {rate_hz} Hz, outside {} to {} Hz", RATES_HZ[0], RATES_HZ[1]))
    } else if seconds > MAX_SECONDS + 2.0 * LEAD_SECONDS {
        Err(format!("its responses last {seconds:.1} s, and the limit is {MAX_SECONDS} s"))
    } else {
        Ok(())
    }
}

fn check(room: &Measurements) -> Result<(), String> {
    check_length(room.taps, room.rate_hz)?;
    let direct = ((LEAD_SECONDS + DIRECT_SECONDS[0]) * room.rate_hz) as usize;
    let is_heard = |response: &[f32]| response[..direct].iter().any(|&tap| tap != 0.0);
    let fault = if room.directions.is_empty() || (room.taps as f32) < LEAST_LATE.1 * room.rate_hz {
        "it has no responses that are long enough for a room"
    } else if !room.directions.iter().all(|&direction| (direction.dot(direction) - 1.0).abs() < 1e-3) {
        "one of its sources stands where the listener is"
    } else if !room.responses.iter().all(|tap| tap.abs() < 1e12)
        || room.delays.as_flattened().iter().any(|&it| it != 0.0)
    {
        "its responses hold values that are not finite, or beyond 1e12"
    } else if !room.responses.chunks(room.taps).all(is_heard) {
        "some of its responses have no direct sound"
    } else {
        return Ok(());
    };
    Err(fault.into())
}

/// The numbers of measurements, emitters and taps, and how far apart two emitters and two taps are stored.
fn arrangement(shape: &[usize], is_fire: bool) -> Result<([usize; 3], [usize; 2]), String> {
    let (receivers, sizes, steps) = match *shape {
        [count, receivers, taps] => (receivers, [count, 1, taps], [0, 1]),
        // SOFA 1.0 has the emitters before the taps, and 2.0 after. Some files name the one and do the other.
        [count, receivers, emitters, taps] if emitters < taps || (is_fire && emitters == taps) => {
            (receivers, [count, emitters, taps], [taps, 1])
        }
        [count, receivers, taps, emitters] => (receivers, [count, emitters, taps], [1, emitters]),
        _ => return Err(format!("its Data.IR is not arranged by measurement, ear and tap; {REMEDY}")),
    };
    if receivers != 2 {
        return Err(format!("it has {receivers} receivers, not two ears; {REMEDY}"));
    }
    let [count, emitters, _] = sizes;
    let samples = sizes.into_iter().fold(2, usize::saturating_mul);
    if !(1..=MAX_SAMPLES).contains(&samples) || count * emitters > MAX_DIRECTIONS {
        return Err(format!(
            "it has {samples} samples in {} directions, and the limits are {MAX_SAMPLES} and {MAX_DIRECTIONS}; keep \
             fewer directions or one loudspeaker, or shorten it",
            count.saturating_mul(emitters)
        ));
    }
    Ok((sizes, steps))
}

/// Which responses are kept. Where the head was turned, the most frontal loudspeaker gives all directions, since
/// another's would come with a different part of the room.
fn chosen(positions: &[[f32; 3]], emitters: usize, straightest: usize) -> Vec<usize> {
    let of = |emitter: usize| (emitter..positions.len()).step_by(emitters);
    let distinct = |indices: Vec<usize>| -> Vec<usize> {
        let own: Vec<_> = indices.iter().map(|&index| positions[index]).collect();
        sofa::distinct(&own).into_iter().map(|index| indices[index]).collect()
    };
    let ahead = |emitter: &usize| Direction::along(positions[straightest * emitters + emitter]).0[0];
    let turned = distinct(of((0..emitters).max_by(|a, b| ahead(a).total_cmp(&ahead(b))).unwrap_or(0)).collect());
    if turned.len() >= emitters { turned } else { distinct((0..positions.len()).collect()) }
}

fn as_head(what: &str) -> String {
    format!("it holds {what}, not a room; give it as the head, and choose a built-in room")
}

fn lead_taps(rate_hz: f32) -> usize {
    (LEAD_SECONDS * rate_hz) as usize
}

fn read(file: &File) -> Result<Measurements, String> {
    let convention = file.text("SOFAConventions")?;
    if convention.is_empty() || convention.to_lowercase().contains("headphone") {
        return Err(format!("it holds no room's responses; {REMEDY}"));
    }
    let Some(stored) = file.variable("Data.IR")? else {
        let is_head = convention.contains("FreeField") && file.variable("Data.Real")?.is_some();
        return Err(if is_head {
            as_head("a head's transfer functions")
        } else {
            format!("it has no Data.IR; {REMEDY}")
        });
    };
    let ([count, emitters, taps], [emitter_step, tap_step]) =
        arrangement(&stored.shape(), file.text("DataType")? == "FIRE")?;
    let [rate_hz] = sofa::required(file, "Data.SamplingRate")?.rows(count)?[0];
    check_length(taps, rate_hz).map_err(|fault| format!("{fault}; shorten or resample it"))?;
    let (positions, straightest) = geometry::in_room(file, &sofa::required(file, "SourcePosition")?, count, emitters)?;
    let delays = match file.variable("Data.Delay")? {
        Some(delays) if [2, 2 * emitters, 2 * count, 2 * count * emitters].contains(&delays.size()) => {
            delays.values()?
        }
        _ => vec![0.0; 2],
    };
    let per_ear = if delays.len().is_multiple_of(2 * emitters) { emitters } else { 1 };
    let (values, lead) = (stored.values()?, lead_taps(rate_hz));

    let measured = |index: usize| {
        let (measurement, emitter) = (index / emitters, index % emitters);
        let delays = [0, 1].map(|ear| delays[((2 * measurement + ear) * per_ear + emitter % per_ear) % delays.len()]);
        let ears = [0, 1].map(|ear| {
            // Only the difference between the ears' delays matters, and that is less than the lead.
            let delay = ((delays[ear] - delays[1 - ear]).round() as usize).min(lead);
            let first = (2 * measurement + ear) * emitters * taps + emitter * emitter_step;
            let taps = values[first..].iter().step_by(tap_step).take(taps).copied();
            std::iter::repeat_n(0.0, lead + delay).chain(taps).collect::<Vec<f32>>()
        });
        (Direction::along(positions[index]), ears)
    };
    from_onsets(rate_hz, chosen(&positions, emitters, straightest).into_iter().map(measured))
}

/// A room of each direction's ears, which begin with at least the lead's silence.
fn from_onsets(
    rate_hz: f32,
    measured: impl Iterator<Item = (Direction, [Vec<f32>; 2])>,
) -> Result<Measurements, String> {
    let lead = lead_taps(rate_hz);
    let aligned = |ears: [Vec<f32>; 2]| {
        let peak = ears.iter().flatten().fold(0.0, |peak, tap| tap.abs().max(peak));
        let onsets = ears.iter().filter_map(|ear| ear.iter().position(|tap| tap.abs() > ONSET * peak));
        let start = onsets.min().unwrap_or(lead) - lead;
        ears.map(|ear| ear[start.min(ear.len())..].to_vec())
    };
    let (directions, responses): (Vec<_>, Vec<_>) =
        measured.map(|(direction, ears)| (direction, aligned(ears))).unzip();
    let (count, responses) = (directions.len(), responses.into_flattened());
    let taps = responses.iter().map(|response| useful_length(response)).max().unwrap_or(0);
    let mut room = Measurements {
        rate_hz,
        taps: taps.clamp(1, MAX_SAMPLES / responses.len().max(1)),
        directions,
        delays: vec![[0.0; 2]; count],
        responses: Vec::new(),
    };
    for response in responses {
        room.responses.extend(response.into_iter().chain(std::iter::repeat(0.0)).take(room.taps));
    }
    let after = |start: usize| -> f64 {
        let ears = (0..count).flat_map(|index| Ear::BOTH.map(|ear| room.response(index, ear)));
        ears.map(|response| energy(response.get(start..).unwrap_or_default())).sum()
    };
    if after(lead + (LEAST_LATE.1 * rate_hz) as usize) < LEAST_LATE.0 * after(0) {
        return Err(as_head("a head in a free field"));
    }
    Ok(room)
}

fn energy(taps: &[f32]) -> f64 {
    taps.iter().map(|&tap| f64::from(tap).powi(2)).sum()
}

/// The length without an end that holds next to nothing.
fn useful_length(taps: &[f32]) -> usize {
    let (least, mut dropped) = (NEGLIGIBLE * energy(taps), 0.0);
    let is_kept = |&tap: &f32| {
        dropped += f64::from(tap).powi(2);
        dropped > least || dropped.is_nan()
    };
    taps.iter().rposition(is_kept).map_or(0, |last| last + 1)
}
