//! Whether Locate's `lateral_sd` is the size of its errors, in simulated rooms and on heads of unknown size that sit askew.

use earspan_design::recording::{Acoustics, Room};
use earspan_design::{Head, Setup};
use earspan_locate::{Locator, Method, Source};

use crate::sound::{RATE_HZ, SECOND, Sound, mix, talker};

const SCENES: usize = 60;
/// Heads are larger or smaller than the built-in one by up to this share, and turned by up to this many degrees. Measured
/// people differ from it by about as much.
const HEAD_SIZES: f32 = 0.15;
const ASKEW_DEGREES: f32 = 4.0;

/// One source that was found.
pub struct Trial {
    /// How many talkers its scene had.
    pub talkers: usize,
    /// The length of its scene.
    pub seconds: usize,
    /// The lateral angle of the nearest talker, all of whom are in front.
    pub truth: f32,
    /// What Locate says.
    pub found: Source,
}

impl Trial {
    /// Its error, in its own standard deviations.
    pub fn deviations(&self) -> f32 {
        (self.found.lateral - self.truth).abs() / self.found.lateral_sd
    }
}

/// One to three talkers within ±80° for 1, 2 or 4 s, 1 to 2.5 m away, with reverberation times of 0.25 to 0.9 s.
pub fn trials() -> Vec<Trial> {
    let mut random = fastrand::Rng::with_seed(1);
    let voices = [0, 1, 2].map(|number| talker(number, 6 * SECOND));
    let mut trials = Vec::new();
    for scene in 0..SCENES {
        let talkers = 1 + scene % 3;
        let seconds = 1 << (scene / 3 % 3);
        let acoustics = Acoustics { distance_m: 1.0 + 1.5 * random.f32(), rt60_seconds: 0.25 + 0.65 * random.f32() };
        // Responses that are made for a higher rate than they are played at are those of a larger head.
        let size = 1.0 + HEAD_SIZES * (2.0 * random.f32() - 1.0);
        let room = Room::new(&Head::kemar(), 100 * (size * RATE_HZ as f32 / 100.0) as u32).with(acoustics);
        let azimuths = layout(talkers, &mut random);
        let heard = |(voice, &azimuth): (&Vec<f32>, &f32)| -> Sound {
            room.heard(&voice[random.usize(..2 * SECOND)..][..seconds * SECOND], azimuth).into()
        };
        let sound = mix(&voices.iter().cycle().skip(scene / 9).zip(&azimuths).map(heard).collect::<Vec<_>>());
        let mut locator = Locator::new(&Setup::default(), RATE_HZ, Method::Likelihood).expect("the setup is valid");
        locator.hear(&[&sound[0], &sound[1]]);
        let askew = ASKEW_DEGREES * (2.0 * random.f32() - 1.0);
        for found in locator.sources(None) {
            let miss = |azimuth: &f32| (azimuth - found.lateral).abs();
            let truth = azimuths
                .iter()
                .map(|azimuth| azimuth + askew)
                .min_by(|a, b| miss(a).total_cmp(&miss(b)))
                .expect("someone talks");
            trials.push(Trial { talkers, seconds, truth, found });
        }
    }
    trials
}

/// Azimuths that the head was measured at, 25° apart or more.
fn layout(talkers: usize, random: &mut fastrand::Rng) -> Vec<f32> {
    let mut azimuths: Vec<f32> = Vec::new();
    while azimuths.len() < talkers {
        let azimuth = 5.0 * f32::from(random.i8(-16..=16));
        if azimuths.iter().all(|other| (other - azimuth).abs() >= 25.0) {
            azimuths.push(azimuth);
        }
    }
    azimuths
}
