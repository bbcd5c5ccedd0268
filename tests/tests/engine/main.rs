//! The engine and Locate, through the libraries.

mod focus;
mod follow;
mod head_turns_and_lock;
mod locate;
mod lock_in_conversation;
mod mixer;
mod place_in_room;
mod steering_invariance;
mod studio;
mod thread_count;

use earspan_tests::command::Desk;

fn desk() -> Desk {
    Desk::new(env!("CARGO_BIN_EXE_earspan-tested"))
}
