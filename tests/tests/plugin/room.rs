//! Place's room in a host.

use earspan_design::{MeasuredRoom, Preset, Room, Setup};
use earspan_dsp::Control::*;
use earspan_dsp::Settings;
use earspan_tests::host::{Plugin, library_beside_test};
use earspan_tests::room_file::{Arrangement, RoomFile};
use earspan_tests::sound::*;
use earspan_tests::vst3::Vst3;

use crate::{active, desk};

#[test]
fn a_project_carries_its_room_reports_its_tail_and_sounds_as_the_command_does() {
    let file = RoomFile { azimuths: vec![-60.0, 0.0, 60.0], seconds: 0.5 }.bytes(Arrangement::HeadTurned);
    let (desk, sound) = (desk(), vec![noise(1, SECOND / 2); 2]);
    desk.put("lab.sofa", &file);
    desk.put("walk.csv", "time,azimuth,distance\n0,-45,1.5\n0.2,-45,1.5\n0.2,45,5.25\n");
    let walk = [
        (0, Expand, 0.0),
        (0, Place, 1.0),
        (0, PlaceAzimuth, -45.0),
        (SECOND / 5, PlaceAzimuth, 45.0),
        (SECOND / 5, PlaceDistance, 5.25),
    ];
    let measured = Room::Measured(MeasuredRoom::from_sofa("lab.sofa", file).unwrap());
    for room in [Room::Classroom, measured] {
        let wanted = desk.process(&format!("place --room {} --automation walk.csv", room.name()), &sound);
        let (mut setup, frames) = (Setup::default(), (room.seconds() * SECOND as f32) as usize);
        setup.room = Some(room);
        let mut first = Plugin::beside_test();
        first.restore_setup(&Preset::new(setup, Settings::paper()).to_table_with(&[]));
        let (state, mut reopened) = (first.save(), active());
        assert!(reopened.restore(&state));
        let got = reopened.bounce(&sound, &[1, 37, 4096, 64], &walk);
        let error = error_db(&wanted, &got);
        assert!(error < -100.0, "{error} dB");
        assert!(reopened.tail() > frames && reopened.latency() == active().latency());

        let vst3 = Vst3::load(&library_beside_test());
        vst3.restore(&state[8..]);
        let [after_setup, after_activation] = vst3.activate(RATE_HZ);
        assert!(after_setup == after_activation && after_activation >= reopened.tail());
    }
}
