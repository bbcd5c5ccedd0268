//! The flags that several commands share, as typed structs. A field's doc comment is its flag's help.

pub mod controls;
pub mod setup;
pub mod take;
pub mod values;

use std::path::Path;

use clap::Args;
use clap::error::ErrorKind;
use earspan_sound_files::{Container, Depth};

use self::values::{ArgExt, one_of};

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

const DEPTHS: [(&str, Depth); 3] = [("32", Depth::Float32), ("24", Depth::Int24), ("16", Depth::Int16)];

#[derive(Args)]
#[group(skip)]
pub struct Bits {
    /// 32-bit float, or dithered integers; FLAC has 24 or 16
    #[arg(long, value_name = "CHOICE", value_parser = one_of(&DEPTHS), shown_default = DEPTHS[0].0, help_heading = OUTPUT)]
    bits: Option<Depth>,
}

impl Bits {
    pub fn depth(&self) -> Depth {
        self.bits.unwrap_or(DEPTHS[0].1)
    }

    /// Warns if an output cannot have the bits that were asked for.
    pub fn warn_of(&self, output: &Path) {
        if Container::of(output) == Container::Flac && self.bits == Some(Depth::Float32) {
            eprintln!(
                "warning: {}: FLAC has no floats, so it gets 24 bits; for 32, name a .wav file",
                output.display()
            );
        }
    }
}
