//! `expand`, `design` and `demo`.

use earspan_tests::command::read_wav;
use earspan_tests::measures::direct_cues;
use earspan_tests::sound::*;

use crate::desk;

#[test]
fn a_source_at_15_degrees_gets_the_heads_delay_at_30() {
    let [near, far] = [15.0, 30.0].map(|azimuth| heard(&noise(1, SECOND), azimuth, 0.0));
    let ratio = itd_us(&desk().process("expand --fixed", &near)) / itd_us(&far);
    assert!((0.9..1.1).contains(&ratio), "{ratio}");
}

#[test]
fn mix_and_gain_blend_in_time() {
    let (desk, sound) = (desk(), mix(&talkers(&[-15.0, 30.0], SECOND)));
    let sum = mix(&[sound.clone(), desk.process("expand --fixed", &sound)]);
    assert!(error_db(&sum, &desk.process("expand --fixed --mix 50 --gain 6.0206", &sound)) < -100.0);
}

#[test]
fn a_jump_of_any_control_does_not_click() {
    let (desk, sound) = (desk(), heard(&tone(500.0, 0.0, SECOND), 20.0, 0.0));
    for (column, from, to) in [("factor", 0.5, 4.0), ("center", -60.0, 60.0), ("mix", 0.0, 100.0), ("gain", -24.0, 0.0)]
    {
        desk.put("jump.csv", format!("time,{column}\n0.5,{from}\n0.5,{to}"));
        let click = click_db(&part(&desk.process("expand --fixed --automation jump.csv", &sound), 4000..40_000), 500.0);
        assert!(click < SMOOTH_DB, "{column}: {click}");
    }
}

#[test]
fn exported_filters_do_what_expand_does_in_a_plain_convolver() {
    let (desk, sound) = (desk(), vec![noise(1, 4000), noise(2, 4000)]);
    let printed = desk.run("design out --rate 44100 --factor 3 --centre -20");
    assert!(printed.contains("delayed by 118 samples"), "{printed}");
    let filters = read_wav(&desk.path("out/filters.wav"));
    let wanted = mix(&[0, 1].map(|input| [0, 1].map(|ear| convolve(&sound[input], &filters[2 * input + ear])).into()));
    let out = desk.process("expand --fixed --factor 3 --centre -20", &sound);
    assert!(error_db(&part(&wanted, 118..4000), &part(&out, 0..4000 - 118)) < -120.0);

    let table = std::fs::read_to_string(desk.path("out/filters.csv")).unwrap();
    let row: Vec<f32> = table.lines().nth(119).unwrap().split(',').map(|cell| cell.parse().unwrap()).collect();
    assert_eq!(row, [118.0, filters[0][118], filters[1][118], filters[2][118], filters[3][118]]);
    assert!(std::fs::read(desk.path("out/response.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn the_papers_design_comes_with_a_warning() {
    let output = desk().attempt("design --paper");
    assert!(String::from_utf8_lossy(&output.stdout).contains("2 × 2 filters of 33 taps at 20000 Hz"));
    assert!(String::from_utf8_lossy(&output.stderr).starts_with("warning: the paper's design"));
}

#[test]
fn told_the_directions_follow_holds_a_faint_target_from_the_start_and_moves_a_steady_masker() {
    let dry = [scaled(&vec![noise(2, 2 * SECOND / 5)], 0.18).remove(0), noise(1, 2 * SECOND / 5)];
    let [sound, ideal] = [15.0, 50.0].map(|azimuth| mix(&[heard(&dry[0], 0.0, 0.0), heard(&dry[1], azimuth, 0.0)]));
    let wanted = earspan_tests::measures::direct_cues(&dry, &ideal)[1].itd_us;
    for mode in ["", "--studio"] {
        let out = desk().process(&format!("expand --factor 3 --azimuths 0,15 {mode}"), &sound);
        let cues = earspan_tests::measures::direct_cues(&dry, &out);
        assert!(cues[0].itd_us.abs() < 30.0 && (cues[1].itd_us / wanted - 1.0).abs() < 0.1, "{mode}: {cues:?}");
    }
}

#[test]
fn the_demo_prints_wider_delays_and_does_not_clip() {
    let desk = desk();
    let printed = desk.run("demo out");
    let line = printed.lines().find(|line| line.starts_with("the novel")).unwrap();
    let delays: Vec<f32> = line.split_whitespace().filter_map(|word| word.parse().ok()).collect();
    assert!((1.7..2.2).contains(&(delays[delays.len() - 1] / delays[delays.len() - 2])), "{line}");
    for file in std::fs::read_dir(desk.path("out")).unwrap().map(|entry| entry.unwrap().path()) {
        if file.extension().unwrap() == "wav" {
            let peak = read_wav(&file).concat().iter().fold(0.0, |peak, sample| sample.abs().max(peak));
            assert!((0.1..1.0).contains(&peak), "{file:?} peaks at {peak}");
        }
    }
}

#[test]
fn with_no_flag_expand_follows_and_render_changes_nothing() {
    let (desk, sound) = (desk(), mix(&talkers(&[-15.0, 15.0], SECOND)));
    let expanded = desk.process("expand", &sound);
    assert!(expanded == desk.process("expand --follow --factor 2", &sound));
    assert!(error_db(&expanded, &desk.process("expand --fixed", &sound)) > -20.0);
    assert!(desk.process("render", &sound) == sound);
}

#[test]
fn a_short_sound_moves_over_a_quiet_ambience() {
    let burst = [vec![0.0; SECOND], noise(7, 3 * SECOND / 20), vec![0.0; SECOND / 10]].concat();
    let [near, far] = [15.0, 30.0].map(|azimuth| heard(&burst, azimuth, 0.0));
    let out = desk().process("expand --follow", &mix(&[near.clone(), scaled(&ambience(1, burst.len()), 0.03)]));
    let [near, far, out] = [&near, &far, &out].map(|it| part(it, SECOND + SECOND / 25..SECOND + 3 * SECOND / 20));
    let cues: [fn(&Sound) -> f64; 2] = [|sound| itd_us(sound).into(), high_ild_db];
    let shares = cues.map(|cue| (cue(&out) - cue(&near)) / (cue(&far) - cue(&near)));
    assert!(shares.iter().all(|share| (0.75..1.25).contains(share)), "{shares:?}");
}

#[test]
fn beyond_the_sector_sources_share_the_room_that_is_left() {
    // With an edge at 15°, sin 40° is 0.52 of the way from sin 15° to 1, and sin 50° as far from twice that.
    let dry = vec![talker(0, 3 * SECOND)];
    for (from, to) in [(10.0, 20.0), (40.0, 50.0), (-40.0, -50.0)] {
        let out = desk().process("expand --follow --sector 30", &heard(&dry[0], from, 0.0));
        let [got, wanted] = [out, heard(&dry[0], to, 0.0)].map(|sound| direct_cues(&dry, &sound)[0]);
        assert!((got.itd_us - wanted.itd_us).abs() < 25.0, "from {from}: {got:?}, {wanted:?}");
    }
}

#[test]
fn a_file_alone_gives_the_bytes_that_it_gives_in_a_batch() {
    let (desk, sound) = (desk(), repeated(&mix(&talkers(&[40.0, -20.0], SECOND)), 12));
    // The last parcel of blocks is full, partly full, and the only one.
    for frames in [1 << 19, 500_001, 100] {
        desk.put_sound("in.wav", &part(&sound, 0..frames));
        desk.run("expand in.wav alone.wav");
        desk.run("expand in.wav batch/");
        let [alone, batch] = ["alone.wav", "batch/in.wav"].map(|name| std::fs::read(desk.path(name)).unwrap());
        assert!(alone == batch && read_wav(&desk.path("alone.wav"))[0].len() == frames);
    }
}
