//! The strips and the timeline.

use egui::{Rect, Shape};

use super::map::Track;
use super::*;
use crate::editor::pages::colours;

impl Session {
    /// With seats added by hand, which go to 0°, 30° L, 30° R, 60° L, 60° R and 15° L.
    pub(super) fn with_seats(count: usize) -> Self {
        let mut session = Self::new();
        session.harness.set_size(WindowSize::LEAST.into());
        session.settle();
        (0..count).for_each(|_| session.click("Add seat"));
        session
    }

    fn with_talkers() -> Self {
        let mut session = Self::new();
        session.play_through(&Track::Dry.three_talkers());
        session.wait(|session| session.model().scenes[0].is_held && session.model().seats.all().len() == 3);
        session.settle();
        session
    }

    pub(super) fn names(&self) -> Vec<&str> {
        self.model().seats.all().iter().map(|seat| seat.name.as_str()).collect()
    }

    pub(super) fn has(&self, label: &str) -> bool {
        self.harness.query_by_label_contains(label).is_some()
    }

    pub(super) fn type_text(&mut self, text: &str, key: Key) {
        self.harness.event(Event::Text(text.into()));
        self.harness.key_press(key);
        self.settle();
    }

    pub(super) fn double_click(&mut self, at: Pos2) {
        // Clicks that came just before would make it a triple one.
        self.harness.run_steps(40);
        self.harness.hover_at(at);
        [true, false, true, false].into_iter().for_each(|pressed| self.button(at, pressed, Modifiers::NONE));
        self.settle();
    }

    pub(super) fn times_written(&self, wanted: &str) -> usize {
        let place = |shape: &Shape| match shape {
            Shape::Text(text) if text.galley.text().starts_with(wanted) => Some(text.pos),
            _ => None,
        };
        let mut places: Vec<_> = self.harness.output().shapes.iter().filter_map(|it| place(&it.shape)).collect();
        places.dedup();
        places.len()
    }
}

#[test]
fn a_fader_is_dragged_reset_stepped_scrolled_and_typed_in_one_gesture_each() {
    let mut session = Session::with_seats(1);
    // The cap's height is beyond its travel, of which 0.62 is for the 24 dB from −12 up.
    let travel = session.harness.get_by_label("Seat 1 Level").rect().height() - 16.0;
    let six_db = vec2(0.0, -0.155 * travel);
    session.drag("Seat 1 Level", six_db, Modifiers::NONE);
    assert!((session.one_gesture(Seat1Level) - 6.0).abs() < 0.11);
    session.drag("Seat 1 Level", -six_db, Modifiers::SHIFT);
    assert!((session.one_gesture(Seat1Level) - 5.4).abs() < 0.11);
    session.drag("Seat 1 Level", vec2(0.0, travel), Modifiers::NONE);
    assert_eq!(session.one_gesture(Seat1Level), -60.0);
    assert_eq!(session.harness.get_by_label("Type Seat 1 Level").value().unwrap(), "off");

    session.double_click(session.at("Seat 1 Level"));
    assert_eq!(session.one_gesture(Seat1Level), 0.0);
    session.harness.key_press(Key::ArrowUp);
    session.settle();
    assert_eq!(session.one_gesture(Seat1Level), 1.0);
    let (unit, phase) = (egui::MouseWheelUnit::Line, egui::TouchPhase::Move);
    session.harness.event(Event::MouseWheel { unit, delta: vec2(0.0, -3.0), phase, modifiers: Modifiers::NONE });
    session.settle();
    assert_eq!(session.one_gesture(Seat1Level), -2.0);
    for (text, level_db) in [("+4,5 dB", 4.5), ("40", 12.0), ("off", -60.0)] {
        session.click("Type Rest Level");
        session.type_text(text, Key::Enter);
        assert_eq!(session.one_gesture(RestLevel), level_db);
    }
}

#[test]
fn names_are_typed_from_left_to_right_and_mark_the_seat_everywhere() {
    let mut session = Session::with_seats(3);
    assert_eq!(session.names(), ["Seat 2", "Seat 1", "Seat 3"]);
    session.click("Name of seat 2");
    session.type_text("Anna", Key::Tab);
    session.type_text("Ben", Key::Tab);
    session.type_text("Cleo", Key::Escape);
    assert_eq!(session.names(), ["Anna", "Ben", "Seat 3"]);
    session.click("Name of seat 3");
    session.harness.event(Event::Text("Dora".into()));
    session.click("OSC");
    assert_eq!(session.names(), ["Anna", "Ben", "Dora"], "leaving the mixer takes what was typed");
    ["Map", "Name of seat 1"].into_iter().for_each(|label| session.click(label));
    [Event::Text("Bo".into()), Event::PointerGone].into_iter().for_each(|event| session.harness.event(event));
    session.settle();
    assert_eq!(session.names(), ["Anna", "Bo", "Dora"], "so does leaving the window");
    assert_eq!(session.times_written("Anna"), 3, "on the map, the strip and the timeline");
}

#[test]
fn six_strips_and_the_rest_fit_the_smallest_window_in_the_order_of_their_places() {
    let session = Session::with_seats(6);
    assert!(!session.has("No sound is coming in") && !session.has("too close"));
    let rect = |label: &str| session.harness.get_by_label(label).rect();
    let mut rects = vec![rect("Rest Level"), rect("Who speaks when")];
    for seat in 1..=6 {
        let labels = [
            "Name of seat #",
            "Menu of seat #",
            "Position of seat #",
            "Seat # Level",
            "Type Seat # Level",
            "Seat # Mute",
            "Seat # Solo",
        ];
        rects.extend(labels.map(|label| rect(&label.replace('#', &seat.to_string()))));
    }
    let window = Rect::from_min_size(Pos2::ZERO, WindowSize::LEAST.into());
    for rect in &rects {
        assert!(window.contains_rect(*rect) && rect.size().min_elem() >= 16.0, "{rect}");
        assert_eq!(rects.iter().filter(|other| other.intersects(rect.shrink(0.1))).count(), 1, "{rect}");
    }
    assert!([4, 2, 6, 1, 3, 5].map(|seat| session.at(&format!("Seat {seat} Level")).x).is_sorted());
    assert!(rect("Seat 1 Level").height() > 110.0);
}

#[test]
fn talkers_are_offered_strips_which_one_touch_keeps_and_the_output_follows() {
    let mut session = Session::with_talkers();
    let are_saved = |session: &Session| session.model().seats.all().iter().map(|it| it.is_saved).collect::<Vec<_>>();
    assert_eq!(are_saved(&session), [false; 3]);
    let [left, middle, right] = [0, 1, 2].map(|place| session.model().seats.all()[place].index);
    session.click(&format!("Seat {} Mute", left + 1));
    assert_eq!(session.one_gesture(Control::seat_mute(left)), 1.0);
    assert_eq!(are_saved(&session), [true; 3]);
    let [_, output] = session.laterals();
    assert!(output.len() == 2 && output.iter().all(|&lateral| lateral < 0.0), "{output:?}");

    session.host().settings.set(Control::seat_level(right), -30.0);
    session.settle();
    assert_eq!(session.laterals()[1].len(), 1);
    session.host().settings.set(Bypass, 1.0);
    session.settle();
    assert!(session.laterals()[1].len() == 3 && session.has("The mixer does not act in Bypass"));

    session.host().settings = Settings::paper();
    let solo = format!("Seat {} Solo", middle + 1);
    session.click(&solo);
    assert!(session.laterals()[1].len() == 1 && session.has("Solo is on"));
    session.click("Mono");
    assert!(session.has("Solo, in Mono, is on"));
    session.click(&solo);
    assert!(session.has("Mono is on") && !session.has("Solo is on") && session.host().log.is_empty());
}

#[test]
fn each_turn_is_drawn_in_its_seats_colour_at_its_time() {
    let mut session = Session::with_seats(3);
    session.play_through(&Track::Dry.scene(&[(0, 30.0, [0.0, 3.5]), (1, -30.0, [3.5, 7.0])]));
    session.wait(|session| session.model().scenes[0].is_held);
    let timeline = session.harness.get_by_label("Who speaks when");
    assert_eq!(timeline.value().unwrap(), "0:30");
    let rect = timeline.rect();
    let seconds_ago = |seat: usize| -> Vec<f32> {
        let meshes = session.harness.output().shapes.iter().filter_map(|it| match &it.shape {
            Shape::Mesh(mesh) => Some(&mesh.vertices),
            _ => None,
        });
        let own = meshes.flatten().filter(|it| it.color == colours::SEATS[seat] && rect.contains(it.pos));
        own.map(|it| 30.0 * (rect.right() - it.pos.x) / (rect.width() - 104.0)).collect()
    };
    assert!(seconds_ago(0).is_empty());
    for (seat, wanted) in [(1, [3.5, 7.0]), (2, [0.0, 3.5])] {
        let ends = [f32::min, f32::max].map(|end| seconds_ago(seat).into_iter().reduce(end).unwrap());
        assert!((0..2).all(|end| (ends[end] - wanted[end]).abs() < 1.0), "{ends:?}");
    }
}
