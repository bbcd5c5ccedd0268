//! The watch on sound with a known answer. The command's tests try it on talkers and rooms.

use std::f64::consts::TAU;

use earspan_dsp::{Control, Settings};

use super::{RoomWatch, Surroundings};
use crate::recording::room::diffuse_field;
use crate::{Head, Microphones, Setup};

#[test]
fn a_diffuse_field_is_known_at_any_rate_in_any_blocks_and_after_faults() {
    for (rate_hz, block) in [(8_000, 1), (44_100, 997), (192_000, 1 << 20)] {
        let mut watch = RoomWatch::new(Setup::default().recording(), rate_hz);
        for fault in [0.0, f32::NAN, f32::INFINITY, 1e30] {
            watch.hear(&[vec![fault; 5000], vec![0.0; 5000]]);
        }
        assert_eq!((watch.surroundings(), watch.frames.heard_seconds()), (Surroundings::Unknown, 0.0));
        let [left, right] = diffuse_field(&Head::kemar(), rate_hz, 2 * rate_hz as usize, 1);
        left.chunks(block).zip(right.chunks(block)).for_each(|(left, right)| watch.hear(&[left, right]));
        assert_eq!(watch.surroundings(), Surroundings::Diffuse, "{rate_hz} Hz");
        assert!((watch.frames.heard_seconds() - 2.0).abs() < 0.05);
    }
}

#[test]
fn the_verdict_follows_a_change_of_scene() {
    let mut watch = RoomWatch::new(Setup::default().recording(), 8_000);
    let [left, right] = diffuse_field(&Head::kemar(), 8_000, 80_000, 1);
    watch.hear(&[&left, &right]);
    watch.hear(&[&left[..16_000], &left[..16_000]]);
    assert_eq!(watch.surroundings(), Surroundings::Dry);
    (0..4).for_each(|_| watch.hear(&[&left, &right]));
    assert_eq!(watch.surroundings(), Surroundings::Diffuse);
}

#[test]
fn the_hiss_beside_a_tone_is_no_ambience() {
    let mut random = fastrand::Rng::with_seed(1);
    for hertz in [100.0, 500.0, 3000.0] {
        let tone = (0..80_000).map(|frame| 0.2 * (TAU * hertz * f64::from(frame) / 16_000.0).sin() as f32);
        let ears = [(); 2].map(|()| tone.clone().map(|it| it + 1e-3 * (random.f32() - 0.5)).collect::<Vec<_>>());
        let mut watch = RoomWatch::new(Setup::default().recording(), 16_000);
        watch.hear(&ears);
        assert_ne!(watch.surroundings(), Surroundings::Diffuse, "{hertz} Hz");
    }
}

#[test]
fn only_fixed_filters_that_raise_a_room_have_a_gain() {
    let gain_db = |setup: &Setup, settings: Settings| {
        RoomWatch::new(setup.recording(), 16_000)
            .room_gain_db(&setup.design_between(16_000, &[settings; 2]).unwrap(), &settings)
    };
    let head = Setup::default();
    let with = |control, value| Settings::paper().with(control, value);
    assert!(gain_db(&head, with(Control::Factor, 4.0)).unwrap() > gain_db(&head, Settings::paper()).unwrap() + 1.0);
    for settings in [with(Control::Factor, 1.0), with(Control::Factor, 0.5), with(Control::Mix, 10.0)] {
        assert_eq!(gain_db(&head, settings), None, "{settings:?}");
    }
    for switch in [Control::Follow, Control::Focus, Control::Place, Control::Bypass] {
        assert_eq!(gain_db(&head, with(switch, 1.0)), None, "{switch:?}");
    }
    // Microphones this close hear a room almost alike, so there is next to no side to raise.
    let close = Setup { microphones: Microphones::Line { spacing_m: 0.01, count: 2 }, ..Setup::default() };
    assert_eq!(gain_db(&close, Settings::paper()), None);
}
