//! Windows does not replace a file that a program has open.

use std::fs::File;
use std::os::windows::fs::OpenOptionsExt;

use earspan_tests::command::read_wav;

use crate::{desk, names, stereo};

/// What others may do meanwhile: only read, as players allow, or also write, as C's `fopen` does.
const SHARING: [u32; 2] = [0b01, 0b11];

#[test]
fn an_output_that_another_program_has_open_is_refused_and_stays_whole() {
    for sharing in SHARING {
        let desk = desk();
        desk.put_sound("in.wav", &stereo());
        desk.put_sound("out.wav", &stereo());
        let player = File::options().read(true).share_mode(sharing).open(desk.path("out.wav")).unwrap();
        let output = desk.attempt("expand in.wav out.wav");
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && message.contains("out.wav: another program has it open"),
            "{message}"
        );
        assert_eq!(names(&desk, ""), ["in.wav", "out.wav"]);
        assert!(read_wav(&desk.path("out.wav")) == stereo());

        drop(player);
        desk.run("expand in.wav out.wav");
        assert_eq!(names(&desk, ""), ["in.wav", "out.kept.wav", "out.wav"]);
    }
}

#[test]
fn an_input_that_another_program_has_open_is_read() {
    let desk = desk();
    desk.put_sound("in.wav", &stereo());
    let _player = File::options().read(true).share_mode(SHARING[0]).open(desk.path("in.wav")).unwrap();
    desk.run("expand in.wav out.wav");
}

#[test]
fn the_input_is_set_aside_although_the_command_itself_opened_it() {
    let desk = desk();
    let wanted = desk.process("expand", &stereo());
    desk.run("expand in.wav IN.WAV");
    assert!(read_wav(&desk.path("in.wav")) == wanted);
    assert!(read_wav(&desk.path("in.kept.wav")) == stereo());
}
