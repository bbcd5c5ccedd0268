//! The release archive.

use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::{build, bundles, macos, notices};

pub fn run() -> Result<()> {
    let (architecture, product) = if cfg!(target_os = "macos") {
        let [vst3, clap] = bundles::universal_bundles()?;
        ("universal", [vst3, clap, macos::universal_command()?])
    } else {
        let [vst3, clap] = bundles::release_bundles()?;
        (ARCH, [vst3, clap, build::release_command()?])
    };
    if cfg!(windows) {
        // The two bundles hold the same library.
        product[1..].iter().try_for_each(|binary| check_runtime(binary))?;
    }
    let name = format!("earspan-{}-{OS}-{architecture}", env!("CARGO_PKG_VERSION"));
    let (stage, out) = (tempfile::tempdir()?, build::target().join("dist"));
    let folder = stage.path().join(&name);
    let texts =
        ["README.md", "CHANGELOG.md", "LICENSE-MIT", "LICENSE-APACHE", "docs", "plugin/presets"].map(PathBuf::from);
    for path in product.into_iter().chain(texts) {
        build::copy_into(&path, &folder)?;
    }
    for credit in ["assets/README.md", "assets/LICENSE-SPEECH", "assets/LICENSE-TRAINING-DATA"] {
        build::copy_into(Path::new(credit), &folder.join("assets"))?;
    }
    std::fs::write(folder.join("THIRD-PARTY.txt"), notices::of(notices::ARCHIVE)?)?;

    // All three systems come with a tar, and that of Windows writes zip files.
    std::fs::create_dir_all(&out)?;
    let archive = out.join(format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" }));
    build::run(Command::new("tar").arg("-caf").arg(&archive).arg("-C").arg(stage.path()).arg(&name))?;
    println!("Made {}", archive.display());
    Ok(())
}

/// Refuses a binary that needs Microsoft's C runtime. `.cargo/config.toml` links it in, unless `RUSTFLAGS` is set.
fn check_runtime(binary: &Path) -> Result<()> {
    let imports_it = std::fs::read(binary)?.windows(13).any(|name| name.eq_ignore_ascii_case(b"vcruntime140."));
    ensure!(
        !imports_it,
        "{} needs Microsoft's runtime; add `-C target-feature=+crt-static` to RUSTFLAGS",
        binary.display()
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn microsofts_compiler_links_its_runtime_in() {
        // Printing a target's settings needs neither its linker nor its standard library, but is not stable yet.
        let arguments = "rustc -Zunstable-options --print cfg --package earspan --target x86_64-pc-windows-msvc";
        let mut cargo = crate::build::cargo();
        let output =
            cargo.args(arguments.split(' ')).env("RUSTC_BOOTSTRAP", "1").env_remove("RUSTFLAGS").output().unwrap();
        assert!(String::from_utf8_lossy(&output.stdout).contains(r#"target_feature="crt-static""#), "{output:?}");
    }

    #[test]
    fn a_binary_that_imports_the_runtime_is_refused() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let accepts = |imports: &[u8]| std::fs::write(&file, imports).is_ok() && check_runtime(file.path()).is_ok();
        assert!(accepts(b"KERNEL32.dll\0") && !accepts(b"KERNEL32.dll\0VCRUNTIME140.dll\0"));
    }
}
