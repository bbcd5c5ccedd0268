//! Lock, on people who take turns in a room.

use std::sync::LazyLock;

use earspan_design::Setup;
use earspan_dsp::{Control, Engine};
use earspan_tests::conversation::Conversation;
use earspan_tests::engine::render;
use earspan_tests::sound::*;
use earspan_tests::studies::separation::focused;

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
