//! The real editor in a host's window, on a virtual X screen.

mod frame;

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

pub use self::frame::{Frame, Picture};

/// Set in a process that runs on its own virtual screen.
const INSIDE: &str = "EARSPAN_ON_VIRTUAL_SCREEN";

struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}

/// Whether Xvfb is installed.
pub fn is_available() -> bool {
    Command::new("Xvfb").arg("-help").output().is_ok()
}

/// Runs `work` in a copy of this program that is started with these arguments on a new virtual screen. The plugin finds
/// its display in the environment, which a running program cannot safely change.
pub fn on_virtual_screen(arguments: &[&str], work: impl FnOnce()) {
    if std::env::var_os(INSIDE).is_some() {
        return work();
    }
    let options = ["-displayfd", "1", "-screen", "0", "2560x1600x24", "-nolisten", "tcp", "-noreset"];
    let mut server =
        Server(Command::new("Xvfb").args(options).stdout(Stdio::piped()).spawn().expect("Xvfb is installed"));
    let mut number = String::new();
    BufReader::new(server.0.stdout.as_mut().expect("it is piped"))
        .read_line(&mut number)
        .expect("Xvfb names its display");
    let mut copy = Command::new(std::env::current_exe().expect("the program has a path"));
    let status = copy.args(arguments).env(INSIDE, "1").env("DISPLAY", format!(":{}", number.trim())).status();
    assert!(status.expect("the copy starts").success(), "the run on the virtual screen failed");
}
