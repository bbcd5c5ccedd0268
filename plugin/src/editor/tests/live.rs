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
    let mut session = Session::with_panoramas();
    session.host().settings = Settings::paper().with(Place, 1.0).with(PlaceAzimuth, 50.0).with(Expand, 0.0);
    session.settle();
    let [from_above, ahead] = ["Place from above", "Place on the panorama"].map(|label| session.at(label));
    session.host().settings.set(Yaw, 80.0);
    session.settle();
    assert!(session.at("Place from above").distance(from_above) < 0.5);
    assert!(session.at("Place on the panorama").x > ahead.x + 50.0, "the listener has it on the right");

    session.click("Listener");
    session.drag("Pitch", vec2(0.0, -48.0), Modifiers::NONE);
    assert!((session.one_gesture(Pitch) - 36.0).abs() < 0.01);
}

#[test]
fn the_focus_is_drawn_where_lock_has_taken_it_and_remove_turns_its_lines_round() {
    let mut session = Session::with_panoramas();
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
