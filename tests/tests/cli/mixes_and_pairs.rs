//! Mixes, directional pairs, other listeners and inverted channels.

use earspan_design::recording::thinned;
use earspan_design::{Head, HeardAs, Preset};
use earspan_dsp::Control;
use earspan_tests::measures::direct_cues;
use earspan_tests::sound::*;
use earspan_tests::studies::listeners::pan_potted;
use earspan_tests::studies::separation::gain_db;

use crate::desk;

const FRAMES: usize = 3 * SECOND;

fn asin_degrees(sine: f32) -> f32 {
    sine.asin().to_degrees()
}

fn mono(sound: &Sound) -> Sound {
    vec![sound[0].iter().zip(&sound[1]).map(|(left, right)| left + right).collect()]
}

fn level_difference_db(sound: &Sound) -> f64 {
    decibels(energy([&sound[0]]) / energy([&sound[1]]))
}

#[test]
fn fixed_expand_is_side_times_factor_about_any_centre() {
    let (desk, sound) = (desk(), vec![noise(1, SECOND / 4), noise(2, SECOND / 4)]);
    for (factor, centre) in [(2.0, 0.0f32), (3.1, 0.0), (0.5, 20.0), (1.6, -35.0)] {
        let ear = |side: f32| {
            let sample = |(left, right): (&f32, &f32)| {
                let wider = factor * (left - right) + (1.0 - factor) * centre.to_radians().sin() * (left + right);
                0.5 * (left + right + side * wider)
            };
            sound[0].iter().zip(&sound[1]).map(sample).collect()
        };
        let out = desk.process(&format!("expand --fixed --stereo --factor {factor} --centre={centre}"), &sound);
        assert!(error_db(&vec![ear(1.0), ear(-1.0)], &out) < -100.0, "{factor} about {centre}");
        assert!(error_db(&mono(&sound), &mono(&out)) < -100.0);
    }
}

#[test]
fn follow_repans_each_source_and_none_past_the_edge() {
    let (desk, voices) = (desk(), [0, 1].map(|number| talker(number, FRAMES)));
    let panned = |azimuths: [f32; 2]| mix(&[0, 1].map(|voice| pan_potted(&voices[voice], azimuths[voice])));
    // At three times, the lens ends at a sine of 0.3, and sends 0.86 to 0.98.
    for (from, to) in [([0.1, -0.25], [0.3, -0.75]), ([0.86, -1.0], [0.98, -1.0])] {
        let out = desk.process("expand --stereo --follow --factor 3", &panned(from.map(asin_degrees)));
        let error = error_db(&settled(&panned(to.map(asin_degrees))), &settled(&out));
        assert!(error < -20.0, "{from:?}: {error}");
    }
}

#[test]
fn a_hard_panned_source_can_be_brought_in_and_moved() {
    let (desk, voice) = (desk(), talker(0, FRAMES));
    for (arguments, azimuth) in
        [("expand --follow --factor 0.5 --sector 180", 30.0), ("focus --azimuth 90 --move-to=-40", -40.0)]
    {
        let out = desk.process(&format!("{arguments} --stereo"), &pan_potted(&voice, 90.0));
        let error = error_db(&settled(&pan_potted(&voice, azimuth)), &settled(&out));
        assert!(error < -20.0, "{arguments}: {error}");
    }
}

#[test]
fn focus_lifts_one_position() {
    let voices = [(0, 20.0), (1, -15.0)].map(|(number, azimuth)| pan_potted(&talker(number, FRAMES), azimuth));
    let out = desk().process("focus --stereo --azimuth 20", &mix(&voices));
    let gain = gain_db(&voices[0], &mix(&voices), &out, SECOND..FRAMES);
    assert!(gain > 18.0, "{gain}");
}

#[test]
fn place_is_a_pan_pot_or_the_pair_itself() {
    let (desk, hiss) = (desk(), noise(1, SECOND));
    for azimuth in [0.0, 30.0, -90.0, 150.0] {
        let out = desk.process(&format!("place --stereo --azimuth={azimuth}"), &vec![hiss.clone()]);
        assert!(error_db(&pan_potted(&hiss, azimuth), &out) < -100.0, "{azimuth}");
    }
    // From 30°, ORTF's cardioids are 25° and 85° off their axes, and 8.5 cm apart along the wave.
    let out = desk.process("place --pair ortf --azimuth 30", &vec![talker(0, SECOND)]);
    assert!((itd_us(&out) - 247.8).abs() < 3.0 && (level_difference_db(&out) - 4.88).abs() < 0.05);
}

#[test]
fn a_pairs_sources_move_in_delay_and_in_level() {
    let (desk, dry) = (desk(), vec![talker(0, FRAMES)]);
    desk.put("mics.csv", "x,y,Pattern,aim\n0,0,Figure 8,45\n0,0,figure-8,-45");
    for (pair, flags) in [
        ("ortf", "--pair ortf --follow"),
        ("nos", "--pair NOS --follow"),
        ("xy", "--pair xy --fixed"),
        ("blumlein", "--pair blumlein --follow"),
    ] {
        let at = |azimuth: f32| desk.process(&format!("place --pair {pair} --azimuth {azimuth}"), &dry);
        let out = desk.process(&format!("expand {flags}"), &at(asin_degrees(0.25)));
        let [got, wanted] = [out, at(30.0)].map(|sound| direct_cues(&dry, &sound)[0]);
        assert!(
            (got.itd_us - wanted.itd_us).abs() < 20.0 && (got.ild_db - wanted.ild_db).abs() < 1.0,
            "{pair}: {got:?}"
        );
    }
    // Blumlein's own pan law is tan θ, so 20° has the pan of a sine of 0.364; heard as stereo, it gets its true one.
    let recorded = desk.process("place --pair blumlein --azimuth 20", &dry);
    let out = desk.process("expand --mics mics.csv --heard-as stereo --factor 1 --follow", &recorded);
    assert!((level_difference_db(&out) - level_difference_db(&pan_potted(&dry[0], 20.0))).abs() < 0.2);
}

#[test]
fn a_preset_carries_the_listeners_head() {
    let (desk, dry) = (desk(), vec![talker(0, FRAMES)]);
    let mut preset = Preset::from_table(b"setting,value\nstereo,on\nfactor,1").unwrap();
    preset.settings.set(Control::Follow, 1.0);
    preset.setup.heard_as = HeardAs::Listener(thinned(&Head::kemar(), |_, it| it.elevation().abs() < 1.0).unwrap());
    desk.put("preset.csv", preset.to_table());
    let out = desk.process("render --preset preset.csv", &pan_potted(&dry[0], -45.0));
    let [got, wanted] = [out, heard(&dry[0], -45.0, 0.0)].map(|sound| direct_cues(&dry, &sound)[0]);
    assert!((got.itd_us - wanted.itd_us).abs() < 40.0 && (got.ild_db - wanted.ild_db).abs() < 1.5, "{got:?}");
}

#[test]
fn invert_undoes_a_flipped_channel_everywhere_but_in_bypass() {
    let (desk, sound) = (desk(), mix(&talkers(&[-15.0, 30.0], SECOND)));
    let flipped = vec![sound[0].clone(), sound[1].iter().map(|sample| -sample).collect()];
    for arguments in ["expand --mix 50", "expand --follow", "focus"] {
        assert!(desk.process(arguments, &sound) == desk.process(&format!("{arguments} --invert 2"), &flipped));
    }
    desk.put("preset.csv", "setting,value\ninvert,2\nbypass,on");
    assert!(error_db(&flipped, &desk.process("render --preset preset.csv", &flipped)) < -140.0);
    desk.put_sound("sound.wav", &sound);
    assert_eq!(desk.run("locate sound.wav"), desk.run("locate in.wav --invert 2"));
}

#[test]
fn contradictions_are_refused_by_both_names() {
    let desk = desk();
    desk.put_sound("in.wav", &vec![noise(1, 100); 2]);
    desk.put("both.csv", "setting,value\nstereo,on\npair,xy");
    desk.put("mics.csv", "x,y,pattern\n0,0.1,shotgun\n0,-0.1,omni");
    for (arguments, names) in [
        ("expand --fixed --stereo --pair ortf", ["--stereo", "--pair"]),
        ("expand --fixed --pair xy --spacing 0.2", ["--pair", "--spacing"]),
        ("expand --fixed --stereo --head mine.sofa", ["--stereo", "--head"]),
        ("expand --fixed --mid-side --stereo", ["--mid-side", "--stereo"]),
        ("expand --fixed --mid-side --head mine.sofa", ["--mid-side", "--head"]),
        ("expand --fixed --pair ab", ["'ab'", "ortf"]),
        ("expand --fixed --heard-as speakers", ["'speakers'", "stereo"]),
        ("expand --fixed --invert 3", ["input 3", "1 to 2"]),
        ("expand --fixed --mics mics.csv", ["'shotgun'", "cardioid"]),
        ("render --preset both.csv", ["stereo", "pair"]),
    ] {
        let done = desk.attempt(&format!("{arguments} in.wav out.wav"));
        let message = String::from_utf8_lossy(&done.stderr);
        assert!(!done.status.success() && names.iter().all(|name| message.contains(name)), "{arguments}: {message}");
    }
}

#[test]
fn presets_come_back_whole() {
    for rows in [
        "spacing,0.2",
        "stereo,off",
        "mic,,0,0.1,omni\nmic,,0,-0.1",
        "stereo,on",
        "pair,Blumlein\ninvert,2\ninvert,1",
        "heard-as,stereo",
        "mid-side,off",
        "mid-side,on",
        "mic,,0,0.1,cardioid,30\nmic,,0,-0.1,supercardioid,-30\nheard-as,head",
    ] {
        let preset = Preset::from_table(format!("setting,value,x,y,pattern,aim\n{rows}").as_bytes()).unwrap();
        assert_eq!(Preset::from_table(preset.to_table().as_bytes()).unwrap(), preset);
    }
}
