//! The flags that several commands share, as typed structs. A field's doc comment is its flag's help.

pub mod controls;
pub mod setup;
pub mod take;
pub mod values;

use clap::Args;
use clap::error::ErrorKind;

// The headings in `--help`.
pub const RECORDED: &str = "What was recorded (a file usually needs none of these)";
pub const LISTENER: &str = "Who listens";
pub const OUTPUT: &str = "Output";

#[derive(Args)]
#[group(skip)]
pub struct Overwrite {
    /// Replace any file that has an output's name, instead of keeping it as NAME.kept.wav or the like
    #[arg(long, help_heading = OUTPUT)]
    pub overwrite: bool,
}

/// Ends the process as clap does, for a usage error that clap cannot see.
pub fn exit_with_usage_error(kind: ErrorKind, message: &str) -> ! {
    clap::Error::raw(kind, format!("{message}\n")).exit()
}
