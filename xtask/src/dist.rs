//! The release archive.

use std::env::consts::{ARCH, OS};
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::{build, bundles, macos};

pub fn run() -> Result<()> {
    let (architecture, product) = if cfg!(target_os = "macos") {
        let [vst3, clap] = bundles::universal_bundles()?;
        ("universal", [vst3, clap, macos::universal_command()?])
    } else {
        let [vst3, clap] = bundles::release_bundles()?;
        (ARCH, [vst3, clap, build::release_command()?])
    };
    let name = format!("earspan-{}-{OS}-{architecture}", env!("CARGO_PKG_VERSION"));
    let (stage, out) = (tempfile::tempdir()?, build::target().join("dist"));
    let folder = stage.path().join(&name);
    let texts = ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs", "plugin/presets"].map(PathBuf::from);
    for path in product.into_iter().chain(texts) {
        build::copy_into(&path, &folder)?;
    }
    for credit in ["assets/README.md", "assets/LICENSE-SPEECH"] {
        build::copy_into(Path::new(credit), &folder.join("assets"))?;
    }
    std::fs::write(folder.join("THIRD-PARTY.txt"), third_party()?)?;

    // All three systems come with a tar, and that of Windows writes zip files.
    std::fs::create_dir_all(&out)?;
    let archive = out.join(format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" }));
    build::run(Command::new("tar").arg("-caf").arg(&archive).arg("-C").arg(stage.path()).arg(&name))?;
    println!("Made {}", archive.display());
    Ok(())
}

fn cargo(arguments: &str) -> Result<String> {
    let output = Command::new(env!("CARGO")).args(arguments.split(' ')).output()?;
    anyhow::ensure!(output.status.success(), "cargo {arguments}: {}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}

/// Every crate that is linked into the binaries, with the licence texts that it ships.
fn third_party() -> Result<String> {
    let linked = cargo("tree --package earspan --package earspan-plugin --edges normal,no-proc-macro --prefix none")?;
    let metadata: serde_json::Value = serde_json::from_str(&cargo("metadata --format-version 1")?)?;
    let mut text =
        String::from("Earspan's binaries contain these crates. Their sources are published under these names.\n");
    for package in metadata["packages"].as_array().context("cargo lists no packages")? {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let title = format!("{} v{}", field("name"), field("version"));
        if package["source"].is_null() || !linked.lines().any(|line| line.starts_with(&title)) {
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
