//! The moving-image paper's comparison: responses made from a ring with 15° steps, against the measured ones between.

use earspan_design::recording::thinned;
use earspan_design::{Head, Interpolation, Setup};
use earspan_dsp::signal::dot;
use earspan_dsp::{Control, Settings};

use crate::engine::render;
use crate::sound::{RATE_HZ, SECOND, Sound, energy, error_db, heard, noise, part};

/// The source goes from the front to this azimuth in as many seconds as [`MOVE_SECONDS`].
pub const MOVE_DEGREES: f32 = 90.0;
/// How long the move takes.
pub const MOVE_SECONDS: usize = 2;
/// The interaural cross-correlation is taken over this many samples on either side: 1 ms.
pub const LAGS: usize = 44;
const FRAME: usize = SECOND / 50;

/// How one method does.
#[derive(Debug)]
pub struct Outcome {
    /// The method.
    pub name: &'static str,
    /// The signal-to-distortion ratio at each azimuth between the ring's.
    pub sdr_db: Vec<(f32, f64)>,
    /// The interaural cross-correlation during the move, by frame and lag.
    pub correlation: Sound,
    /// That against the same with all measured directions.
    pub correlation_error_db: f64,
}

impl Outcome {
    /// The mean of [`Self::sdr_db`].
    pub fn mean_sdr_db(&self) -> f64 {
        self.sdr_db.iter().map(|(_, sdr)| sdr).sum::<f64>() / self.sdr_db.len() as f64
    }
}

/// Settings that place a source and do nothing else.
pub fn placed(azimuth: f32, elevation: f32) -> Settings {
    let settings = Settings::paper().with(Control::Factor, 1.0).with(Control::Place, 1.0);
    settings.with(Control::PlaceAzimuth, azimuth).with(Control::PlaceElevation, elevation)
}

/// A click with room before and after it.
pub fn click() -> Vec<f32> {
    (0..1000).map(|frame| f32::from(frame == 100)).collect()
}

/// The ratio at the one whole-sample delay, for both ears, that makes it highest.
pub fn sdr_db(measured: &Sound, made: &Sound) -> f64 {
    (0..120).map(|start| -error_db(&part(measured, 60..800), &part(made, start..start + 740))).fold(f64::MIN, f64::max)
}

/// Mixes the outputs of the two nearest responses of a ring, with no alignment.
fn crossfaded(source: &[f32], step_degrees: f32, azimuth_at: impl Fn(usize) -> f32) -> Sound {
    let steps = [0, source.len() - 1].map(|frame| (azimuth_at(frame) / step_degrees) as usize);
    let ring: Vec<Sound> =
        (steps[0]..steps[1] + 2).map(|step| heard(source, step_degrees * step as f32, 0.0)).collect();
    let sample = |ear: usize, frame: usize| {
        let position = azimuth_at(frame) / step_degrees - steps[0] as f32;
        let [before, after] = [0, 1].map(|next| ring[position as usize + next][ear][frame]);
        before + position.fract() * (after - before)
    };
    (0..2).map(|ear| (0..source.len()).map(|frame| sample(ear, frame)).collect()).collect()
}

fn correlation(sound: &Sound) -> Sound {
    let frame = |start: usize| {
        let here = part(sound, start..start + FRAME);
        let scale = (energy([&here[0]]) * energy([&here[1]])).sqrt() as f32;
        (0..=2 * LAGS).map(|lag| dot(&here[0], &sound[1][start + lag - LAGS..]) / scale).collect()
    };
    (FRAME..sound[0].len() - 2 * FRAME).step_by(FRAME).map(frame).collect()
}

/// The measured responses, both interpolations and a plain crossfade, in that order.
pub fn compare() -> [Outcome; 4] {
    let full = Setup { raw: true, ..Setup::default() };
    let on_ring = |azimuth: f32| (azimuth.round() as i32).rem_euclid(15) == 0;
    let ring =
        thinned(&Head::kemar(), |_, at| at.elevation().abs() < 1.0 && on_ring(at.azimuth())).expect("a ring is a head");
    let between = || (0..72).map(|step| 5.0 * step as f32).filter(|&azimuth| !on_ring(azimuth));
    let (hiss, speed) = (noise(1, MOVE_SECONDS * SECOND), MOVE_DEGREES / MOVE_SECONDS as f32);

    let moved =
        |setup: &Setup| correlation(&render(setup, &vec![hiss.clone()], |seconds| placed(speed * seconds, 0.0)));
    let reference = moved(&full);
    let outcome = |name, response: &dyn Fn(f32) -> Sound, correlation: Sound| Outcome {
        name,
        sdr_db: between()
            .map(|azimuth| (azimuth, sdr_db(&heard(&click(), azimuth, 0.0), &response(azimuth))))
            .collect(),
        correlation_error_db: error_db(&reference, &correlation),
        correlation,
    };
    let through = |name, head: &Head, interpolation| {
        let mut setup = full.clone();
        (setup.head, setup.interpolation) = (head.clone(), interpolation);
        let _shared_tables = setup.design(RATE_HZ);
        outcome(name, &|azimuth| render(&setup, &vec![click()], |_| placed(azimuth, 0.0)), moved(&setup))
    };
    // The engine's ramp and hop follow the automation by 15 ms, so the crossfade is given the same.
    let late = |frame: usize| speed * (frame as f32 / RATE_HZ as f32 - 0.015).max(0.0);
    [
        through("All measured directions", &full.head, Interpolation::Aligned),
        through("Aligned", &ring, Interpolation::Aligned),
        through("Minimum phase", &ring, Interpolation::MinimumPhase),
        outcome(
            "Plain crossfade",
            &|azimuth| crossfaded(&click(), 15.0, |_| azimuth),
            correlation(&crossfaded(&hiss, 15.0, late)),
        ),
    ]
}
