//! How many sources Locate counts, and how exactly it places them.

use earspan_design::{Microphones, Setup};
use earspan_locate::{Cues, Locator, Method, PAN_BANDS, PAN_RANGE_HZ, lateral_of_cell};
use earspan_tests::conversation::Conversation;
use earspan_tests::sound::*;
use earspan_tests::studies::{blur, coverage};

#[track_caller]
fn assert_found(sound: &Sound, azimuths: &[f32]) {
    let mut locator = Locator::new(&Setup::default(), RATE_HZ, Method::Likelihood).unwrap();
    locator.hear(&[&sound[0], &sound[1]]);
    for count in [None, Some(azimuths.len())] {
        let mut found: Vec<f32> = locator.sources(count).iter().map(|source| source.lateral).collect();
        found.sort_by(f32::total_cmp);
        let is_near = found.iter().zip(azimuths).all(|(found, azimuth)| (found - azimuth).abs() < 5.0);
        assert!(found.len() == azimuths.len() && is_near, "{found:?}");
    }
}

#[test]
fn one_sentence_is_enough_even_once_its_seat_is_forgotten() {
    let meeting = Conversation::new(&[0.0, 30.0], 60, 0.3..1.0).sound;
    let sentence = mix(&[heard_in_room(&talker(2, 3 * SECOND / 2), -40.0), scaled(&ambience(2, 3 * SECOND / 2), 0.1)]);
    let take = |ear: usize| [&sentence[ear][..], &meeting[ear].repeat(4)].concat();
    assert_found(&vec![take(0), take(1)], &[-40.0, 0.0, 30.0]);
}

#[test]
fn three_who_talk_at_once_in_a_room_are_three() {
    for azimuths in [[-60.0, -25.0, 10.0], [-45.0, 0.0, 45.0]] {
        let talkers = mix(&talkers_in_room(&azimuths, 8 * SECOND));
        assert_found(&mix(&[talkers, scaled(&ambience(1, 8 * SECOND), 0.2)]), &azimuths);
    }
}

#[test]
fn a_quiet_talker_is_counted_beside_a_fan() {
    let voice = [&vec![0.0; 7 * SECOND][..], &talker(0, 2 * SECOND), &vec![0.0; 11 * SECOND]].concat();
    assert_found(
        &mix(&[scaled(&heard(&noise(1, 20 * SECOND), -45.0, 0.0), 0.1), heard(&voice, 30.0, 0.0)]),
        &[-45.0, 30.0],
    );
}

#[test]
fn the_thesis_table_5_1_is_met_between_measured_directions_and_nearly_at_them() {
    for row in blur::table() {
        let [[lateral, _], [elevation, _]] = row.ours;
        if row.is_unseen || row.cues == Cues::Delay {
            assert!(lateral < row.thesis[0][0] && elevation < row.thesis[1][0], "{row:?}");
        } else {
            // The thesis's mean great-circle error at its training directions.
            assert!(lateral.hypot(elevation) < 0.66, "{row:?}");
        }
    }
}

#[test]
fn lateral_sd_covers_the_errors_in_rooms_and_talkers_are_seldom_put_behind() {
    let trials = coverage::trials();
    let within = |deviations: f32, is_chosen: fn(&coverage::Trial) -> bool| {
        let chosen: Vec<_> = trials.iter().filter(|trial| is_chosen(trial)).collect();
        chosen.iter().filter(|trial| trial.deviations() < deviations).count() as f32 / chosen.len() as f32
    };
    let [one, two] = [1.0, 2.0].map(|deviations| within(deviations, |_| true));
    println!("Of {} sources, {one:.2} lie within one deviation and {two:.2} within two.", trials.len());
    assert!(trials.len() > 100 && (0.6..0.85).contains(&one) && two > 0.93);
    let parts = [
        within(2.0, |trial| trial.seconds == 1),
        within(2.0, |trial| trial.seconds == 4),
        within(2.0, |trial| trial.talkers == 1),
        within(2.0, |trial| trial.talkers == 3),
        within(2.0, |trial| trial.truth.abs() <= 25.0),
        within(2.0, |trial| trial.truth.abs() >= 55.0),
    ];
    assert!(parts.iter().all(|&share| share > 0.85), "{parts:?}");
    // Some of these heads are so near the built-in one that they fit.
    let behind = trials.iter().filter(|trial| trial.found.azimuth.abs() > 90.01).count();
    assert!(50 * behind < trials.len(), "{behind} are behind");
}

#[test]
fn the_pan_spectrum_shows_each_tone_at_its_place_and_then_fades() {
    let mut setup = Setup::default();
    assert!(Locator::new(&setup, SECOND as u32, Method::Likelihood).unwrap().pan_spectrum().is_none());
    setup.microphones = Microphones::Stereo;
    let mut locator = Locator::new(&setup, SECOND as u32, Method::Likelihood).unwrap();
    let tones = [(300.0, -30.0), (9_000.0, 50.0)];
    let sound = mix(&tones.map(|(hertz, azimuth)| panned(&tone(hertz, 0.0, SECOND), azimuth)));
    locator.hear(&[&sound[0], &sound[1]]);
    let [low, high] = PAN_RANGE_HZ.map(f64::from);
    for (hertz, azimuth) in tones {
        let row = locator.pan_spectrum().unwrap()[((hertz / low).log(high / low) * PAN_BANDS as f64) as usize];
        let top = (0..row.len()).max_by(|&a, &b| row[a].total_cmp(&row[b])).unwrap();
        assert_near(&[lateral_of_cell(top as f32).into()], &[azimuth], 1.0);
        assert_near(&[row[top].into()], &[0.9], 0.11);
    }
    locator.hear(&[&vec![0.0; 8 * SECOND][..]; 2]);
    assert!(locator.pan_spectrum().unwrap().as_flattened().iter().all(|&value| value == 0.0));
}
