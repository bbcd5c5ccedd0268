//! What a Mac needs beyond the bundler's work: our own name and version, both architectures in one file, and a
//! signature. The signature is ad hoc, which is enough for Apple's processors to run the code but not for Gatekeeper.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::build;

pub const APPLE_SILICON: &str = "aarch64-apple-darwin";
pub const TARGETS: [&str; 2] = [APPLE_SILICON, "x86_64-apple-darwin"];

/// The plugin's CLAP id. Each bundle adds its format, since macOS expects no two bundles to share an identifier.
const IDENTIFIER: &str = "earspan.earspan";

/// Puts our identifier and version into a bundle that was made for a Mac, and leaves any other alone.
pub fn finish(bundle: &Path) -> Result<()> {
    if !property_list(bundle).exists() {
        return Ok(());
    }
    identify(bundle)?;
    // The bundler's signature covered the earlier list. Only a Mac has the program that signs.
    if cfg!(target_os = "macos") { sign(bundle) } else { Ok(()) }
}

fn property_list(bundle: &Path) -> PathBuf {
    bundle.join("Contents/Info.plist")
}

fn identify(bundle: &Path) -> Result<()> {
    let path = property_list(bundle);
    let format = bundle.extension().context("a bundle's name ends in its format")?.to_string_lossy();
    let mut list = plist::Value::from_file(&path).with_context(|| format!("cannot read {}", path.display()))?;
    let entries = list.as_dictionary_mut().context("Info.plist holds no dictionary")?;
    entries.insert("CFBundleIdentifier".into(), format!("{IDENTIFIER}.{format}").into());
    for key in ["CFBundleShortVersionString", "CFBundleVersion"] {
        entries.insert(key.into(), env!("CARGO_PKG_VERSION").into());
    }
    list.to_file_xml(&path).with_context(|| format!("cannot write {}", path.display()))
}

fn sign(path: &Path) -> Result<()> {
    build::run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(path))?;
    build::run(Command::new("codesign").args(["--verify", "--strict"]).arg(path))
}

/// Builds the release command with both architectures, and gives its path.
pub fn universal_command() -> Result<PathBuf> {
    let mut cargo = crate::build::cargo();
    cargo.args(["build", "--release", "--package", "earspan"]).args(TARGETS.map(|target| format!("--target={target}")));
    build::run(&mut cargo)?;
    let folder = build::target().join("universal");
    std::fs::create_dir_all(&folder)?;
    let command = folder.join("earspan");
    let halves = TARGETS.map(|target| build::target().join(target).join("release/earspan"));
    build::run(Command::new("lipo").arg("-create").args(halves).arg("-output").arg(&command))?;
    sign(&command)?;
    Ok(command)
}

#[cfg(test)]
mod tests {
    use nice_plug_xtask::{BundleType, CompilationTarget, maybe_create_macos_bundle_metadata};

    use super::*;

    #[test]
    fn the_bundlers_list_gets_our_identifier_and_version() {
        let root = tempfile::tempdir().unwrap();
        for format in ["vst3", "clap"] {
            let bundle = root.path().join(format!("Earspan.{format}"));
            std::fs::create_dir_all(bundle.join("Contents")).unwrap();
            let target = CompilationTarget::MacOSUniversal;
            maybe_create_macos_bundle_metadata("earspan-plugin", "Earspan", &bundle, target, BundleType::Plugin)
                .unwrap();
            identify(&bundle).unwrap();

            let list = plist::Value::from_file(property_list(&bundle)).unwrap();
            let entry = |key| list.as_dictionary().unwrap()[key].as_string().unwrap();
            assert_eq!(entry("CFBundleIdentifier"), format!("earspan.earspan.{format}"));
            assert_eq!(entry("CFBundleShortVersionString"), env!("CARGO_PKG_VERSION"));
            assert_eq!(entry("CFBundleVersion"), env!("CARGO_PKG_VERSION"));
            assert_eq!([entry("CFBundleExecutable"), entry("CFBundlePackageType")], ["Earspan", "BNDL"]);
        }
    }
}
