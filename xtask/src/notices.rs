//! The notices of the crates that are linked into the archive's binaries, or into the wheel's.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::{build, macos};

pub const ARCHIVE: &str = "--package earspan --package earspan-plugin";
const WHEEL: &str = "--package earspan-python --features extension";
/// `pyproject.toml` takes this into the wheel with Earspan's own licences.
const WHEELS_FILE: &str = "LICENSE-THIRD-PARTY";

pub fn write_for_wheel() -> Result<()> {
    std::fs::write(WHEELS_FILE, of(WHEEL)?).with_context(|| format!("cannot write {WHEELS_FILE}"))?;
    println!("Made {WHEELS_FILE}, which maturin puts into the wheel");
    Ok(())
}

fn cargo(arguments: &str) -> Result<String> {
    let output = build::cargo().args(arguments.split(' ')).output()?;
    ensure!(output.status.success(), "cargo {arguments}: {}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}

/// Every crate that is linked into these packages on this system, with the licence texts that it ships.
pub fn of(packages: &str) -> Result<String> {
    // A Mac's binaries hold both architectures, and some crates serve only one.
    let targets = if cfg!(target_os = "macos") { &macos::TARGETS[..] } else { &[] };
    let targets: String = targets.iter().map(|target| format!(" --target {target}")).collect();
    let linked = cargo(&format!("tree --locked {packages}{targets} --edges normal,no-proc-macro --prefix none"))?;
    let metadata: serde_json::Value =
        serde_json::from_str(&cargo("metadata --locked --all-features --format-version 1")?)?;
    let mut text =
        String::from("Earspan's binaries contain these crates. Their sources are published under these names.\n");
    for package in metadata["packages"].as_array().context("cargo lists no packages")? {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let title = format!("{} v{}", field("name"), field("version"));
        if package["source"].is_null() || !linked.lines().any(|line| line == title) {
            continue;
        }
        writeln!(text, "\n==== {title}: {} ====", field("license"))?;
        let root = Path::new(field("manifest_path")).parent().context("a manifest has a folder")?;
        let entries =
            [root.to_path_buf(), root.join("fonts")].into_iter().filter_map(|folder| folder.read_dir().ok()).flatten();
        let mut files: Vec<PathBuf> = entries.filter_map(|entry| Some(entry.ok()?.path())).collect();
        files.sort();
        for file in files {
            let name = file.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
            let is_font_licence = file.parent() != Some(root) && name.ends_with(".TXT");
            if is_font_licence || ["LICEN", "COPYING", "NOTICE"].iter().any(|start| name.starts_with(start)) {
                text += &std::fs::read_to_string(file).unwrap_or_default();
            }
        }
    }
    Ok(text)
}
