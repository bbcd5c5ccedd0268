//! What the pages draw, and what carries out their commands.

pub mod commands;
pub mod effect;
pub mod gestures;
pub mod hint;
pub mod instance;
pub mod judging;
mod output_scene;
pub mod seats;
mod setup_actions;
mod state;
mod steps;
pub mod waker;

pub use self::state::Model;
