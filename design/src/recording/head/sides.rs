//! Whether a head's responses are louder and earlier in the ear on their source's side, and what is amiss if not.

use earspan_dsp::Ear;
use earspan_dsp::direction::Direction;

use super::measurements::Measurements;

/// Measured heads have their ears within a few decibels of each other, over all directions.
const LOPSIDED_DB: f32 = 10.0;
/// A head's shadow stays below 30 dB over the whole spectrum.
const DEEPEST_SHADOW_DB: f32 = 50.0;
/// A cue follows the sides from this correlation up. A measured head's better cue has about 0.9.
const FOLLOWS: f32 = 0.6;
/// Directions tell left from right if the sine of one's lateral angle reaches this: about 12°.
const LEAST_SINE: f32 = 0.2;
/// Levels are natural logarithms of power.
const DB_PER_LEVEL: f32 = 10.0 / std::f32::consts::LN_10;

/// For each measurement, how much the left ear is favoured in level and in time.
pub(super) struct Sides {
    levels: Vec<f32>,
    leads: Vec<f32>,
}

impl Sides {
    pub fn of(head: &Measurements) -> Self {
        let difference = |of: &dyn Fn(usize, Ear) -> f32| -> Vec<f32> {
            (0..head.delays.len()).map(|index| of(index, Ear::Left) - of(index, Ear::Right)).collect()
        };
        let level =
            |index, ear| head.response(index, ear).iter().map(|&tap| f64::from(tap).powi(2)).sum::<f64>().ln() as f32;
        let earliness = |index: usize, ear: Ear| -(head.peak(index, ear) as f32 + head.delays[index][ear as usize]);
        Self { levels: difference(&level), leads: difference(&earliness) }
    }

    /// The same for responses that wrap round after so many taps.
    pub fn on_circle(mut self, taps: usize) -> Self {
        self.leads.iter_mut().for_each(|lead| *lead -= taps as f32 * (*lead / taps as f32).round());
        self
    }

    /// From 1 where both cues follow these positions' sides, to −1 where they are those of the mirror image.
    pub fn agreement(&self, positions: &[[f32; 3]]) -> f32 {
        let sines: Vec<f32> = positions.iter().map(|&position| Direction::along(position).0[1]).collect();
        0.5 * (correlation(&self.levels, &sines) + correlation(&self.leads, &sines))
    }

    /// Mirrors directions that level and delay both put on the other side, and then says so. Their laboratory has counted
    /// clockwise, or stored the right ear first, which the responses cannot tell apart.
    pub fn correct(&self, directions: &mut [Direction]) -> Option<String> {
        let sines: Vec<f32> = directions.iter().map(|direction| direction.0[1]).collect();
        let is_mirrored = [&self.levels, &self.leads].iter().all(|cue| correlation(cue, &sines) <= -FOLLOWS);
        (is_mirrored && sines.iter().any(|sine| sine.abs() >= LEAST_SINE)).then(|| {
            directions.iter_mut().for_each(|Direction([_, left, _])| *left = -*left);
            "it has left and right swapped, as when azimuths count clockwise; Earspan has corrected that".into()
        })
    }

    /// Whether the louder ear is the later one, as it is in responses that run backwards.
    pub fn are_opposed(&self) -> bool {
        correlation(&centred(&self.levels), &centred(&self.leads)) < -0.5
    }

    /// What to tell the user if these cannot be the cues of a head that was measured from these directions.
    pub fn fault(&self, directions: &[Direction]) -> Option<String> {
        let sines: Vec<f32> = directions.iter().map(|direction| direction.0[1]).collect();
        let (levels, spread) = (centred(&self.levels), centred(&sines));
        // The difference in the median plane, from a straight line, since a grid may favour one side.
        let slope = dot(&levels, &spread) / dot(&spread, &spread);
        let offset_db = DB_PER_LEVEL * (mean(&self.levels) - slope * mean(&sines));
        let widest_db = DB_PER_LEVEL * self.levels.iter().fold(0.0, |widest, level| level.abs().max(widest));
        let [level, lead] = [levels, centred(&self.leads)].map(|cue| correlation(&cue, &spread));
        Some(if offset_db.abs() > LOPSIDED_DB {
            let (side, size) = (if offset_db > 0.0 { "left" } else { "right" }, offset_db.abs());
            format!(
                "its {side} ear is {size:.0} dB louder than the other, over all directions. Check how each ear was \
                 measured or simulated"
            )
        } else if widest_db > DEEPEST_SHADOW_DB {
            format!(
                "in some directions its ears are up to {widest_db:.0} dB apart, which no head's shadow explains. Check \
                 how each ear was measured or simulated"
            )
        } else if self.are_opposed() {
            "sources are later in the ear in which they are louder. Check that its responses do not run backwards, as \
             those of conjugated spectra do, and that Data.Delay has the left ear first"
                .into()
        } else if level.max(lead) >= FOLLOWS {
            return None;
        } else if level.min(lead) <= -FOLLOWS {
            "its left and right seem to be swapped: sources on the left are louder or earlier in the right ear. \
             Store the left ear first, with azimuths positive to the left"
                .into()
        } else {
            "its responses seem to be out of order with their positions: neither level nor delay follows a source's \
             side. Store them in the order of SourcePosition, and check that variable's Type and Units"
                .into()
        })
    }
}

fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len() as f32
}

fn centred(values: &[f32]) -> Vec<f32> {
    let mean = mean(values);
    values.iter().map(|value| value - mean).collect()
}

fn dot(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn correlation(a: &[f32], b: &[f32]) -> f32 {
    dot(a, b) / (dot(a, a) * dot(b, b) + 1e-6).sqrt()
}
