//! The `earspan` command: flags, files, tables and plots around `earspan-offline`.
//!
//! Its interface is the command line; see `earspan --help`. Programs in Rust use `earspan-dsp` and `earspan-design`.

mod batch;
mod commands;
mod convert;
mod flags;
mod input;
mod labels;
mod memory;
mod output;
mod patterns;
mod plot;
mod progress;
mod provenance;
mod receipts;
mod relay;
mod remedies;
mod signals;
mod sources;
mod stdout;
mod stems;
mod survey;
mod takes;
mod track;

use std::process::ExitCode;

use clap::Parser;

/// The whole program, for its binary and for the tests of other crates.
pub fn main() -> ExitCode {
    // Without a handler an output still appears whole or not at all, so its failure stops nothing.
    signals::watch().ok();
    match commands::Command::parse().run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
