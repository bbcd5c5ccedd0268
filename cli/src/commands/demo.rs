//! `earspan demo`: three talkers close together around the built-in head, before and after.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{ArgMatches, Command};
use earspan_assets::VOICE_RATE_HZ;
use earspan_design::Preset;
use earspan_design::internal::{Resampler, measure_itd_us, measurements};
use earspan_dsp::internal::{Direction, dot};

use super::examples;
use crate::audio::{Depth, Format, Writer};
use crate::automation::Automation;
use crate::flags;
use crate::stream::render;

const RATE_HZ: u32 = 44_100;
const FRAMES: usize = 7 * RATE_HZ as usize;
/// Each voice's RMS, which leaves room for the peaks of the expanded scene.
const LEVEL: f32 = 0.02;
const VOICES: [(&str, f32); 3] = [("the novel", 15.0), ("the cards", 0.0), ("the numbers", -15.0)];

type Ears = [Vec<f32>; 2];

pub fn interface() -> Command {
    Command::new("demo")
        .about("Write a scene before and after, and say what to listen for")
        .arg(flags::folder("earspan-demo"))
        .after_help(examples(&["earspan demo", "earspan demo ~/Desktop/earspan"]))
}

pub fn run(matches: &ArgMatches) -> Result<()> {
    let folder = matches.get_one::<PathBuf>("DIR").expect("it has a default");
    flags::make_folder(folder)?;
    let preset = Preset::default();
    let expand = |sound: &Ears| render(&preset, &Automation::default(), RATE_HZ, sound);
    let itd_us = |[left, right]: &Ears| measure_itd_us([left, right], RATE_HZ);

    let mut scene: Ears = [vec![0.0; FRAMES], vec![0.0; FRAMES]];
    let mut report = String::from("Voice         Azimuth   ITD before   ITD after\n");
    for (speech, (name, azimuth)) in earspan_assets::voices().iter().zip(VOICES) {
        let speech = Resampler::new(VOICE_RATE_HZ, RATE_HZ, FRAMES).apply(speech);
        let gain = LEVEL / (dot(&speech, &speech) / FRAMES as f32).sqrt();
        let there = |direction: Direction| direction.angle_to(Direction::from_degrees(azimuth, 0.0)) < 0.1;
        let measured =
            measurements(&preset.setup.head).into_iter().find(|it| there(it.direction)).expect("KEMAR has it");
        let voice = measured.ears.map(|response| {
            let reversed: Vec<f32> = response.iter().rev().map(|tap| gain * tap).collect();
            [&vec![0.0; response.len() - 1][..], &speech]
                .concat()
                .windows(response.len())
                .map(|past| dot(past, &reversed))
                .collect()
        });
        writeln!(report, "{name:<13}{azimuth:>7}°{:>10.0} µs{:>9.0} µs", itd_us(&voice), itd_us(&expand(&voice)?))?;
        scene.iter_mut().flatten().zip(voice.iter().flatten()).for_each(|(sum, sample)| *sum += sample);
    }
    save(folder, "1-before.wav", &scene)?;
    save(folder, "2-expanded.wav", &expand(&scene)?)?;
    crate::print(&format!(
        "{report}\nOn headphones, compare 1-before.wav and 2-expanded.wav in {}.\n",
        folder.display()
    ))
}

fn save(folder: &Path, name: &str, [left, right]: &Ears) -> Result<()> {
    let (frames, comment) = (Some(left.len() as u64), "earspan demo".into());
    let format = Format { rate_hz: RATE_HZ, channels: 2, depth: Depth::Float32, frames, time_reference: None, comment };
    let mut writer = Writer::create(&folder.join(name), format)?;
    writer.write(&[left, right])?;
    writer.finish().map(drop)
}
