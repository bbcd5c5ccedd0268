//! Deletes unfinished outputs when a signal ends the process.

use std::io;

use earspan_sound_files::delete_temporary_files;

#[cfg(unix)]
pub fn watch() -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

    // Catching SIGXFSZ turns a limit on file size into an error from `write`.
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ])?;
    // A job that `nohup` started must outlive a hang-up.
    if !is_ignored(SIGHUP) {
        signals.add_signal(SIGHUP)?;
    }
    std::thread::Builder::new().name("signals".into()).spawn(move || {
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            delete_temporary_files();
            // Ending by the signal itself, unlike an exit status, also stops a shell loop around the command.
            signal_hook::low_level::emulate_default_handler(signal).ok();
            std::process::exit(128 + signal);
        }
    })?;
    Ok(())
}

#[cfg(unix)]
#[expect(unsafe_code, reason = "neither the standard library nor signal-hook tells what a signal is set to do")]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`. With no new action given, the call only writes the present one there.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
pub fn watch() -> io::Result<()> {
    /// What shells report for a process that Ctrl-C ended.
    const INTERRUPTED: i32 = 130;
    ctrlc::set_handler(|| {
        delete_temporary_files();
        std::process::exit(INTERRUPTED);
    })
    .map_err(io::Error::other)
}

#[cfg(all(test, unix))]
mod tests {
    use std::io::{BufRead, BufReader, Write};
    use std::os::unix::process::ExitStatusExt;
    use std::path::Path;
    use std::process::{Command, Stdio};

    use earspan_sound_files::Pending;
    use signal_hook::consts::{SIGINT, SIGTERM};

    fn entries(folder: &Path) -> usize {
        folder.read_dir().unwrap().count()
    }

    /// Runs itself again as a process that starts an output and is then signalled.
    #[test]
    fn a_signal_leaves_no_trace() {
        const OUTPUT: &str = "EARSPAN_TEST_OUTPUT";
        if let Some(path) = std::env::var_os(OUTPUT) {
            super::watch().unwrap();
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
