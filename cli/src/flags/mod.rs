//! The flags that several commands share, as typed structs. A field's doc comment is its flag's help.

pub mod controls;
pub mod setup;
pub mod take;
pub mod values;

use clap::Args;
use clap::error::ErrorKind;
use earspan_sound_files::Foreign;

// The headings in `--help`.
pub const RECORDED: &str = "What was recorded";
pub const LISTENER: &str = "Who listens";
pub const OUTPUT: &str = "Output";

#[derive(Args)]
#[group(skip)]
pub struct Overwrite {
    /// Replace a sound file that Earspan did not write, instead of keeping it under another name
    #[arg(long)]
    overwrite: bool,
}

impl Overwrite {
    pub fn foreign(&self) -> Foreign {
        if self.overwrite { Foreign::Replace } else { Foreign::Keep }
    }
}

/// Ends the process as clap does, for a usage error that clap cannot see.
pub fn exit_with_usage_error(kind: ErrorKind, message: &str) -> ! {
    clap::Error::raw(kind, format!("{message}\n")).exit()
}
