//! Windows on x86-64, under Wine: the demo, the renders, the bundles, and the tests of the plugin and of what is
//! peculiar to Windows.

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};

use super::renders;
use super::toolchain::{Toolchain, require};
use super::wine::{COMPILER, Wine};
use crate::build;

pub const TARGET: &str = "x86_64-pc-windows-gnu";
/// It starts Cargo, which is a program of Linux. The tests there run it.
const CARGO_TEST: &str = "microsofts_compiler_links_its_runtime_in";

pub fn run(native: Option<&Path>) -> Result<()> {
    let packages = "gcc-mingw-w64-x86-64 wine wine64 xvfb libgl1 libglx-mesa0 libgl1-mesa-dri";
    require(&[COMPILER, "wine", "wineserver", "Xvfb"], packages)?;
    let toolchain = Toolchain::find(TARGET)?;
    // With the whole workspace and a test in every call, the crates get the same features and are compiled once.
    let cargo = |action, arguments: &str| -> Result<Command> {
        let mut cargo = toolchain.cargo(action)?;
        cargo.env(toolchain.variable("RUNNER"), "wine").arg("--workspace").args(arguments.split(' '));
        Ok(cargo)
    };
    build::run(&mut cargo("build", "--lib --bins --test plugin --test windows")?)?;
    let folder = super::folder()?;
    bundle(&folder)?;

    let wine = Wine::start(folder.join("wine"))?;
    let program = toolchain.built("earspan.exe")?;
    let earspan = || {
        let mut command = wine.command();
        command.arg(&program);
        command
    };
    demo(earspan())?;
    renders::compare("Windows", native, earspan)?;

    let mut portable = cargo("test", "--no-fail-fast --bin xtask --test plugin")?;
    build::run(wine.surround(portable.args(["--", "--skip", CARGO_TEST])))?;
    let picture = folder.join("editor-in-wine.png");
    let mut peculiar = cargo("test", "--test windows -- --include-ignored --test-threads=1")?;
    build::run(wine.surround(&mut peculiar).env("EARSPAN_PICTURE", &picture))?;
    println!("The editor's picture is {}", picture.display());
    Ok(())
}

/// The bundler makes a format only if the library exports its entry point, and is silent otherwise.
fn bundle(folder: &Path) -> Result<()> {
    let bundled = folder.join("bundled");
    if bundled.exists() {
        std::fs::remove_dir_all(&bundled)?;
    }
    nice_plug_xtask::bundle(folder, "earspan-plugin", &[format!("--target={TARGET}")], false)?;
    for library in ["Earspan.clap", "Earspan.vst3/Contents/x86_64-win/Earspan.vst3"] {
        ensure!(bundled.join(library).is_file(), "{library} was not made");
    }
    Ok(())
}

/// Runs the demo, which must write every sound and picture that its guide names.
fn demo(mut earspan: Command) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let output = earspan.args(["demo", "."]).current_dir(folder.path()).stderr(Stdio::inherit()).output()?;
    ensure!(output.status.success(), "the demo failed: {}", output.status);
    let guide = String::from_utf8(output.stdout)?;
    let words = guide.split([' ', ',', '\r', '\n']);
    let names: Vec<&str> = words.filter(|word| word.ends_with(".wav") || word.ends_with(".png")).collect();
    ensure!(!names.is_empty(), "the demo printed no guide");
    for name in &names {
        ensure!(folder.path().join(name).is_file(), "the demo did not write {name}");
    }
    println!("Windows, demo: {} files", names.len());
    Ok(())
}
