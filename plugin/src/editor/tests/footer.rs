//! The line of help, and the fixed places of the bar, the hints and the notices.

use super::*;

fn help(session: &Session) -> String {
    session.harness.get_by_label("Help").value().unwrap()
}

#[test]
fn the_help_is_for_what_is_dragged_or_else_pointed_at_or_else_focused() {
    let mut session = Session::new();
    let nowhere = Pos2::new(1.0, 1.0);
    let help_at = |session: &mut Session, pos| {
        session.harness.hover_at(pos);
        session.settle();
        help(session)
    };
    assert!(help_at(&mut session, nowhere).contains("Point at anything"));
    let [sector, follow] = ["Sector", "Follow"].map(|label| session.at(label));
    session.click("Factor");
    assert_eq!(help_at(&mut session, nowhere), Factor.spec().help);
    assert_eq!(help_at(&mut session, sector), Sector.spec().help);
    session.button(sector, true, Modifiers::NONE);
    assert_eq!(help_at(&mut session, follow), Sector.spec().help);
    session.button(follow, false, Modifiers::NONE);
    let undo = session.at("Undo");
    assert!(help_at(&mut session, undo).starts_with("Undo the change of Sector"));

    session.click("Recording");
    let headphones = session.at("Headphones");
    assert_eq!(help_at(&mut session, headphones), "Whose cues the output has");
}

#[test]
fn nothing_moves_or_overlaps_for_a_hint_a_warning_a_notice_or_a_long_name() {
    let mut session = Session::new();
    session.harness.set_size(WindowSize::LEAST.into());
    session.click("Recording");
    let places = |session: &Session| {
        let labels = [
            "OSC",
            "Live",
            "Studio",
            "Latency",
            "Previous preset",
            "Presets",
            "Next preset",
            "Undo",
            "Redo",
            "A",
            "B",
            "Bypass",
        ];
        labels.into_iter().chain(["ORTF", "Factor"]).map(|it| session.harness.get_by_label(it).rect()).collect()
    };
    let before: Vec<egui::Rect> = places(&session);
    assert!(before[..12].windows(2).all(|pair| pair[0].right() <= pair[1].left()), "{before:?}");

    let name = format!("{}.csv", "A long name ".repeat(9));
    std::fs::write(session.presets.path().join(name), "setting,value\nfactor,2\nplace,on\nplace-azimuth,15").unwrap();
    session.click("Previous preset");
    let hint = session.harness.get_by_label_contains("Expand takes the placed source").rect();
    assert!(session.harness.get_by_label("Help").rect().right() < hint.left());
    assert_eq!(places(&session), before);

    session.model().actions.change(|setup| setup.microphones = Microphones::Line { spacing_m: 0.1, count: 3 });
    session.settle();
    session.model().store.set_notice(Some("A file was not loaded. ".repeat(12)));
    session.settle();
    session.harness.get_by_label_contains("3 microphones need a track of 3 channels");
    session.harness.get_by_label("Dismiss");
    assert_eq!(places(&session), before);
}
