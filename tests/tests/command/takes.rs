//! No mistyped command destroys a recording.

use std::fs;

use earspan_tests::command::Desk;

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
fn a_take_that_is_named_as_the_output_is_kept_once() {
    let (desk, take) = with_takes();
    assert!(warnings(&desk, "expand 1.wav 2.wav").contains("2.kept.wav"));
    assert!(!warnings(&desk, "expand 1.wav 2.wav --factor 3").contains("kept"));
    assert_eq!((fs::read(desk.path("2.kept.wav")).unwrap(), count(&desk, "")), (take, 3));
}

#[test]
fn a_take_is_replaced_on_request_or_as_its_own_output() {
    let (desk, take) = with_takes();
    desk.run("expand 1.wav 2.wav --overwrite");
    desk.run("expand 1.wav ./1.wav");
    assert_eq!(count(&desk, ""), 2);
    assert!(["1.wav", "2.wav"].iter().all(|name| fs::read(desk.path(name)).unwrap() != take));
}

#[test]
fn a_name_that_is_not_written_gets_a_warning_and_its_input_is_kept() {
    let (desk, take) = with_takes();
    desk.put("memo.mp3", &take);
    let said = warnings(&desk, "expand memo.mp3 memo.mp3");
    assert!(said.contains("holds WAV") && said.contains("memo.kept.mp3"), "{said}");
    assert_eq!(fs::read(desk.path("memo.kept.mp3")).unwrap(), take);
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
