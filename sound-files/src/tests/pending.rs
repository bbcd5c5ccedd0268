//! Outputs appear whole or not at all.

use std::fs;
use std::io::Write;
use std::path::Path;

use super::super::Pending;

fn write_whole(path: &Path, bytes: &[u8]) -> anyhow::Result<()> {
    let mut pending = Pending::create(path)?;
    pending.write_all(bytes)?;
    pending.commit()
}

fn entries(folder: &Path) -> usize {
    fs::read_dir(folder).unwrap().count()
}

#[test]
fn an_earlier_file_lasts_until_the_commit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.csv");
    fs::write(&path, "earlier").unwrap();
    let mut pending = Pending::create(&path).unwrap();
    pending.write_all(&[0; 100_000]).unwrap();
    drop(pending);
    assert_eq!((fs::read_to_string(&path).unwrap().as_str(), entries(folder.path())), ("earlier", 1));
    write_whole(&path, b"later").unwrap();
    assert_eq!((fs::read_to_string(&path).unwrap().as_str(), entries(folder.path())), ("later", 1));
}

#[test]
fn refusals_name_the_file_and_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let message = write_whole(&folder.path().join("absent/out.png"), b"").unwrap_err().to_string();
    assert!(message.contains("out.png: its folder does not exist"), "{message}");
    assert!(write_whole(folder.path(), b"").unwrap_err().to_string().contains("it is a folder"));
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
    use std::process::Command;

    use super::*;

    #[test]
    fn links_are_followed_and_permissions_kept() {
        let folder = tempfile::tempdir().unwrap();
        let [link, target, plain] = ["link", "target", "plain"].map(|name| folder.path().join(name));
        let mode = |path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
        symlink("target", &link).unwrap();
        write_whole(&link, b"first").unwrap();
        fs::write(&plain, "").unwrap();
        assert_eq!(mode(&target), mode(&plain));
        fs::set_permissions(&target, fs::Permissions::from_mode(0o604)).unwrap();
        write_whole(&link, b"second").unwrap();
        assert!(link.is_symlink());
        assert_eq!((fs::read_to_string(&target).unwrap().as_str(), mode(&target)), ("second", 0o604));
    }

    #[test]
    fn a_fifo_is_written_in_place() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("fifo");
        assert!(Command::new("mkfifo").arg(&path).status().unwrap().success());
        std::thread::scope(|scope| {
            scope.spawn(|| write_whole(&path, b"through").unwrap());
            assert_eq!(fs::read(&path).unwrap(), b"through");
        });
        assert!(fs::metadata(&path).unwrap().file_type().is_fifo());
    }
}
