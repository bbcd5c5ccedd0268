//! Hosts as they behave, with every stage on.

#[cfg(target_os = "linux")]
use earspan_dsp::Control;
use earspan_dsp::Control::*;
use earspan_tests::host::{Change, Plugin, state_json, with_field};
use earspan_tests::sound::*;

use crate::{active, scene};

const EVERYTHING: [Change; 7] = [
    (0, Place, 1.0),
    (0, PlaceAzimuth, 20.0),
    (0, Focus, 1.0),
    (0, FocusAzimuth, 20.0),
    (0, Move, 1.0),
    (0, MoveTo, -20.0),
    (0, Follow, 1.0),
];

fn peak(sound: &Sound) -> f32 {
    assert!(sound.iter().flatten().all(|sample| sample.is_finite()));
    sound.iter().flatten().fold(0.0, |peak, sample| sample.abs().max(peak))
}

#[test]
fn blocks_of_no_frames_one_frame_and_any_size_change_nothing() {
    let mut random = fastrand::Rng::with_seed(1);
    let sizes: Vec<usize> = (0..200).map(|index| [0, 1, random.usize(..1500)][index % 3]).collect();
    assert!(active().play(&scene(), &[512], &EVERYTHING) == active().play(&scene(), &sizes, &EVERYTHING));
}

#[test]
fn a_reset_a_reactivation_and_a_change_of_rate_leave_no_trace() {
    let mut plugin = active();
    let first = plugin.play(&scene(), &[256], &EVERYTHING);
    plugin.reset();
    assert!(first == plugin.play(&scene(), &[256], &[]));
    for rate_hz in [384_000, 192_000, 8_000] {
        assert!((0.01..4.0).contains(&peak(&plugin.activate(rate_hz).play(&scene(), &[256], &[]))));
    }
    assert!(first == plugin.activate(RATE_HZ).play(&scene(), &[256], &[]));
}

#[test]
fn beyond_its_rates_the_sound_passes_through_and_at_fractional_ones_it_is_processed() {
    let mut plugin = active();
    let wanted = plugin.play(&scene(), &[256], &EVERYTHING);
    for rate_hz in [768_000.0, 1_234.567_8] {
        assert!(plugin.activate(rate_hz).play(&scene(), &[256], &[]) == scene() && plugin.latency() == 0);
    }
    assert!(plugin.activate(f64::from(RATE_HZ) + 0.25).play(&scene(), &[256], &[]) == wanted);

    let mono = vec![noise(1, 1000)];
    let both = Plugin::beside_test().with_layout(1, 2).activate(768_000).play(&mono, &[256], &[]);
    assert!(both == vec![mono[0].clone(); 2]);
}

#[test]
fn the_sound_ends_within_the_reported_tail() {
    let mut plugin = active();
    let tail = plugin.tail();
    plugin.play(&vec![noise(1, SECOND); 2], &[256], &EVERYTHING);
    assert_eq!(plugin.tail(), tail, "it is known before the first block");
    let after = plugin.play(&vec![vec![0.0; SECOND]; 2], &[256], &[]);
    assert!(tail < SECOND / 20 && peak(&part(&after, 0..tail)) > 0.01 && peak(&part(&after, tail..SECOND)) < 1e-6);
}

#[test]
fn the_host_may_let_it_sleep_once_the_tail_has_passed() {
    let (mut plugin, silence) = (active(), |frames| vec![vec![0.0; frames]; 2]);
    let tail = plugin.tail();
    for _ in 0..2 {
        plugin.play(&vec![noise(1, 1000); 2], &[256], &EVERYTHING);
        plugin.play(&silence(tail - 1), &[256], &[]);
        assert!(plugin.is_awake);
        plugin.play(&silence(1), &[1], &[]);
        assert!(!plugin.is_awake && plugin.tail() == tail);
    }
    plugin.restore_setup("setting,value\nband,700");
    plugin.play(&silence(256), &[256], &[]);
    assert!(plugin.is_awake, "a new engine has yet to take over");
}

#[test]
fn a_state_that_is_empty_cut_off_or_newer_leaves_the_plugin_working() {
    let mut plugin = active();
    plugin.restore_setup("setting,value\nband,700");
    let (wanted, good) = (plugin.play(&scene(), &[256], &EVERYTHING), plugin.save());
    let newer = "setting,value\nformat,3\nhologram,on";
    let unreadable = [newer, "", "setting,value\nhead,gone.sofa", "setting,value\nhead-data,AAAA"]
        .map(|it| with_field(&good, "setup", it));
    for state in [&good[..0], &good[..5], &good[..good.len() / 2], &[0xFF; 100]]
        .into_iter()
        .chain(unreadable.iter().map(Vec::as_slice))
    {
        plugin.restore(state);
        plugin.reset();
        assert!(wanted == plugin.play(&scene(), &[256], &[]));
    }
    plugin.restore(&unreadable[0]);
    assert_eq!(state_json(&plugin.save())["fields"]["setup"], newer, "what a newer version saved is handed back whole");
}

#[test]
fn states_loaded_in_quick_succession_while_playing_end_on_the_last() {
    let (mut plugin, sound) = (active(), part(&scene(), 8000..8400));
    for round in 0..12 {
        plugin.restore_setup(&format!("setting,value\nspacing,0.2\nband,{}", 600 + 100 * (round % 3)));
        assert!(peak(&plugin.play(&sound, &[100], &EVERYTHING)) < 4.0);
    }
    let mut fresh = active();
    assert!(fresh.restore(&plugin.save()));
    let [used, fresh] = [plugin, fresh].map(|mut plugin| {
        plugin.play(&scene(), &[256], &[(0, Focus, 0.0), (0, Follow, 0.0)]);
        part(&plugin.play(&scene(), &[256], &[]), SECOND / 2..SECOND)
    });
    assert!(error_db(&fresh, &used) < -100.0);
}

#[test]
fn the_sound_recovers_from_nan_infinity_and_huge_samples() {
    let clean = mix(&talkers(&[20.0, -30.0], 5 * SECOND));
    let mut damaged = clean.clone();
    for (offset, sample) in [f32::NAN, f32::INFINITY, f32::MAX, -1e20, 1e5].into_iter().enumerate() {
        damaged[offset % 2][10_000 + 100 * offset] = sample;
    }
    for changes in [&EVERYTHING[..], &EVERYTHING[2..]] {
        let [clean, damaged] = [&clean, &damaged].map(|sound| active().play(sound, &[256], changes));
        assert!(peak(&damaged) > 1.0);
        let error = error_db(&part(&clean, 4 * SECOND..5 * SECOND), &part(&damaged, 4 * SECOND..5 * SECOND));
        assert!(error < -20.0, "{error}");
    }
}

/// Runs a test again as a process of its own, where no other test's threads and memory are counted.
#[cfg(target_os = "linux")]
fn alone(name: &str, test: impl FnOnce()) {
    if std::env::var_os("EARSPAN_ALONE").is_some() {
        return test();
    }
    let mut copy = std::process::Command::new(std::env::current_exe().unwrap());
    let output =
        copy.args(["--exact", &format!("host_edge_cases::{name}")]).env("EARSPAN_ALONE", "1").output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && printed.contains("1 passed"), "{printed}");
}

#[cfg(target_os = "linux")]
fn process_count(line: &str) -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    status
        .lines()
        .find_map(|it| it.strip_prefix(line))
        .unwrap()
        .trim_matches(|it: char| !it.is_ascii_digit())
        .parse()
        .unwrap()
}

#[test]
#[cfg(target_os = "linux")]
fn an_hour_of_random_jumps_stays_bounded_and_takes_no_memory() {
    alone("an_hour_of_random_jumps_stays_bounded_and_takes_no_memory", || {
        const RATE: usize = 16_000;
        const BLOCK: usize = 250;
        let (mut plugin, mut random, mut settled_kb) = (Plugin::beside_test(), fastrand::Rng::with_seed(2), 0);
        let sound = mix(&[talkers(&[20.0], 10 * RATE).remove(0), vec![noise(1, 10 * RATE), noise(2, 10 * RATE)]]);
        plugin.activate(RATE as u32);
        for stretch in 0..360 {
            let mut jump = |frame, control: Control| {
                (frame, control, control.spec().min + random.f32() * (control.spec().max - control.spec().min))
            };
            let changes: Vec<_> = (0..10 * RATE)
                .step_by(BLOCK)
                .flat_map(|frame| Control::ALL.iter().map(move |&it| (frame, it)))
                .map(|(frame, it)| jump(frame, it))
                .collect();
            // Output adds up to 24 dB, and the lattice up to 18.
            assert!(peak(&plugin.play(&sound, &[BLOCK], &changes)) < 126.0 * peak(&sound), "after {stretch} stretches");
            if stretch == 10 {
                settled_kb = process_count("RssAnon");
            }
        }
        assert!(process_count("RssAnon") < settled_kb + 2000);
    });
}

#[test]
#[cfg(target_os = "linux")]
fn two_hundred_instances_leave_no_thread_behind() {
    alone("two_hundred_instances_leave_no_thread_behind", || {
        let (before, keeper, sound) = (process_count("Threads"), active(), part(&scene(), 0..1000));
        for round in 0..200 {
            let mut plugin = Plugin::beside_test();
            if round % 4 > 0 {
                plugin.activate(RATE_HZ).play(&sound, &[256], &EVERYTHING);
            }
            // These go while a new engine is waiting, or fading in.
            if round % 20 > 17 {
                plugin.restore_setup("setting,value\nraw,on");
                plugin.play(&part(&sound, 0..round % 2 * 100), &[256], &[]);
            }
        }
        assert!(process_count("Threads") > before);
        drop(keeper);
        // A joined thread leaves the system's count a moment later.
        let is_back =
            || (std::thread::sleep(std::time::Duration::from_millis(10)), process_count("Threads") == before).1;
        assert!((0..500).any(|_| is_back()));
    });
}
