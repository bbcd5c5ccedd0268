//! Puts the bundles where hosts look for this user's plugins.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::{build, bundles};

/// The VST3 and the CLAP folder, as the two standards name them. `base` is the local application data on Windows, and
/// the home elsewhere.
fn folders(system: &str, base: &Path) -> [PathBuf; 2] {
    match system {
        "windows" => ["VST3", "CLAP"].map(|format| base.join("Programs").join("Common").join(format)),
        "macos" => ["VST3", "CLAP"].map(|format| base.join("Library/Audio/Plug-Ins").join(format)),
        _ => [".vst3", ".clap"].map(|format| base.join(format)),
    }
}

fn this_users_folders() -> Result<[PathBuf; 2]> {
    let base = if cfg!(windows) { std::env::var_os("LOCALAPPDATA").map(PathBuf::from) } else { std::env::home_dir() };
    Ok(folders(std::env::consts::OS, &base.context("this user has no home folder")?))
}

pub fn run() -> Result<()> {
    let folders = this_users_folders()?;
    for (bundle, folder) in bundles::release_bundles()?.iter().zip(folders) {
        println!("Installed {}", build::copy_into(bundle, &folder)?.display());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_system_has_its_standard_folders() {
        let on = |system| folders(system, Path::new("me"));
        assert_eq!(on("linux"), ["me/.vst3", "me/.clap"].map(PathBuf::from));
        assert_eq!(on("macos")[1], Path::new("me/Library/Audio/Plug-Ins/CLAP"));
        assert_eq!(on("windows")[0], Path::new("me/Programs/Common/VST3"));
    }

    #[test]
    fn a_new_bundle_replaces_an_old_one_whole() {
        let root = tempfile::tempdir().unwrap();
        let [new, old] =
            ["built/A.vst3/Contents/new.so", "plugins/A.vst3/Contents/old.so"].map(|path| root.path().join(path));
        for file in [&new, &old] {
            std::fs::create_dir_all(file.parent().unwrap()).and_then(|()| std::fs::write(file, "code")).unwrap();
        }
        build::copy_into(&root.path().join("built/A.vst3"), &root.path().join("plugins")).unwrap();
        assert!(!old.exists() && old.with_file_name("new.so").exists());
    }

    #[test]
    #[cfg(windows)]
    fn windows_has_them_in_the_local_application_data() {
        let local = std::env::home_dir().unwrap().join(r"AppData\Local");
        assert!(local.is_dir());
        let wanted = [r"Programs\Common\VST3", r"Programs\Common\CLAP"].map(|folder| local.join(folder));
        assert_eq!(this_users_folders().unwrap(), wanted);
    }

    #[test]
    #[cfg(windows)]
    fn a_loaded_plugin_stays_whole_until_its_host_closes() {
        let any_library = Path::new(&std::env::var_os("SystemRoot").unwrap()).join(r"System32\version.dll");
        for (bundle, library) in [("A.clap", "A.clap"), ("A.vst3", r"A.vst3\Contents\x86_64-win\A.vst3")] {
            let root = tempfile::tempdir().unwrap();
            let [built, plugins] = ["built", "my plugins"].map(|name| root.path().join(name));
            std::fs::create_dir_all(built.join(library).parent().unwrap()).unwrap();
            std::fs::copy(&any_library, built.join(library)).unwrap();
            let install = || build::copy_into(&built.join(bundle), &plugins);
            install().unwrap();

            // SAFETY: it is one of the system's own libraries, and nothing in it is called.
            #[allow(unsafe_code)]
            let loaded = unsafe { libloading::Library::new(plugins.join(library)) }.unwrap();
            let message = format!("{:#}", install().unwrap_err());
            assert!(message.contains("close every host") && plugins.join(library).is_file(), "{message}");
            drop(loaded);
            install().unwrap();
        }
    }
}
