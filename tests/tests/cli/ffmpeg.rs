//! The formats that are handed to ffmpeg, and their refusal without it.

use std::f32::consts::TAU;
use std::fs;
use std::process::Command;

use earspan_tests::command::{Desk, read_wav, write_wav};
use earspan_tests::sound::{Sound, error_db, part};

/// A rate that every format has.
const RATE_HZ: u32 = 48_000;
const FRAMES: usize = 12_000;
/// Leaves the sound as it is, so that only the formats show.
const COPY: &str = "expand --factor 1 --overwrite";

fn tones() -> Sound {
    let tone = |hz: f32| (0..FRAMES).map(|frame| 0.25 * (TAU * hz * frame as f32 / RATE_HZ as f32).sin()).collect();
    vec![tone(440.0), tone(1010.0)]
}

/// A desk with the tones as `in.wav`.
fn desk() -> Desk {
    let desk = crate::desk();
    write_wav(&desk.path("in.wav"), &tones(), RATE_HZ);
    desk
}

/// The same, or none if the test is skipped. `.ci/run` installs ffmpeg, so there none is.
fn desk_with_ffmpeg() -> Option<Desk> {
    let is_needed = cfg!(target_os = "linux") && std::env::var_os("CI").is_some();
    if !is_needed && Command::new("ffmpeg").arg("-version").output().is_err() {
        eprintln!("skipped: ffmpeg is not installed");
        return None;
    }
    Some(desk())
}

fn ffmpeg(desk: &Desk, arguments: &str) {
    let arguments = ["-nostdin", "-v", "error", "-y"].into_iter().chain(arguments.split_whitespace());
    assert!(Command::new("ffmpeg").args(arguments).current_dir(desk.path("")).status().unwrap().success());
}

/// How far a file is from the tones, which begin so many frames late. One frame's shift gives −20 dB.
fn error_of(desk: &Desk, name: &str, late: usize) -> f64 {
    error_db(&part(&tones(), 2000..10_000), &part(&read_wav(&desk.path(name)), late + 2000..late + 10_000))
}

/// What a command says that fails and leaves no file behind.
fn refusal(desk: &Desk, command: &mut Command) -> String {
    let count = || fs::read_dir(desk.path("")).unwrap().count();
    let (before, output) = (count(), command.output().unwrap());
    assert!(output.status.code() == Some(1) && count() == before, "{command:?}");
    String::from_utf8_lossy(&output.stderr).into()
}

#[test]
fn each_name_gets_its_format_with_the_sound_in_time() {
    let Some(desk) = desk_with_ffmpeg() else { return };
    for (name, mark, limit_db) in [
        ("a.MP3", "ID3", -25.0),
        ("a.m4a", "mp4a", -25.0),
        ("a.opus", "OpusHead", -25.0),
        ("a.ogg", "vorbis", -25.0),
        ("a.aiff", "fl32", -120.0),
        ("a.w64", "riff", -120.0),
    ] {
        desk.run(&format!("{COPY} in.wav {name}"));
        assert!(String::from_utf8_lossy(&fs::read(desk.path(name)).unwrap()).contains(mark), "{name}");
        desk.run(&format!("{COPY} {name} back.wav"));
        assert_eq!(read_wav(&desk.path("back.wav"))[0].len(), FRAMES, "{name}");
        assert!(error_of(&desk, "back.wav", 0) < limit_db, "{name}: {} dB", error_of(&desk, "back.wav", 0));
    }
    desk.run("expand in.wav a.opus --factor 3");
    assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), 8, "nothing is kept, and no part is left");
}

#[test]
fn what_earspan_cannot_decode_comes_in_time_and_is_refused_without_ffmpeg() {
    let Some(desk) = desk_with_ffmpeg() else { return };
    let picture = "-f lavfi -i color=s=16x16:d=0.5";
    // Only MP4 and Ogg state the encoder's delay, and MP4 states a later start in milliseconds.
    for (name, recipe, late) in [
        ("bare.ac3", "", 256),
        ("surround.m4a", "-af pan=5.1|c0=c0|c1=c1", 0),
        ("array.opus", "-af pan=4c|c0=c0|c1=c1 -mapping_family 255 -b:a 400k", 0),
        ("program.mpg", "-c:a mp2", 481),
        ("camcorder.ts", "-c:a ac3", 256),
        ("late.mp4", &format!("{picture} -af asetpts=PTS+4864 -c:a ac3"), 4864),
        ("two.mp4", "-map 0 -map 0 -filter:a:0 volume=0 -disposition:a:0 0 -disposition:a:1 default -c:a ac3", 0),
    ] {
        ffmpeg(&desk, &format!("-i in.wav {recipe} {name}"));
        let arguments = format!("{COPY} --channels 1,2 {name} out.wav");
        assert!(refusal(&desk, desk.command(&arguments).env("PATH", "")).contains("needs ffmpeg"), "{name}");
        desk.run(&arguments);
        assert!(error_of(&desk, "out.wav", late) < -25.0, "{name}: {} dB", error_of(&desk, "out.wav", late));
    }
    let piped = fs::File::open(desk.path("bare.ac3")).unwrap();
    assert!(refusal(&desk, desk.command("expand - piped.wav").stdin(piped)).contains("needs ffmpeg and a file"));
}

#[test]
fn an_output_that_cannot_have_its_format_is_refused() {
    let desk = desk();
    assert!(refusal(&desk, desk.command("expand in.wav out.mp3").env("PATH", "")).contains("needs ffmpeg"));
    assert!(refusal(&desk, &mut desk.command("expand in.wav out.csv")).contains("end it in .wav"));
}

#[test]
#[cfg(unix)]
fn a_name_is_no_option_or_protocol_and_a_playlist_leads_nowhere() {
    let Some(desk) = desk_with_ffmpeg() else { return };
    ffmpeg(&desk, "-i in.wav take.ac3");
    for name in ["concat:a|b", "pipe:0", "-i", "a;b$c"] {
        fs::copy(desk.path("take.ac3"), desk.path(name)).unwrap();
        desk.run(&format!("{COPY} -- {name} ./{name}.aiff"));
        desk.run(&format!("{COPY} ./{name}.aiff back.wav"));
        assert!(error_of(&desk, "back.wav", 256) < -25.0, "{name}");
    }
    desk.put("list.m3u8", "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\ntake.ac3\n#EXT-X-ENDLIST\n");
    desk.put("list.wav", "ffconcat version 1.0\nfile take.ac3\n");
    for name in ["list.m3u8", "list.wav"] {
        assert!(
            refusal(&desk, &mut desk.command(&format!("expand {name} out.wav"))).contains("ffmpeg failed"),
            "{name}"
        );
    }
}

#[test]
#[cfg(unix)]
fn an_ffmpeg_that_cannot_finish_leaves_the_earlier_output() {
    let Some(desk) = desk_with_ffmpeg() else { return };
    desk.put("out.aiff", "precious");
    let script = format!("ulimit -f 20; exec '{}' expand in.wav out.aiff", env!("CARGO_BIN_EXE_earspan-tested"));
    let said = refusal(&desk, Command::new("sh").args(["-c", &script]).current_dir(desk.path("")));
    assert!(
        said.contains("cannot write out.aiff") && fs::read(desk.path("out.aiff")).unwrap() == b"precious",
        "{said}"
    );
}
