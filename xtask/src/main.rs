//! Chores that Cargo lacks.

mod dist;
mod install;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about = "Bundles, installs and measures Earspan")]
enum Task {
    /// Build the VST3 and CLAP bundles into target/bundled: `cargo xtask bundle earspan-plugin --release`
    Bundle {
        /// The package, and options for `cargo build`
        #[arg(required = true, trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Build the bundles and put them in this user's plugin folders
    Install,
    /// Make a release archive in target/dist, with the bundles, the command and the licences
    Dist,
    /// Time Earspan beside its peers, and print the tables of docs/speed.md; needs Linux and ffmpeg
    Bench {
        /// Only the tables whose title has this word
        only: Option<String>,
    },
    /// Recompute the figures and the plots of docs/papers.md
    Figures,
    /// Redraw docs/editor.png from the real editor; needs Linux and Xvfb
    Screenshot,
}

fn main() -> Result<()> {
    let task = Task::parse();
    std::env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."))?;
    match task {
        Task::Bundle { arguments } => bundle(arguments),
        Task::Install => install::run(),
        Task::Dist => dist::run(),
        Task::Bench { only } => lab(&["bench", &only.unwrap_or_default()]),
        Task::Figures => lab(&["figures", ""]),
        Task::Screenshot => lab(&["screenshot", ""]),
    }
}

/// Builds the product as it ships, and has the `lab` program measure or draw it.
fn lab(task: &[&str; 2]) -> Result<()> {
    let (command, [_, clap]) = (release_command()?, release_bundles()?);
    let lab = ["run", "--release", "--package", "xtask", "--example", "lab", "--"];
    run(Command::new(env!("CARGO")).args(lab).args(task).arg(command).arg(std::path::absolute(clap)?))
}

fn bundle(arguments: impl IntoIterator<Item = String>) -> Result<()> {
    nice_plug_xtask::main_with_args("cargo xtask", std::iter::once("bundle".into()).chain(arguments))
}

fn target() -> PathBuf {
    std::env::var_os("CARGO_TARGET_DIR").map_or("target".into(), PathBuf::from)
}

/// Builds the release bundles, and gives the VST3 and the CLAP.
fn release_bundles() -> Result<[PathBuf; 2]> {
    bundle(["earspan-plugin", "--release"].map(String::from))?;
    Ok(["Earspan.vst3", "Earspan.clap"].map(|name| target().join("bundled").join(name)))
}

/// Builds the release command, and gives its path.
fn release_command() -> Result<PathBuf> {
    run(Command::new(env!("CARGO")).args(["build", "--release", "--package", "earspan"]))?;
    Ok(std::path::absolute(target().join("release").join(format!("earspan{}", std::env::consts::EXE_SUFFIX)))?)
}

fn run(command: &mut Command) -> Result<()> {
    let name = command.get_program().to_string_lossy().into_owned();
    let status = command.status().with_context(|| format!("cannot start {name}; install it"))?;
    ensure!(status.success(), "{name} failed: {status}");
    Ok(())
}

/// Copies a file or a folder into a folder, in place of any earlier one. That is removed first, since writing over a
/// library would crash a host that has it loaded.
fn copy_into(source: &Path, folder: &Path) -> Result<PathBuf> {
    let copy = folder.join(source.file_name().context("the source has no name")?);
    std::fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    match copy.symlink_metadata() {
        Ok(earlier) if earlier.is_dir() => std::fs::remove_dir_all(&copy)?,
        Ok(_) => std::fs::remove_file(&copy)?,
        Err(_) => {}
    }
    if source.is_dir() {
        std::fs::read_dir(source)?.try_for_each(|entry| copy_into(&entry?.path(), &copy).map(drop))?;
    } else {
        std::fs::copy(source, &copy).with_context(|| format!("cannot write {}", copy.display()))?;
    }
    Ok(copy)
}
