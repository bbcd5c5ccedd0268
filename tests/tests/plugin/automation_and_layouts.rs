//! Automation, layouts, latency and parameters.

use earspan_dsp::Control::{self, *};
use earspan_tests::host::Plugin;
use earspan_tests::sound::{RATE_HZ, SECOND, Sound, energy, error_db, noise};

use crate::{active, desk, scene};

#[test]
fn the_clap_sounds_like_earspan_expand() {
    assert!(error_db(&desk().process("expand --fixed", &scene()), &active().bounce(&scene(), &[512], &[])) < -120.0);
}

#[test]
fn automated_factor_and_sector_equal_the_commands_in_any_blocks() {
    let desk = desk();
    desk.put("moves.csv", "time,factor,sector\n0,1,120\n0.5,4,20\n0.7,4,20\n0.7,1.5,90\n");
    let values = |frame: usize| match frame as f32 / SECOND as f32 {
        time if time < 0.7 => [(Factor, 1.0 + 6.0 * time.min(0.5)), (Sector, 120.0 - 200.0 * time.min(0.5))],
        _ => [(Factor, 1.5), (Sector, 90.0)],
    };
    let at = |frame| values(frame).map(|(control, value)| (frame, control, value));
    let changes: Vec<_> = (0..SECOND).step_by(16).flat_map(at).collect();
    let played = active().bounce(&scene(), &[512], &changes);
    assert!(error_db(&desk.process("expand --fixed --automation moves.csv", &scene()), &played) < -100.0);
    assert!(error_db(&desk.process("expand --fixed", &scene()), &played) > -40.0, "the automation has an effect");
    assert!(played == active().bounce(&scene(), &[1, 37, 4096, 64, 3], &changes));
}

#[test]
fn place_focus_move_and_follow_equal_the_commands_in_any_blocks() {
    let all = [
        (Place, 1.0),
        (PlaceAzimuth, 45.0),
        (Focus, 1.0),
        (FocusAzimuth, 45.0),
        (Move, 1.0),
        (MoveTo, -22.5),
        (Follow, 1.0),
    ];
    for stages in [&all[..], &all[2..]] {
        let (desk, changes) = (desk(), stages.iter().map(|&(control, value)| (0, control, value)).collect::<Vec<_>>());
        let rows = stages.iter().map(|(control, value)| format!("\n{},{value}", control.spec().id));
        desk.put("preset.csv", format!("setting,value\nfactor,2{}", rows.collect::<String>()));
        let played = active().bounce(&scene(), &[512], &changes);
        assert!(error_db(&desk.process("render --preset preset.csv", &scene()), &played) < -100.0);
        assert!(played == active().bounce(&scene(), &[1, 37, 4096, 64, 3], &changes));
    }
}

#[test]
fn azimuth_that_wraps_takes_the_short_way() {
    let sound = vec![noise(1, SECOND / 4); 2];
    let moved = |to: f32| {
        active().bounce(&sound, &[64], &[(0, Place, 1.0), (0, PlaceAzimuth, 179.0), (4000, PlaceAzimuth, to)])
    };
    assert!(error_db(&moved(179.0), &moved(-179.0)) < -3.0);
    // Through the front, the delay between the ears would swing by 0.7 ms each way.
    let during = |sound: &Sound| earspan_tests::sound::part(sound, 4300..4700);
    assert!(error_db(&during(&moved(180.0)), &during(&moved(-179.0))) < -12.0);
}

#[test]
fn the_reported_latency_is_the_real_one_and_at_most_3_ms() {
    let mut plugin = Plugin::beside_test();
    let sound = vec![noise(1, 4000), noise(2, 4000)];
    for rate_hz in [8_000, 22_050, 44_100, 48_000, 96_000, 192_000, 352_800, 384_000] {
        for neutral in [(Bypass, 1.0), (Mix, 0.0), (Factor, 1.0)] {
            let changes = [(0, Bypass, 0.0), (0, Mix, 100.0), (0, Factor, 2.0), (0, neutral.0, neutral.1)];
            let out = plugin.activate(rate_hz).bounce(&sound, &[100], &changes);
            assert!(error_db(&sound, &out) < -100.0, "{neutral:?} at {rate_hz} Hz");
        }
        assert!(plugin.latency() * 1000 <= 3 * rate_hz as usize);
    }
}

#[test]
fn mono_tracks_pass_through_or_feed_both_ears() {
    let mono = vec![noise(1, 4000)];
    assert!(Plugin::beside_test().with_layout(1, 1).activate(RATE_HZ).bounce(&mono, &[256], &[]) == mono);
    let both =
        Plugin::beside_test().with_layout(1, 2).with_paper_settings().activate(RATE_HZ).bounce(&mono, &[256], &[]);
    assert!(error_db(&desk().process("expand --fixed", &vec![mono[0].clone(); 2]), &both) < -120.0);
}

#[test]
fn arrays_put_the_ears_first_and_silence_the_rest() {
    for (channels, used, flags) in
        [(4, 4, "--spacing 0.1"), (6, 2, ""), (6, 5, "--spacing 0.1"), (8, 8, "--spacing 0.1")]
    {
        let sound: Sound = (0..channels).map(|seed| noise(seed as u64, 4000)).collect();
        let mut plugin = Plugin::beside_test().with_layout(channels, channels).with_paper_settings();
        if used > 2 {
            plugin.restore_setup(&format!("setting,value\nspacing,0.1\nmicrophones,{used}"));
        }
        let out = plugin.activate(RATE_HZ).bounce(&sound, &[256], &[]);
        let wanted = desk().process(&format!("expand --fixed {flags}"), &sound[..used].to_vec());
        assert!(error_db(&wanted, &out[..2].to_vec()) < -120.0, "{used} of {channels}");
        assert_eq!(energy(&out[2..]), 0.0);
        plugin.reset();
        assert!(plugin.bounce(&sound, &[256], &[(0, Bypass, 1.0)]) == sound);
    }
}

#[test]
fn parameters_have_the_commands_names_and_units() {
    let mut plugin = Plugin::beside_test();
    let names: Vec<_> = plugin.parameters.iter().map(|(name, _)| name.as_str()).collect();
    assert_eq!(names, Control::ALL.iter().map(|control| control.spec().name).collect::<Vec<_>>());
    for (control, text, value) in
        [(Factor, "3", 3.0), (Centre, "20 R", -20.0), (Mix, "50", 50.0), (Output, "-6 dB", -6.0)]
    {
        assert!((plugin.parse(control, text).unwrap() - value).abs() < 1e-4, "{text}");
    }
}
