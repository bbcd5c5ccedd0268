//! What the tests across crates share with each other and with `xtask`: scenes, measures, the command and a host.

pub mod command;
pub mod conversation;
pub mod editors;
pub mod engine;
pub mod evaluation;
pub mod host;
pub mod measures;
pub mod room_file;
#[cfg(target_os = "linux")]
pub mod screen;
pub mod sound;
pub mod studies;
pub mod vst3;
