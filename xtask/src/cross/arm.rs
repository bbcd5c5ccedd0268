//! Linux on 64-bit ARM, under qemu: the tests of the engine and of sound files, and the command's renders.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use super::renders;
use super::toolchain::{Toolchain, require};
use crate::build;

pub const TARGET: &str = "aarch64-unknown-linux-gnu";
const LINKER: &str = "aarch64-linux-gnu-gcc";
const EMULATOR: &str = "qemu-aarch64";
/// Where Debian keeps the target's C library.
const LIBRARIES: &str = "/usr/aarch64-linux-gnu";
/// The portable code would pass every other test too.
const NEON_TEST: &str = "signal::simd::tests::arm_runs_neon";
/// These start themselves again, and a program under qemu cannot start another of its kind.
const RESTARTING_TESTS: [&str; 2] = ["a_signal_leaves_no_trace", "only_a_contained_panic_is_silent"];
/// Emulated, it would take hours.
const LONG_TEST: &str = "a_pipe_runs_past_four_gibibytes";

pub fn run(native: Option<&Path>) -> Result<()> {
    require(&[LINKER, EMULATOR], "gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user")?;
    let toolchain = Toolchain::find(TARGET)?;
    // With all these packages and a test in every call, the crates get the same features and are compiled once.
    let cargo = |action, arguments: &[&str]| -> Result<Command> {
        let mut cargo = toolchain.cargo(action)?;
        cargo.env(toolchain.variable("LINKER"), LINKER).env(toolchain.variable("RUNNER"), EMULATOR);
        cargo
            .env("QEMU_LD_PREFIX", LIBRARIES)
            .args(["--package", "earspan", "--package", "earspan-dsp", "--package", "earspan-offline"])
            .args(["--package", "earspan-sound-files"])
            .args(arguments);
        Ok(cargo)
    };
    build::run(&mut cargo("build", &["--bins", "--tests"])?)?;

    let neon = cargo("test", &["--lib", "--", "--exact", NEON_TEST])?.output()?;
    ensure!(String::from_utf8_lossy(&neon.stdout).contains("ok. 1 passed"), "{NEON_TEST} did not pass");
    let skipped = RESTARTING_TESTS.into_iter().chain([LONG_TEST]).flat_map(|test| ["--skip", test]);
    build::run(cargo("test", &["--tests", "--"])?.args(skipped))?;

    let command = toolchain.built("earspan")?;
    renders::compare("ARM", native, || {
        let mut emulator = Command::new(EMULATOR);
        emulator.args(["-L", LIBRARIES]).arg(&command);
        emulator
    })
}
