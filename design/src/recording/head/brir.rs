//! A head that was measured in a room: binaural room responses, from a SOFA file or a preset.
//!
//! Each response is kept from shortly before its direct sound, so all begin alike however far their source stood.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use earspan_dsp::Ear;
use earspan_dsp::direction::Direction;
use hdf5_reader::{BytesStorage, FileStorage};
use sha2::{Digest, Sha256};

use super::file::{hexadecimal, sha256};
use super::measurements::{MAX_SAMPLES, Measurements, RATES_HZ};
use super::onset::onset;
use super::sides::Sides;
use super::{packed, room_sofa, sofa};
use crate::error::Error;

/// How much is kept before the direct sound.
pub(crate) const LEAD_SECONDS: f32 = 0.002;
/// The direct sound gives way to the reverberation between these times after its onset.
pub(crate) const DIRECT_SECONDS: [f32; 2] = [0.0025, 0.0045];
const MAX_SECONDS: f32 = 10.0;
/// A file with less than this share of its energy after so many seconds holds no room: −40 dB.
const LEAST_LATE: (f64, f32) = (1e-4, 0.015);
/// An end that holds less than this share of a response's energy is dropped: −70 dB.
const NEGLIGIBLE: f64 = 1e-7;
/// A direction that is farther than this from all measured ones is worth a word. No ring in steps of 30° has one.
const FAR_DEGREES: f32 = 20.0;

/// A room's responses, and what to tell the user of any that were left out.
pub(super) type Reading = (Measurements, Option<String>);

/// Binaural room responses. Clones share the data, and rooms are equal if their data is.
#[derive(Clone)]
pub struct MeasuredRoom {
    name: Arc<str>,
    hash: Arc<str>,
    file_hash: Option<Arc<str>>,
    /// What was corrected or left out as it was read.
    notes: Vec<String>,
    data: Arc<Measurements>,
}

impl MeasuredRoom {
    /// Reads a SOFA file, in which the source has moved or the head has turned, and names the room after the file.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let (file, mut digest) = (std::fs::File::open(path)?, Sha256::new());
        std::io::copy(&mut (&file).take(file.metadata()?.len()), &mut digest)?;
        let storage = FileStorage::from_file(file).map_err(std::io::Error::other)?;
        let file_hash = Some(hexadecimal(&digest.finalize()));
        Ok(Self { file_hash, ..Self::corrected(&name, room_sofa::parse(storage).map_err(Error::Head)?)? })
    }

    /// Parses the bytes of a SOFA file.
    pub fn from_sofa(name: &str, bytes: Vec<u8>) -> Result<Self, Error> {
        let file_hash = Some(sha256(&bytes));
        Ok(Self {
            file_hash,
            ..Self::corrected(name, room_sofa::parse(BytesStorage::new(bytes)).map_err(Error::Head)?)?
        })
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
        Self::corrected(name, (room.map_err(Error::Head)?, None))
    }

    fn corrected(name: &str, (mut data, note): Reading) -> Result<Self, Error> {
        let correction = sides(&data).correct(&mut data.directions);
        Ok(Self { notes: correction.into_iter().chain(note).collect(), ..Self::new(name, data)? })
    }

    fn new(name: &str, data: Measurements) -> Result<Self, Error> {
        check(&data).map_err(|fault| Error::Head(format!("{fault}; choose another room")))?;
        let hash = sha256(&packed::pack(&data));
        Ok(Self { name: name.into(), hash, file_hash: None, notes: Vec::new(), data: Arc::new(data) })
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

    /// What to tell the user if the room's cues do not suit its directions, and of what was changed as it was read.
    pub fn warning(&self) -> Option<String> {
        let directions = &self.data.directions;
        let reaches = |side: f32| directions.iter().any(|direction| side * direction.lateral() > 25.0);
        let fault = if reaches(1.0) && reaches(-1.0) { sides(&self.data).fault(directions) } else { None };
        self.notes.iter().cloned().chain(fault).reduce(|all, next| format!("{all}. Also, {next}"))
    }

    /// What to tell the user if a source in one of these directions lies far from all that were measured.
    pub fn gap(&self, directions: impl IntoIterator<Item = Direction>) -> Option<String> {
        let nearest = |to: Direction| self.data.directions[self.data.best(|measured| -measured.dot(to))];
        let gaps = directions.into_iter().map(|to| (to, nearest(to).angle_to(to)));
        let (to, degrees) = gaps.filter(|gap| gap.1.round() > FAR_DEGREES).max_by(|a, b| a.1.total_cmp(&b.1))?;
        let [azimuth, elevation] = [to.azimuth(), to.elevation()].map(|angle| angle.round() as i32);
        Some(format!("azimuth {azimuth}°, elevation {elevation}° is {degrees:.0}° from the room's nearest measurement"))
    }

    pub(crate) fn file_hash(&self) -> Option<&str> {
        self.file_hash.as_deref()
    }

    /// The responses, as they were corrected and aligned.
    pub fn data(&self) -> &Measurements {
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

/// The sides of the direct sounds alone.
fn sides(room: &Measurements) -> Sides {
    Sides::of(&room.cut_to(room.taps.min(((LEAD_SECONDS + DIRECT_SECONDS[0]) * room.rate_hz) as usize)))
}

pub(super) fn check_length(taps: usize, rate_hz: f32) -> Result<(), String> {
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

pub(super) fn as_head(what: &str) -> String {
    format!("it holds {what}, not a room; give it as the head, and choose a built-in room")
}

pub(super) fn lead_taps(rate_hz: f32) -> usize {
    (LEAD_SECONDS * rate_hz) as usize
}

/// A room of each direction's ears, which begin with at least the lead's silence.
pub(super) fn from_onsets(
    rate_hz: f32,
    measured: impl Iterator<Item = (Direction, [Vec<f32>; 2])>,
) -> Result<Measurements, String> {
    let lead = lead_taps(rate_hz);
    let aligned = |ears: [Vec<f32>; 2]| {
        let start = onset(&ears, rate_hz).unwrap_or(lead) - lead;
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

pub(crate) fn energy(taps: &[f32]) -> f64 {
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
