//! What a host does to a plugin, and whether Studio's learning and Lock's talker outlast it.

use earspan_dsp::Control::*;
use earspan_tests::host::{Change, Plugin};
use earspan_tests::sound::*;

use crate::active;
use crate::studio::in_studio;

const FOCUSED: [Change; 3] = [(0, Expand, 0.0), (0, Focus, 1.0), (0, FocusAzimuth, 45.0)];

type Interruption = (&'static str, fn(&mut Plugin));
const INTERRUPTIONS: [Interruption; 4] = [
    ("a reset", Plugin::reset),
    ("a jump", |plugin| plugin.position = Some(0)),
    ("a gap between clips", Plugin::stop_and_start),
    ("a reactivation", |plugin| _ = plugin.activate(RATE_HZ)),
];

#[test]
fn what_studio_has_learned_outlasts_all_but_a_loaded_state() {
    let voices = talkers_in_room(&[45.0, 0.0], 14 * SECOND);
    let (sound, last) = (mix(&voices), 12 * SECOND..14 * SECOND);
    let score = |plugin: &mut Plugin| {
        si_sdr_db(&part(&voices[0], last.clone()), &plugin.bounce(&part(&sound, last.clone()), &[512], &FOCUSED))
    };
    let after = |interrupt: fn(&mut Plugin)| {
        let mut plugin = in_studio();
        plugin.position = Some(SECOND);
        plugin.bounce(&part(&sound, 0..last.start), &[512], &FOCUSED);
        interrupt(&mut plugin);
        score(&mut plugin)
    };
    let ignorant = score(&mut in_studio());
    for (name, interrupt) in INTERRUPTIONS {
        let learned = after(interrupt);
        println!("after {name}: {learned:.1} dB, against {ignorant:.1} dB");
        assert!(learned > ignorant + 2.0, "{name}");
    }
    assert!(after(|plugin| plugin.restore_setup(crate::studio::STUDIO)) < ignorant + 1.0);
}

#[test]
fn lock_keeps_its_talker_in_live() {
    // The talker walks from 0° to 45°, and another then speaks from where the focus still points.
    let steps = (0..40).map(|step| (step * SECOND / 10, PlaceAzimuth, (1.5 * (step as f32 - 6.0)).clamp(0.0, 45.0)));
    let placing: Vec<_> = [(0, Place, 1.0), (0, Expand, 0.0)].into_iter().chain(steps).collect();
    let walk = active().bounce(&vec![talker(0, 6 * SECOND); 2], &[512], &placing);
    let voices = talkers(&[45.0, 0.0], 2 * SECOND);
    let locked = [(0, Expand, 0.0), (0, Focus, 1.0), (0, Lock, 1.0)];
    let score = |plugin: &mut Plugin| si_sdr_db(&voices[0], &plugin.bounce(&mix(&voices), &[512], &locked));
    assert!(score(&mut active()) < -5.0, "a new instance takes the other talker");
    for (name, interrupt) in INTERRUPTIONS {
        let mut plugin = active();
        plugin.position = Some(SECOND);
        plugin.bounce(&walk, &[512], &locked);
        interrupt(&mut plugin);
        let kept = score(&mut plugin);
        assert!(kept > 5.0, "{kept} dB after {name}");
    }
}

#[test]
fn two_offline_bounces_are_the_same_whatever_was_played_before() {
    let [project, other] = [[45.0, 0.0], [-30.0, 35.0]].map(|seats| mix(&talkers_in_room(&seats, 2 * SECOND)));
    let settings = [&FOCUSED[..], &[(0, Lock, 1.0)]].concat();
    for mut plugin in [active(), in_studio()] {
        let bounce = |plugin: &mut Plugin| {
            plugin.set_offline(true);
            plugin.position = Some(0);
            plugin.bounce(&project, &[512], &settings)
        };
        let first = bounce(&mut plugin);
        assert!(first == bounce(&mut plugin), "straight after the first");
        for (name, interrupt) in INTERRUPTIONS {
            plugin.set_offline(false);
            plugin.play(&other, &[300], &[]);
            interrupt(&mut plugin);
            assert!(first == bounce(&mut plugin), "after {name}");
        }
    }
}
