//! Outputs appear whole or not at all.

use std::fs;
use std::io::Write;
use std::path::Path;

use super::super::{Pending, write_whole};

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
    use std::io::{BufRead, BufReader};
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, Stdio};

    use signal_hook::consts::{SIGINT, SIGTERM};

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

    /// Runs itself again as a process that starts an output and is then signalled.
    #[test]
    fn a_signal_leaves_no_trace() {
        const OUTPUT: &str = "EARSPAN_TEST_OUTPUT";
        if let Some(path) = std::env::var_os(OUTPUT) {
            let _pending = Pending::create(path.as_ref()).unwrap();
            eprintln!("started");
            let signal = std::io::stdin().lines().next().unwrap().unwrap().parse().unwrap();
            signal_hook::low_level::raise(signal).unwrap();
            std::thread::sleep(std::time::Duration::from_secs(60));
            return;
        }
        for signal in [SIGINT, SIGTERM] {
            let folder = tempfile::tempdir().unwrap();
            let mut child = Command::new(std::env::current_exe().unwrap())
                .args(["a_signal_leaves_no_trace", "--nocapture"])
                .env(OUTPUT, folder.path().join("out.wav"))
                .stdin(Stdio::piped())
                .stdout(Stdio::null())
                .stderr(Stdio::piped())
                .spawn()
                .unwrap();
            BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
            assert_eq!(entries(folder.path()), 1);
            writeln!(child.stdin.as_ref().unwrap(), "{signal}").unwrap();
            assert_eq!((child.wait().unwrap().signal(), entries(folder.path())), (Some(signal), 0));
        }
    }
}
