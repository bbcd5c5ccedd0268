//! No mistyped command destroys a recording.

use std::fs;

use earspan_tests::command::Desk;
use earspan_tests::sound::{SECOND, talker};

use super::desk;

/// A desk with two takes that Earspan did not write, and the bytes of each.
fn with_takes() -> (Desk, Vec<u8>) {
    let desk = desk();
    for name in ["1.wav", "2.wav"] {
        desk.put_sound(name, &vec![vec![0.25; 2000]; 2]);
    }
    let take = fs::read(desk.path("2.wav")).unwrap();
    (desk, take)
}

/// What a command that succeeds says on standard error.
fn warnings(desk: &Desk, arguments: &str) -> String {
    let output = desk.attempt(arguments);
    let said = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(output.status.success(), "{said}");
    said
}

fn count(desk: &Desk, folder: &str) -> usize {
    fs::read_dir(desk.path(folder)).unwrap().count()
}

#[test]
fn flac_gets_24_bits_in_place_of_floats() {
    let (desk, _) = with_takes();
    assert!(warnings(&desk, "expand 1.wav out.flac --bits 32").contains("24 bits"));
    assert!(fs::read(desk.path("out.flac")).unwrap().starts_with(b"fLaC"));
}

#[test]
fn a_batch_from_a_pattern_and_design_keep_takes_too() {
    let (desk, take) = with_takes();
    fs::create_dir(desk.path("out")).unwrap();
    desk.put("out/2.wav", &take);
    desk.put("out/filters.wav", &take);
    for arguments in ["expand *.wav out", "design out"].repeat(2) {
        desk.run(arguments);
    }
    assert_eq!(count(&desk, "out"), 7);
    assert!(["out/2.kept.wav", "out/filters.kept.wav"].iter().all(|name| fs::read(desk.path(name)).unwrap() == take));
    assert!(!desk.attempt("expand 1.wav *.wav").status.success());
}

#[test]
fn a_batch_that_wrote_nothing_says_so() {
    let said = String::from_utf8(desk().attempt("expand a.wav b.wav out/").stderr).unwrap();
    assert!(said.contains("no file was written") && !said.contains("the others"), "{said}");
}

#[test]
fn metadata_that_is_left_out_is_named() {
    let (desk, take) = with_takes();
    desk.put("1.wav", [&take[..], b"chna\x02\0\0\0\x01\0"].concat());
    assert!(warnings(&desk, "split 1.wav stems --azimuths 0").contains("left out: chna"));
    let said = warnings(&desk, "expand 1.wav 1.wav");
    assert!(said.contains("left out: chna") && said.contains("1.kept.wav"), "{said}");
}

#[test]
fn no_table_is_written_over() {
    let (desk, _) = with_takes();
    for (table, arguments) in [
        ("time,factor\n0,1\n", "expand 1.wav ./a.csv --automation a.csv"),
        ("setting,value\nfactor,2\n", "render 1.wav a.csv --preset a.csv"),
        ("x,y\n0,0.1\n0,-0.1\n", "locate 1.wav --mics a.csv --track a.csv"),
        ("x,y\n0,0.1\n0,-0.1\n", "split 1.wav stems --mics a.csv --labels a.csv"),
    ] {
        desk.put("a.csv", table);
        assert!(String::from_utf8_lossy(&desk.attempt(arguments).stderr).contains("holds settings"), "{arguments}");
        assert_eq!(fs::read_to_string(desk.path("a.csv")).unwrap(), table);
    }
    assert!(warnings(&desk, "split 1.wav stems --azimuths 0 --labels a.csv").contains("a.kept.csv"));
}

#[test]
fn a_result_states_the_hashes_of_its_files() {
    // As `sha256sum` gives them.
    const INPUT: &str = "input-sha256=7511e047e1ec3ccff2b33bb07de90ef77123af952a1cbfcd5e71591e0bf474d5";
    const TABLE: &str = "automation-sha256=3f31066a5ab98ad521f157347470190c792af53ce742880f2cf203826cec1315";
    let desk = desk();
    desk.put(
        "take.wav",
        b"RIFF\x28\0\0\0WAVEfmt \x10\0\0\0\x01\0\x02\0\x40\x1F\0\0\0\x7D\0\0\x04\0\x10\0data\x04\0\0\0abcd",
    );
    desk.put("moves.csv", "time,factor\n0,1\n");
    desk.run("expand take.wav out.wav --automation moves.csv");
    desk.run("split take.wav stems --azimuths 0");
    let text = |name| String::from_utf8_lossy(&fs::read(desk.path(name)).unwrap()).into_owned();
    assert!(text("out.wav").contains(INPUT) && text("out.wav").contains(TABLE));
    assert!(text("stems/take-rest.wav").contains(INPUT));
}

#[test]
fn a_result_that_was_made_with_another_head_gets_a_warning() {
    let (desk, _) = with_takes();
    desk.run("place 1.wav ours.wav");
    let mut bytes = fs::read(desk.path("ours.wav")).unwrap();
    let hash = bytes.windows(12).position(|word| word == b"head-sha256=").unwrap() + 12;
    bytes[hash..hash + 8].fill(b'0');
    desk.put("theirs.wav", bytes);
    for command in ["expand @ out.wav", "locate @", "split @ stems --azimuths 0"] {
        assert!(warnings(&desk, &command.replace('@', "theirs.wav")).contains("another head"), "{command}");
        assert!(!warnings(&desk, &command.replace('@', "ours.wav")).contains("another head"), "{command}");
    }
    assert!(!warnings(&desk, "expand theirs.wav out.wav --stereo").contains("another head"));
}

#[test]
fn a_silent_channel_is_named_and_surround_is_led_to_its_front_pair() {
    let desk = desk();
    let voice = talker(1, 4 * SECOND);
    for hiss in [0.0, 1e-3] {
        let other = talker(2, 4 * SECOND).iter().map(|sample| hiss * sample).collect();
        desk.put_sound("half.wav", &vec![voice.clone(), other]);
        let said = warnings(&desk, "expand half.wav out.wav --overwrite");
        assert!(said.contains("channel 2 is silent") && said.lines().count() == 1, "{said}");
    }
    desk.put_sound("film.wav", &vec![vec![0.25; 2000]; 6]);
    assert!(String::from_utf8_lossy(&desk.attempt("expand film.wav out.wav").stderr).contains("--channels 1,2"));
}
