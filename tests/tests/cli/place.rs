//! `place`.

use earspan_design::{Head, Preset, Room};
use earspan_dsp::Control::*;
use earspan_tests::command::read_wav;
use earspan_tests::measures::colour;
use earspan_tests::room_file::{Arrangement, RoomFile, measured, ring, with_room};
use earspan_tests::sound::*;
use earspan_tests::studies::moving_image::{click, placed, sdr_db};

use crate::desk;

#[test]
fn raw_gives_the_measured_response_at_a_measured_direction() {
    for (azimuth, elevation) in [(0.0, 0.0), (-180.0, 0.0), (90.0, -40.0), (-30.0, 80.0), (0.0, 90.0)] {
        let made = desk().process(&format!("place --raw --azimuth {azimuth} --elevation={elevation}"), &vec![click()]);
        assert!(sdr_db(&heard(&click(), azimuth, elevation), &made) > 45.0, "{azimuth}, {elevation}");
    }
}

#[test]
fn a_source_is_the_mean_of_the_channels_and_keeps_its_level_and_timing() {
    let (desk, voice) = (desk(), vec![talker(0, SECOND)]);
    let mono = desk.process("place", &voice);
    assert!(decibels(energy(&mono) / 2.0 / energy(&voice)).abs() < 2.0);
    for channels in [2, 5] {
        let mut sound = vec![vec![0.0; SECOND]; channels];
        sound[1] = scaled(&voice, channels as f32).remove(0);
        assert!(error_db(&mono, &desk.process("place", &sound)) < -100.0);
    }
    let response = &desk.process("place", &vec![click()])[0];
    let peak = (0..response.len()).max_by(|&a, &b| response[a].abs().total_cmp(&response[b].abs())).unwrap();
    assert!((100..=144).contains(&peak), "{peak}");
}

#[test]
fn no_path_and_no_switch_clicks() {
    let (desk, sound) = (desk(), vec![tone(500.0, 0.0, SECOND); 2]);
    desk.put("preset.csv", "setting,value\nfactor,1\nplace,on\nplace-azimuth,70");
    for table in [
        "time,place-azimuth,place-elevation\n0,0,0\n1,720,0",
        "time,place-azimuth,place-elevation\n0,20,-90\n0.5,20,90\n0.5,-160,90\n1,-160,-90",
        "time,place-azimuth\n0.5,90\n0.5,-90",
        "time,place\n0,off\n0.3,on\n0.6,off\n0.605,on\n0.61,off",
    ] {
        desk.put("moves.csv", table);
        let out = desk.process("render --preset preset.csv --automation moves.csv", &sound);
        // A triangular window of 256 frames has corners of 2 / 256, or −42 dB, and the measure adds up to 12 dB to them.
        assert!(click_db(&part(&out, 4000..40_000), 500.0) < -30.0, "{table}");
    }
}

#[test]
fn the_bass_is_flat_to_20_hz_unless_the_head_is_raw() {
    let desk = desk();
    let gain_db = |flags: &str, hertz: f64| {
        let source = vec![tone(hertz, 0.0, SECOND)];
        let [out, source] =
            [desk.process(&format!("place {flags}"), &source), source].map(|it| part(&it, SECOND / 2..SECOND));
        decibels(energy(&out) / 2.0 / energy(&source))
    };
    for flags in ["", "--azimuth 100 --elevation 30", "--interpolation minimum-phase"] {
        let gains = [20.0, 50.0, 80.0, 150.0].map(|hertz| gain_db(flags, hertz));
        assert!(gains.iter().all(|gain| gain.abs() < 1.0), "{flags}: {gains:?}");
    }
    assert!(gain_db("--raw", 50.0) < gain_db("--raw", 400.0) - 10.0);
}

#[test]
fn above_300_hz_a_placed_source_sounds_as_it_was_released() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("saved");
    let [input, then] = ["input.wav", "format-1-placed.wav"].map(|name| read_wav(&folder.join(name)));
    let now = desk().process("place --azimuth 50 --elevation 10", &input);
    for ear in 0..2 {
        let changes = colour(&vec![then[ear].clone()], &vec![now[ear].clone()]);
        assert!(changes.iter().all(|band| band.hertz < 300.0 || band.change_db.abs() < 0.5), "{changes:?}");
    }
}

#[test]
fn a_preset_carries_its_room_and_the_command_plays_it_to_its_end() {
    let desk = desk();
    desk.put("lab.sofa", ring().bytes(Arrangement::HeadTurned));
    let settings = placed(30.0, 0.0).with(PlaceDistance, 3.0);
    let rooms = [(with_room(Room::Hall), "hall"), (measured(&ring(), Arrangement::HeadTurned), "lab.sofa --raw")];
    for (setup, flags) in rooms {
        let preset = Preset::new(setup, settings);
        assert_eq!(Preset::from_table(preset.to_table().as_bytes()).unwrap(), preset);
        desk.put("room.csv", preset.to_table());
        let voice = vec![noise(1, 2000)];
        let out = desk.process(&format!("place --room {flags} --azimuth 30 --distance 3 --tail"), &voice);
        assert!(out == desk.process("render --preset room.csv --tail", &voice));
        assert!(out[0].len() as f32 >= 2000.0 + preset.setup.room.unwrap().seconds() * SECOND as f32 - 100.0);
    }
}

#[test]
fn wrong_files_and_flags_get_advice() {
    let desk = desk();
    desk.put_sound("in.wav", &vec![noise(1, 100)]);
    desk.put("head.sofa", earspan_assets::KEMAR_SOFA);
    desk.put("moved.sofa", ring().bytes(Arrangement::SourceMoved));
    desk.put("turned.sofa", ring().bytes(Arrangement::HeadTurned));
    desk.put("long.sofa", RoomFile { azimuths: vec![0.0], seconds: 11.0 }.bytes(Arrangement::SourceMoved));
    std::fs::File::create(desk.path("huge.sofa")).unwrap().set_len(2 << 30).unwrap();
    for (flags, succeeds, advice) in [
        ("--room head.sofa", false, "give it as the head"),
        ("--head moved.sofa", false, "give it to Place as its room"),
        ("--head turned.sofa", false, "give it to Place as its room"),
        ("--room long.sofa", false, "the limit is 10 s"),
        ("--head huge.sofa", false, "larger than 1024 MiB"),
        ("--room cave", false, "choose booth, classroom, hall"),
        ("--room turned.sofa --stereo", false, "choose a built-in room"),
        ("--room in.wav", false, "not a SOFA file; choose a SOFA file of binaural room responses"),
        ("--room turned.sofa --elevation 50", true, "is 50° from the room's nearest measurement"),
        ("--distance 4", true, "acts only in a room"),
    ] {
        let output = desk.attempt(&format!("place in.wav out.wav {flags}"));
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() == succeeds && said.contains(advice), "{flags}: {said}");
    }
    assert!(Head::from_sofa("lab.sofa", ring().bytes(Arrangement::SpeakerRing)).is_err());
}
