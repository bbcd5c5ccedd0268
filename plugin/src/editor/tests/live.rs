//! The listener's head, Lock, Remove and Expand's switch.

use super::*;

#[test]
fn the_editor_says_when_expand_alters_a_placed_source_and_offers_its_switch() {
    let mut session = Session::new();
    session.host().settings = Settings::paper().with(Place, 1.0).with(PlaceAzimuth, 15.0).with(Follow, 1.0);
    session.settle();
    session.harness.get_by_label("Expand takes the placed source from 15° L to 31° L.");
    session.click("Turn Expand off");
    assert_eq!(session.one_gesture(Expand), 0.0);
    assert!(session.harness.query_by_label("Turn Expand off").is_none());
    let settings = session.host().settings;
    assert!((session.model().effect.destination(15.0, &settings).unwrap() - 15.0).abs() < 0.01);
}

#[test]
fn a_placed_source_stays_in_the_room_while_the_listener_turns() {
    let mut session = Session::new();
    session.host().settings = Settings::paper().with(Place, 1.0).with(PlaceAzimuth, 50.0).with(Expand, 0.0);
    let places = |session: &mut Session| {
        [("From above", "Place from above"), ("Panorama", "Place on the panorama")].map(|(tab, handle)| {
            session.click(tab);
            session.at(handle)
        })
    };
    let before = places(&mut session);
    session.host().settings.set(Yaw, 80.0);
    let after = places(&mut session);
    assert!(after[0].distance(before[0]) < 0.5);
    assert!(after[1].x > before[1].x + 50.0, "the listener has it on the right");

    session.click("Listener");
    session.drag("Pitch", vec2(0.0, -48.0), Modifiers::NONE);
    assert!((session.one_gesture(Pitch) - 36.0).abs() < 0.01);
}

#[test]
fn the_focus_is_drawn_where_lock_has_taken_it_and_remove_turns_its_lines_round() {
    let mut session = Session::new();
    let settings = Settings::paper().with(Expand, 0.0).with(Focus, 1.0).with(Lock, 1.0);
    session.host().settings = settings;
    session.settle();
    let pointed = session.at("Focus Azimuth on the panorama");
    session.plugin.tap.send_lock(Some(35.0));
    session.settle();
    let effect = &session.model().effect;
    assert!(session.at("Focus Azimuth on the panorama").x < pointed.x - 20.0);
    let are_drawn = |settings| [35.0, -30.0].map(|lateral| effect.destination(lateral, &settings).is_some());
    assert_eq!([are_drawn(settings), are_drawn(settings.with(Remove, 1.0))], [[true, false], [false, true]]);
}

#[test]
fn move_to_is_shown_and_typed_as_it_is_heard() {
    let mut session = Session::new();
    session.host().settings = Settings::paper().with(Follow, 1.0).with(Focus, 1.0).with(Move, 1.0).with(MoveTo, 14.48);
    session.settle();
    // A factor of 2 doubles the sine.
    assert_eq!(session.reading("Type Move To"), "30.0° L");
    session.type_into(MoveTo, "30 R");
    assert!((session.one_gesture(MoveTo) + 14.48).abs() < 0.02);
}
