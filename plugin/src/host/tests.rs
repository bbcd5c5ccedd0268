//! The audio callback beside the worker and the analysis.

use std::sync::mpsc::channel;

use earspan_design::Microphones;

use super::processor::Earspan;
use crate::analysis::Analysis;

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
    let analysis = Analysis::start(plugin.parameters.store.clone(), plugin.tap_receiver.clone());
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
        store.restore("setting,value\nband,700");
        setup.band_hz = 1500.0;
        Ok(setup)
    });
    assert_eq!(store.status_since(None).unwrap().setup.band_hz, 700.0);
}
