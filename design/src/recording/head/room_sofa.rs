//! Reads a room's responses from SOFA: one for each direction, of all that its loudspeakers and the head's turns give.
//!
//! Laboratories publish gigabytes in one file, so the responses are chosen by their positions, and only those are read.

use std::collections::BTreeMap;

use earspan_dsp::direction::Direction;
use hdf5_reader::Storage;

use super::brir::{Reading, as_head, check_length, from_onsets, lead_taps};
use super::geometry;
use super::hdf5::{self, File, Variable};
use super::measurements::{MAX_DIRECTIONS, MAX_SAMPLES};
use super::sofa::{SAME_DEGREES, farthest_first, spaced};

const REMEDY: &str = "choose a SOFA file of binaural room responses, such as SingleRoomSRIR or MultiSpeakerBRIR";
/// The most measurements times emitters, which bounds the time that choosing among them takes.
const MAX_STORED: usize = 200_000;
/// Another loudspeaker adds a direction to those of a turning head from this far off. Between the head's finer steps, it
/// would only make a moving source's reverberation leap from one part of the room to another.
const OTHER_EMITTER_DEGREES: f32 = 2.5;
/// The same for a source that stood much nearer than most, whose direct sound is as much louder.
const NEAR_SOURCE_DEGREES: f32 = 10.0;

pub(super) fn parse(storage: impl Storage + 'static) -> Result<Reading, String> {
    hdf5::parse(storage, REMEDY, read)
}

fn read(file: &File) -> Result<Reading, String> {
    let convention = file.text("SOFAConventions")?;
    if convention.is_empty() || convention.to_lowercase().contains("headphone") {
        return Err(format!("it holds no room's responses; {REMEDY}"));
    }
    if convention.contains("FreeField") && file.variable("Data.Real")?.is_some() {
        return Err(as_head("a head's transfer functions"));
    }
    let stored = Responses::new(file)?;
    let Responses { count, emitters, taps, .. } = stored;
    let [rate_hz] = file.required("Data.SamplingRate")?.rows(count)?[0];
    check_length(taps, rate_hz).map_err(|fault| format!("{fault}; shorten or resample it"))?;
    let (positions, straightest) = geometry::in_room(file, &file.required("SourcePosition")?, count, emitters)?;
    let (kept, note) = chosen(&positions, emitters, straightest, taps);
    let (left_delay, lead) = (left_delay(file, count, emitters)?, lead_taps(rate_hz));
    let measured = stored.read(&kept)?.into_iter().map(|(index, [left, right])| {
        // Only the difference between the ears' delays matters, and that is less than the lead.
        let delayed = |ear, delay: f32| [vec![0.0; lead + (delay.round() as usize).min(lead)], ear].concat();
        (Direction::along(positions[index]), [delayed(left, left_delay(index)), delayed(right, -left_delay(index))])
    });
    Ok((from_onsets(rate_hz, measured)?, note))
}

/// `Data.IR`. Its pairs of ears are counted by measurement, and within each by emitter.
struct Responses {
    variable: Variable,
    count: usize,
    emitters: usize,
    taps: usize,
    emitter_axis: Option<usize>,
}

impl Responses {
    fn new(file: &File) -> Result<Self, String> {
        let (variable, is_fire) = (file.required("Data.IR")?, file.text("DataType")? == "FIRE");
        let (count, receivers, emitters, taps, emitter_axis) = match variable.shape()[..] {
            [count, receivers, taps] => (count, receivers, 1, taps, None),
            // SOFA 1.0 has the emitters before the taps, and 2.0 after. Some files name the one and do the other.
            [count, receivers, emitters, taps] if emitters < taps || (is_fire && emitters == taps) => {
                (count, receivers, emitters, taps, Some(2))
            }
            [count, receivers, taps, emitters] => (count, receivers, emitters, taps, Some(3)),
            _ => return Err(format!("its Data.IR is not arranged by measurement, ear and tap; {REMEDY}")),
        };
        if receivers != 2 {
            return Err(format!("it has {receivers} receivers, not two ears; {REMEDY}"));
        }
        if taps == 0 || !(1..=MAX_STORED).contains(&count.saturating_mul(emitters)) {
            return Err(format!(
                "it has {count} measurements of {emitters} emitters, {taps} taps long; give from 1 to {MAX_STORED} \
                 responses for each ear"
            ));
        }
        Ok(Self { variable, count, emitters, taps, emitter_axis })
    }

    /// The ears of these pairs. Pairs that share chunks are read together, so each is unpacked once.
    fn read(&self, pairs: &[usize]) -> Result<BTreeMap<usize, [Vec<f32>; 2]>, String> {
        let &Self { ref variable, count, emitters, taps, emitter_axis } = self;
        let rows = variable.chunk_length(0).unwrap_or(1);
        let columns = emitter_axis.and_then(|axis| variable.chunk_length(axis)).unwrap_or(emitters);
        let corner = |pair: &usize| [pair / emitters / rows * rows, pair % emitters / columns * columns];
        let (mut pairs, mut read) = (pairs.to_vec(), BTreeMap::new());
        pairs.sort_by_key(corner);
        for block in pairs.chunk_by(|a, b| corner(a) == corner(b)) {
            let [row, column] = corner(&block[0]);
            let width = columns.min(emitters - column);
            let mut ranges = vec![row..count.min(row + rows), 0..2, 0..taps];
            emitter_axis.into_iter().for_each(|axis| ranges.insert(axis, column..column + width));
            let values = variable.part(&ranges)?;
            let [emitter_step, tap_step] = if emitter_axis == Some(3) { [1, width] } else { [taps, 1] };
            let ear = |pair: usize, ear: usize| {
                let first =
                    (2 * (pair / emitters - row) + ear) * width * taps + (pair % emitters - column) * emitter_step;
                values[first..].iter().step_by(tap_step).take(taps).copied().collect()
            };
            read.extend(block.iter().map(|&pair| (pair, [ear(pair, 0), ear(pair, 1)])));
        }
        Ok(read)
    }
}

/// By how many samples `Data.Delay` puts a pair's left ear after its right. It is given by measurement, ear and emitter,
/// and one value may stand for all measurements or for all emitters.
fn left_delay(file: &File, count: usize, emitters: usize) -> Result<impl Fn(usize) -> f32, String> {
    let (shape, values) = match file.variable("Data.Delay")? {
        Some(delays) if delays.size() <= 2 * MAX_STORED => (delays.shape(), delays.values()?),
        _ => Default::default(),
    };
    let (values, columns) = match shape[..] {
        _ if values.iter().all(|&delay| delay == values[0]) => (vec![0.0; 2], 1),
        _ if values.len() == 2 => (values, 1),
        [rows, 2] | [rows, 2, 1] if rows == count => (values, 1),
        [rows, 2, ..] if [1, count].contains(&rows) && values.len() == rows * 2 * emitters => (values, emitters),
        _ => return Err("its Data.Delay is not arranged by measurement, ear and emitter; correct it".into()),
    };
    Ok(move |pair: usize| {
        let delay = |ear: usize| values[((2 * (pair / emitters) + ear) * columns + pair % columns) % values.len()];
        delay(0) - delay(1)
    })
}

/// The pairs that are kept, and what to tell the user if they had to be thinned to fit in a project.
///
/// Where the head was turned, the loudspeaker most ahead of it in its straightest measurement gives all that it can, and
/// the others fill in, the more frontal first.
fn chosen(positions: &[[f32; 3]], emitters: usize, straightest: usize, taps: usize) -> (Vec<usize>, Option<String>) {
    let (mut order, far) = farthest_first(positions);
    let mut is_near = vec![false; positions.len()];
    order[far..].iter().for_each(|&pair| is_near[pair] = true);
    let is_turned = positions.len() / emitters >= emitters;
    if is_turned {
        let ahead = |pair: usize| Direction::along(positions[straightest * emitters + pair % emitters]).0[0];
        order[..far].sort_by(|&a, &b| ahead(b).total_cmp(&ahead(a)).then((b % emitters).cmp(&(a % emitters))));
    }
    let extra = |new: usize, old: usize| {
        if is_near[new] != is_near[old] {
            NEAR_SOURCE_DEGREES
        } else if is_turned && new % emitters != old % emitters {
            OTHER_EMITTER_DEGREES
        } else {
            0.0
        }
    };
    let (most, mut gap) = ((MAX_SAMPLES / (2 * taps)).clamp(1, MAX_DIRECTIONS), SAME_DEGREES);
    loop {
        let kept = spaced(positions, &order, most, |new, old| gap + extra(new, old));
        if kept.len() <= most || gap > 180.0 {
            let note = format!("it is larger than a project can carry, so it is thinned to {} directions", kept.len());
            return (kept, (gap > SAME_DEGREES).then_some(note));
        }
        gap = (1.2 * gap).max(0.5);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// As the BBC's listening room: 180 turns of the head, and 16,384 taps.
    #[test]
    fn the_limit_counts_only_what_is_kept_and_thins_what_is_still_too_much() {
        let speakers = [0.0, 30.0, 45.0, 90.0, 135.0, -30.0, -45.0, -90.0, -135.0];
        let turned = |view: u8| {
            let at =
                move |elevation| speakers.map(|it| Direction::from_degrees(it - 2.0 * f32::from(view), elevation).0);
            [0.0, 40.0, -20.0].map(at).concat()
        };
        let positions: Vec<_> = (0..180).flat_map(turned).collect();
        let (kept, note) = chosen(&positions, 27, 0, 16_384);
        assert!(kept.len() == 3 * 180 && kept.iter().all(|pair| pair % 9 == 0) && note.is_none());

        let (kept, note) = chosen(&positions, 27, 0, 96_000);
        assert!(kept.len() * 2 * 96_000 <= MAX_SAMPLES && note.unwrap().contains("thinned"));
        let is_covered = |&at| kept.iter().any(|&pair| Direction(positions[pair]).angle_to(Direction(at)) < 6.0);
        assert!(positions.iter().all(is_covered));
    }
}
