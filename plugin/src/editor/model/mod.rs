//! What the pages draw, and what carries out their commands.

pub mod effect;
pub mod gestures;
pub mod instance;
pub mod output_scene;
pub mod setup_actions;
pub mod steps;
pub mod waker;
