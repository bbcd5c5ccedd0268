//! Builds the VST3 and CLAP bundles.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::build::target;
use crate::macos;

/// Builds the bundles, and gives the VST3 and the CLAP.
pub fn bundle(arguments: impl IntoIterator<Item = String>) -> Result<[PathBuf; 2]> {
    run_bundler("bundle", arguments)
}

/// The same for any of the bundler's tasks.
fn run_bundler(task: &str, arguments: impl IntoIterator<Item = String>) -> Result<[PathBuf; 2]> {
    nice_plug_xtask::main_with_args("cargo xtask", std::iter::once(task.into()).chain(arguments))?;
    let bundles = ["Earspan.vst3", "Earspan.clap"].map(|name| target().join("bundled").join(name));
    bundles.iter().try_for_each(|bundle| macos::finish(bundle))?;
    Ok(bundles)
}

/// Bundles the library of the tests' build. A build of the plugin alone would compile its dependencies anew.
pub fn bundle_debug() -> Result<()> {
    nice_plug_xtask::bundle(&target(), "earspan-plugin", &[], false)
}

/// Builds the release bundles, and gives the VST3 and the CLAP.
pub fn release_bundles() -> Result<[PathBuf; 2]> {
    bundle(["earspan-plugin", "--release"].map(String::from))
}

/// The same for a Mac, with both architectures in each.
pub fn universal_bundles() -> Result<[PathBuf; 2]> {
    let remedy = || format!("a universal build needs `rustup target add {}`", macos::TARGETS.join(" "));
    run_bundler("bundle-universal", ["earspan-plugin", "--release"].map(String::from)).with_context(remedy)
}
