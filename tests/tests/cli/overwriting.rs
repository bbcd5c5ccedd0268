//! Only an untouched result of the same input is ever replaced or deleted.

use std::collections::BTreeMap;
use std::fs::{self, File};

use earspan_tests::command::{Desk, read_wav};
use earspan_tests::sound::{SECOND, mix, talkers};

/// A desk with `monday/take.wav`, `tuesday/take.wav` and an empty folder `out`.
fn desk() -> Desk {
    let desk = crate::desk();
    for (day, azimuths) in [("monday", [40.0, -40.0]), ("tuesday", [30.0, -10.0])] {
        fs::create_dir(desk.path(day)).unwrap();
        desk.put_sound(&format!("{day}/take.wav"), &mix(&talkers(&azimuths, SECOND)));
    }
    fs::create_dir(desk.path("out")).unwrap();
    desk
}

/// The names and bytes of the files in `out`.
fn results(desk: &Desk) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(desk.path("out")).unwrap().map(Result::unwrap);
    entries.map(|entry| (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap())).collect()
}

/// Runs a command, after which each earlier file must be there under this mark, and be named in a warning.
fn assert_keeps_all(desk: &Desk, arguments: &str, mark: &str) {
    let (before, output) = (results(desk), desk.attempt(arguments));
    let (after, said) = (results(desk), String::from_utf8_lossy(&output.stderr));
    assert!(output.status.success() && !before.is_empty(), "{arguments}: {said}");
    for (name, bytes) in before {
        let kept = if name.contains(".kept") { name.clone() } else { name.replace('.', &format!(".{mark}.")) };
        assert!(after.get(&kept) == Some(&bytes) && (kept == name || said.contains(&kept)), "{arguments}: {kept}");
    }
}

/// A command for each kind of output, and flags that change its results. `@` stands for the take.
const COMMANDS: [(&str, &str); 5] = [
    ("expand @ out/wide.wav", "--factor 3"),
    ("expand @ out/wide.flac", "--factor 3"),
    ("place @ out/", "--azimuth 30"),
    ("split @ out --labels out/turns.txt --azimuths 40,-40", "--azimuths 40,0"),
    ("locate @ --track out/track.csv --image out/image.png", "--method correlation"),
];

#[test]
fn a_result_gives_way_to_other_flags_but_not_to_another_take_of_the_same_name() {
    for (command, flags) in COMMANDS {
        let (desk, monday) = (desk(), command.replace('@', "monday/take.wav"));
        desk.run(&monday);
        let first = results(&desk);
        desk.run(&format!("{monday} {flags}"));
        let second = results(&desk);
        assert!(first.keys().eq(second.keys()) && first != second, "{command}");
        assert_keeps_all(&desk, &command.replace('@', "tuesday/take.wav"), "kept");
        // A recorder's card gives the same path to the next day's take.
        desk.put_sound("tuesday/take.wav", &mix(&talkers(&[50.0, -20.0], SECOND)));
        assert_keeps_all(&desk, &command.replace('@', "tuesday/take.wav"), "kept-2");
    }
}

#[test]
fn a_result_that_differs_in_one_bit_is_kept_unless_it_is_to_be_overwritten() {
    for command in COMMANDS.map(|(command, _)| command).into_iter().chain(["design out"]) {
        let (desk, command) = (desk(), command.replace('@', "monday/take.wav"));
        let edit = || {
            for (name, mut bytes) in results(&desk).into_iter().filter(|(name, _)| !name.contains(".kept")) {
                let path = desk.path(&format!("out/{name}"));
                let (middle, time) = (bytes.len() / 2, path.metadata().unwrap().modified().unwrap());
                bytes[middle] ^= 1;
                fs::write(&path, bytes).unwrap();
                File::options().write(true).open(path).unwrap().set_modified(time).unwrap();
            }
        };
        desk.run(&command);
        let first = results(&desk);
        edit();
        desk.run(&format!("{command} --overwrite"));
        assert!(results(&desk) == first, "{command}");
        edit();
        assert_keeps_all(&desk, &command, "kept");
    }
}

#[test]
fn earlier_stems_go_only_if_all_are_untouched_and_of_this_take() {
    let desk = desk();
    desk.run("split monday/take.wav out --azimuths 40,0,-40");
    desk.run("split monday/take.wav out --azimuths 40");
    assert!(results(&desk).keys().eq(["take-1.wav", "take-rest.wav"]));
    desk.run("split monday/take.wav out --azimuths 40,0,-40");
    let mut edited = fs::read(desk.path("out/take-3.wav")).unwrap();
    edited[100_000..108_000].fill(0);
    desk.put("out/take-3.wav", &edited);
    assert_keeps_all(&desk, "split monday/take.wav out --azimuths 40,-40", "kept");
    assert_keeps_all(&desk, "split tuesday/take.wav out --azimuths 30", "kept-2");
    assert!(!desk.path("out/take-2.wav").exists() && !desk.path("out/take-3.wav").exists());
}

#[test]
fn an_input_that_is_named_as_its_own_output_is_kept_each_time() {
    let desk = desk();
    let take = read_wav(&desk.path("monday/take.wav"));
    let wanted = desk.process("focus", &take);
    desk.put_sound("out/take.wav", &take);
    assert_keeps_all(&desk, "focus out/take.wav ./out/take.wav", "kept");
    assert!(read_wav(&desk.path("out/take.wav")) == wanted);
    assert_keeps_all(&desk, "focus out/take.wav out/take.wav", "kept-2");
    desk.run("focus out/take.wav out/take.wav --overwrite");
    assert_eq!(results(&desk).len(), 3);
}

#[test]
fn the_result_of_a_pipe_gives_way_only_to_the_same_bytes_and_an_empty_file_to_anything() {
    let desk = desk();
    desk.put("out/wide.wav", "");
    for (day, count) in [("monday", 1), ("monday", 1), ("tuesday", 2)] {
        let take = File::open(desk.path(&format!("{day}/take.wav"))).unwrap();
        assert!(desk.command("expand - out/wide.wav").stdin(take).output().unwrap().status.success());
        assert_eq!(results(&desk).len(), count, "{day}");
    }
}

#[test]
fn two_outputs_cannot_have_one_name() {
    let desk = desk();
    for arguments in ["locate @ --map out/a.png --image ./out/a.png", "split @ out --labels ./out/take-1.wav"] {
        let output = desk.attempt(&arguments.replace('@', "monday/take.wav"));
        assert!(String::from_utf8_lossy(&output.stderr).contains("two outputs") && results(&desk).is_empty());
    }
}
