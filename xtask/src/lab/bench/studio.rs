//! Studio against real time, and `split` on long takes.

use std::path::Path;

use anyhow::{Result, ensure};
use earspan_design::Setup;
use earspan_dsp::Engine;
use earspan_tests::command::Desk;
use earspan_tests::sound::{mix, talkers_in_room};

use super::player::{ALL_BUT_PLACE, FRAMES, Player, RATE_HZ};
use super::product::{megabytes, time_and_peak};
use super::timing::{ROUNDS, Samples, in_turns};
use crate::output::table;

pub fn real_time() -> Result<String> {
    let setup = Setup { studio: true, ..Setup::default() };
    let player = |azimuths: &[f32]| {
        let mut player = Player::new(&setup, RATE_HZ, 64, ALL_BUT_PLACE)?;
        player.sound = mix(&talkers_in_room(azimuths, FRAMES));
        anyhow::Ok(player)
    };
    let (mut two, mut three, mut watched) =
        (player(&[-15.0, 30.0])?, player(&[-40.0, 0.0, 40.0])?, player(&[-40.0, 0.0, 40.0])?);
    let before = megabytes("self", "RssAnon");
    let engines: Vec<Engine> = (0..16).map(|_| Engine::new(two.engine.coefficients())).collect();
    let memory = megabytes("self", "RssAnon").zip(before).map_or(f64::NAN, |(after, before)| after - before);
    let [two, three, slow_block] =
        in_turns(ROUNDS, [&mut || two.play(|| {}), &mut || three.play(|| {}), &mut || watched.slow_block()]);
    let share =
        |samples: Samples, frames: usize| samples.map(|it| 100.0 * it * f64::from(RATE_HZ) / frames as f64).show("%");
    let rows = [
        ("Everything but Place, two talkers in a room: share of a core", share(two, FRAMES)),
        ("The same with three", share(three, FRAMES)),
        ("The 99.9th percentile block of 64, of its duration", share(slow_block, 64)),
        ("Memory of an engine", format!("{:.1} MB", memory / engines.len() as f64)),
    ];
    Ok(table(&["Work", "Result"], rows.map(|(work, result)| vec![work.into(), result])))
}

pub fn split(command: &Path) -> Result<String> {
    let (desk, scene, mut rows) = (Desk::new(command), mix(&talkers_in_room(&[-15.0, 30.0], FRAMES)), Vec::new());
    let cores = std::thread::available_parallelism()?.get();
    for (minutes, cores) in [(6, 1), (6, cores), (60, cores)] {
        let repeats = minutes * 60 * RATE_HZ as usize / FRAMES;
        let spec = hound::WavSpec {
            channels: 2,
            sample_rate: RATE_HZ,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut writer = hound::WavWriter::create(desk.path("in.wav"), spec)?;
        let frames = (0..repeats).flat_map(|_| 0..FRAMES);
        frames
            .flat_map(|frame| [scene[0][frame], scene[1][frame]])
            .try_for_each(|sample| writer.write_sample(sample))?;
        writer.finalize()?;
        let mut pinned = std::process::Command::new("taskset");
        pinned.args(["-c", &format!("0-{}", cores - 1)]).arg(command).args(["split", "in.wav", "stems"]);
        let (time, peak) = time_and_peak(pinned.current_dir(desk.path("")))?;
        ensure!(
            desk.path("stems/in-2.wav").exists() && !desk.path("stems/in-3.wav").exists(),
            "split did not find two talkers"
        );
        let speed = (repeats * FRAMES) as f64 / f64::from(RATE_HZ) / time;
        rows.push(vec![minutes.to_string(), cores.to_string(), format!("{speed:.0} ×"), format!("{peak:.0} MB")]);
    }
    Ok(table(&["Minutes of two talkers", "Cores", "Times as fast as real time, in one run", "Peak memory"], rows))
}
