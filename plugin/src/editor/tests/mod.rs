//! The editor as a user works it, on a running plugin.

mod adoption;
mod footer;
mod history;
mod live;
mod map;
mod mixer;
mod mode;
mod monitor;
mod osc;
mod people;
mod preset_bar;
mod rest;
mod room;
mod tracks;

use std::time::{Duration, Instant};

use earspan_design::recording::{diffuse_field, measurements};
use earspan_design::{Head, Microphones, Preset};
use earspan_dsp::Control::{self, *};
use earspan_dsp::Settings;
use earspan_dsp::direction::Direction;
use egui::{Event, Key, Modifiers, PointerButton, Pos2, Vec2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

use super::model::Model;
use super::model::gestures::{Host, Step};
use super::view::View;
use crate::Earspan;
use crate::session::factory_presets::FACTORY;
use crate::session::window_size::WindowSize;

/// Keeps the parameters, and a log of what it was sent.
#[derive(Default)]
struct Recorder {
    settings: Settings,
    log: Vec<(Control, Step)>,
}

impl Host for Recorder {
    fn settings(&self) -> Settings {
        self.settings
    }

    fn send(&mut self, control: Control, step: Step) {
        self.log.push((control, step));
        if let Step::Set(value) = step {
            self.settings.set(control, value);
        }
    }
}

struct Session {
    harness: Harness<'static, (View, Recorder)>,
    plugin: Earspan,
    /// Stands for the user's folder of presets.
    presets: tempfile::TempDir,
}

fn view_of(plugin: &Earspan, presets: &tempfile::TempDir) -> View {
    let mut view = View::new(plugin.for_editor());
    view.model.actions.preset_folder = Some(presets.path().into());
    view
}

impl Session {
    fn on_track(channels: usize) -> Self {
        Self::of(Earspan::default(), channels)
    }

    fn of(plugin: Earspan, channels: usize) -> Self {
        Self::with_settings(plugin, channels, Settings::paper())
    }

    fn with_settings(mut plugin: Earspan, channels: usize, settings: Settings) -> Self {
        plugin.prepare(44_100, channels, channels);
        let presets = tempfile::tempdir().unwrap();
        let view = view_of(&plugin, &presets);
        let builder = Harness::builder().with_size(WindowSize::default().0).with_step_dt(0.02);
        let harness = builder.build_ui_state(
            |ui, (view, host): &mut (View, Recorder)| view.show(ui, host),
            (view, Recorder { settings, log: Vec::new() }),
        );
        Self { harness, plugin, presets }
    }

    fn new() -> Self {
        Self::on_track(2)
    }

    fn host(&mut self) -> &mut Recorder {
        &mut self.harness.state_mut().1
    }

    fn model(&self) -> &Model {
        &self.harness.state().0.model
    }

    fn at(&self, label: &str) -> Pos2 {
        self.harness.get_by_label(label).rect().center()
    }

    /// Runs frames until the worker has nothing left to do, and a few more.
    fn settle(&mut self) {
        self.harness.run_steps(3);
        self.wait(|session| !session.model().actions.is_busy());
        self.harness.run_steps(3);
    }

    fn wait(&mut self, mut is_done: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !is_done(self) {
            assert!(start.elapsed() < Duration::from_secs(60), "it never happened");
            std::thread::sleep(Duration::from_millis(5));
            self.harness.step();
        }
    }

    fn click(&mut self, label: &str) {
        self.harness.get_by_label(label).click();
        self.settle();
    }

    fn button(&mut self, pos: Pos2, pressed: bool, modifiers: Modifiers) {
        self.harness.event_modifiers(
            Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers },
            modifiers,
        );
    }

    fn drag(&mut self, label: &str, by: Vec2, modifiers: Modifiers) {
        let start = self.at(label);
        self.harness.hover_at(start);
        self.button(start, true, modifiers);
        (1..=4).for_each(|step| {
            self.harness.event_modifiers(Event::PointerMoved(start + by * step as f32 / 4.0), modifiers)
        });
        self.button(start + by, false, modifiers);
        self.settle();
    }

    /// The value that a control has after exactly one gesture, and nothing else.
    fn one_gesture(&mut self, control: Control) -> f32 {
        let log = std::mem::take(&mut self.host().log);
        let [(_, Step::Begin), sets @ .., (_, Step::End)] = &log[..] else { panic!("{log:?}") };
        assert!(
            log.iter().all(|(other, _)| *other == control) && sets.iter().all(|(_, step)| matches!(step, Step::Set(_))),
            "{log:?}"
        );
        self.host().settings.get(control)
    }

    /// Plays a twentieth of a second of noise from a direction of the built-in head.
    fn play(&mut self, azimuth: f32, gain: f32, random: &mut fastrand::Rng) {
        let head = Head::kemar();
        let noise = (0..2205 + 511).map(|_| gain * (random.f32() - 0.5)).collect::<Vec<_>>();
        let wanted = Direction::from_degrees(azimuth, 0.0);
        let measured = measurements(&head).into_iter().find(|it| it.direction.angle_to(wanted) < 0.1).unwrap();
        let heard = |taps: &[f32]| {
            noise.windows(512).map(|past| past.iter().rev().zip(taps).map(|(a, b)| a * b).sum()).collect()
        };
        let [mut left, mut right]: [Vec<f32>; 2] = measured.ears.map(heard);
        self.plugin.play(&mut [&mut left, &mut right]);
    }

    /// Drags each of a view's handles to the left, with Focus and Move on beside these settings.
    fn assert_handles_follow_drags(&mut self, view: &str, settings: Settings) {
        self.click(if view == "from above" { "From above" } else { "Panorama" });
        let handles = [
            ("Sector left", Sector, 1.0),
            ("Sector right", Sector, -1.0),
            ("Centre", Centre, 1.0),
            ("Factor", Factor, 1.0),
            ("Focus Azimuth", FocusAzimuth, 1.0),
            ("Focus Width left", FocusWidth, 1.0),
            ("Move To", MoveTo, 1.0),
        ];
        let place = settings.is_on(Place).then_some(("Place", PlaceAzimuth, 1.0));
        for (handle, control, direction) in handles.into_iter().chain(place) {
            self.host().settings = settings.with(Focus, 1.0).with(Move, 1.0);
            self.settle();
            self.drag(&format!("{handle} {view}"), vec2(-14.0, 0.0), Modifiers::NONE);
            assert!(direction * (self.one_gesture(control) - control.spec().default) > 0.1, "{handle} {view}");
        }
    }

    /// Picks a file in the open dialog, in a folder that the dialog has been shown before.
    fn pick(&mut self, name: &str) {
        self.harness.get_by_label_contains(name).click();
        self.harness.run_steps(3);
        self.harness.get_by_label_contains("  Open").click();
        self.settle();
    }
}

#[test]
fn a_knob_is_dragged_finely_reset_stepped_and_scrolled_in_one_gesture_each() {
    let mut session = Session::new();
    session.drag("Sector", vec2(0.0, -48.0), Modifiers::NONE);
    assert!((session.one_gesture(Sector) - 94.0).abs() < 0.01);
    session.drag("Sector", vec2(0.0, 48.0), Modifiers::SHIFT);
    assert!((session.one_gesture(Sector) - 90.6).abs() < 0.01);

    let at = session.at("Sector");
    session.harness.hover_at(at);
    [true, false, true, false].into_iter().for_each(|pressed| session.button(at, pressed, Modifiers::NONE));
    session.settle();
    assert_eq!(session.one_gesture(Sector), 60.0);
    session.harness.key_press(Key::ArrowUp);
    session.settle();
    assert_eq!(session.one_gesture(Sector), 61.0);
    let unit = egui::MouseWheelUnit::Line;
    let phase = egui::TouchPhase::Move;
    session.harness.event(Event::MouseWheel { unit, delta: vec2(0.0, -3.0), phase, modifiers: Modifiers::NONE });
    session.settle();
    assert_eq!(session.one_gesture(Sector), 58.0);
}

#[test]
fn a_value_is_typed_and_escape_or_nonsense_changes_nothing() {
    let mut session = Session::new();
    for (text, key) in [("12,5 R", Key::Enter), ("40", Key::Escape), ("wide", Key::Enter)] {
        session.click("Type Centre");
        session.harness.event(Event::Text(text.into()));
        session.harness.key_press(key);
        session.settle();
    }
    assert_eq!(session.one_gesture(Centre), -12.5);
}

#[test]
fn every_handle_on_the_map_moves_its_control_the_way_that_it_is_dragged() {
    let mut session = Session::new();
    for view in ["from above", "on the panorama"] {
        session.assert_handles_follow_drags(view, Settings::paper());
    }
    session.click("Place");
    session.drag("Place on the panorama", vec2(80.0, -30.0), Modifiers::NONE);
    assert!(session.host().settings.get(PlaceAzimuth) < -30.0 && session.host().settings.get(PlaceElevation) > 15.0);
}

#[test]
fn a_source_on_the_left_is_drawn_on_the_left_and_its_menu_focuses_it() {
    let mut session = Session::new();
    let mut random = fastrand::Rng::with_seed(1);
    session.wait(|session| {
        session.play(40.0, 0.1, &mut random);
        session.model().seats.all().len() == 1 && session.model().scenes[0].sources[0].confidence > 0.8
    });
    session.click_all(&["Menu of seat 1", "Delete this seat"]);
    for (tab, view) in [("From above", "from above"), ("Panorama", "on the panorama")] {
        session.click(tab);
        assert!(session.at(&format!("Input source 1 {view}")).x < session.at(&format!("Centre {view}")).x - 40.0);
    }
    let heat = &session.model().scenes[0].heat;
    let width = earspan_locate::GRID[0];
    let brightest = (0..heat.len()).max_by(|&a, &b| heat[a].total_cmp(&heat[b])).unwrap();
    assert!(
        (brightest % width).abs_diff(width * (180 - 40) / 360) <= 1,
        "the picture's columns start at 180° on the left"
    );

    session.click("Input source 1 on the panorama");
    assert!(session.host().log.is_empty());
    session.click("Focus on it");
    assert!(session.host().settings.is_on(Focus) && (session.host().settings.get(FocusAzimuth) - 40.0).abs() < 2.0);
}

#[test]
fn the_map_recovers_from_nan_infinity_and_huge_samples() {
    let mut session = Session::new();
    let mut random = fastrand::Rng::with_seed(1);
    [f32::NAN, f32::INFINITY, 1e30].into_iter().for_each(|gain| session.play(40.0, gain, &mut random));
    session.wait(|session| {
        session.play(-25.0, 0.1, &mut random);
        let is_found = |source: &crate::analysis::Source| {
            (source.direction.azimuth() + 25.0).abs() < 3.0 && source.confidence > 0.8
        };
        session.model().scenes[0].sources.iter().any(is_found)
    });
    assert!(session.model().scenes.iter().all(|scene| scene.heat.iter().all(|heat| (0.0..=1.0).contains(heat))));
}

#[test]
fn the_clip_mark_stays_lit_until_it_is_clicked() {
    let mut session = Session::new();
    let is_lit =
        |session: &Session| session.harness.get_by_label("Output clip").accesskit_node().toggled() == Some(true.into());
    for (gain, lit) in [(0.1, false), (4.0, true), (0.1, true), (0.1, true)] {
        session.play(0.0, gain, &mut fastrand::Rng::with_seed(1));
        session.settle();
        assert_eq!(is_lit(&session), lit);
    }
    session.click("Output clip");
    assert!(!is_lit(&session));
}

#[test]
fn a_good_head_is_loaded_and_named_and_a_bad_one_says_why_and_changes_nothing() {
    let mut session = Session::new();
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("good.SOFA"), earspan_assets::KEMAR_SOFA).unwrap();
    std::fs::write(folder.path().join("bad.sofa"), &earspan_assets::KEMAR_SOFA[..100_000]).unwrap();
    session.harness.state_mut().0.model.actions.folder = Some(folder.path().into());
    session.click("Recording");
    for name in ["good.SOFA", "bad.sofa"] {
        session.click("Load a SOFA file…");
        session.pick(name);
        session.harness.get_by_label("Recorded with good.SOFA");
    }
    session.harness.get_by_label_contains("bad.sofa was not loaded: it is cut off");
    session.click("Dismiss");
    assert!(session.harness.query_by_label_contains("was not loaded").is_none());
}

#[test]
fn a_saved_preset_brings_back_the_settings_and_the_setup() {
    let mut session = Session::new();
    ["Presets", "The 1991 paper's example", "Follow", "Presets", "Save…"]
        .into_iter()
        .for_each(|label| session.click(label));
    session.harness.get_by_label_contains("  Save").click();
    session.settle();
    let saved = Preset::open(&session.presets.path().join("preset.csv"), &mut Vec::new()).unwrap();
    assert!(saved.settings.is_on(Follow) && matches!(saved.setup.microphones, Microphones::Line { .. }));

    ["Presets", "Keep the front talker"].into_iter().for_each(|label| session.click(label));
    assert!(session.host().settings.is_on(Focus) && session.model().status.setup.microphones == Microphones::Ears);
    ["Presets", "Load…"].into_iter().for_each(|label| session.click(label));
    session.pick("preset.csv");
    assert_eq!(Preset::new(session.model().status.setup.clone(), session.host().settings), saved);
}

#[test]
fn every_factory_preset_is_valid_and_its_own() {
    let presets = FACTORY.each_ref().map(|factory| factory.for_recording(&Default::default()));
    assert!(presets.iter().all(|preset| presets.iter().filter(|other| *other == preset).count() == 1));
}

#[test]
fn the_warp_curve_is_edited_by_its_points() {
    let mut session = Session::new();
    ["Research", "A curve"].into_iter().for_each(|label| session.click(label));
    let middle = |session: &Session| session.model().status.setup.warp.as_ref().unwrap().points()[2];
    assert_eq!((middle(&session).from, middle(&session).to), (0.0, 0.0));
    session.drag("Warp point 3", vec2(0.0, 25.0), Modifiers::NONE);
    assert!(middle(&session).to > 10.0 && session.model().effect.expanded(0.0, &Settings::paper()) > 3.0);
}

#[test]
fn a_raised_room_is_offered_follow_in_one_gesture_until_that_is_declined() {
    let is_offered = |session: &Session| session.harness.query_by_label("Turn Follow on").is_some();
    let mut session = Session::new();
    session.settle();
    let handle = session.at("Centre on the panorama");
    assert!(!is_offered(&session));
    let [left, right] = diffuse_field(&Head::kemar(), 44_100, 4 * 44_100, 1);
    let mut blocks = left.chunks(2205).zip(right.chunks(2205)).cycle();
    session.wait(|session| {
        let (left, right) = blocks.next().unwrap();
        session.plugin.play(&mut [&mut left.to_vec(), &mut right.to_vec()]);
        is_offered(session)
    });
    assert_eq!(session.at("Centre on the panorama"), handle, "the page has moved");

    session.click("Turn Follow on");
    assert_eq!(session.one_gesture(Follow), 1.0);
    assert!(!is_offered(&session));
    session.host().settings = Settings::paper().with(Factor, 1.0);
    session.wait(|session| !session.model().hints.found.is_room_raised);
    session.host().settings = Settings::paper();
    session.wait(|session| is_offered(session));

    session.click("Keep as is");
    assert!(!is_offered(&session) && session.model().hints.found.is_room_raised && session.host().log.is_empty());
}

/// Plays two noises in turns, each with these gains to the left and the right, until a button is offered.
fn play_until_offered(session: &mut Session, pans: [[f32; 2]; 2], button: &str) {
    let mut random = fastrand::Rng::with_seed(1);
    let mut turns = pans.into_iter().cycle();
    session.wait(|session| {
        let noise: Vec<f32> = (0..44_100).map(|_| 0.1 * (random.f32() - 0.5)).collect();
        let gains = turns.next().unwrap();
        for block in noise.chunks(2205) {
            let [mut left, mut right] = gains.map(|gain| block.iter().map(|sample| gain * sample).collect::<Vec<_>>());
            session.plugin.play(&mut [&mut left, &mut right]);
        }
        session.harness.query_by_label(button).is_some()
    });
}

#[test]
fn an_inverted_mix_is_corrected_by_two_clicks_and_never_by_itself() {
    let pans = [[1.0, -0.4], [0.3, -1.0]];
    let mut session = Session::new();
    play_until_offered(&mut session, pans, "Treat as a mix");
    assert_eq!(session.model().status.setup, Default::default());
    session.click("Treat as a mix");
    assert_eq!(session.model().status.setup.microphones, Microphones::Stereo);
    play_until_offered(&mut session, pans, "Flip its polarity");
    assert!(session.model().status.setup.inverted.is_empty());
    session.click("Flip its polarity");
    assert_eq!(session.model().status.setup.inverted, [1].into());
    session.wait(|session| session.harness.query_by_label("Keep as is").is_none());
    assert!(session.host().log.is_empty());
}

#[test]
fn a_declined_hint_changes_nothing_and_makes_way_for_the_next() {
    let mut session = Session::new();
    play_until_offered(&mut session, [[1.0, -0.4], [0.3, -1.0]], "Treat as a mix");
    session.click("Keep as is");
    session.harness.get_by_label("Flip its polarity");
    session.click("Keep as is");
    assert!(session.harness.query_by_label("Keep as is").is_none());
    assert_eq!(session.model().status.setup, Default::default());
}

#[test]
fn a_mono_track_is_asked_to_become_stereo() {
    Session::on_track(1).harness.get_by_label_contains("put Earspan on a stereo track");
}
