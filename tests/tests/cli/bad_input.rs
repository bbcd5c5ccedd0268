//! Wrong calls, damaged sound, and files as people handle them.

use earspan_tests::command::read_wav;
use earspan_tests::sound::*;

use crate::desk;

fn stereo() -> Sound {
    vec![noise(1, 3000), noise(2, 3000)]
}

#[test]
fn a_wrong_call_names_its_cause_and_keeps_the_earlier_output() {
    let desk = desk();
    desk.put_sound("in.wav", &stereo());
    desk.put_sound("mono.wav", &vec![noise(1, 100)]);
    desk.put_sound("four.wav", &vec![noise(1, 100); 4]);
    desk.put("text.wav", "not sound");
    desk.put("cut.sofa", &earspan_assets::KEMAR_SOFA[..300_000]);
    desk.put("typo.csv", "time,facter\n0,2");
    desk.put("three.csv", "x,y\n0,0.1\n0,0\n0,-0.1");
    desk.put("centimetres.csv", "x,y\n0,9\n0,-9");
    desk.put("warp.csv", "from,to\n0,0\n30,120");
    desk.put("newer.csv", "setting,value\nformat,99");
    desk.put("out.wav", "precious");
    let files = || std::fs::read_dir(desk.path("")).unwrap().count();
    let before = files();
    for (arguments, status, cause) in [
        ("expand absent.wav", 1, "absent.wav"),
        ("expand text.wav", 1, "text.wav"),
        ("expand mono.wav", 1, "earspan place"),
        ("expand four.wav", 1, "--spacing"),
        ("expand in.wav --factor 400", 2, "from 0.5 to 4"),
        ("expand in.wav --factor nan", 2, "--factor"),
        ("expand in.wav --spacing 0.2 --head cut.sofa", 2, "cannot be used with"),
        ("expand in.wav --head cut.sofa", 1, "cut.sofa: it is cut off"),
        ("expand in.wav --head text.wav", 1, "not a SOFA file"),
        ("expand in.wav --automation typo.csv", 1, "facter"),
        ("expand in.wav --mics three.csv", 1, "2 channels for 3 microphones"),
        ("expand in.wav --mics centimetres.csv", 1, "in metres"),
        ("expand in.wav --warp warp.csv", 1, "warp.csv: row 3: to is 120"),
        ("render in.wav --preset newer.csv", 1, "update Earspan"),
        ("expand in.wav mono.wav", 1, "need a folder"),
    ] {
        let (command, flags) = arguments.split_once(" --").unwrap_or((arguments, "tail"));
        let output = desk.attempt(&format!("{command} out.wav --{flags}"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(status) && message.contains(cause), "{arguments}: {message}");
        assert!(std::fs::read(desk.path("out.wav")).unwrap() == b"precious" && files() == before, "{arguments}");
    }
}

#[test]
fn a_sample_that_is_not_finite_is_silence() {
    let (desk, mut damaged, mut silenced) = (desk(), stereo(), stereo());
    (damaged[0][500], damaged[1][900], silenced[0][500], silenced[1][900]) = (f32::NAN, f32::INFINITY, 0.0, 0.0);
    assert!(desk.process("expand", &damaged) == desk.process("expand", &silenced));
}

#[test]
fn the_output_is_as_long_as_the_input_unless_it_rings_out() {
    let desk = desk();
    for frames in [0, 1, 117, 118, 119, 3000] {
        assert_eq!(desk.process("expand", &part(&stereo(), 0..frames))[0].len(), frames);
    }
    let rung = desk.process("expand --tail", &stereo());
    let padded = stereo().into_iter().map(|channel| [channel, vec![0.0; 2000]].concat()).collect();
    let whole = desk.process("expand", &padded);
    assert!(rung == part(&whole, 0..rung[0].len()));
    assert!(energy(&part(&whole, rung[0].len()..5000)) < 1e-12 * energy(&whole));
}

#[test]
fn many_files_go_into_a_folder_and_a_bad_one_stops_no_other() {
    let desk = desk();
    let wanted = desk.process("expand", &stereo());
    ["a.WAV", "Überfahrt録音.take.wav"].into_iter().for_each(|name| desk.put_sound(name, &stereo()));
    desk.put("bad.flac", "not sound");
    let output = desk.attempt("expand a.WAV bad.flac Überfahrt録音.take.wav wide");
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && message.contains("bad.flac") && message.contains("1 of 3"), "{message}");
    assert!(["a.wav", "Überfahrt録音.take.wav"].iter().all(|name| read_wav(&desk.path("wide").join(name)) == wanted));
    assert_eq!(std::fs::read_dir(desk.path("wide")).unwrap().count(), 2);

    for (arguments, cause) in
        [("expand a.WAV wide/a.wav other/", "would both become"), ("expand wide/a.wav wide/", "one of the inputs")]
    {
        assert!(String::from_utf8_lossy(&desk.attempt(arguments).stderr).contains(cause), "{arguments}");
    }
}

#[test]
fn a_cut_off_file_gives_what_it_holds_with_a_warning() {
    let desk = desk();
    let whole = desk.process("expand", &stereo());
    let bytes = std::fs::read(desk.path("in.wav")).unwrap();
    desk.put("cut.wav", &bytes[..bytes.len() - 8 * 1000 - 3]);
    let output = desk.attempt("expand cut.wav out.wav --overwrite");
    assert!(output.status.success() && String::from_utf8_lossy(&output.stderr).starts_with("warning: cut.wav"));
    let out = read_wav(&desk.path("out.wav"));
    assert!(out[0].len() == 1999 && part(&out, 0..1800) == part(&whole, 0..1800));
}

#[test]
fn integer_output_that_would_clip_is_refused_and_the_metadata_says_what_made_the_file() {
    let desk = desk();
    desk.put_sound("in.wav", &stereo());
    assert!(desk.attempt("expand in.wav out.wav --bits 16").stderr.is_empty());
    desk.assert_refused("expand in.wav loud.flac --gain 24 --factor 3", "would clip");
    assert!(!desk.path("loud.flac").exists());
    desk.run("expand in.wav out.wav --bits 24 --gain -3 --factor 3");
    assert_eq!(hound::WavReader::open(desk.path("out.wav")).unwrap().spec().bits_per_sample, 24);
    let text = String::from_utf8_lossy(&std::fs::read(desk.path("out.wav")).unwrap()).into_owned();
    let hash = format!("head-sha256={}", earspan_design::Head::kemar().hash());
    for fact in [concat!("earspan ", env!("CARGO_PKG_VERSION"), " expand"), "factor=3;", "output=-3;", &hash] {
        assert!(text.contains(fact), "{fact}");
    }
}

#[test]
#[cfg(unix)]
fn an_interrupt_or_a_full_disk_leaves_no_file_behind() {
    use std::io::Write;
    use std::process::{Command, Stdio};
    let desk = desk();
    desk.put_sound("in.wav", &vec![noise(1, 100_000); 2]);
    desk.put("out.wav", "precious");
    let files = || std::fs::read_dir(desk.path("")).unwrap().count();

    let mut child = desk.command("expand - out.wav").stdin(Stdio::piped()).spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    pipe.write_all(&std::fs::read(desk.path("in.wav")).unwrap()[..700_000]).unwrap();
    assert_eq!(files(), 3, "it has read more than a pipe holds, so it is writing");
    Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]).status().unwrap();
    assert!(!child.wait().unwrap().success() && files() == 2);

    // A limit on the size of files fails a write as a full disk does.
    let script =
        format!("trap '' XFSZ; ulimit -f 100; exec '{}' expand in.wav out.wav", env!("CARGO_BIN_EXE_earspan-tested"));
    let output = Command::new("sh").args(["-c", &script]).current_dir(desk.path("")).output().unwrap();
    assert!(output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains("out.wav"));
    assert!(files() == 2 && std::fs::read(desk.path("out.wav")).unwrap() == b"precious");
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_gives_the_cause_and_leaves_no_file_behind() {
    use std::process::Command;
    let desk = desk();
    desk.put_sound("in.wav", &mix(&talkers(&[-15.0, 30.0], 240_000)));
    let script = format!("ulimit -d 20000; exec '{}' split in.wav stems", env!("CARGO_BIN_EXE_earspan-tested"));
    let output = Command::new("sh").args(["-c", &script]).current_dir(desk.path("")).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && message.starts_with("error: there is not enough memory"), "{message}");
    assert_eq!(desk.path("").read_dir().unwrap().count(), 1);
}

#[test]
#[cfg(target_os = "linux")]
fn a_hang_up_leaves_no_file_behind_and_does_not_stop_a_job_that_ignores_it() {
    use std::io::Write;
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, Stdio};
    let desk = desk();
    desk.put_sound("in.wav", &vec![noise(1, 100_000); 2]);
    let files = || std::fs::read_dir(desk.path("")).unwrap().count();
    let take = std::fs::read(desk.path("in.wav")).unwrap();
    for (setting, signal, left) in [("--default-signal=HUP", Some(1), 1), ("--ignore-signal=HUP", None, 2)] {
        let mut command = Command::new("env");
        command.args([setting, env!("CARGO_BIN_EXE_earspan-tested"), "expand", "-", "out.wav"]);
        let mut child = command.current_dir(desk.path("")).stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut pipe = child.stdin.take().unwrap();
        pipe.write_all(&take[..700_000]).unwrap();
        assert_eq!(files(), 2, "it has read more than a pipe holds, so it is writing");
        Command::new("sh").args(["-c", &format!("kill -HUP {}", child.id())]).status().unwrap();
        if signal.is_none() {
            pipe.write_all(&take[700_000..]).unwrap();
        }
        assert_eq!((child.wait().unwrap().signal(), files()), (signal, left), "{setting}");
    }
    assert_eq!(read_wav(&desk.path("out.wav"))[0].len(), 100_000);
}

#[test]
fn every_command_has_examples_and_every_shell_completions() {
    let desk = desk();
    for command in
        ["", "demo", "balance", "expand", "focus", "split", "place", "render", "locate", "design", "completions"]
    {
        assert!(
            desk.run(&format!("{command} --help")).contains(&format!("Examples:\n  earspan {command}")),
            "{command}"
        );
    }
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(desk.run(&format!("completions {shell}")).contains("move-to"), "{shell}");
    }
}

#[test]
fn a_preset_that_sets_nothing_gets_a_warning() {
    let desk = desk();
    desk.put_sound("in.wav", &vec![noise(1, 100); 2]);
    for (rows, is_empty) in [("", true), (",\n", true), ("format,1", true), ("factor,2", false)] {
        desk.put("preset.csv", format!("setting,value\n{rows}"));
        let done = desk.attempt("render --preset preset.csv in.wav out.wav");
        assert!(done.status.success(), "{rows}");
        assert_eq!(String::from_utf8_lossy(&done.stderr).contains("no rows"), is_empty, "{rows}");
    }
}
