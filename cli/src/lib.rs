//! The `earspan` command: flags, files, tables and plots around the same engine as the plugin's.
//!
//! Its interface is the command line; see `earspan --help`. Programs in Rust use `earspan-dsp` and `earspan-design`.

mod automation;
mod batch;
mod commands;
mod flags;
mod hints;
mod output;
mod patterns;
mod plot;
mod signals;
mod stdout;
mod stream;
mod track;

use std::process::ExitCode;

/// The whole program, for its binary and for the tests of other crates.
#[doc(hidden)]
pub fn main() -> ExitCode {
    // Without a handler an output still appears whole or not at all, so its failure stops nothing.
    signals::watch().ok();
    match commands::run(&commands::interface().get_matches()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
