//! Place's room and its distance.

use earspan_design::Room;

use super::*;

#[test]
fn the_menu_chooses_a_room_in_which_a_drag_sets_the_distance() {
    let mut session = Session::new();
    session.host().settings.set(Control::Place, 1.0);
    session.click("From above");
    session.drag("Place from above", vec2(0.0, -30.0), Modifiers::NONE);
    assert_eq!(session.host().settings.get(Control::PlaceDistance), 1.5, "there is no room");

    session.click("No room");
    session.click("Hall");
    session.wait(|session| session.model().status.setup.room == Some(Room::Hall));
    let mut distances = vec![1.5];
    for _ in 0..2 {
        let before = session.at("Place from above");
        session.drag("Place from above", vec2(0.0, -20.0), Modifiers::NONE);
        assert!(session.at("Place from above").distance(before + vec2(0.0, -20.0)) < 1.0);
        distances.push(session.host().settings.get(Control::PlaceDistance));
    }
    let ratios = [distances[1] / distances[0], distances[2] / distances[1]];
    assert!(ratios[0] > 1.3 && (ratios[1] / ratios[0] - 1.0).abs() < 0.01, "{distances:?}");
}
