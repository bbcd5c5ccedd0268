//! How many sources `locate` counts.

use earspan_design::Setup;
use earspan_locate::{Locator, Method};
use earspan_tests::conversation::Conversation;
use earspan_tests::sound::*;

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
