//! The hints on standard error.

use earspan_tests::sound::*;

use crate::desk;

const FRAMES: usize = 5 * SECOND;

/// What a command that must succeed says about a sound.
fn said(arguments: &str, sound: &Sound) -> String {
    let desk = desk();
    desk.put_sound("in.wav", sound);
    desk.put("fixed.csv", "setting,value\nfollow,off\nfactor,2\n");
    desk.put("followed.csv", "setting,value\nfollow,on\n");
    desk.put("placed.csv", "setting,value\nplace,on\n");
    desk.put("widening.csv", "time,factor\n0,1\n1,3\n2,1\n");
    let files = if arguments.starts_with("locate") { "in.wav" } else { "in.wav out.wav" };
    let output = desk.attempt(&format!("{arguments} {files}"));
    assert!(output.status.success(), "{arguments}");
    String::from_utf8_lossy(&output.stderr).into()
}

#[test]
fn a_room_or_an_ambience_gets_one_line_that_names_follow() {
    let room = mix(&talkers_in_room(&[15.0, -15.0], FRAMES));
    let after_silence = room.iter().map(|ear| [&vec![0.0; 40 * SECOND], &ear[..]].concat()).collect();
    let outdoors = mix(&[mix(&talkers(&[15.0, -15.0], FRAMES)), ambience(1, FRAMES)]);
    for (arguments, sound, remedy) in [
        ("expand --fixed", &room, "--follow"),
        ("expand --fixed", &mix(&talkers_in_room(&[0.0], FRAMES)), "--follow"),
        ("expand --fixed", &heard_in_room(&talker(1, FRAMES), 45.0), "--follow"),
        ("expand --fixed", &scaled(&room, 0.03), "--follow"),
        ("expand --fixed", &after_silence, "--follow"),
        ("expand --fixed", &outdoors, "--follow"),
        ("expand --fixed --factor 1 --automation widening.csv", &room, "--follow"),
        ("render --preset fixed.csv", &room, "follow,on"),
    ] {
        let said = said(arguments, sound);
        assert!(said.starts_with("hint: in.wav: ") && said.contains(remedy), "{arguments}: {said}");
        assert_eq!(said.lines().count(), 1);
    }
}

#[test]
fn the_hint_states_the_gain_that_the_ambience_gets() {
    let field = ambience(1, FRAMES);
    for arguments in ["expand --fixed", "expand --fixed --factor 4 --centre 20", "expand --fixed --factor 3 --mix 50"] {
        let bands = earspan_tests::measures::colour(&field, &desk().process(arguments, &field));
        let measured_db = bands.iter().map(|band| band.change_db).fold(0.0, f64::max);
        let said = said(arguments, &field);
        let stated_db: f64 = said.split(' ').find_map(|word| word.parse().ok()).unwrap();
        assert!((stated_db - measured_db).abs() < 1.0, "{arguments}: {measured_db} dB, and {said}");
    }
}

#[test]
fn dry_talkers_and_silence_get_none() {
    for azimuths in [&[0.0][..], &[90.0], &[15.0, -15.0], &[15.0, 0.0, -15.0], &[80.0, 180.0, -70.0]] {
        assert_eq!(said("expand --fixed --factor 4", &mix(&talkers(azimuths, FRAMES))), "", "{azimuths:?}");
    }
    assert_eq!(said("expand --fixed", &vec![vec![0.0; FRAMES]; 2]), "");
}

#[test]
fn a_room_that_is_not_raised_gets_none() {
    let room = mix(&talkers_in_room(&[15.0, -15.0], FRAMES));
    for arguments in ["expand --factor 1", "expand --follow", "expand --mix 0", "focus --depth 0", "place"] {
        assert_eq!(said(arguments, &room), "", "{arguments}");
    }
    for preset in ["followed.csv", "placed.csv"] {
        assert_eq!(said(&format!("render --preset {preset}"), &room), "", "{preset}");
    }
}

/// Two talkers at omnis, which they reach these many samples apart.
fn spaced(steps: [isize; 2]) -> Sound {
    mix(&[0, 1].map(|number| on_line(&talker(number, FRAMES), 2, steps[number])))
}

fn inverted(sound: &Sound) -> Sound {
    vec![sound[0].clone(), sound[1].iter().map(|sample| -sample).collect()]
}

#[test]
fn locate_names_the_kind_whatever_the_flags_and_the_polarity() {
    for (sound, kind) in [
        (mix(&talkers(&[30.0, -15.0], FRAMES)), "head"),
        (mix(&talkers_in_room(&[45.0, -30.0], FRAMES)), "head"),
        (two_panned(FRAMES), "stereo"),
        (spaced([50, -25]), "spaced"),
        (vec![talker(0, FRAMES); 2], "mono"),
        (vec![noise(1, FRAMES), noise(2, FRAMES)], "unknown"),
        (part(&two_panned(FRAMES), 0..SECOND), "unknown"),
    ] {
        let desk = desk();
        desk.put_sound("in.wav", &sound);
        for flags in ["", "--spacing 0.3 --invert 2"] {
            let json = desk.attempt(&format!("locate in.wav --json {flags}")).stdout;
            assert_eq!(serde_json::from_slice::<serde_json::Value>(&json).unwrap()["recording"], kind, "{flags}");
        }
    }
}

#[test]
fn a_wrong_setup_gets_a_line_for_each_remedy_and_the_right_one_gets_none() {
    let head = mix(&talkers(&[30.0, -15.0], FRAMES));
    let room = mix(&talkers_in_room(&[45.0, -30.0], FRAMES));
    for (wrong, sound, remedies, right) in [
        ("expand --fixed --head built-in", two_panned(FRAMES), &["--stereo"][..], "expand --fixed --stereo"),
        ("focus --spacing 0.3", two_panned(FRAMES), &["--stereo"], "focus --pair xy"),
        ("render --preset fixed.csv", two_panned(FRAMES), &["stereo,on"], "render --preset placed.csv"),
        ("locate --spacing 0.05", spaced([50, -25]), &["--spacing"], "locate --spacing 0.8"),
        ("locate --spacing 0.3", spaced([460, 420]), &["--offset"], "locate --spacing 0.3 --offset 10"),
        ("expand --fixed --stereo", spaced([12, -6]), &["--spacing"], "expand --fixed --spacing 0.17"),
        ("expand --spacing 0.3", room, &["--head built-in"], "expand --follow"),
        ("expand --fixed --head built-in", inverted(&head), &["--invert 2"], "expand --fixed --invert 2"),
        ("expand --fixed --invert 1", head, &["polarity; leave out --invert"], "expand --fixed"),
        (
            "focus --head built-in",
            inverted(&two_panned(FRAMES)),
            &["--stereo", "--invert 2"],
            "focus --stereo --invert 2",
        ),
        ("focus --spacing 1.5", inverted(&spaced([170, -60])), &["--invert 2"], "focus --spacing 1.5 --invert 2"),
        ("expand --fixed", vec![convolve(&talker(0, FRAMES), &[1.0 / 24.0; 24]); 2], &["earspan place"], "place"),
    ] {
        let hints = said(wrong, &sound);
        assert_eq!(hints.lines().count(), remedies.len(), "{wrong}: {hints}");
        assert!(hints.lines().zip(remedies).all(|(line, remedy)| line.contains(remedy)), "{wrong}: {hints}");
        assert_eq!(said(right, &sound), "", "{right}");
    }
}

#[test]
fn what_the_setup_could_have_recorded_gets_none() {
    for number in 0..3 {
        let ahead = heard(&talker(number, FRAMES), 0.0, 0.0);
        assert_eq!(said("expand --fixed", &ahead), "", "talker {number}");
        let uneven = vec![ahead[0].clone(), scaled(&ahead, 0.8).remove(1)];
        assert_eq!(said("expand --fixed", &uneven), "", "talker {number}, with unequal gains");
    }
    for arguments in ["expand --fixed --stereo", "expand --fixed --pair ortf", "expand --fixed --spacing 0.17"] {
        assert_eq!(said(arguments, &vec![talker(0, FRAMES); 2]), "", "{arguments}");
    }
    assert_eq!(said("expand --fixed --pair blumlein", &inverted(&two_panned(FRAMES))), "");
    let reverberant = mix(&[two_panned(FRAMES), scaled(&vec![noise(1, FRAMES), noise(2, FRAMES)], 0.3)]);
    assert_eq!(said("expand --fixed --stereo", &reverberant), "");
}

#[test]
fn treble_beside_a_voice_in_the_middle_is_a_mix_only_without_a_delay() {
    let middle = heard(&talker(0, FRAMES), 0.0, 0.0);
    let mut hiss = (0..3).fold(noise(1, FRAMES), |hiss, _| convolve(&hiss, &[1.0, -1.0]));
    hiss.iter_mut().enumerate().for_each(|(frame, sample)| *sample *= f32::from(frame % SECOND < SECOND / 3));
    let panned: Sound = [1.0, 0.4].iter().flat_map(|&gain| scaled(&vec![hiss.clone()], gain)).collect();
    let mixed = mix(&[vec![talker(0, FRAMES); 2], panned]);
    assert!(said("locate", &mixed).contains("--stereo"));
    assert_eq!(said("locate", &mix(&[middle, heard(&hiss, 40.0, 0.0)])), "");
}
