//! The built plugin and command: how long they take to start, and how much memory they hold.

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use earspan_design::{Head, Setup};
use earspan_dsp::Control::{Focus, Follow, Place};
use earspan_tests::command::{Desk, write_wav};
use earspan_tests::host::Plugin;
use earspan_tests::sound::part;

use super::player::{FRAMES, RATE_HZ, scene};
use super::timing::{Samples, in_turns, seconds};
use crate::output::table;

/// So many runs of the scene make ten minutes.
pub const LONG: usize = 120;

pub fn write_scene(desk: &Desk, name: &str, repeats: usize) {
    write_wav(&desk.path(name), &scene(2).iter().map(|channel| channel.repeat(repeats)).collect(), RATE_HZ);
}

/// A line of Linux's account of a process, in megabytes.
pub fn megabytes(process: &str, line: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kilobytes = status.lines().find_map(|it| it.strip_prefix(line))?.trim_matches(|it: char| !it.is_ascii_digit());
    Some(kilobytes.parse::<f64>().ok()? / 1000.0)
}

pub fn start_and_memory(clap: &Path) -> Result<String> {
    let (sound, all_on) = (part(&scene(2), 0..RATE_HZ as usize), [(0, Place, 1.0), (0, Focus, 1.0), (0, Follow, 1.0)]);
    let playing = || {
        let mut plugin = Plugin::load(clap);
        plugin.activate(RATE_HZ).play(&sound, &[512], &all_on);
        plugin
    };
    let resident = || megabytes("self", "RssAnon").context("this needs Linux");
    let (empty, first, one) = (resident()?, playing(), resident()?);
    let (others, many) = ((1..64).map(|_| playing()).collect::<Vec<_>>(), resident()?);
    drop((first, others));

    // With no other instance alive, no table is left to share.
    let mut activations = Vec::new();
    let mut activate = || {
        let mut plugin = Plugin::load(clap);
        let mut once = || seconds(|| _ = plugin.activate(RATE_HZ));
        let cold = once();
        activations.push(once());
        cold
    };
    let mut load = || {
        seconds(|| {
            let head = Head::from_sofa("head", earspan_assets::KEMAR_SOFA.into()).expect("the built-in head is sound");
            let setup = Setup { head, ..Setup::default() };
            setup.design(RATE_HZ).expect("the setup is sound");
        })
    };
    let [cold, load] = in_turns(9, [&mut activate, &mut load]);
    let milliseconds = |samples: Samples| samples.map(|seconds| 1000.0 * seconds).show("ms");
    let rows = [
        ("Activation, with every table to design", milliseconds(cold)),
        ("Activation, with the tables kept or shared", milliseconds(Samples(activations))),
        ("Loading a head of 710 directions, and designing for it", milliseconds(load)),
        ("Memory of the first instance, with every stage on", format!("{:.1} MB", one - empty)),
        ("Memory of each of 63 more", format!("{:.1} MB", (many - one) / 63.0)),
    ];
    Ok(table(&["What", "Result"], rows.map(|(what, result)| vec![what.into(), result])))
}

/// Runs a command, and gives its seconds and the most megabytes that it held.
pub fn time_and_peak(command: &mut Command) -> Result<(f64, f64)> {
    let (mut peak, mut child) = (0.0, command.stdout(Stdio::null()).spawn()?);
    let time = seconds(|| {
        while let Some(so_far) = megabytes(&child.id().to_string(), "VmHWM") {
            peak = so_far;
            std::thread::sleep(std::time::Duration::from_millis(2));
        }
    });
    ensure!(child.wait()?.success(), "{command:?} failed");
    Ok((time, peak))
}

pub fn lengths(command: &Path) -> Result<String> {
    let (desk, mut rows) = (Desk::new(command), Vec::new());
    for repeats in [LONG / 10, LONG] {
        write_scene(&desk, "in.wav", repeats);
        for arguments in
            ["expand --fixed in.wav /dev/null", "focus in.wav /dev/null", "locate in.wav --image image.png --overwrite"]
        {
            let (time, peak) = time_and_peak(&mut desk.command(arguments))?;
            let (name, minutes) =
                (arguments.split(' ').next().unwrap_or_default(), repeats * FRAMES / RATE_HZ as usize / 60);
            rows.push(vec![format!("`{name}`"), minutes.to_string(), format!("{time:.2} s"), format!("{peak:.0} MB")]);
        }
    }
    rows.sort();
    Ok(table(&["Command", "Minutes of sound", "Time, of one run", "Peak memory"], rows))
}
