//! Finds a compiler for another target, and the programs around it.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, bail, ensure};

/// Debian's programs go by their full paths, since rustup's have the same names and come first.
const DEBIAN_CARGO: &str = "/usr/bin/cargo";
const DEBIAN_RUSTC: &str = "/usr/bin/rustc";
const DEBIAN_SOURCE: &str = "/usr/lib/rustlib/src/rust/library";

/// Where a target's standard library comes from.
enum Library {
    /// `rustup target add` has installed it.
    Installed,
    /// Debian's compiler builds it from its source.
    DebianSource,
}

/// A compiler for one target.
pub struct Toolchain {
    target: &'static str,
    library: Library,
}

impl Toolchain {
    pub fn find(target: &'static str) -> Result<Self> {
        let library = if is_installed(target)? {
            Library::Installed
        } else if [DEBIAN_CARGO, DEBIAN_RUSTC, DEBIAN_SOURCE].iter().all(|path| Path::new(path).exists()) {
            Library::DebianSource
        } else {
            bail!(
                "there is no standard library for {target}; run `rustup target add {target}`, \
                 or on Debian 12 `apt install rustc-web cargo-web rust-web-src binutils-mingw-w64-x86-64`"
            );
        };
        Ok(Self { target, library })
    }

    /// A Cargo command such as `build` for this target.
    pub fn cargo(&self, action: &str) -> Result<Command> {
        let mut cargo = match self.library {
            Library::Installed => crate::build::cargo(),
            Library::DebianSource => {
                let mut cargo = Command::new(DEBIAN_CARGO);
                // Cargo adds `test` by itself only where there are tests, and then compiles every crate anew.
                cargo.arg("-Zbuild-std=std,panic_unwind,test").env("RUSTC", DEBIAN_RUSTC).env("RUSTC_BOOTSTRAP", "1");
                cargo
            }
        };
        cargo.args([action, "--locked", "--target", self.target, "--target-dir"]).arg(super::folder()?);
        // The crates that do the arithmetic keep their own level. Optimising the rest takes longer than it saves.
        cargo.args(["--config", "profile.dev.opt-level=0"]);
        Ok(cargo)
    }

    /// The name of the variable for one of this target's settings, such as `RUNNER`.
    pub fn variable(&self, setting: &str) -> String {
        format!("CARGO_TARGET_{}_{setting}", self.target.to_uppercase().replace('-', "_"))
    }

    /// Where a file that was built is.
    pub fn built(&self, name: &str) -> Result<PathBuf> {
        Ok(super::folder()?.join(self.target).join("debug").join(name))
    }
}

fn is_installed(target: &str) -> Result<bool> {
    let output = Command::new("rustc").args(["--print", "target-libdir", "--target", target]).output()?;
    Ok(Path::new(String::from_utf8(output.stdout)?.trim()).is_dir())
}

/// Fails before a long build if one of these programs is missing, and names Debian's packages for them.
pub fn require(programs: &[&str], packages: &str) -> Result<()> {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    for program in programs {
        let is_found = std::env::split_paths(&folders).any(|folder| folder.join(program).is_file());
        ensure!(is_found, "{program} is missing; on Debian, run `apt install {packages}`");
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_program_names_its_packages() {
        let message = require(&["earspan-absent"], "one two").unwrap_err().to_string();
        assert!(message.contains("earspan-absent is missing") && message.contains("apt install one two"), "{message}");
    }
}
