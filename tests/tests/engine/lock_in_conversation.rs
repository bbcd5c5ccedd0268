//! Lock and the track, on people who take turns in a room.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use earspan_design::Setup;
use earspan_dsp::{Control, Engine};
use earspan_tests::conversation::Conversation;
use earspan_tests::engine::render;
use earspan_tests::sound::*;
use earspan_tests::studies::separation::focused;

use crate::desk;

const SEATS: [f32; 3] = [0.0, 20.0, -40.0];
static MEETING: LazyLock<Conversation> = LazyLock::new(|| Conversation::new(&SEATS, 60, 0.3..1.5));

#[test]
fn lock_keeps_a_seated_talker_though_a_neighbour_speaks_first() {
    let out = render(&Setup::default(), &MEETING.sound, |_| focused(SEATS[1]).with(Control::Lock, 1.0));
    for (who, span) in &MEETING.turns {
        let change = decibels(energy(&part(&out, span.clone())) / energy(&part(&MEETING.sound, span.clone())));
        assert!(if *who == 1 { change > -3.0 } else { change < -6.0 }, "talker {who} at {span:?}: {change} dB");
    }
}

#[test]
fn seated_talkers_keep_their_numbers_and_places_and_have_rows_only_while_they_speak() {
    let desk = desk();
    desk.put_sound("meeting.wav", &MEETING.sound);
    desk.run("locate meeting.wav --track track.csv");
    let table = std::fs::read_to_string(desk.path("track.csv")).unwrap();
    let mut rows_by_turn = BTreeMap::new();
    for line in table.lines().skip(1) {
        let row: Vec<f32> = line.split(',').take(6).map(|cell| cell.parse().unwrap()).collect();
        let (frame, who) = ((row[0] * SECOND as f32) as usize, row[1] as usize - 1);
        assert!((row[5] - SEATS[who]).abs() < 5.0, "{line}");
        let is_then = |(speaker, span): &(usize, std::ops::Range<usize>)| {
            *speaker == who && (span.start..span.end + SECOND / 2).contains(&frame)
        };
        *rows_by_turn.entry(MEETING.turns.iter().position(is_then).expect(line)).or_insert(0) += 1;
    }
    assert_eq!(rows_by_turn.values().filter(|&&rows| rows > 10).count(), MEETING.turns.len());
}

#[test]
fn a_flush_keeps_locks_talker_and_a_reset_does_not() {
    let mut engine = Engine::new(&Setup::default().design(RATE_HZ).unwrap());
    engine.set(&focused(18.0).with(Control::Lock, 1.0));
    let aim_after = |engine: &mut Engine, mut sound: Sound| {
        engine.process(&mut sound.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
        engine.locked_azimuth().unwrap()
    };
    let found = aim_after(&mut engine, heard(&talker(0, SECOND), 30.0, 0.0));
    engine.flush();
    assert!(found > 27.0 && (aim_after(&mut engine, vec![vec![0.0; SECOND]; 2]) - found).abs() < 2.0);
    engine.reset();
    assert_eq!(aim_after(&mut engine, vec![vec![0.0; SECOND]; 2]), 18.0);
}
