//! Long takes, whose parts are worked on side by side.

use std::convert::Infallible;
use std::num::NonZeroUsize;

use earspan_design::{Microphones, Setup};
use earspan_locate::{Locator, Method};
use earspan_offline::{LocateOptions, Locating, Sources, Splitting, Update, blocks_of};
use earspan_tests::sound::*;

fn threads(count: usize) -> NonZeroUsize {
    NonZeroUsize::new(count).unwrap()
}

/// Each source's lateral angle, delay and level, and all that was reported on the way.
fn locate(setup: &Setup, method: Method, sound: &[Vec<f32>], count: usize) -> (Vec<[f32; 3]>, Vec<String>) {
    let options = LocateOptions { method, track: true, ..LocateOptions::default() };
    let locating = Locating::new(setup, RATE_HZ, sound.len(), options).unwrap().on_threads(threads(count));
    let mut reports = Vec::new();
    let Ok(located) = locating.run::<Infallible>(blocks_of(sound), |update| {
        if let Update::Column(column) = update {
            reports.push(format!("{column:?}"));
        }
        if let Update::Row(row) = update {
            reports.push(format!("{row:?}"));
        }
        Ok(())
    });
    reports.push(format!("{:?} {:?}", located.faulty_microphones, located.pan_map));
    (located.sources.iter().map(|it| [it.lateral, it.itd_us, it.level_db]).collect(), reports)
}

#[test]
fn locate_is_the_same_on_any_number_of_threads_and_agrees_with_one_pass() {
    let [lone, both] = [&[40.0][..], &[40.0, -20.0]].map(|azimuths| repeated(&mix(&talkers(azimuths, 3 * SECOND)), 6));
    let (head, mut stereo) = (Setup::default(), Setup::default());
    stereo.microphones = Microphones::Stereo;
    let methods = [Method::Likelihood, Method::Correlation, Method::TwoSource];
    for (setup, method) in methods.map(|method| (&head, method)).into_iter().chain([(&stereo, Method::Likelihood)]) {
        // That method is for steady sounds, and finds neither of these two talkers.
        let sound = if method == Method::TwoSource { &lone } else { &both };
        let one = locate(setup, method, sound, 1);
        assert!([2, 5].into_iter().all(|count| locate(setup, method, sound, count) == one), "{method:?}");

        let mut locator = Locator::new(setup, RATE_HZ, method).unwrap();
        locator.hear(&[&sound[0], &sound[1]]);
        let sources = locator.sources(None);
        assert!(!sources.is_empty() && sources.len() == one.0.len(), "{method:?}");
        for (source, [lateral, _, level_db]) in sources.iter().zip(one.0) {
            assert!((source.lateral - lateral).abs() < 0.1 && (source.level_db - level_db).abs() < 0.1, "{method:?}");
        }
    }
}

#[test]
fn a_microphone_that_dies_in_a_later_stretch_is_left_out_on_any_number_of_threads() {
    let setup = Setup { microphones: Microphones::Line { spacing_m: 0.05, count: 4 }, ..Setup::default() };
    // 3 frames from one microphone to the next are 2.33 cm of their 5.
    let voice = mix(&talkers(&[0.0], 3 * SECOND))[0].repeat(6);
    let mut sound: Vec<Vec<f32>> = (0..4).map(|index| voice[9 - 3 * index..][..17 * SECOND].to_vec()).collect();
    sound[3][10 * SECOND..].fill(0.0);
    let [one, many] = [1, 3].map(|count| locate(&setup, Method::Likelihood, &sound, count));
    assert!(one == many && one.1.last().unwrap().starts_with("[3]"));
    assert!((one.0[0][0] - (2.333f32 / 5.0).asin().to_degrees()).abs() < 1.0, "{:?}", one.0);
}

#[test]
fn stems_of_several_stretches_are_the_same_on_any_number_of_threads() {
    let sound = repeated(&mix(&talkers_in_room(&[30.0, -15.0], 4 * SECOND)), 9);
    let [one, many] = [1, 3].map(|count| {
        Splitting::new(&Setup::default(), RATE_HZ, 2, Sources::Counted, threads(count))
            .unwrap()
            .stems_of(&sound)
            .unwrap()
    });
    assert!(one == many && one[0][0].len() == sound[0].len());
}

#[test]
fn the_stems_are_the_same_on_any_number_of_threads_and_finite_after_faults() {
    let mut sound = mix(&talkers_in_room(&[30.0, -15.0], 3 * SECOND));
    sound[0][5000..5003].copy_from_slice(&[f32::NAN, f32::INFINITY, 1e20]);
    sound.iter_mut().for_each(|ear| ear[SECOND..2 * SECOND].fill(0.0));
    let [one, many] = [1, 5].map(|threads| {
        Splitting::new(
            &Setup::default(),
            RATE_HZ,
            2,
            Sources::At(vec![30.0, -15.0]),
            NonZeroUsize::new(threads).unwrap(),
        )
        .unwrap()
        .stems_of(&sound)
        .unwrap()
    });
    assert!(one == many && one.iter().flatten().flatten().all(|sample| sample.is_finite()));
}
