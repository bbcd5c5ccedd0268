//! The preset's name, its arrows, the user's own presets, and the names of new files.

use egui::accesskit::Role;
use nice_plug::prelude::Params;

use super::*;

impl Session {
    fn preset(&self) -> String {
        self.harness.get_by_label("Presets").value().unwrap_or_default()
    }

    fn put_preset(&self, name: &str, rows: &str) {
        std::fs::write(self.presets.path().join(name), format!("setting,value\n{rows}")).unwrap();
    }

    /// Types over the name in the open dialog, and saves.
    fn save_as(&mut self, name: &str) {
        self.harness.get_all_by_role(Role::TextInput).last().unwrap().focus();
        self.settle();
        self.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.harness.event(Event::Text(name.into()));
        self.settle();
        self.harness.get_by_label_contains("  Save").click();
        self.settle();
    }
}

#[test]
fn a_preset_is_named_marked_while_changed_and_undone_in_one_step() {
    let mut session = Session::new();
    session.click_all(&["Follow", "Presets", "The 1991 paper's example", "Bypass"]);
    assert_eq!(session.preset(), "The 1991 paper's example");
    for change in ["Focus", "Ø Left"] {
        session.click_all(&["Recording", change]);
        assert_eq!(session.preset(), "The 1991 paper's example, changed");
        session.undo();
        assert_eq!(session.preset(), "The 1991 paper's example");
    }
    session.undo();
    assert_eq!((session.preset().as_str(), session.setup()), ("", &Default::default()));
    assert_eq!(session.host().settings, Settings::paper().with(Follow, 1.0).with(Bypass, 1.0));
}

#[test]
fn a_factory_preset_keeps_the_band() {
    let mut session = Session::new();
    session.model().actions.change(|setup| setup.band_hz = 700.0);
    session.click_all(&["Presets", "Narrow the scene"]);
    assert_eq!((session.value(Factor), session.setup().band_hz), (0.5, 700.0));
}

#[test]
fn the_arrows_go_round_the_presets_for_this_track_and_the_users_own_past_a_broken_one() {
    let mut session = Session::new();
    session.put_preset("Choir.csv", "factor,3");
    session.put_preset("broken.csv", "factor,wide");
    session.put_preset("atrium.csv", "factor,1.5");
    session.put_preset("notes.txt", "");
    for (arrow, name, factor) in [
        ("Next preset", "Twice as wide", 2.0),
        ("Previous preset", "Choir", 3.0),
        ("Previous preset", "atrium", 1.5),
        ("Previous preset", "Place behind on the left", 1.0),
        ("Next preset", "atrium", 1.5),
        ("Next preset", "Choir", 3.0),
    ] {
        session.click(arrow);
        assert_eq!((session.preset().as_str(), session.value(Factor)), (name, factor));
        assert_eq!(session.setup().microphones, Microphones::Ears);
    }
    session.harness.get_by_label_contains("broken.csv was not loaded");

    session.click("Presets");
    session.harness.get_by_label_contains("Your own").click();
    session.settle();
    session.click("atrium");
    assert_eq!(session.value(Factor), 1.5);

    session.click_all(&["Presets", "Place behind on the left", "Recording", "Panned mix", "Next preset"]);
    assert_eq!(session.preset(), "Widen a mix");
}

#[test]
fn the_name_and_its_mark_outlast_the_window_and_the_project() {
    let mut session = Session::new();
    let unnamed = session.plugin.parameters.serialize_fields();
    assert!(!unnamed.contains_key("preset"));
    session.put_preset("Hall, row 3.csv", "factor,1");
    session.click("Previous preset");
    session.reopen();
    assert_eq!(session.preset(), "Hall, row 3");
    let unchanged = session.plugin.parameters.serialize_fields();
    session.click_all(&["Recording", "Panned mix"]);
    let changed = session.plugin.parameters.serialize_fields();

    let mut other = Session::new();
    other.host().settings = Settings::default();
    for (fields, shown) in [(changed, "Hall, row 3, changed"), (unchanged, "Hall, row 3"), (unnamed, "")] {
        other.plugin.parameters.deserialize_fields(&fields);
        other.settle();
        assert_eq!(other.preset(), shown);
    }
}

#[test]
fn a_name_without_an_ending_gets_it_and_replaces_a_file_only_when_told_to() {
    let mut session = Session::new();
    let path = session.presets.path().join("take 1.2.csv");
    let saved_factor = || Preset::open(&path, &mut Vec::new()).unwrap().settings.get(Factor);
    session.click_all(&["Presets", "Save…"]);
    session.save_as("take 1.2");
    assert_eq!((session.preset().as_str(), saved_factor()), ("take 1.2", 2.0));

    session.type_into(Factor, "3");
    for (answer, shown, factor) in [("Cancel", "take 1.2, changed", 2.0), ("Replace it", "take 1.2", 3.0)] {
        session.click_all(&["Presets", "Save…"]);
        session.save_as("take 1.2");
        session.harness.get_by_label("take 1.2.csv already exists.");
        session.click(answer);
        assert_eq!((session.preset().as_str(), saved_factor()), (shown, factor));
    }
}

#[test]
fn exported_filters_are_a_wav_unless_named_as_a_table() {
    let mut session = Session::new();
    let folder = tempfile::tempdir().unwrap();
    session.harness.state_mut().0.model.actions.folder = Some(folder.path().into());
    for (typed, written, is_wav) in [("wide", "wide.wav", true), ("wide.csv", "wide.csv", false)] {
        session.click_all(&["Research", "Export…"]);
        session.save_as(typed);
        assert_eq!(std::fs::read(folder.path().join(written)).unwrap().starts_with(b"RIFF"), is_wav);
    }
}

#[test]
fn a_minus_is_dropped_from_depth_alone() {
    let mut session = Session::new();
    for (control, value) in [(FocusDepth, 12.0), (Output, -12.0)] {
        session.type_into(control, "-12");
        assert_eq!(session.one_gesture(control), value);
    }
}
