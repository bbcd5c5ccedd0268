//! Taking hold of a person: moving, selecting, reseating and merging them, and evening them out.

use super::map::Track;
use super::*;

impl Session {
    fn laterals_of_seats(&self) -> Vec<f32> {
        self.model().seats.all().iter().map(|seat| seat.lateral).collect()
    }
}

#[test]
fn a_person_is_moved_by_either_marker_or_the_strip_in_one_gesture_and_one_step() {
    let mut session = Session::with_seats(3);
    session.host().settings = Settings::default();
    for (tab, view) in [("From above", "from above"), ("Panorama", "on the panorama")] {
        session.click(tab);
        for marker in ["Seat", "Input seat"] {
            let [left, right] = [2, 3].map(|seat| format!("{marker} {seat} {view}"));
            session.drag(&left, session.at(&right) - session.at(&left), Modifiers::NONE);
            assert!((session.one_gesture(Seat2Shift) + 60.0).abs() < 6.0, "{left}");
            assert_eq!(session.laterals_of_seats(), [30.0, 0.0, -30.0]);
            session.click("Undo");
            assert_eq!(session.one_gesture(Seat2Shift), 0.0);
        }
    }
    // A factor of 1.5 takes a sine of 0.5 to one of 0.75, which is 48.6°.
    session.host().settings = Settings::default().with(Factor, 1.5).with(Sector, 90.0);
    session.click("Type Position of seat 2");
    session.type_text("20 R", Key::Enter);
    assert!((session.one_gesture(Seat2Shift) + 68.6).abs() < 0.1);
    session.drag("Position of seat 2", vec2(-200.0, 0.0), Modifiers::NONE);
    assert_eq!(session.reading("Type Position of seat 2"), "90° L");
    session.double_click(session.at("Seat 2 on the panorama"));
    assert_eq!(session.reading("Type Position of seat 2"), "49° L");
    assert_eq!(session.host().settings.get(Seat2Shift), 0.0);
    // A listener who has turned round has the room's right on the left.
    session.host().settings = Settings::default().with(Yaw, 180.0);
    session.click("Type Position of seat 2");
    session.type_text("20 L", Key::Enter);
    assert_eq!(session.host().settings.get(Seat2Shift), -50.0);
}

#[test]
fn a_click_only_selects_and_gives_the_handle_that_corrects_a_seat() {
    let mut session = Session::with_seats(2);
    let [ahead, left] = [1, 2].map(|seat| session.at(&format!("Input seat {seat} on the panorama")));
    let degree = (left - ahead) / 30.0;
    session.double_click(ahead - 70.0 * degree);
    assert!(!session.has("Place of the seat"));
    session.click("Seat 2 on the panorama");
    session.drag("Place of the seat on the panorama", -38.0 * degree, Modifiers::NONE);
    assert_eq!(session.laterals_of_seats(), [0.0, -8.0, -70.0]);
    assert!(session.has("Seat 1 is too close to Seat 2"));
    session.click("Undo");
    assert_eq!(session.laterals_of_seats(), [30.0, 0.0, -70.0], "a drag is one step");
    assert!(session.host().log.is_empty());
}

#[test]
fn two_seats_are_merged_into_one_that_reaches_both_and_is_drawn_once() {
    let mut session = Session::new();
    session.play_through(&Track::Dry.scene(&[(0, 40.0, [0.0, 3.0]), (0, 20.0, [4.0, 7.0])]));
    session.wait(|session| session.model().scenes[0].is_held && session.model().seats.all().len() == 2);
    session.click("Name of seat 1");
    session.type_text("Anna", Key::Enter);
    session.click_all(&["Menu of seat 1", "Merge into Seat 2"]);
    assert_eq!(session.names(), ["Anna"]);
    assert!(session.model().scenes[0].sources.len() == 2 && !session.has("Input source"));
    session.click("Undo");
    assert_eq!(session.names(), ["Anna", "Seat 2"]);

    let mut session = Session::with_seats(3);
    session.click_all(&["Menu of seat 2", "Merge into Seat 3"]);
    assert_eq!(session.names().len(), 3, "no seat reaches over 60°");
}

#[test]
fn even_out_makes_up_for_a_quiet_talker_in_noise_in_one_step() {
    let (mut session, mut sound) = (Session::new(), diffuse_field(&Head::kemar(), 44_100, 7 * 44_100, 1));
    let lufs = super::monitor::lufs;
    let voices = [(0, 30.0, [0.5, 3.5]), (1, -30.0, [4.0, 7.0])].map(|talker| Track::Room.scene(&[talker]));
    // The second is 9 dB under the first, and 5 dB over the noise.
    let gain = |sound, db: f64| 10f64.powf((lufs(&voices[0]) + db - lufs(sound)) / 20.0) as f32;
    let (quiet, noisy) = (gain(&voices[1], -9.0), gain(&sound, -14.0));
    for (ear, channel) in sound.iter_mut().enumerate() {
        for (frame, sample) in channel.iter_mut().enumerate() {
            *sample = noisy * *sample + voices[0][ear][frame] + quiet * voices[1][ear][frame];
        }
    }
    session.play_through(&sound);
    session.wait(|session| session.model().scenes[0].is_held);
    session.click("Even out");
    let levels = [Seat1Level, Seat2Level].map(|level| session.host().settings.get(level));
    assert!((levels[0] + 4.5).abs() < 0.75 && (levels[1] - 4.5).abs() < 0.75, "{levels:?}");
    session.click("Undo");
    assert_eq!(session.host().settings, Settings::paper());
}

#[test]
fn the_research_page_marks_each_person_where_follow_and_shift_take_them() {
    let mut session = Session::with_seats(3);
    // A factor of 1.5 takes 30° to 48.6°.
    session.host().settings = Settings::default().with(Factor, 1.5).with(Sector, 90.0).with(Seat3Shift, 20.0);
    session.click("Research");
    assert_eq!(["Seat 1, 0°", "Seat 2, 49° L", "Seat 3, 29° R"].map(|mark| session.times_written(mark)), [1; 3]);
}
