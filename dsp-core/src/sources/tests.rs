//! The tracker on made-up votes, whose truth is known. The command's tests try it on sound.

use super::*;

const INTERVAL: f32 = 0.032;

/// Plays talkers, each of which gives its cell at a time or is silent, among stray votes. Calls back after each update.
fn play(seconds: f32, talkers: &[&dyn Fn(f32) -> Option<f32>], mut look: impl FnMut(f32, &Tracker)) {
    let (mut tracker, mut random) = (Tracker::new(Row::LATERAL, Clutter::Light), fastrand::Rng::with_seed(1));
    for step in 1..(seconds / INTERVAL) as usize {
        let now = step as f32 * INTERVAL;
        for cell in talkers.iter().filter_map(|talker| talker(now)).flat_map(|cell| [cell; 4]) {
            tracker.add(Vote { cell: cell + 5.0 * (random.f32() - 0.5), weight: random.f32(), seconds: now.into() });
        }
        tracker.add(Vote { cell: 160.0 * random.f32(), weight: 0.2 * random.f32(), seconds: now.into() });
        tracker.update(now.into(), INTERVAL, |_, _| {});
        look(now, &tracker);
    }
}

fn cell_of(tracker: &Tracker, number: usize) -> f32 {
    tracker.sources().find(|source| source.number == Some(number)).expect("the source is known").cell()
}

#[test]
fn seats_keep_their_numbers_and_places_through_minutes_of_silence() {
    let first = |now: f32| (now % 200.0 < 3.0).then_some(60.0);
    let neighbour = |now: f32| (now % 200.0 > 3.0 && now % 7.0 < 4.0).then_some(80.0);
    play(420.0, &[&first, &neighbour], |now, tracker| {
        if now > 5.0 {
            assert_eq!(tracker.sources().count(), 2, "at {now} s");
            assert!((cell_of(tracker, 1) - 60.0).abs() < 1.0 && (cell_of(tracker, 2) - 80.0).abs() < 1.0, "at {now} s");
        }
    });
}

#[test]
fn a_walker_passes_a_seat_and_takes_neither_its_place_nor_its_number() {
    for is_seat_heard in [false, true] {
        let seated = |now: f32| (now < 2.0 || is_seat_heard).then_some(80.0);
        let path = |now: f32| 20.0 + 15.0 * (now - 3.0);
        play(11.0, &[&seated, &|now| (now > 3.0).then(|| path(now))], |now, tracker| {
            if now > 4.0 {
                assert!((cell_of(tracker, 1) - 80.0).abs() < 2.0, "at {now} s");
                assert!((cell_of(tracker, 2) - path(now)).abs() < 5.0, "at {now} s: {}", cell_of(tracker, 2));
            }
        });
    }
}

#[test]
fn one_who_gets_up_in_a_pause_keeps_the_number_and_sits_down_elsewhere() {
    let talker =
        |now: f32| (!(5.0..6.0).contains(&now) && now < 14.0).then(|| 50.0 + 15.0 * (now - 5.0).clamp(0.0, 4.0));
    play(60.0, &[&talker], |now, tracker| {
        if now > 12.0 {
            assert!(tracker.sources().count() == 1 && (cell_of(tracker, 1) - 110.0).abs() < 2.0, "at {now} s");
        }
    });
}

#[test]
fn a_talker_whose_track_was_led_away_gets_it_back() {
    let talker = |now: f32| (!(4.0..8.0).contains(&now)).then_some(80.0);
    let car = |now: f32| (4.0..6.0).contains(&now).then_some(80.0 + 20.0 * (now - 4.0));
    play(10.0, &[&talker, &car], |now, tracker| {
        assert!(now < 8.3 || (cell_of(tracker, 1) - 80.0).abs() < 2.0, "at {now} s");
    });
}

#[test]
fn stray_votes_make_no_source() {
    play(120.0, &[], |now, tracker| assert_eq!(tracker.sources().count(), 0, "at {now} s"));
}
