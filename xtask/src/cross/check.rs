//! Type-checks Earspan for other systems. That needs none of their linkers.

use anyhow::Result;

use super::toolchain::Toolchain;
use crate::build;

/// What ships, as it is compiled then; and that with all its tests and tools.
pub const PRODUCT: &[&str] = &["--release", "--package", "earspan", "--package", "earspan-plugin"];
pub const EVERYTHING: &[&str] = &["--workspace", "--all-targets"];

pub fn run(targets: &[&'static str], what: &[&str]) -> Result<()> {
    let toolchains = targets.iter().map(|target| Toolchain::find(target)).collect::<Result<Vec<_>>>()?;
    for (target, toolchain) in targets.iter().zip(toolchains) {
        build::run(toolchain.cargo("check")?.args(what))?;
        println!("{target}: the types check");
    }
    Ok(())
}
