//! The editor draws only when something has changed, and analyses only what it shows.

use std::net::{Ipv4Addr, UdpSocket};

use super::*;
use crate::osc::OscConfig;
use crate::session::commands::HistoryCommand;
use crate::session::preset_list::Entry;

impl Session {
    fn is_frame_asked_for(&self) -> bool {
        self.harness.ctx.has_requested_repaint()
    }

    /// Does something again and again, and as the window does, draws only the frames that are asked for. Counts those.
    fn frames_during(&mut self, rounds: usize, mut action: impl FnMut(&mut Self)) -> usize {
        let mut frames = 0;
        for _ in 0..rounds {
            action(self);
            std::thread::sleep(Duration::from_millis(10));
            if self.is_frame_asked_for() {
                self.harness.step();
                frames += 1;
            }
        }
        frames
    }

    /// Draws only the frames that are asked for, until something has come about.
    #[track_caller]
    fn idle_until(&mut self, mut is_done: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !is_done(self) {
            assert!(start.elapsed() < Duration::from_secs(60), "it never happened");
            self.frames_during(1, |_| {});
        }
    }

    /// Waits until the analysis thread has polled several times in a row, and no frame was asked for.
    #[track_caller]
    fn come_to_rest(&mut self) {
        let polls = |session: &Self| session.model().analysis.state().polls;
        let mut last_stirred = polls(self);
        let start = Instant::now();
        while polls(self) < last_stirred + 6 || self.is_frame_asked_for() {
            assert!(start.elapsed() < Duration::from_secs(60), "it never came to rest");
            if self.frames_during(1, |_| {}) > 0 || self.model().is_sounding {
                last_stirred = polls(self);
            }
        }
    }

    pub(super) fn play_silence(&mut self) {
        self.plugin.play(&mut [&mut [0.0; 441], &mut [0.0; 441]]);
    }
}

#[test]
fn silence_draws_nothing_on_any_page_before_sound_or_after() {
    let mut session = Session::new();
    let mut random = fastrand::Rng::with_seed(1);
    session.come_to_rest();
    assert!(session.model().is_waiting_for_sound());
    assert_eq!(session.frames_during(40, Session::play_silence), 0);
    session.idle_until(|session| {
        session.play(30.0, 0.1, &mut random);
        !session.model().scenes[0].sources.is_empty()
    });
    // The filters ring on into the first silent blocks.
    session.frames_during(20, Session::play_silence);
    for page in ["Map", "Recording", "Research", "OSC"] {
        session.click(page);
        session.harness.event(Event::PointerGone);
        session.harness.step();
        session.come_to_rest();
        let revision = session.model().analysis.state().scene.revision;
        assert_eq!(session.frames_during(40, Session::play_silence), 0, "{page}");
        assert_eq!(session.model().analysis.state().scene.revision, revision, "{page}");
    }
}

#[test]
fn sound_wakes_the_meters_on_other_pages_and_is_located_only_for_the_map() {
    let mut session = Session::new();
    let mut random = fastrand::Rng::with_seed(1);
    for page in ["Recording", "Research", "OSC"] {
        session.click(page);
        session.come_to_rest();
        session.idle_until(|session| {
            session.play(30.0, 0.1, &mut random);
            session.model().is_sounding
        });
        session.idle_until(|session| session.frames_during(1, |session| session.play(30.0, 0.1, &mut random)) > 0);
        session.come_to_rest();
        assert_eq!(session.model().analysis.state().scene.rows, 0, "{page}");
    }
    session.click("Map");
    session.idle_until(|session| {
        session.play(30.0, 0.1, &mut random);
        session.harness.query_by_label_contains("Input s").is_some()
    });
}

#[test]
fn what_changes_behind_the_editors_back_is_drawn() {
    let mut session = Session::new();
    let store = session.plugin.parameters.store.clone();
    let osc = session.plugin.parameters.osc.clone();
    let other = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let mut config = OscConfig::default();
    config.set("port", &other.local_addr().unwrap().port().to_string()).unwrap();
    let mut other = Some(other);
    type Change<'a> = &'a mut dyn FnMut(&mut Session);
    let changes: [(&str, Change<'_>); 7] = [
        ("a notice", &mut |_| store.set_notice(Some("Something failed".into()))),
        ("a new rate", &mut |session| session.plugin.prepare(48_000, 2, 2)),
        ("a port in use", &mut |_| osc.configure(config)),
        ("a freed port", &mut |_| drop(other.take())),
        ("a value from OSC", &mut |_| osc.values.osc_moved(Yaw, 20.0)),
        ("Lock", &mut |session| session.plugin.tap.send_lock(Some(10.0))),
        ("a job", &mut |session| session.model().actions.change(|setup| setup.band_hz = 800.0)),
    ];
    for (what, change) in changes {
        session.come_to_rest();
        change(&mut session);
        let start = Instant::now();
        while !session.is_frame_asked_for() {
            assert!(start.elapsed() < Duration::from_secs(60), "{what} was never drawn");
            std::thread::sleep(Duration::from_millis(5));
        }
    }
    session.idle_until(|session| session.model().status.setup.band_hz == 800.0);
}

#[test]
fn a_gesture_that_no_input_follows_is_ended() {
    let mut session = Session::new();
    session.come_to_rest();
    let path = session.presets.path().join("follow.csv");
    std::fs::write(&path, "setting,value\nfactor,2\nfollow,on").unwrap();
    session.harness.state_mut().0.model.actions.command(HistoryCommand::Load(Entry::File(path)));
    session.harness.step();
    session.idle_until(|session| session.host().log.last() == Some(&(Follow, Step::End)));
    assert_eq!(session.one_gesture(Follow), 1.0);
}
