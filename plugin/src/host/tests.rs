//! The audio callback beside the worker and the analysis.

use std::sync::mpsc::channel;

use earspan_design::{Head, HeardAs, Interpolation, Microphones, Setup, demo};
use earspan_dsp::Control;

use super::processor::Earspan;

fn play(plugin: &mut Earspan) -> [Vec<f32>; 2] {
    let mut random = fastrand::Rng::with_seed(1);
    let [mut left, mut right] = [(); 2].map(|()| (0..100_000).map(|_| random.f32() - 0.5).collect::<Vec<_>>());
    left.chunks_mut(500).zip(right.chunks_mut(500)).for_each(|(left, right)| _ = plugin.play(&mut [left, right]));
    [left, right]
}

fn active() -> Earspan {
    let mut plugin = Earspan::default();
    plugin.prepare(16_000, 2, 2);
    plugin
}

/// If the audio thread waited for either, this would never end.
#[test]
fn a_stalled_worker_and_a_stalled_editor_do_not_hold_up_or_change_the_sound() {
    let mut plugin = active();
    let (started, has_started) = channel();
    let (release, stall) = channel::<()>();
    plugin.worker.jobs.push(move |store| {
        store.while_locked(|| {
            started.send(()).unwrap();
            stall.recv().ok();
        });
    });
    has_started.recv().unwrap();
    let analysis = plugin.parameters.analyst.start();
    let state = analysis.state();
    let played = play(&mut plugin);
    drop((state, release));
    assert!(played == play(&mut active()));
}

#[test]
fn an_instance_can_go_in_the_middle_of_a_design() {
    for count in 2..=6 {
        let plugin = active();
        let (started, has_started) = channel();
        let store = std::sync::Arc::downgrade(&plugin.parameters.store);
        plugin.worker.jobs.push(move |store| {
            store.edit(|mut setup| {
                started.send(()).unwrap();
                setup.microphones = Microphones::Line { spacing_m: 0.1, count };
                Ok(setup)
            });
        });
        has_started.recv().unwrap();
        drop(plugin);
        assert!(store.upgrade().is_none(), "the worker has ended, and let go of everything");
    }
}

#[test]
fn a_rate_beyond_the_limit_has_a_notice_for_as_long_as_it_lasts() {
    let mut plugin = active();
    plugin.prepare(768_000, 2, 2);
    let store = plugin.parameters.store.clone();
    assert!(store.edit(Ok) && store.status_since(None).unwrap().coefficients.is_none());
    assert!(store.notice().is_some_and(|notice| notice.contains("passes through") && notice.contains("768000")));
    plugin.prepare(16_000, 2, 2);
    assert_eq!(store.notice(), None);
}

#[test]
fn a_loaded_state_wins_over_an_edit_that_began_before_it() {
    let plugin = active();
    let store = &plugin.parameters.store;
    store.edit(|mut setup| {
        store.restore("setting,value\nband,700", false);
        setup.band_hz = 1500.0;
        Ok(setup)
    });
    assert_eq!(store.status_since(None).unwrap().setup.band_hz, 700.0);
}

#[test]
fn what_studio_has_learned_outlasts_live_and_every_edit_that_leaves_the_input_as_it_was() {
    const RATE_HZ: u32 = 16_000;
    let scene = demo::in_room(&Head::kemar(), RATE_HZ).unwrap();
    let hear = |plugin: &mut Earspan, frames: usize| {
        let [mut left, mut right] = scene.each_ref().map(|channel| channel[..frames].to_vec());
        left.chunks_mut(500).zip(right.chunks_mut(500)).for_each(|(left, right)| _ = plugin.play(&mut [left, right]));
        left
    };
    type Edit = fn(&mut Setup);
    let edit = |plugin: &mut Earspan, change: Edit| {
        assert!(plugin.parameters.store.edit(|mut setup| {
            change(&mut setup);
            Ok(setup)
        }));
        plugin.monitor.link.grant_latency();
        plugin.play(&mut [&mut [0.0; 12_000], &mut [0.0; 12_000]]);
    };
    // Each list of edits ends where it began, so that only what was learned can differ.
    let after = |learned_frames: usize, edits: &[Edit]| {
        let mut plugin = Earspan::default();
        plugin.prepare(RATE_HZ, 2, 2);
        for (control, value) in [(Control::Expand, 0.0), (Control::Focus, 1.0), (Control::FocusAzimuth, 15.0)] {
            plugin.parameters.osc.values.host_moved(control, value);
        }
        edit(&mut plugin, |setup| setup.studio = true);
        hear(&mut plugin, learned_frames);
        plugin.play(&mut [&mut [0.0; 12_000], &mut [0.0; 12_000]]);
        edits.iter().for_each(|&change| edit(&mut plugin, change));
        plugin.prepare(RATE_HZ, 2, 2);
        hear(&mut plugin, 2 * RATE_HZ as usize)
    };
    let distance = |one: &[f32], other: &[f32]| one.iter().zip(other).map(|(a, b)| (a - b).powi(2)).sum::<f32>();
    let (ignorant, learned) = (after(0, &[]), after(scene[0].len(), &[]));
    let cases: [([Edit; 2], bool); 6] = [
        ([|it| it.band_hz = 700.0, |it| it.band_hz = 1000.0], true),
        ([|it| it.heard_as = HeardAs::Stereo, |it| it.heard_as = HeardAs::Recorded], true),
        ([|it| it.interpolation = Interpolation::MinimumPhase, |it| it.interpolation = Interpolation::Aligned], true),
        ([|it| it.studio = false, |it| it.studio = true], true),
        ([|it| it.microphones = Microphones::Stereo, |it| it.microphones = Microphones::Ears], false),
        ([|it| it.inverted = [1].into(), |it| it.inverted.clear()], false),
    ];
    for (index, (edits, is_kept)) in cases.into_iter().enumerate() {
        let out = after(scene[0].len(), &edits);
        let lost = distance(&out, if is_kept { &learned } else { &ignorant }) / distance(&ignorant, &learned);
        assert!(lost < 0.25, "case {index}: {lost}");
    }
}
