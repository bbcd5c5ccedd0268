//! What Expand does to talkers, to their room and to an ambience: fixed, followed, and beside talkers who really moved.

use earspan_design::Setup;
use earspan_dsp::{Control, Settings};

use crate::engine::render;
use crate::measures::{BandChange, Shares, correlation, direct_cues, loudness_change_lu, shares, worst_colour};
use crate::sound::{SECOND, Sound, ambience, mix, part, talker, talkers, talkers_in_room};

const FRAMES: usize = 7 * SECOND;
/// The first second is left out, in which Follow finds the talkers.
const SETTLED: std::ops::Range<usize> = SECOND..FRAMES;
/// Where the fixed filters raise a diffuse field most.
const CORRELATION_BAND_HZ: std::ops::Range<f64> = 400.0..1000.0;

/// A recording, and what it would be had its talkers stood elsewhere.
pub struct Scene {
    /// The dry talkers; none in an ambience.
    pub dry: Vec<Vec<f32>>,
    /// The recording.
    pub before: Sound,
    /// The same with the talkers really moved.
    pub moved: Sound,
}

/// What has become of a scene, against its recording.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    /// How much of the real move the talkers have made, if there are any.
    pub shares: Option<Shares>,
    /// The change of loudness.
    pub loudness_lu: f64,
    /// The third octave that has changed most.
    pub colour: BandChange,
    /// The correlation of the ears from 400 to 1000 Hz.
    pub correlation: f64,
}

impl Scene {
    /// Talkers with no room, who move between these azimuths.
    pub fn dry(from: &[f32], to: &[f32]) -> Self {
        Self::of_talkers(talkers, from, to)
    }

    /// The same in the simulated room.
    pub fn in_room(from: &[f32], to: &[f32]) -> Self {
        Self::of_talkers(talkers_in_room, from, to)
    }

    /// Sound from everywhere, which has nowhere to move.
    pub fn diffuse() -> Self {
        let before = ambience(1, FRAMES);
        Self { dry: Vec::new(), moved: before.clone(), before }
    }

    fn of_talkers(heard_at: fn(&[f32], usize) -> Vec<Sound>, from: &[f32], to: &[f32]) -> Self {
        let dry = (0..from.len()).map(|number| talker(number, FRAMES)).collect();
        Self { dry, before: mix(&heard_at(from, FRAMES)), moved: mix(&heard_at(to, FRAMES)) }
    }

    /// Measures what these settings make of the recording.
    pub fn processed(&self, settings: Settings) -> Outcome {
        self.measure(&render(&Setup::default(), &self.before, |_| settings))
    }

    /// Measures a sound that was made from the recording, after its first second.
    pub fn measure(&self, after: &Sound) -> Outcome {
        let [dry, before, after, moved] = [&self.dry, &self.before, after, &self.moved].map(|it| part(it, SETTLED));
        let cues = |mixture| direct_cues(&dry, mixture);
        Outcome {
            shares: (!dry.is_empty()).then(|| shares(&cues(&before), &cues(&after), &cues(&moved))),
            loudness_lu: loudness_change_lu(&before, &after),
            colour: worst_colour(&before, &after),
            correlation: correlation(&after, CORRELATION_BAND_HZ),
        }
    }
}

/// One scene at a factor of 2.
pub struct Comparison {
    /// What the scene is.
    pub name: &'static str,
    /// The recording itself.
    pub input: Outcome,
    /// Through the fixed filters.
    pub fixed: Outcome,
    /// With Follow.
    pub followed: Outcome,
    /// With the talkers at twice their azimuths.
    pub moved: Outcome,
}

/// Two talkers at ±15°, dry and in the room, and the diffuse field.
pub fn compare() -> [Comparison; 3] {
    let from = [15.0, -15.0];
    let to = [30.0, -30.0];
    let scenes = [
        ("Dry talkers", Scene::dry(&from, &to)),
        ("Talkers in the room", Scene::in_room(&from, &to)),
        ("Diffuse field", Scene::diffuse()),
    ];
    scenes.map(|(name, scene)| Comparison {
        name,
        input: scene.measure(&scene.before),
        fixed: scene.processed(Settings::paper()),
        followed: scene.processed(Settings::paper().with(Control::Follow, 1.0)),
        moved: scene.measure(&scene.moved),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fixed_filters_move_dry_delays_and_raise_a_room_and_a_diffuse_field() {
        let [dry, room, field] = compare();
        assert!((0.85..1.15).contains(&dry.fixed.shares.unwrap().itd), "{:?}", dry.fixed);
        assert!(room.fixed.colour.change_db > 1.0, "{:?}", room.fixed);
        assert!(field.fixed.colour.change_db > 3.0 && field.fixed.correlation < -0.4, "{:?}", field.fixed);
    }
}
