//! The `earspan` command: flags, files, tables and plots around the same engine as the plugin's.
//!
//! Its interface is the command line; see `earspan --help`. Programs in Rust use `earspan-dsp` and `earspan-design`.

mod audio;
mod automation;
mod batch;
mod commands;
mod flags;
mod plot;
mod stream;
mod track;

use std::process::ExitCode;

/// The whole program, for its binary and for the tests of other crates.
#[doc(hidden)]
pub fn main() -> ExitCode {
    match commands::run(&commands::interface().get_matches()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

/// Prints a result. A reader that has seen enough, such as `head`, is no error.
fn print(text: &str) -> anyhow::Result<()> {
    match std::io::Write::write_all(&mut std::io::stdout(), text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            anyhow::bail!("standard output: {error}; send it somewhere that can be written")
        }
        _ => Ok(()),
    }
}
