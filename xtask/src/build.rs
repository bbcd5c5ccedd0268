//! Builds the command, runs programs, and copies what was built.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

/// What Windows answers for a file that is in use: access denied, and a sharing violation.
const IN_USE: [i32; 2] = [5, 32];

pub fn target() -> PathBuf {
    std::env::var_os("CARGO_TARGET_DIR").map_or("target".into(), PathBuf::from)
}

/// The Cargo that started this, or else rustup's own. The toolchain's binary alone would let rustup pick a compiler for each
/// dependency, and `hound` asks for Rust 1.40.
pub fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
}

/// Builds the release command, and gives its path.
pub fn release_command() -> Result<PathBuf> {
    run(cargo().args(["build", "--release", "--package", "earspan"]))?;
    built("release/earspan")
}

/// Builds the command just as `cargo test --workspace` does, which has usually been run, and gives its path.
pub fn debug_command() -> Result<PathBuf> {
    run(cargo().args(["test", "--workspace", "--no-run", "--test", "cli"]))?;
    built("debug/earspan-tested")
}

fn built(program: &str) -> Result<PathBuf> {
    Ok(std::path::absolute(target().join(format!("{program}{}", std::env::consts::EXE_SUFFIX)))?)
}

pub fn run(command: &mut Command) -> Result<()> {
    let name = command.get_program().to_string_lossy().into_owned();
    let status = command.status().with_context(|| format!("cannot start {name}; install it"))?;
    ensure!(status.success(), "{name} failed: {status}");
    Ok(())
}

/// Copies a file or a folder into a folder, in place of any earlier one. That is removed first, since writing over a
/// library would crash a host that has it loaded.
pub fn copy_into(source: &Path, folder: &Path) -> Result<PathBuf> {
    let copy = folder.join(source.file_name().context("the source has no name")?);
    std::fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    remove(&copy)?;
    if source.is_dir() {
        std::fs::read_dir(source)?.try_for_each(|entry| copy_into(&entry?.path(), &copy).map(drop))?;
    } else {
        std::fs::copy(source, &copy).with_context(|| format!("cannot write {}", copy.display()))?;
    }
    Ok(copy)
}

/// Removes a file or a folder, if there is one. Windows refuses while a host has a library in it loaded.
fn remove(path: &Path) -> Result<()> {
    let removed = match path.symlink_metadata() {
        Ok(earlier) if earlier.is_dir() => std::fs::remove_dir_all(path),
        Ok(_) => std::fs::remove_file(path),
        Err(_) => Ok(()),
    };
    let code = removed.as_ref().err().and_then(std::io::Error::raw_os_error);
    let is_in_use = cfg!(windows) && code.is_some_and(|code| IN_USE.contains(&code));
    let remedy = if is_in_use { "; close every host that has Earspan loaded" } else { "" };
    removed.with_context(|| format!("cannot replace {}{remedy}", path.display()))
}
