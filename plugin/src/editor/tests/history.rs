//! Undo, redo and A/B.

use nice_plug::prelude::Params;

use super::*;

impl Session {
    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.settle();
    }

    pub(super) fn undo(&mut self) {
        self.press(Modifiers::COMMAND, Key::Z);
    }

    fn can(&self, button: &str) -> bool {
        !self.harness.get_by_label(button).accesskit_node().is_disabled()
    }

    pub(super) fn value(&mut self, control: Control) -> f32 {
        self.host().settings.get(control)
    }

    pub(super) fn type_into(&mut self, control: Control, text: &str) {
        self.click(&format!("Type {}", control.spec().name));
        self.harness.event(Event::Text(text.into()));
        self.press(Modifiers::NONE, Key::Enter);
    }

    fn scroll(&mut self, label: &str, notches: usize) {
        self.harness.hover_at(self.at(label));
        for _ in 0..notches {
            let unit = egui::MouseWheelUnit::Line;
            let phase = egui::TouchPhase::Move;
            self.harness.event(Event::MouseWheel { unit, delta: vec2(0.0, 1.0), phase, modifiers: Modifiers::NONE });
            self.harness.run_steps(5);
        }
    }

    /// Closes the window and opens another.
    pub(super) fn reopen(&mut self) {
        self.harness.state_mut().0 = view_of(&self.plugin, &self.presets);
        self.settle();
    }
}

#[test]
fn a_drag_is_one_step_which_the_buttons_and_every_usual_key_undo_and_redo() {
    let mut session = Session::new();
    assert!(!session.can("Undo") && !session.can("Redo"));
    session.drag("Sector", vec2(0.0, -48.0), Modifiers::NONE);
    let dragged = session.one_gesture(Sector);
    session.click("Undo");
    assert_eq!(session.one_gesture(Sector), 60.0);
    assert!(!session.can("Undo"));
    session.click("Redo");
    assert_eq!(session.one_gesture(Sector), dragged);
    for (modifiers, key) in [(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z), (Modifiers::COMMAND, Key::Y)] {
        session.undo();
        assert_eq!(session.one_gesture(Sector), 60.0);
        session.press(modifiers, key);
        assert_eq!(session.one_gesture(Sector), dragged);
    }
    session.undo();
    session.click("Follow");
    assert!(!session.can("Redo"), "a new edit ends what could be redone");
}

#[test]
fn a_drag_of_two_controls_is_one_step() {
    let mut session = Session::new();
    session.click("Place");
    session.drag("Place on the panorama", vec2(80.0, -30.0), Modifiers::NONE);
    assert!(session.value(PlaceAzimuth) != 0.0 && session.value(PlaceElevation) != 0.0);
    session.undo();
    assert_eq!(session.host().settings, Settings::paper().with(Place, 1.0));
}

#[test]
fn a_run_of_the_wheel_is_one_step_until_a_pause_or_another_knob() {
    let mut session = Session::new();
    session.scroll("Sector", 4);
    session.harness.run_steps(50);
    session.scroll("Sector", 3);
    session.scroll("Output", 2);
    for wanted in [[67.0, 2.0], [67.0, 0.0], [64.0, 0.0], [60.0, 0.0]] {
        assert_eq!([Sector, Output].map(|control| session.value(control)), wanted);
        session.undo();
    }
}

#[test]
fn automation_and_bypass_make_no_step_and_outlast_an_undo() {
    let mut session = Session::new();
    session.host().settings.set(Centre, 20.0);
    session.click("Bypass");
    assert!(!session.can("Undo"));
    session.type_into(Factor, "3");
    session.host().settings.set(Sector, 100.0);
    session.undo();
    assert_eq!(session.host().settings, Settings::paper().with(Centre, 20.0).with(Sector, 100.0).with(Bypass, 1.0));
}

#[test]
fn a_text_field_keeps_the_keys_for_its_own_undo() {
    let mut session = Session::new();
    session.click_all(&["Follow", "Type Centre"]);
    session.undo();
    assert!(session.host().settings.is_on(Follow));
}

#[test]
fn setup_and_parameters_are_undone_in_the_order_of_the_clicks_though_the_worker_lags() {
    let mut session = Session::new();
    session.click("Recording");
    let (release, stall) = std::sync::mpsc::channel::<()>();
    session.plugin.worker.jobs.push(move |_| _ = stall.recv());
    for label in ["Panned mix", "Follow"] {
        session.harness.get_by_label(label).click();
        session.harness.run_steps(4);
    }
    session.harness.key_press_modifiers(Modifiers::COMMAND, Key::Z);
    session.harness.run_steps(4);
    drop(release);
    session.settle();
    assert!(!session.host().settings.is_on(Follow) && session.setup().microphones == Microphones::Stereo);
    session.undo();
    assert_eq!(*session.setup(), Default::default());
}

#[test]
fn an_edited_curve_comes_back_after_from_the_knobs() {
    let mut session = Session::new();
    session.click_all(&["Research", "A curve"]);
    session.drag("Warp point 3", vec2(0.0, 25.0), Modifiers::NONE);
    let edited = session.setup().warp.clone().unwrap();
    assert!(edited.points()[2].to > 10.0);
    session.click("From the knobs");
    assert_eq!(session.setup().warp, None);
    session.undo();
    assert_eq!(session.setup().warp, Some(edited));
    session.undo();
    assert_eq!(session.setup().warp.as_ref().unwrap().points()[2].to, 0.0);
}

#[test]
fn the_history_and_the_other_sound_outlast_the_window_but_not_a_loaded_state() {
    let mut session = Session::new();
    session.click_all(&["B", "Follow", "Focus"]);
    session.reopen();
    session.undo();
    assert_eq!(session.host().settings, Settings::paper().with(Follow, 1.0));
    session.click("A");
    assert_eq!(session.host().settings, Settings::paper());

    session.plugin.parameters.deserialize_fields(&session.plugin.parameters.serialize_fields());
    session.settle();
    assert!(!session.can("Undo") && !session.can("Redo"));
    session.click("B");
    assert_eq!(session.host().settings, Settings::paper());
}

#[test]
fn a_and_b_hold_parameters_and_setup_but_not_bypass_and_a_copy_can_be_undone() {
    let mut session = Session::new();
    let heard = |session: &mut Session| (session.value(Factor), session.setup().microphones.clone());
    session.type_into(Factor, "3");
    session.click("B");
    assert_eq!(heard(&mut session), (3.0, Microphones::Ears), "B starts as a copy");
    session.type_into(Factor, "1.5");
    session.click_all(&["Recording", "Panned mix", "Bypass", "A"]);
    assert_eq!(heard(&mut session), (3.0, Microphones::Ears));
    assert!(session.host().settings.is_on(Bypass));
    session.click_all(&["Copy A to B", "Undo", "B"]);
    assert_eq!(heard(&mut session), (1.5, Microphones::Stereo));
    session.click_all(&["Copy B to A", "A"]);
    assert_eq!(heard(&mut session), (1.5, Microphones::Stereo));
}

#[test]
fn listening_to_the_other_sound_and_back_leaves_undo_and_redo_as_they_were() {
    let mut session = Session::new();
    session.click_all(&["Follow", "Focus", "Undo", "B", "A", "B", "A", "Redo"]);
    assert!(session.host().settings.is_on(Focus));
    session.click_all(&["B", "A", "Undo", "Undo"]);
    assert!(session.host().settings == Settings::paper() && !session.can("Undo"));
}
