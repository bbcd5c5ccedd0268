//! A new instance takes its setup from the track, until the user takes over.

use nice_plug::prelude::Plugin;

use super::*;
use crate::session::setup_store::Adoption;

/// 10 ms.
const OFFSET: usize = 441;

fn new_instance() -> Session {
    Session::with_settings(Earspan::default(), 2, Settings::default())
}

/// A second for each of two noises, panned apart, with the right channel inverted and late.
fn spoilt_mix() -> [Vec<f32>; 2] {
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<f32> = (0..88_200).map(|_| 0.1 * (random.f32() - 0.5)).collect();
    let channel = |gains: [f32; 2]| noise.iter().enumerate().map(|(frame, it)| gains[frame / 44_100] * it).collect();
    let [left, mut right]: [Vec<f32>; 2] = [[1.0, 0.3], [-0.4, -1.0]].map(channel);
    right.rotate_right(OFFSET);
    [left, right]
}

impl Session {
    /// Plays the mix once, at a pace that the analysis keeps up with, and gives the output.
    fn play_mix(&mut self) -> [Vec<f32>; 2] {
        let [mut left, mut right] = spoilt_mix();
        for (left, right) in left.chunks_mut(11_025).zip(right.chunks_mut(11_025)) {
            self.plugin.play(&mut [left, right]);
            let polls = self.model().analysis.state().polls;
            self.wait(|session| session.model().analysis.state().polls > polls + 1);
        }
        [left, right]
    }

    fn adopt_mix(&mut self) {
        self.wait(|session| {
            session.play_mix();
            session.setup().microphones == Microphones::Stereo
        });
    }

    /// A new instance with this one's state.
    fn reopened(&self) -> Earspan {
        let plugin = Earspan::default();
        plugin.params().deserialize_fields(&self.plugin.params().serialize_fields());
        plugin
    }
}

fn status_of(plugin: &Earspan) -> (Adoption, Microphones) {
    let status = plugin.for_editor().store.status_since(None).unwrap();
    (status.adoption, status.setup.microphones)
}

#[test]
fn what_is_heard_is_adopted_and_said_and_acts_once_the_sound_is_changed() {
    let mut session = new_instance();
    assert_eq!(status_of(&session.reopened()), (Adoption::Open, Microphones::Ears));
    session.adopt_mix();
    assert_eq!((&session.setup().inverted, session.setup().offset_ms), (&[1].into(), 10.0));
    session.harness.get_by_label_contains("Taken for a pan-potted mix");
    assert_eq!(status_of(&session.reopened()), (Adoption::Adopted, Microphones::Stereo));
    let latency = session.model().status.coefficients.as_ref().unwrap().latency();
    let [left, right] = spoilt_mix();
    let last = |channel: &[f32], delay: usize| channel[44_100 - delay..88_200 - delay].to_vec();
    let output = session.play_mix();
    assert!(last(&output[0], 0) == last(&left, latency) && last(&output[1], 0) == last(&right, latency));

    session.host().settings.set(Output, -3.0);
    session.wait(|session| session.model().status.adoption == Adoption::Settled);
    let output = session.play_mix();
    let upright: Vec<f32> = right.iter().map(|sample| -sample).collect();
    assert!(last(&output[0], 0) == last(&left, latency + OFFSET) && last(&output[1], 0) == last(&upright, latency));
    assert_eq!(status_of(&session.reopened()), (Adoption::Settled, Microphones::Stereo));
}

#[test]
fn a_tile_that_was_chosen_stays_even_if_it_is_the_first() {
    let mut session = new_instance();
    session.click_all(&["Recording", "Dummy head"]);
    session.wait(|session| {
        session.play_mix();
        session.harness.query_by_label("Treat as a mix").is_some()
    });
    assert_eq!(status_of(&session.reopened()), (Adoption::Settled, Microphones::Ears));
}

#[test]
fn the_tile_says_that_it_was_recognised_until_another_is_chosen() {
    let mut session = new_instance();
    session.click("Recording");
    assert_eq!(session.times_written("Recognised"), 0);
    session.adopt_mix();
    session.settle();
    assert_eq!(session.times_written("Recognised"), 2, "on the tile, and with the way to overrule it");
    session.click("Dummy head");
    assert_eq!(session.times_written("Recognised"), 0);
}
