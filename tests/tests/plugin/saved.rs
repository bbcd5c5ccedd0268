//! What users stored with a release must open whole, and sound as promised. `tests/saved` has a real state, a real preset
//! and a render for each format. They are never made again: a new format gets a new folder.

use std::ops::Range;
use std::path::{Path, PathBuf};

use earspan_design::Preset;
use earspan_dsp::Control;
use earspan_dsp::stages::Stage;
use earspan_tests::command::read_wav;
use earspan_tests::host::{Plugin, state_json};
use earspan_tests::measures::{direct_cues, loudness_lufs};
use earspan_tests::sound::{RATE_HZ, SECOND, Sound, energy, error_db, mix, scaled, talker};

use crate::desk;

/// The fixed filters and Place keep their samples to this.
const SAME_DB: f64 = -50.0;
/// Follow, Focus, Move, the mixer, Denoise and Dereverb keep their loudness to this, unless it comes closer to the input's.
const SAME_LU: f64 = 2.0;
/// They keep about this share of what they did to the input, where no processing has 0. The short samples end while
/// steering still settles, so the second release has only 0.78 of the first's.
const SAME_EFFECT: Range<f64> = 0.6..1.4;
/// They also keep the directions inside the sector: to about 5° in delay, and as much in level.
const SAME_US: f64 = 45.0;
const SAME_LEVEL_DB: f64 = 1.5;

fn samples() -> Vec<PathBuf> {
    let folders = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("saved")).unwrap();
    let folders: Vec<_> = folders.map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()).collect();
    assert!(!folders.is_empty());
    folders
}

/// A sample's own input, or the one that the short samples share.
fn input(folder: &Path) -> Sound {
    let own = folder.join("input.wav");
    read_wav(&if own.exists() { own } else { folder.with_file_name("input.wav") })
}

/// What a render holds that no change of the input's level could give.
fn effect(input: &Sound, render: &Sound) -> Sound {
    mix(&[render.clone(), scaled(input, -share_in(render, input) as f32)])
}

/// How much of a part a sound holds, by least squares.
fn share_in(sound: &Sound, part: &Sound) -> f64 {
    let products = sound.iter().flatten().zip(part.iter().flatten()).map(|(&a, &b)| f64::from(a) * f64::from(b));
    products.sum::<f64>() / energy(part)
}

/// The first promise that a new render of a sample breaks.
fn broken_promise(folder: &Path, now: &Sound) -> Option<String> {
    let (input, then) = (input(folder), read_wav(&folder.join("render.wav")));
    let settings = Preset::open(&folder.join("preset.csv"), &mut Vec::new()).unwrap().settings;
    let is_steered = [Control::Follow, Control::Focus].into_iter().any(|control| settings.is_on(control))
        || [Stage::Mixer, Stage::Cleaning].into_iter().any(|stage| settings.is_active(stage));
    if !is_steered {
        let error = error_db(&then, now);
        return (error.is_nan() || error >= SAME_DB).then(|| format!("the samples differ by {error} dB"));
    }
    let share = share_in(&effect(&input, now), &effect(&input, &then));
    if !SAME_EFFECT.contains(&share) {
        return Some(format!("it has {share} of the old effect"));
    }
    // The meter needs 0.4 s, which the short samples reach only when repeated.
    let [input_lufs, then_lufs, now_lufs] =
        [&input, &then, now].map(|sound| loudness_lufs(&sound.iter().map(|channel| channel.repeat(2)).collect()));
    let has_come_closer = (now_lufs - input_lufs).abs() < (then_lufs - input_lufs).abs();
    let is_as_loud = (now_lufs - then_lufs).abs() < SAME_LU || has_come_closer;
    if !is_as_loud {
        return Some(format!("{then_lufs} became {now_lufs} LUFS"));
    }
    // The long samples hold the first two talkers, both inside the sector.
    if now[0].len() <= 3 * SECOND {
        return None;
    }
    let dry: Vec<_> = (0..2).map(|number| talker(number, now[0].len())).collect();
    direct_cues(&dry, &then).iter().zip(direct_cues(&dry, now)).find_map(|(then, now)| {
        let is_same = (now.itd_us - then.itd_us).abs() < SAME_US && (now.ild_db - then.ild_db).abs() < SAME_LEVEL_DB;
        (!is_same).then(|| format!("{then:?} became {now:?}"))
    })
}

fn assert_as_promised(folder: &Path, now: &Sound) {
    assert_eq!(broken_promise(folder, now), None, "{folder:?}");
}

#[test]
fn an_engine_that_hands_the_input_through_breaks_every_sample() {
    for folder in samples() {
        let (input, then) = (input(&folder), read_wav(&folder.join("render.wav")));
        for gain in [1.0, (energy(&then) / energy(&input)).sqrt() as f32] {
            assert!(broken_promise(&folder, &scaled(&input, gain)).is_some(), "{folder:?} at {gain}");
        }
    }
}

#[test]
fn saved_states_open_whole_and_sound_as_promised() {
    for folder in samples() {
        let (mut plugin, state) = (Plugin::beside_test(), std::fs::read(folder.join("state.clap")).unwrap());
        assert!(plugin.restore(&state));
        let (then, now) = (state_json(&state), state_json(&plugin.save()));
        assert!(
            then["params"].as_object().unwrap().iter().all(|(id, value)| now["params"][id] == *value),
            "{folder:?}"
        );
        for (name, field) in then["fields"].as_object().unwrap() {
            // The controls are the state's parameters, and no part of its table.
            let setup = |table: &serde_json::Value| {
                Preset::from_table(table.as_str().unwrap().as_bytes()).unwrap().to_table_with(&[])
            };
            let kept = &now["fields"][name];
            assert!(if name == "setup" { setup(field) == setup(kept) } else { field == kept }, "{folder:?}: {name}");
        }
        let played = plugin.activate(RATE_HZ).bounce(&input(&folder), &[512], &[]);
        assert_as_promised(&folder, &played);
    }
}

#[test]
fn saved_presets_sound_as_promised() {
    for folder in samples() {
        let desk = desk();
        desk.put("preset.csv", std::fs::read(folder.join("preset.csv")).unwrap());
        let rendered = desk.process("render --preset preset.csv", &input(&folder));
        assert_as_promised(&folder, &rendered);
    }
}

/// Automation is stored as a share of each range, so a changed range would move it.
#[test]
fn ids_and_ranges_are_those_that_were_released() {
    let released = "factor 0.5 4, sector 10 180, centre -60 60, follow 0 1, focus 0 1, focus-azimuth -90 90, focus-width 5 120, \
                    focus-depth 0 40, move 0 1, move-to -90 90, place 0 1, place-azimuth -180 180, place-elevation -90 90, \
                    mix 0 100, output -24 24, bypass 0 1, expand 0 1, focus-lock 0 1, focus-remove 0 1, \
                    yaw -180 180, pitch -90 90, roll -180 180, seat-1-level -60 12, seat-2-level -60 12, \
                    seat-3-level -60 12, seat-4-level -60 12, seat-5-level -60 12, seat-6-level -60 12, seat-1-mute 0 1, \
                    seat-2-mute 0 1, seat-3-mute 0 1, seat-4-mute 0 1, seat-5-mute 0 1, seat-6-mute 0 1, \
                    rest-level -60 12, place-distance 0.5 10, denoise 0 30, dereverb 0 20, seat-1-shift -180 180, \
                    seat-2-shift -180 180, seat-3-shift -180 180, seat-4-shift -180 180, seat-5-shift -180 180, \
                    seat-6-shift -180 180";
    let present =
        Control::ALL.iter().map(|control| control.spec()).map(|spec| format!("{} {} {}", spec.id, spec.min, spec.max));
    assert!(present.collect::<Vec<_>>().join(", ").starts_with(released));
}
