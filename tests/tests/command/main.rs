//! The command, through files and flags.

mod expand;
mod files;
mod focus;
mod locate;
mod place;

use earspan_tests::command::Desk;

fn desk() -> Desk {
    Desk::new(env!("CARGO_BIN_EXE_earspan-tested"))
}
