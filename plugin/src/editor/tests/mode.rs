//! Live and Studio: the switch, and the editor's aids at Studio's latency.

use super::monitor::{RATE_HZ, lufs, peak, tone};
use super::*;
use crate::SoundFiles;
use crate::osc::OscConfig;

impl Session {
    fn restart(&mut self) {
        self.plugin.prepare(RATE_HZ as u32, 2, 2);
        self.settle();
    }

    fn in_studio() -> Self {
        let mut session = Self::new();
        session.click("Studio");
        session.restart();
        session
    }

    /// How many frames an impulse takes, once any swap has ended.
    fn measured_latency(&mut self) -> usize {
        self.heard_in_silence(RATE_HZ);
        let mut impulse = vec![0.0; RATE_HZ / 2];
        impulse[0] = 1.0;
        self.heard([impulse.clone(), impulse])[0].iter().position(|&sample| sample > 0.5).unwrap()
    }

    fn assert_shows_the_real_latency(&mut self) {
        let shown_ms: f32 = self.reading("Latency").trim_end_matches(" ms").parse().unwrap();
        assert!((1000.0 * self.measured_latency() as f32 / RATE_HZ as f32 / shown_ms - 1.0).abs() < 0.02);
    }
}

#[test]
fn the_switch_waits_for_the_host_and_is_undone_compared_and_kept_by_factory_presets() {
    let mut session = Session::new();
    session.click("Studio");
    assert_eq!((session.reading("Latency"), session.measured_latency()), ("waiting".into(), 118));
    session.undo();
    assert_eq!((session.reading("Latency"), session.measured_latency()), ("2.7 ms".into(), 118));

    for (clicks, is_studio) in [(&["Redo"][..], true), (&["B", "Live"], false), (&["A"], true)] {
        clicks.iter().for_each(|label| session.click(label));
        assert_eq!(session.reading("Latency"), "waiting");
        session.restart();
        session.assert_shows_the_real_latency();
        assert_eq!(session.plugin.monitor.link.latency() > RATE_HZ / 3, is_studio);
    }
    let studio = &session.model().status.setup;
    assert!(FACTORY.iter().all(|factory| factory.for_recording(studio).setup.studio));
}

#[test]
fn the_standalone_needs_no_restart_and_makes_no_step() {
    let files = SoundFiles { read: earspan_sound_files::read_start, first: None };
    let mut session = Session::of(Earspan::new(OscConfig::default(), Some(files)), 2);
    let second = || [(); 2].map(|()| tone(100.0, 0.5, 1.0, RATE_HZ));
    session.heard(second());
    let mut out = Vec::new();
    for mode in ["Studio", "Live", "Studio"] {
        session.click(mode);
        out.extend_from_slice(&session.heard(second())[0]);
    }
    // The tone's own steepest step is 0.0071.
    assert!(out.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.01));
    session.assert_shows_the_real_latency();
    assert!(session.plugin.monitor.link.latency() > RATE_HZ / 3);
}

#[test]
fn both_meters_rise_together() {
    let mut session = Session::in_studio();
    session.host().settings = Settings::paper().with(Expand, 0.0);
    session.heard([(); 2].map(|()| tone(441.0, 0.5, 0.0, RATE_HZ / 3)));
    assert_eq!([session.reading("Input clip"), session.reading("Output clip")], ["–", "–"]);
    session.heard_in_silence(RATE_HZ / 5);
    assert_eq!([session.reading("Input clip"), session.reading("Output clip")], ["-6.0", "-6.0"]);
}

#[test]
fn match_is_not_misled_by_sound_from_before_a_change() {
    let mut session = Session::in_studio();
    let input = |frames| [0.0, 1.5].map(|phase| tone(200.0, 0.1, phase, frames));
    let play = |session: &mut Session, settings: Settings| {
        session.host().settings = settings;
        (0..20).for_each(|_| drop(session.heard(input(RATE_HZ / 20))));
    };
    play(&mut session, Settings::paper().with(Factor, 0.5).with(Output, 12.0));
    play(&mut session, Settings::paper().with(Factor, 4.0));
    session.click("Match");
    session.heard(input(RATE_HZ));
    assert!((lufs(&session.heard(input(RATE_HZ))) - lufs(&input(RATE_HZ))).abs() < 0.5);
}

#[test]
fn the_room_demo_plays_on_in_either_mode() {
    let mut session = Session::new();
    session.host().settings = Settings::paper().with(Expand, 0.0);
    session.settle();
    session.click("In a room");
    let [scene, _] = earspan_design::demo::in_room(&Head::kemar(), RATE_HZ as u32).unwrap();
    assert!(peak(&session.heard_in_silence(RATE_HZ)) > 0.02);
    for (second, mode) in [(1, "Studio"), (2, "Live")] {
        session.click(mode);
        session.restart();
        let [out, _] = session.heard_in_silence(RATE_HZ);
        let wanted = &scene[second * RATE_HZ + RATE_HZ / 2 - session.plugin.monitor.link.latency()..];
        assert!(out[RATE_HZ / 2..].iter().zip(wanted).all(|(out, wanted)| (out - wanted).abs() < 1e-4), "{mode}");
    }
}

#[test]
fn in_live_the_cleaning_knobs_offer_studio() {
    let mut session = Session::new();
    session.click("Needs Studio");
    assert!(session.setup().studio && !session.has("Needs Studio"));
}
