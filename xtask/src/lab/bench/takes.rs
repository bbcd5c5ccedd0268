//! `split`, `balance` and recognition on whole takes.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use earspan_design::Setup;
use earspan_offline::{Intake, Listening, Told, blocks_of};
use earspan_tests::command::Desk;
use earspan_tests::sound::{Sound, convolve, mix, noise, on_line, repeated, talker, talkers_in_room};

use super::player::{FRAMES, RATE_HZ};
use super::product::time_and_peak;
use super::timing::{in_turns, seconds};
use crate::output::table;

const HEADER: [&str; 2] = ["Times as fast as real time, in one run", "Peak memory"];

fn conversation() -> Sound {
    mix(&talkers_in_room(&[-15.0, 30.0], FRAMES))
}

fn repeats(minutes: usize) -> usize {
    minutes * 60 * RATE_HZ as usize / FRAMES
}

/// The cells for a command on so many minutes of a scene with two talkers, on so many cores.
fn timed(command: &Path, arguments: &str, scene: &Sound, minutes: usize, cores: usize) -> Result<[String; 2]> {
    let (desk, channels) = (Desk::new(command), scene.len() as u16);
    let format = hound::SampleFormat::Float;
    let spec = hound::WavSpec { channels, sample_rate: RATE_HZ, bits_per_sample: 32, sample_format: format };
    let mut writer = hound::WavWriter::create(desk.path("in.wav"), spec)?;
    let frames = (0..repeats(minutes)).flat_map(|_| 0..FRAMES);
    frames.flat_map(|frame| scene.iter().map(move |it| it[frame])).try_for_each(|it| writer.write_sample(it))?;
    writer.finalize()?;
    let mut pinned = Command::new("taskset");
    pinned.args(["-c", &format!("0-{}", cores - 1)]).arg(command).args(arguments.split(' '));
    let (time, peak) = time_and_peak(pinned.current_dir(desk.path("")))?;
    let has_two_stems = desk.path("stems/in-2.wav").exists() && !desk.path("stems/in-3.wav").exists();
    ensure!(has_two_stems || !arguments.starts_with("split"), "split did not find two talkers");
    let speed = (repeats(minutes) * FRAMES) as f64 / f64::from(RATE_HZ) / time;
    Ok([format!("{speed:.1} ×"), format!("{peak:.0} MB")])
}

pub fn split(command: &Path) -> Result<String> {
    let (scene, cores, mut rows) = (conversation(), std::thread::available_parallelism()?.get(), Vec::new());
    for (name, output) in [("split", "stems"), ("balance", "out.wav")] {
        for (minutes, cores) in [(6, 1), (6, cores), (60, cores)] {
            let cells = timed(command, &format!("{name} in.wav {output}"), &scene, minutes, cores)?;
            rows.push([&[format!("`{name}`"), minutes.to_string(), cores.to_string()][..], &cells].concat());
        }
    }
    Ok(table(&[&["Command", "Minutes of two talkers", "Cores"][..], &HEADER].concat(), rows))
}

/// Two talkers at a line of microphones, each of which also hears 0.3 s of reverberation of its own.
fn at_a_line(microphones: usize) -> Sound {
    let image = |(number, step): (usize, isize)| {
        let source = talker(number, FRAMES);
        let mut sound = on_line(&source, microphones, step);
        for (channel, seed) in sound.iter_mut().zip(10 * number as u64..) {
            let mut tail = noise(seed, 14_400);
            tail.iter_mut().zip(0..).for_each(|(tap, at)| *tap *= 0.1 * (at as f32 / -2_100.0).exp());
            channel.iter_mut().zip(convolve(&source, &tail)).for_each(|(direct, late)| *direct += late);
        }
        sound
    };
    mix(&[(0, 7), (1, -5)].map(image))
}

pub fn arrays(command: &Path) -> Result<String> {
    let row = |microphones: usize| {
        let cells = timed(command, "split in.wav stems --spacing 0.1", &at_a_line(microphones), 1, 1)?;
        Ok([&[microphones.to_string()][..], &cells].concat())
    };
    let rows = (3..=8).map(row).collect::<Result<Vec<_>>>()?;
    Ok(table(&[&["Microphones, for a minute on one core"][..], &HEADER].concat(), rows))
}

pub fn recognition() -> Result<String> {
    let take = repeated(&conversation(), repeats(6));
    let listen = |listening: Listening| {
        seconds(|| {
            let told = Told { listening, ..Told::default() };
            let mut intake = Intake::new(&Setup::default(), told, RATE_HZ, 2).expect("it has two channels");
            intake.listen::<std::io::Error>(blocks_of(&take)).expect("it is in memory");
        })
    };
    let times = in_turns(3, [&mut || listen(Listening::UntilClear), &mut || listen(Listening::ToTheEnd)]);
    let rows = ["Until it is clear", "To the end, as `split` and `balance` listen"].into_iter().zip(times);
    Ok(table(&["Six minutes of two talkers", "Time"], rows.map(|(work, time)| vec![work.into(), time.show("s")])))
}
