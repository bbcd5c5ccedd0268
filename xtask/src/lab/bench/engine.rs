//! The engine and the analysis against real time, and how their cost grows.

use std::hint::black_box;

use anyhow::Result;
use earspan_design::{Microphones, Setup};
use earspan_locate::{Locator, Method};
use earspan_tests::sound::scaled;

use super::player::{ALL_BUT_PLACE, EVERYTHING, FIXED, FRAMES, Player, RATE_HZ, SHIFTED, scene};
use super::timing::{ROUNDS, Samples, in_turns, seconds};
use crate::output::table;

fn share_of_core(samples: &Samples, rate_hz: u32) -> String {
    samples.map(|seconds| 100.0 * seconds * f64::from(rate_hz) / FRAMES as f64).show("%")
}

/// Times what the editor asks of Locate.
fn map() -> Result<impl FnMut() -> f64> {
    let (mut locator, sound) = (Locator::new(&Setup::default(), RATE_HZ, Method::Likelihood)?, scene(2));
    Ok(move || {
        seconds(|| {
            for (left, right) in sound[0].chunks(locator.update_frames()).zip(sound[1].chunks(locator.update_frames()))
            {
                locator.hear(&[left, right]);
                black_box((locator.sightings(), locator.take_column()));
            }
        })
    })
}

pub fn costs() -> Result<String> {
    let eight = Setup { microphones: Microphones::Line { spacing_m: 0.1, count: 8 }, ..Setup::default() };
    let run =
        |setup: &Setup, script| Player::new(setup, RATE_HZ, 128, script).map(|mut player| move || player.play(|| {}));
    let [convolvers, everything, recording, shifted, map, array, array_recording] = in_turns(
        ROUNDS,
        [
            &mut super::peers::convolvers(128)?,
            &mut run(&Setup::default(), EVERYTHING)?,
            &mut run(&Setup::default(), ALL_BUT_PLACE)?,
            &mut run(&Setup::default(), SHIFTED)?,
            &mut map()?,
            &mut run(&eight, EVERYTHING)?,
            &mut run(&eight, ALL_BUT_PLACE)?,
        ],
    );
    let four = "the four convolvers";
    let rows = [
        ("Everything on", &everything, four, &convolvers),
        ("Everything but Place", &recording, four, &convolvers),
        ("The same with each seat shifted", &shifted, four, &convolvers),
        ("One map", &map, four, &convolvers),
        ("Everything on with eight microphones", &array, "two ears", &everything),
        ("Everything but Place with eight microphones", &array_recording, "two ears", &recording),
    ];
    let row = |(work, ours, beside, theirs): (&str, &Samples, &str, _)| {
        vec![work.into(), share_of_core(ours, RATE_HZ), beside.into(), ours.over(theirs).show("×")]
    };
    Ok(table(&["Work", "Of a core", "Beside", "Times the cost"], rows.map(row)))
}

pub fn real_time() -> Result<String> {
    let setup = Setup::default();
    let player = |block| Player::new(&setup, RATE_HZ, block, EVERYTHING);
    let (mut music, mut faint, mut fading, mut small) = (player(128)?, player(128)?, player(128)?, player(64)?);
    faint.sound = scaled(&faint.sound, 1e-39);
    for channel in &mut fading.sound {
        channel
            .iter_mut()
            .zip(0..)
            .for_each(|(sample, frame)| *sample *= 1e-44f64.powf(f64::from(frame) / FRAMES as f64) as f32);
    }
    let [music, faint, fading, slow_block, analysis] = in_turns(
        ROUNDS,
        [
            &mut || music.play(|| {}),
            &mut || faint.play(|| {}),
            &mut || fading.play(|| {}),
            &mut || small.slow_block(),
            &mut map()?,
        ],
    );
    let rate_hz = f64::from(RATE_HZ);
    let rows = [
        ("Place moving, Focus, Follow and Factor automated: share of a core", share_of_core(&music, RATE_HZ)),
        (
            "The same in blocks of 64: the 99.9th percentile block, of its duration",
            slow_block.map(|it| 100.0 * it * rate_hz / 64.0).show("%"),
        ),
        ("The same on denormal input, against speech", faint.over(&music).show("×")),
        ("The same on a fade to −880 dB, against speech", fading.over(&music).show("×")),
        (
            "One map with two talkers: times as fast as real time",
            analysis.map(|it| FRAMES as f64 / rate_hz / it).show("×"),
        ),
    ];
    Ok(table(&["Work", "Result"], rows.map(|(work, result)| vec![work.into(), result])))
}

pub fn growth() -> Result<String> {
    let mut rows = Vec::new();
    for (rate_hz, microphones, instances) in [
        (48_000, 0, 1),
        (96_000, 0, 1),
        (192_000, 0, 1),
        (48_000, 4, 1),
        (48_000, 5, 1),
        (48_000, 8, 1),
        (48_000, 0, 8),
        (48_000, 0, 64),
    ] {
        let mut setup = Setup::default();
        if microphones > 0 {
            setup.microphones = Microphones::Line { spacing_m: 0.1, count: microphones };
        }
        let mut runs = [FIXED, EVERYTHING, ALL_BUT_PLACE].map(|script| {
            let mut player = Player::new(&setup, rate_hz, 128, script).expect("the setup is sound");
            let mut others: Vec<_> =
                (1..instances).map(|_| earspan_dsp::Engine::new(player.engine.coefficients())).collect();
            let (script, sound, mut buffer) = (player.script.clone(), player.sound.clone(), player.buffer.clone());
            // The instances take turns block by block, as in a host, so that they compete for the caches.
            move || {
                let mut blocks = script.iter().zip((0..).step_by(128));
                let in_turn = || {
                    let Some((settings, start)) = blocks.next() else { return };
                    for engine in &mut others {
                        buffer
                            .iter_mut()
                            .zip(&sound)
                            .for_each(|(out, sound)| out.copy_from_slice(&sound[start..start + 128]));
                        let [left, right] = &mut buffer[..] else { unreachable!("many instances are tried on a head") };
                        engine.set(settings);
                        engine.process(&mut [left, right]);
                    }
                };
                player.play(in_turn) / instances as f64
            }
        });
        let runs = runs.each_mut().map(|run| run as &mut dyn FnMut() -> f64);
        let costs = in_turns(5, runs).map(|samples| share_of_core(&samples, rate_hz));
        rows.push(
            [format!("{} kHz", rate_hz / 1000), setup.describe(), instances.to_string()]
                .into_iter()
                .chain(costs)
                .collect(),
        );
    }
    Ok(table(
        &[
            "Rate",
            "Recording",
            "Instances",
            "Expand, each, of a core",
            "Everything, each, of a core",
            "Everything but Place",
        ],
        rows,
    ))
}
