//! The rooms of an evaluation: the simulated one, or measured ones as laboratories publish them.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use earspan_design::recording::Room;
use earspan_design::{Head, MeasuredRoom};
use earspan_dsp::Ear;
use earspan_dsp::direction::Direction;

use super::corpus::{files_under, has_extension, read};
use crate::sound::RATE_HZ;

/// A room's responses are kept from this far around the horizontal plane, and a seat moves this far to reach one.
const REACH_DEGREES: f32 = 7.0;
/// Seats and noises stand at multiples of this.
const STEP_DEGREES: i16 = 15;
/// More than any room's response lasts.
const RESPONSE_SECONDS: u32 = 10;

/// The way from one place to the two ears.
#[derive(Clone)]
pub struct Response {
    /// Where the source stood.
    pub direction: Direction,
    /// The left and the right ear's taps.
    pub ears: [Vec<f32>; 2],
}

/// A head in a room.
pub struct RoomResponses {
    /// Its name in the table.
    pub name: String,
    /// The rate of the responses, at which its scenes are made.
    pub rate_hz: u32,
    /// What was corrected or left out as it was read.
    pub warning: Option<String>,
    /// At most one response for each step around the head.
    pub ring: Vec<Response>,
}

impl RoomResponses {
    /// The built-in head in the simulated room.
    pub fn simulated() -> Self {
        let room = Room::new(&Head::kemar(), RATE_HZ);
        let at = |azimuth| Response { direction: Direction::from_degrees(azimuth, 0.0), ears: room.response(azimuth) };
        Self { name: "Simulated".into(), rate_hz: RATE_HZ, warning: None, ring: steps().map(at).collect() }
    }

    /// Reads one of the paths that [`rooms_under`] gives.
    pub fn open(path: &Path, name: String) -> Result<Self> {
        let room = if path.is_dir() { from_wav_files(path)? } else { MeasuredRoom::open(path)? };
        let data = room.data();
        let at = |azimuth| {
            let index = nearest(data.directions.iter().copied(), azimuth)?;
            let ears = Ear::BOTH.map(|ear| data.response(index, ear).to_vec());
            Some(Response { direction: data.directions[index], ears })
        };
        let ring = steps().filter_map(at).collect();
        Ok(Self { name, rate_hz: data.rate_hz.round() as u32, warning: room.warning(), ring })
    }

    /// The response that is nearest to an azimuth.
    pub fn at(&self, azimuth: f32) -> Result<&Response> {
        let index = nearest(self.ring.iter().map(|response| response.direction), azimuth);
        Ok(&self.ring[index.with_context(|| format!("it has no response within {REACH_DEGREES}° of {azimuth}°"))?])
    }
}

fn steps() -> impl Iterator<Item = f32> {
    (-180..180).step_by(STEP_DEGREES as usize).map(|degrees: i16| f32::from(degrees))
}

fn nearest(directions: impl Iterator<Item = Direction>, azimuth: f32) -> Option<usize> {
    let angles = directions.map(|direction| direction.angle_to(Direction::from_degrees(azimuth, 0.0))).enumerate();
    angles.filter(|&(_, angle)| angle <= REACH_DEGREES).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
}

/// Every SOFA file under a folder, and every folder that holds WAV files.
pub fn rooms_under(folder: &Path) -> Result<Vec<PathBuf>> {
    let room = |file: PathBuf| match has_extension(&file, &["wav"]) {
        true => file.parent().map(PathBuf::from),
        false => Some(file),
    };
    let mut rooms: Vec<PathBuf> = files_under(folder, &["sofa", "wav"])?.into_iter().filter_map(room).collect();
    rooms.sort();
    rooms.dedup();
    ensure!(!rooms.is_empty(), "{} holds no SOFA or WAV files", folder.display());
    Ok(rooms)
}

/// Azimuths that count clockwise, as Surrey's do, are corrected as those of a SOFA file are.
fn from_wav_files(folder: &Path) -> Result<MeasuredRoom> {
    let (mut azimuths, mut ears, mut rate) = (Vec::new(), Vec::new(), None);
    for file in files_under(folder, &["wav"])?.iter().filter(|file| file.parent() == Some(folder)) {
        let name = file.file_name().unwrap_or_default().display();
        let Some(azimuth) = azimuth_in(&file.file_stem().unwrap_or_default().to_string_lossy()) else {
            bail!("{name} has no azimuth in its name; name it like -30.wav or room_-30deg_16k.wav")
        };
        ensure!(!azimuths.contains(&azimuth), "{name} is a second file at {azimuth}°; keep only those at ear height");
        let (sound, rate_hz) = read(file, RESPONSE_SECONDS)?;
        ensure!(sound.len() == 2, "{name} must have two channels, and has {}", sound.len());
        ensure!(*rate.get_or_insert(rate_hz) == rate_hz, "{name} has another sample rate than the files before it");
        azimuths.push(azimuth);
        ears.extend(sound);
    }
    let taps = ears.iter().map(Vec::len).max().unwrap_or_default();
    ears.iter_mut().for_each(|ear| ear.resize(taps, 0.0));
    let directions: Vec<_> = azimuths.iter().map(|&azimuth| Direction::from_degrees(azimuth, 0.0)).collect();
    Ok(MeasuredRoom::from_responses("", rate.unwrap_or_default() as f32, &directions, &ears.concat())?)
}

/// The number before `deg`, as in Surrey's names, or else at the end, as in the BBC's.
pub(super) fn azimuth_in(name: &str) -> Option<f32> {
    let name = name.rsplit_once("deg").map_or(name, |(before, _)| before);
    let before = name.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '.');
    let size: f32 = name[before.len()..].parse().ok()?;
    Some(if before.ends_with('-') { -size } else { size })
}
