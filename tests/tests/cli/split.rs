//! `split`.

use earspan_design::Setup;
use earspan_tests::command::{Desk, read_wav};
use earspan_tests::conversation::Conversation;
use earspan_tests::engine::render;
use earspan_tests::sound::*;
use earspan_tests::studies::separation::focused;
use serde_json::Value;

use crate::desk;

/// The stems, with the rest last, and what was printed.
fn split(desk: &Desk, sound: &Sound, flags: &str) -> (Vec<Sound>, Value) {
    desk.put_sound("take.wav", sound);
    let printed: Value = serde_json::from_str(&desk.run(&format!("split take.wav stems --json {flags}"))).unwrap();
    let files = printed["sources"].as_array().unwrap().iter().map(|source| &source["file"]).chain([&printed["rest"]]);
    let stems: Vec<Sound> = files.map(|file| read_wav(&desk.path(file.as_str().unwrap()))).collect();
    assert!(error_db(sound, &mix(&stems)) < -100.0, "the stems add up to the take");
    (stems, printed)
}

fn names(desk: &Desk) -> Vec<String> {
    let entries = desk.path("stems").read_dir().unwrap();
    let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_minute_of_conversation_is_counted_parted_and_labelled() {
    let (desk, azimuths) = (desk(), [40.0, 0.0, -30.0]);
    let talk = Conversation::new(&azimuths, 60, -1.0..0.5);
    let (stems, printed) = split(&desk, &talk.sound, "--labels turns.txt");
    assert_eq!(stems.len(), 4);
    for (number, (voice, stem)) in talk.voices.iter().zip(&stems).enumerate() {
        assert!((printed["sources"][number]["lateral"].as_f64().unwrap() - f64::from(azimuths[number])).abs() < 4.0);
        let live = render(&Setup::default(), &talk.sound, |_| focused(azimuths[number]));
        // Each third of the take, so that a stretch that went wrong cannot hide.
        for third in (0..3).map(|third| 20 * third * SECOND..20 * (third + 1) * SECOND) {
            let [live, split] =
                [&live, stem].map(|it| si_sdr_db(&part(voice, third.clone()), &part(it, third.clone())));
            assert!(split > live + 4.0, "talker {number} in {third:?}: {split} dB, against {live} dB by Focus");
        }
    }
    let labels = std::fs::read_to_string(desk.path("turns.txt")).unwrap();
    let mut seconds_right = 0.0;
    for line in labels.lines() {
        let cells: Vec<&str> = line.split('\t').collect();
        let [start, end] = [0, 1].map(|cell| cells[cell].parse::<f32>().unwrap());
        let who = cells[2].split(' ').nth(1).unwrap().parse::<usize>().unwrap() - 1;
        let frames = (start * SECOND as f32) as usize..(end * SECOND as f32) as usize;
        let is_it = |span: &std::ops::Range<usize>| {
            span.start < frames.start + SECOND / 5 && frames.end < span.end + SECOND / 2
        };
        assert!(talk.turns.iter().any(|(speaker, span)| *speaker == who && is_it(span)), "{line}");
        seconds_right += end - start;
    }
    assert!(seconds_right > 0.8 * talk.turns.iter().map(|(_, span)| span.len() as f32 / SECOND as f32).sum::<f32>());
}

#[test]
fn talkers_who_shift_in_their_seats_keep_their_stems() {
    let seats = [[30.0, -10.0], [35.0, -15.0], [40.0, -20.0]].map(|at| Conversation::new(&at, 20, -1.0..0.5));
    let joined = |of: &dyn Fn(&Conversation) -> &Sound| -> Sound {
        (0..2).map(|ear| seats.iter().flat_map(|talk| of(talk)[ear].clone()).collect()).collect()
    };
    let (stems, _) = split(&desk(), &joined(&|talk| &talk.sound), "");
    assert_eq!(stems.len(), 3);
    for (who, stem) in stems[..2].iter().enumerate() {
        let voice = joined(&|talk| &talk.voices[who]);
        for span in (0..6).map(|tenth| 10 * tenth * SECOND..10 * (tenth + 1) * SECOND) {
            let ratio = si_sdr_db(&part(&voice, span.clone()), &part(stem, span.clone()));
            assert!(ratio > 10.0, "talker {who} in {span:?}: {ratio} dB");
        }
    }
}

#[test]
fn dry_talkers_are_parted_on_a_head_and_on_lines_with_all_their_channels() {
    let on_lines = |count| vec![on_line(&talker(0, 5 * SECOND), count, 9), on_line(&talker(1, 5 * SECOND), count, -5)];
    let mut inverted = talkers(&[30.0, -15.0], 5 * SECOND);
    inverted.iter_mut().for_each(|voice| voice[1].iter_mut().for_each(|sample| *sample = -*sample));
    for (voices, flags) in [
        (inverted, "--invert 2"),
        (on_lines(2), "--spacing 0.17"),
        (on_lines(3), "--spacing 0.17"),
        (on_lines(4), "--spacing 0.17"),
        (on_lines(5), "--spacing 0.17"),
    ] {
        // These voices are strong near 3 kHz, where the two delays differ by a period and sound alike.
        let (stems, _) = split(&desk(), &mix(&voices), flags);
        let ratios: Vec<f64> = voices.iter().zip(&stems).map(|(voice, stem)| si_sdr_db(voice, stem)).collect();
        assert!(
            stems.len() == 3 && ratios.iter().all(|&ratio| ratio > 15.0),
            "{flags}, {}: {ratios:?}",
            voices[0].len()
        );
    }
}

#[test]
fn room_tone_goes_to_the_rest_and_a_take_without_a_source_has_only_that() {
    let (desk, talk) = (desk(), Conversation::new(&[30.0, -30.0], 20, 1.5..2.5));
    let (stems, _) = split(&desk, &talk.sound, "");
    let pause = talk.turns[1].1.end + SECOND / 2..talk.turns[2].1.start - SECOND / 10;
    assert!(error_db(&part(&talk.sound, pause.clone()), &part(&stems[2], pause)) < -8.0);
    assert_eq!(split(&desk, &ambience(1, 3 * SECOND), "").0.len(), 1);
    for frames in [0, 1, 1000] {
        desk.put_sound("short.wav", &vec![noise(1, frames); 2]);
        desk.run("split short.wav stems --azimuths -20,0");
        assert_eq!(read_wav(&desk.path("stems/short-2.wav"))[0].len(), frames);
    }
}

#[test]
fn a_fan_is_no_voice_and_denoise_sends_it_to_the_rest() {
    let (desk, fan) = (desk(), heard_in_room(&ambience(2, 4 * SECOND)[0], -40.0));
    let sound = mix(&[heard_in_room(&talker(0, 4 * SECOND), 20.0), scaled(&fan, 0.5)]);
    let [(plain, printed), (cleaned, _)] = ["", "--denoise 30"].map(|flags| split(&desk, &sound, flags));
    assert!(printed["sources"][0]["voice"] == true && printed["sources"][1]["voice"] == false, "{printed}");
    assert!(si_sdr_db(&fan, &plain[1]) > 8.0 && energy(&cleaned[1]) < 0.1 * energy(&plain[1]));
    assert!(si_sdr_db(&fan, &cleaned[2]) > 8.0);
}

#[test]
fn a_ninth_talker_goes_to_the_rest() {
    let azimuths = [75.0, 50.0, 30.0, 10.0, 0.0, -15.0, -30.0, -50.0, -75.0];
    let voice = |(number, azimuth): (usize, f32)| {
        let mut dry = vec![0.0; 14 * SECOND];
        dry[number * 3 * SECOND / 2..][..3 * SECOND / 2].copy_from_slice(&talker(number % 3, 2 * SECOND)[SECOND / 2..]);
        scaled(&heard(&dry, azimuth, 0.0), if azimuth == 0.0 { 0.4 } else { 1.0 })
    };
    let voices: Vec<Sound> = azimuths.into_iter().enumerate().map(voice).collect();
    let (stems, _) = split(&desk(), &mix(&voices), "");
    assert!(stems.len() == 9 && error_db(&voices[4], &stems[8]) < -10.0, "{}", error_db(&voices[4], &stems[8]));
}

#[test]
fn a_mono_stem_has_no_comb_where_the_mean_of_the_ears_has_one() {
    // At the side, one ear lags by half a period near 700 Hz.
    let (desk, sound) = (desk(), heard(&noise(1, 2 * SECOND), 80.0, 0.0));
    desk.put_sound("take.wav", &sound);
    desk.run("split take.wav stems --mono --azimuths 80");
    let band_pass: Vec<f32> =
        tone(700.0, 0.0, 1500).iter().zip(tone(14.7, 0.0, 1500)).map(|(a, b)| a * b * b).collect();
    let level = |sound: Sound| {
        decibels(sound.iter().map(|it| energy([&convolve(it, &band_pass)])).sum::<f64>() / sound.len() as f64)
    };
    let (stem, mean) =
        (read_wav(&desk.path("stems/take-1.wav")), scaled(&mix(&[sound[..1].into(), sound[1..].into()]), 0.5));
    assert!(stem.len() == 1 && read_wav(&desk.path("stems/take-rest.wav")).len() == 2);
    let [ears, stem, mean] = [sound, stem, mean].map(level);
    assert!((stem - ears).abs() < 0.5 && mean < ears - 7.0, "{ears}, {stem}, {mean}");
}

#[test]
fn an_earlier_splits_stems_make_way_and_other_files_stay() {
    let (desk, sound) = (desk(), mix(&talkers(&[40.0, 0.0, -40.0], SECOND)));
    let (_, printed) = split(&desk, &sound, "--azimuths -40,40,0 --labels turns.csv");
    assert!(printed["sources"][0]["lateral"].as_f64().unwrap() > 35.0);
    assert!(
        std::fs::read_to_string(desk.path("turns.csv")).unwrap().starts_with("#,Name,Start,End,Length\nR1,Source ")
    );
    desk.put_sound("stems/take-1.wav", &sound);
    desk.put_sound("stems/take-4.wav", &sound);
    desk.run("expand take.wav stems/take-5.wav");
    split(&desk, &sound, "--sources 1");
    assert_eq!(
        names(&desk),
        ["1.kept", "1", "2.kept", "3.kept", "4", "5", "rest.kept", "rest"].map(|part| format!("take-{part}.wav"))
    );
    assert!(read_wav(&desk.path("stems/take-1.kept.wav")) == sound);
}

#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_earlier_stems_as_they_were() {
    let desk = desk();
    let (before, _) = split(&desk, &mix(&talkers(&[40.0, -40.0], SECOND)), "");
    let limited =
        format!("ulimit -f 100; exec '{}' split take.wav stems --sources 1", env!("CARGO_BIN_EXE_earspan-tested"));
    let output = std::process::Command::new("sh").args(["-c", &limited]).current_dir(desk.path("")).output().unwrap();
    assert!(!output.status.success() && String::from_utf8_lossy(&output.stderr).contains("cannot write stems/take-"));
    assert_eq!(names(&desk), ["take-1.wav", "take-2.wav", "take-rest.wav"]);
    assert!(read_wav(&desk.path("stems/take-1.wav")) == before[0]);
}

#[test]
fn each_stem_keeps_the_timecode_and_has_ids_and_tracks_of_its_own() {
    let desk = desk();
    desk.put_sound("take.wav", &mix(&talkers(&[40.0, -40.0], SECOND)));
    // In `bext`, the time stamp is at byte 338 and the UMID at 348.
    let mut bext = vec![0; 602];
    bext[338..342].copy_from_slice(&123_456_789u32.to_le_bytes());
    let xml = "<BWFXML><SCENE>7</SCENE><FILE_UID>OLD</FILE_UID><TRACK_LIST><TRACK_COUNT>2</TRACK_COUNT>\
               <TRACK><NAME>Ear L</NAME></TRACK><TRACK><NAME>Ear R</NAME></TRACK></TRACK_LIST></BWFXML>";
    let chunk = |name: &[u8], contents: &[u8]| {
        [name, &(contents.len() as u32).to_le_bytes(), contents, &[0][..contents.len() % 2]].concat()
    };
    let plain = std::fs::read(desk.path("take.wav")).unwrap();
    desk.put(
        "take.wav",
        chunk(b"RIFF", &[b"WAVE", &chunk(b"bext", &bext)[..], &chunk(b"iXML", xml.as_bytes()), &plain[12..]].concat()),
    );
    desk.run("split take.wav stems");
    let mut ids = std::collections::BTreeSet::new();
    for (file, track) in [("1", "Source 1: Ear L"), ("2", "Source 2: Ear R"), ("rest", "Rest: Ear L")] {
        let bytes = std::fs::read(desk.path(&format!("stems/take-{file}.wav"))).unwrap();
        let own = &bytes[bytes.windows(4).position(|name| name == b"bext").unwrap() + 8..];
        let text = String::from_utf8_lossy(&bytes[..3000]);
        assert!(own[338..346] == bext[338..346] && text.contains("<SCENE>7<") && text.contains(track), "{text}");
        let uid = text.split("FILE_UID>").nth(1).unwrap();
        assert!(!uid.starts_with("OLD") && ids.insert(uid.as_bytes().to_vec()) && ids.insert(own[348..380].to_vec()));
    }
}

#[test]
fn a_wrong_call_names_its_cause() {
    let desk = desk();
    desk.put_sound("take.wav", &vec![noise(1, 1000); 2]);
    for (arguments, cause) in [
        ("- stems", "reads a take twice"),
        ("take.wav take.wav", "name a folder"),
        ("take.wav stems --labels take.wav", "would be replaced"),
        ("take.wav stems --azimuths 1,2,3,4,5,6,7,8,9", "up to 8"),
        ("take.wav stems --azimuths 10 --sources 2", "cannot be used with"),
    ] {
        desk.assert_refused(&format!("split {arguments}"), cause);
    }
}

#[test]
fn stems_of_mid_and_side_are_mid_and_side() {
    let voices = [(0, 30f32), (1, -30.0)].map(|(number, azimuth)| {
        let (voice, (sine, cosine)) = (talker(number, 3 * SECOND), azimuth.to_radians().sin_cos());
        [0.5 + 0.5 * cosine, sine].map(|gain| voice.iter().map(|sample| gain * sample).collect()).to_vec()
    });
    let (stems, _) = split(&desk(), &mix(&voices), "--mid-side --sources 2");
    for (voice, stem) in voices.iter().zip(&stems) {
        assert!(error_db(voice, stem) < -15.0, "{} dB", error_db(voice, stem));
    }
}
