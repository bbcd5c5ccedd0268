//! The engine and Locate, through the libraries.

mod cleaning;
mod focus;
mod follow;
mod head_turns_and_lock;
mod locate;
mod lock_in_conversation;
mod mixer;
mod place;
mod place_in_room;
mod steering_invariance;
mod studio;
mod thread_count;
