//! Reads a head from SOFA (AES69), which is stored as HDF5.
//!
//! Receiver 0 is always the left ear: the sign of `ReceiverPosition` is wrong in many published files. `RoomType` is
//! free text in many too, so a room is told by the length of its responses.

use earspan_dsp::direction::Direction;
use hdf5_reader::BytesStorage;

use super::hdf5::{self, File, Variable};
use super::measurements::{MAX_DIRECTIONS, MAX_SAMPLES, Measurements};
use super::{geometry, transfer};

const REMEDY: &str = "choose a SOFA file of the SimpleFreeFieldHRIR convention";
const AS_ROOM: &str = "give it to Place as its room";
/// Directions closer than this are one. Grids repeat their poles, and some heads come at several distances.
pub(super) const SAME_DEGREES: f32 = 0.05;
/// The share of the energy that may be cut from responses that are longer than the limit.
const NEGLIGIBLE_TAIL: f64 = 1e-4;

pub(super) fn parse(bytes: Vec<u8>) -> Result<Measurements, String> {
    hdf5::parse(BytesStorage::new(bytes), REMEDY, read)
}

fn read(file: &File) -> Result<Measurements, String> {
    let all = match domain(file)? {
        Domain::Time => impulse_responses(file)?,
        Domain::Frequency => transfer_functions(file)?,
    };
    let kept_taps = useful_length(&all.responses, all.taps, all.rate_hz)?;
    let positions = geometry::as_seen_by_listener(file, &file.required("SourcePosition")?, &all)?;
    Ok(kept(&all, &positions, kept_taps))
}

/// What is kept of measurements that come with their directions.
pub(super) fn tidied(all: &Measurements) -> Result<Measurements, String> {
    let positions: Vec<_> = all.directions.iter().map(|direction| direction.0).collect();
    Ok(kept(all, &positions, useful_length(&all.responses, all.taps, all.rate_hz)?))
}

/// The first taps of one measurement for each direction.
fn kept(all: &Measurements, positions: &[[f32; 3]], kept_taps: usize) -> Measurements {
    let Measurements { rate_hz, taps, delays, responses, .. } = all;
    let chosen = distinct(positions);
    let least_delay = chosen.iter().flat_map(|&index| delays[index]).fold(f32::INFINITY, f32::min);
    let ears = chosen.iter().flat_map(|index| [2 * index, 2 * index + 1]);
    Measurements {
        rate_hz: *rate_hz,
        taps: kept_taps,
        directions: chosen.iter().map(|&index| Direction::along(positions[index])).collect(),
        delays: chosen.iter().map(|&index| delays[index].map(|delay| delay - least_delay)).collect(),
        responses: ears.map(|ear| &responses[ear * taps..][..kept_taps]).collect::<Vec<_>>().concat(),
    }
}

/// How a head's responses are stored.
enum Domain {
    Time,
    Frequency,
}

fn domain(file: &File) -> Result<Domain, String> {
    let convention = file.text("SOFAConventions")?;
    let kind = match convention.to_lowercase() {
        name if ["simplefreefieldhrir", "freefieldhrir", "generalfir"].contains(&name.as_str()) => {
            return Ok(Domain::Time);
        }
        name if ["simplefreefieldhrtf", "freefieldhrtf", "simplefreefieldtf"].contains(&name.as_str()) => {
            return Ok(Domain::Frequency);
        }
        name if name.is_empty() => return Err(format!("it is HDF5 but names no SOFA convention; {REMEDY}")),
        name if ["room", "brir", "drir", "srir"].iter().any(|part| name.contains(part)) => {
            return Err(format!("it holds room responses ({convention}), not a free-field head; {AS_ROOM}"));
        }
        name if name.contains("headphone") => "headphone responses",
        name if name.contains("directivity") => "a source's directivity",
        name if name.contains("sos") => "second-order filter sections",
        name if name.contains("tf") => "transfer functions",
        _ => "another kind of data",
    };
    Err(format!("it holds {kind} ({convention}), not a head's impulse responses; {REMEDY}"))
}

/// The numbers of directions and of taps or frequencies. The free-field conventions add an axis for emitters.
fn dimensions(data: &Variable) -> Result<[usize; 2], String> {
    let name = data.name;
    let (count, receivers, length) = match data.shape()[..] {
        [count, receivers, length] | [count, receivers, length, 1] | [count, receivers, 1, length] => {
            (count, receivers, length)
        }
        [_, _, _, _] => {
            return Err(format!(
                "its {name} has several emitters or spherical harmonics, not one response for each direction; sample \
                 it on a grid of directions and save that as SimpleFreeFieldHRIR"
            ));
        }
        _ => return Err(format!("its {name} is not arranged by direction, ear and tap; {REMEDY}")),
    };
    if receivers != 2 {
        return Err(format!("it has {receivers} receivers, not two ears; {REMEDY}"));
    }
    if !(1..=MAX_DIRECTIONS).contains(&count) || !(1..=MAX_SAMPLES / 2 / count).contains(&length) {
        return Err(format!(
            "it has {count} directions of {length} taps, and the limits are {MAX_DIRECTIONS} directions and \
             {MAX_SAMPLES} samples in all; thin it or shorten it"
        ));
    }
    Ok([count, length])
}

/// A head with all its measurements in the file's order, whose directions are yet to come.
fn impulse_responses(file: &File) -> Result<Measurements, String> {
    let stored = file.required("Data.IR")?;
    let [count, taps] = dimensions(&stored)?;
    let [rate_hz] = file.required("Data.SamplingRate")?.rows(count)?[0];
    let delays = file.variable("Data.Delay")?.map_or(Ok(vec![[0.0; 2]; count]), |delays| delays.rows(count))?;
    Ok(Measurements { rate_hz, taps, directions: Vec::new(), delays, responses: stored.values()? })
}

/// The same from transfer functions.
fn transfer_functions(file: &File) -> Result<Measurements, String> {
    let (real, imaginary) = (file.required("Data.Real")?, file.required("Data.Imag")?);
    let [count, bins] = dimensions(&real)?;
    let frequencies = file.required("N")?;
    if imaginary.shape() != real.shape() || frequencies.size() != bins || 4 * count * bins > MAX_SAMPLES {
        return Err(format!("its Data.Real, Data.Imag and N differ in size, or are too large; {REMEDY}"));
    }
    transfer::responses(&frequencies.values()?, &real.values()?, &imaginary.values()?)
}

/// One measurement for each direction, in the file's order. Of several distances, the farthest is kept, together with
/// any that are at least half as far and add a direction.
pub(super) fn distinct(positions: &[[f32; 3]]) -> Vec<usize> {
    let (mut order, far) = farthest_first(positions);
    order.truncate(far);
    spaced(positions, &order, MAX_DIRECTIONS, |_, _| SAME_DEGREES)
}

/// The measurements from the farthest to the nearest, and how many are at least half as far as the middle one.
pub(super) fn farthest_first(positions: &[[f32; 3]]) -> (Vec<usize>, usize) {
    let distance = |index: usize| Direction(positions[index]).dot(Direction(positions[index])).sqrt();
    let mut order: Vec<usize> = (0..positions.len()).collect();
    order.sort_by_key(|&index| std::cmp::Reverse((distance(index) * 100.0).round() as u64));
    let far = order.iter().filter(|&&index| distance(index) >= 0.5 * distance(order[order.len() / 2])).count();
    (order, far)
}

/// Takes measurements in this order, unless one that is taken lies within their gap in degrees, and returns them in the
/// file's order. It gives up once it has more than `most`.
pub(super) fn spaced(
    positions: &[[f32; 3]],
    order: &[usize],
    most: usize,
    gap: impl Fn(usize, usize) -> f32,
) -> Vec<usize> {
    let mut kept: Vec<(usize, [f32; 3])> = Vec::new();
    for &index in order {
        let Direction(new) = Direction::along(positions[index]);
        let is_close = |&(other, old): &(usize, [f32; 3])| {
            (0..3).all(|axis| (old[axis] - new[axis]).abs() < gap(index, other).to_radians())
        };
        if kept.len() <= most && !kept.iter().any(is_close) {
            kept.push((index, new));
        }
    }
    kept.sort_by_key(|&(index, _)| index);
    kept.into_iter().map(|(index, _)| index).collect()
}

/// Responses within the limit are kept whole, and longer ones lose a tail that holds next to nothing.
fn useful_length(responses: &[f32], taps: usize, rate_hz: f32) -> Result<usize, String> {
    let longest = Measurements::longest(rate_hz);
    let energy = |from: usize| -> f64 {
        responses.chunks(taps).flat_map(|response| &response[from..]).map(|&tap| f64::from(tap).powi(2)).sum()
    };
    if taps > longest && energy(longest) > NEGLIGIBLE_TAIL * energy(0) {
        return Err(format!(
            "its responses last {:.0} ms, so it holds a room response, not a free-field head; {AS_ROOM}, or \
             choose anechoic responses of at most {longest} taps",
            1000.0 * taps as f32 / rate_hz
        ));
    }
    Ok(taps.min(longest))
}
