//! What a recording was made with.

use earspan_dsp::timing::MAX_CHANNELS;
use earspan_dsp::wiring::Wiring;

use super::capsule::{Capsule, Pair, Pattern};
use super::mid_side;
use crate::error::{Error, within};
use crate::text::Table;

/// The speed of sound, in metres a second.
pub const SPEED_OF_SOUND: f64 = 343.0;
/// The least and the greatest spacing of a line, in metres.
pub const SPACING_M: [f32; 2] = [0.01, 1.8];
/// The least and the greatest distance between two people with close microphones, in metres.
pub const DISTANCE_M: [f32; 2] = [0.1, 6.0];
/// Sound covers this in the filters' look-ahead, so a microphone any farther out could not be used.
const MAX_RADIUS_M: f32 = 0.91;
/// The distance between the ears of an average head.
const EAR_SPACING_M: f32 = 0.18;

/// A pair whose levels differ by less than this from one side to the other cannot tell them apart by level.
const LEAST_LEFTWARDNESS: f32 = 0.1;

/// The receivers of a recording.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Microphones {
    /// The two ears of the setup's head. The output is heard as the same head.
    #[default]
    Ears,
    /// Omnidirectional microphones on a line, channel 0 leftmost. The output is heard as a pair at that spacing.
    Line {
        /// The distance between neighbours.
        spacing_m: f32,
        /// How many there are, from 2 to 8.
        count: usize,
    },
    /// A pan-potted mix, or any coincident pair, in which a source at θ has sin θ = (L − R) / (L + R).
    Stereo,
    /// A stereo microphone technique, with true azimuths. The output is heard as the same pair.
    Pair(Pair),
    /// Microphones of any pattern, anywhere in a plane. The output is heard as the head.
    Array(Vec<Capsule>),
    /// A forward cardioid and a figure of eight aimed left, with true azimuths. The output is left and right.
    MidSide,
    /// A microphone close to each of two people, which hears the other one lower and later. Directions are those of a
    /// mix with the same levels.
    Close {
        /// How far each voice travels to the other person's microphone.
        distance_m: f32,
    },
}

impl Microphones {
    /// Parses a table with a row for each microphone: the columns `x` and `y`, and optionally `pattern` and `aim`.
    /// What the user should be told is added to `warnings`.
    pub fn read_table(bytes: &[u8], warnings: &mut Vec<String>) -> Result<Self, Error> {
        let table = Table::parse(bytes, &["x", "y", "pattern", "aim"])?;
        warnings.extend(table.warning());
        let microphones = Self::Array(table.rows().map(|row| Capsule::from_row(&row)).collect::<Result<_, _>>()?);
        microphones.check()?;
        Ok(microphones)
    }

    /// How many channels the recording has.
    pub fn count(&self) -> usize {
        match self {
            Self::Ears | Self::Stereo | Self::Pair(_) | Self::MidSide | Self::Close { .. } => 2,
            Self::Line { count, .. } => *count,
            Self::Array(capsules) => capsules.len(),
        }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let refuse = |message: String| Err(Error::Setting(message));
        if !(2..=MAX_CHANNELS).contains(&self.count()) {
            return refuse(format!("Earspan takes 2 to {MAX_CHANNELS} microphones, not {}", self.count()));
        }
        if let Self::Line { spacing_m, .. } = self {
            within("the spacing in metres", f64::from(*spacing_m), SPACING_M)?;
        }
        if let Self::Close { distance_m } = self {
            within("the distance between close microphones in metres", f64::from(*distance_m), DISTANCE_M)?;
        }
        let Some(capsules) = self.capsules() else { return Ok(()) };
        if !capsules.iter().all(|Capsule { position: [x, y], .. }| x.hypot(*y) <= MAX_RADIUS_M) {
            return refuse(format!(
                "the microphones must lie within {MAX_RADIUS_M} m of the middle pair; give their distances in metres"
            ));
        }
        capsules.iter().try_for_each(|capsule| within("aim", capsule.aim.into(), [-360.0, 360.0]).map(drop))?;
        if !self.tells_sides() {
            return refuse(
                "the microphones cannot tell left from right; spread them along y, which runs left, or aim them apart"
                    .into(),
            );
        }
        Ok(())
    }

    /// Whether they can tell left from right.
    pub fn tells_sides(&self) -> bool {
        let [left, right] = self.ear_inputs();
        self.capsules().is_none_or(|capsules| tells_sides(capsules[left], capsules[right]))
    }

    /// The microphones as they were given, where they were given one by one.
    fn listed(&self) -> Option<Vec<Capsule>> {
        match self {
            Self::Array(capsules) => Some(capsules.clone()),
            Self::MidSide => Some(vec![
                Capsule::new([0.0; 2], Pattern::Cardioid, 0.0),
                Capsule::new([0.0; 2], Pattern::Figure8, 90.0),
            ]),
            _ => None,
        }
    }

    /// Whether these are a mix, or microphones at one point: only levels then tell directions apart.
    pub fn is_coincident(&self) -> bool {
        let is_one_point = |capsules: Vec<Capsule>| capsules.iter().all(|it| it.position == capsules[0].position);
        *self == Self::Stereo || self.capsules().is_some_and(is_one_point)
    }

    /// The microphones that the stages work on, which differ where a left and a right have to be made.
    pub fn decoded(&self) -> Self {
        self.decoding().map_or_else(|| self.clone(), |(decoded, _)| decoded)
    }

    /// The same with the way to them, for microphones at one point that have no pair facing left and right.
    pub(crate) fn decoding(&self) -> Option<(Self, Wiring)> {
        let capsules = self.listed().filter(|capsules| capsules.len() > 1 && self.is_coincident())?;
        let [left, right] = self.ear_inputs().map(|input| capsules[input].leftwardness());
        if left.min(-right) >= LEAST_LEFTWARDNESS {
            return None;
        }
        let (decoded, wiring) = mid_side::decode(&capsules)?;
        Some((if *self == Self::MidSide { Self::Pair(Pair::DecodedMidSide) } else { Self::Array(decoded) }, wiring))
    }

    /// The inputs that the left and the right ear hear wherever nothing is changed: the pair most like two ears.
    pub fn ear_inputs(&self) -> [usize; 2] {
        let Some(capsules) = self.listed() else { return [self.count() / 2 - 1, self.count() / 2] };
        let mut decoded = (0..capsules.len()).filter(|&input| capsules[input].decoded_share.is_some());
        if let (Some(left), Some(right)) = (decoded.next(), decoded.next()) {
            return [left, right];
        }
        let middle = capsules.iter().map(|capsule| capsule.position[1]).sum::<f32>() / capsules.len() as f32;
        let unlikeness = |pair: &[usize; 2]| {
            let [left, right] = pair.map(|input| capsules[input]);
            let ([left_x, left_y], [right_x, right_y]) = (left.position, right.position);
            let backwards = f32::from(!tells_sides(left, right));
            let off_centre = (0.5 * (left_y + right_y) - middle).abs();
            // Among directional microphones, the pair that faces forward and outward is worth some centimetres.
            let deafness = 2.0 - left.gain(45.0) - right.gain(-45.0);
            (left_y - right_y - EAR_SPACING_M).abs()
                + (left_x - right_x).abs()
                + 0.5 * off_centre
                + 10.0 * backwards
                + 0.2 * deafness
        };
        let pairs = (0..capsules.len()).flat_map(|left| (0..capsules.len()).map(move |right| [left, right]));
        pairs.min_by(|a, b| unlikeness(a).total_cmp(&unlikeness(b))).unwrap_or([0, 1])
    }

    /// Bare microphones, with their positions measured from the middle of the pair that the ears hear. A head, a
    /// mix and close microphones have none.
    pub fn capsules(&self) -> Option<Vec<Capsule>> {
        let [left, right] = self.ear_inputs();
        match self {
            Self::Line { spacing_m, count } => Some(
                (0..*count).map(|input| Capsule::omni([0.0, spacing_m * (left as f32 + 0.5 - input as f32)])).collect(),
            ),
            Self::Pair(pair) => Some(pair.capsules().into()),
            _ => {
                let mut capsules = self.listed()?;
                let [x, y] = [0, 1].map(|axis| 0.5 * (capsules[left].position[axis] + capsules[right].position[axis]));
                capsules.iter_mut().for_each(|it| it.position = [it.position[0] - x, it.position[1] - y]);
                Some(capsules)
            }
        }
    }
}

/// Whether sound from the left reaches the first microphone sooner or louder than the second.
fn tells_sides(left: Capsule, right: Capsule) -> bool {
    left.position[1] - right.position[1] >= 0.9 * SPACING_M[0]
        || left.leftwardness() - right.leftwardness() >= LEAST_LEFTWARDNESS
}
