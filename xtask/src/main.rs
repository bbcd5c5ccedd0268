//! Build tasks that Cargo lacks.

mod build;
mod bundles;
mod cross;
mod dist;
mod install;
mod macos;
mod notices;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use clap::Parser;

use crate::build::{release_command, run};
use crate::bundles::{bundle, release_bundles};

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about = "Bundles, installs and measures Earspan")]
enum Task {
    /// Build the VST3 and CLAP bundles into target/bundled: `cargo xtask bundle earspan-plugin --release`
    Bundle {
        /// The package, and options for `cargo build`
        #[arg(required = true, trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Bundle the plugin that is in target/debug as it is, with no build
    BundleDebug,
    /// Build the bundles and put them in this user's plugin folders
    Install,
    /// Make a release archive in target/dist, with the bundles, the command and the licences
    Dist,
    /// Write the linked crates' notices for the wheel; run it before `maturin build`
    Notices,
    /// Build for Windows, ARM and macOS, and run what Wine and qemu can; needs Linux
    Cross {
        /// Only this part
        only: Option<cross::Part>,
        /// The command of this system to compare renders with, in place of building one
        #[arg(long, value_name = "FILE", value_parser = absolute)]
        native: Option<PathBuf>,
    },
    /// Time Earspan beside its peers, and print the tables of docs/speed.md; needs Linux, ffmpeg and Xvfb
    Bench {
        /// Only the tables whose title has this word
        only: Option<String>,
    },
    /// Measure separation, noise and direction in rooms, and print one table
    Evaluate {
        /// Binaural room responses: SOFA files, or for each room a folder of WAV files that are named by their azimuths
        /// [default: the simulated room]
        #[arg(long, value_name = "DIR", value_parser = folder)]
        rooms: Option<PathBuf>,
        /// Three or more talkers, each as a file or as a folder of files [default: the demo's voices]
        #[arg(long, value_name = "DIR", value_parser = folder)]
        speech: Option<PathBuf>,
        /// Noises: a binaural file is added as it is, and a mono one is played from all around [default: steady noise
        /// with the spectrum of the speech]
        #[arg(long, value_name = "DIR", value_parser = folder)]
        noise: Option<PathBuf>,
    },
    /// Recompute the figures and the plots of docs/researchers.md
    Figures,
    /// Redraw docs/editor.png from the real editor; needs Linux and Xvfb
    Screenshot,
}

fn main() -> Result<()> {
    let task = Task::parse();
    std::env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."))?;
    match task {
        Task::Bundle { arguments } => bundle(arguments).map(drop),
        Task::BundleDebug => bundles::bundle_debug(),
        Task::Install => install::run(),
        Task::Dist => dist::run(),
        Task::Notices => notices::write_for_wheel(),
        Task::Cross { only, native } => cross::run(only, native.as_deref()),
        Task::Bench { only } => lab(&["bench", &only.unwrap_or_default()]),
        Task::Evaluate { rooms, speech, noise } => {
            let folders = [rooms, speech, noise].map(Option::unwrap_or_default);
            run(lab_program().arg("evaluate").arg(release_command()?).args(folders))
        }
        Task::Figures => lab(&["figures", ""]),
        Task::Screenshot => lab(&["screenshot", ""]),
    }
}

/// Builds the product as it ships, and has the `lab` program measure or draw it.
fn lab(task: &[&str; 2]) -> Result<()> {
    let (command, [_, clap]) = (release_command()?, release_bundles()?);
    run(lab_program().args(task).arg(command).arg(std::path::absolute(clap)?))
}

fn lab_program() -> Command {
    let mut cargo = build::cargo();
    cargo.args(["run", "--release", "--package", "xtask", "--example", "lab", "--"]);
    cargo
}

/// The tasks run in the repository's root, wherever they were started.
fn absolute(path: &str) -> std::io::Result<PathBuf> {
    std::path::absolute(path)
}

fn folder(path: &str) -> Result<PathBuf> {
    ensure!(Path::new(path).is_dir(), "it is not a folder");
    Ok(absolute(path)?)
}
