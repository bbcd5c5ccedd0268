//! Table 5.1 of Martin's thesis: the errors of locating 400 ms of noise around the horizontal plane, at directions that
//! the templates were made from and at directions between those.

use earspan_design::recording::{measurements, thinned};
use earspan_design::{Head, Setup};
use earspan_dsp::direction::Direction;
use earspan_locate::{Cues, Locator, Method};

use crate::sound::{RATE_HZ, SECOND, convolve, noise};

/// One row of the table. Each pair is the mean and the standard deviation of the absolute error, in degrees.
#[derive(Debug)]
pub struct Row {
    /// Whether the templates lack these directions.
    pub is_unseen: bool,
    /// The cues used.
    pub cues: Cues,
    /// Our lateral and elevation errors.
    pub ours: [[f32; 2]; 2],
    /// The thesis's azimuth and elevation errors.
    pub thesis: [[f32; 2]; 2],
}

const THESIS: [(Cues, bool, [[f32; 2]; 2]); 6] = [
    (Cues::All, false, [[0.16, 0.30], [0.22, 0.40]]),
    (Cues::All, true, [[4.15, 4.46], [8.21, 13.36]]),
    (Cues::Level, false, [[0.15, 0.31], [0.28, 0.56]]),
    (Cues::Level, true, [[3.97, 4.44], [9.90, 16.93]]),
    (Cues::Delay, false, [[2.04, 3.43], [12.54, 17.60]]),
    (Cues::Delay, true, [[3.94, 3.83], [22.64, 26.54]]),
];

/// Trains on every second direction of the built-in head, and tries all in the horizontal plane but the median two.
pub fn table() -> Vec<Row> {
    let (head, mut setup) = (Head::kemar(), Setup::default());
    setup.head = thinned(&head, |index, _| index % 2 == 0).expect("half a head is a head");
    let mut trials: Vec<(bool, Direction, Locator)> = Vec::new();
    for (index, measured) in measurements(&head).iter().enumerate() {
        if measured.direction.elevation().abs() < 1.0 && measured.direction.lateral().abs() > 1.0 {
            let burst = [noise(index as u64, SECOND * 2 / 5), vec![0.0; SECOND / 20]].concat();
            let mut locator = Locator::new(&setup, RATE_HZ, Method::Likelihood).expect("the setup is sound");
            locator.hear(&measured.ears.map(|response| convolve(&burst, response)).each_ref().map(Vec::as_slice));
            trials.push((index % 2 == 1, measured.direction, locator));
        }
    }
    let row = |(cues, is_unseen, thesis)| {
        let errors = trials.iter_mut().filter(|trial| trial.0 == is_unseen).map(|(_, truth, locator)| {
            locator.set_cues(cues);
            let source = &locator.sources(Some(1))[0];
            let found = Direction::from_degrees(source.azimuth, source.elevation.unwrap_or(0.0));
            [found.lateral() - truth.lateral(), found.elevation()].map(f32::abs)
        });
        let errors: Vec<[f32; 2]> = errors.collect();
        let mean = |value: &dyn Fn(&[f32; 2]) -> f32| errors.iter().map(value).sum::<f32>() / errors.len() as f32;
        let ours = [0, 1].map(|axis| {
            let middle = mean(&|error| error[axis]);
            [middle, mean(&|error| (error[axis] - middle).powi(2)).sqrt()]
        });
        Row { is_unseen, cues, ours, thesis }
    };
    THESIS.into_iter().map(row).collect()
}
