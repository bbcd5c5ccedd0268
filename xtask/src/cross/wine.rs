//! A Wine of our own, on a virtual screen, so that the user's Wine and desktop are left alone.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::build;

/// The C compiler for Windows, which is also Rust's linker.
pub const COMPILER: &str = "x86_64-w64-mingw32-gcc";

/// Rust's standard library takes its random numbers from `bcryptprimitives.dll`, which Wine 8 lacks.
const RANDOM_LIBRARY: &str = "
unsigned char SystemFunction036(void *bytes, unsigned long length);
__declspec(dllexport) int ProcessPrng(void *bytes, unsigned long long length) {
    return SystemFunction036(bytes, length);
}
";

/// A running Wine, which ends when it is dropped.
pub struct Wine {
    prefix: PathBuf,
    screen: Child,
    display: String,
}

impl Wine {
    /// Starts it in this folder, which is made on first use.
    pub fn start(prefix: PathBuf) -> Result<Self> {
        let options = ["-displayfd", "1", "-screen", "0", "2560x1600x24", "-nolisten", "tcp", "-noreset"];
        let screen = Command::new("Xvfb").args(options).stdout(Stdio::piped()).spawn().context("cannot start Xvfb")?;
        let mut wine = Self { prefix, screen, display: String::new() };
        let mut number = String::new();
        BufReader::new(wine.screen.stdout.as_mut().context("Xvfb is piped")?).read_line(&mut number)?;
        ensure!(!number.is_empty(), "Xvfb ended before it had a display");
        wine.display = format!(":{}", number.trim());

        std::fs::create_dir_all(&wine.prefix)?;
        build::run(wine.command().args(["wineboot", "--init"]))?;
        wine.add_random_library()?;
        // A screen at 150 %, on which an editor that is told the wrong scale is cropped. The second value lets a program
        // choose how it is scaled, as on Windows.
        for (name, value) in [("LogPixels", "144"), ("DpiScalingVer", "4120")] {
            let entry = [r"HKCU\Control Panel\Desktop", "/v", name, "/t", "REG_DWORD", "/d", value, "/f"];
            build::run(wine.command().args(["reg", "add"]).args(entry).stdout(Stdio::null()))?;
        }
        Ok(wine)
    }

    fn add_random_library(&self) -> Result<()> {
        let library = self.prefix.join("drive_c/windows/system32/bcryptprimitives.dll");
        if library.exists() {
            return Ok(());
        }
        let source = self.prefix.join("bcryptprimitives.c");
        std::fs::write(&source, RANDOM_LIBRARY)?;
        build::run(Command::new(COMPILER).arg("-shared").arg(source).args(["-ladvapi32", "-o"]).arg(library))
    }

    /// Has a program, and whatever it starts, use this Wine.
    pub fn surround<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.env("WINEPREFIX", &self.prefix).env("DISPLAY", &self.display).env("WINEDEBUG", "-all");
        // Wine would offer to download .NET and a browser, and would add to the user's menus.
        command.env("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=");
        // File names outside ASCII need a locale that has them.
        command.env("LC_ALL", "C.UTF-8")
    }

    /// `wine`, to be followed by a Windows program and its arguments.
    pub fn command(&self) -> Command {
        let mut command = Command::new("wine");
        self.surround(&mut command);
        command
    }
}

impl Drop for Wine {
    fn drop(&mut self) {
        // Each prefix has a server of its own, so this ends no other Wine.
        self.surround(&mut Command::new("wineserver")).arg("--kill").status().ok();
        self.screen.kill().and_then(|()| self.screen.wait()).ok();
    }
}
