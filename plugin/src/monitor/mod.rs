//! What an open editor may do to the sound around the engine: play a loop into it, solo a seat, and check in mono.
//!
//! None of it is saved. It ends when the editor is closed or hidden, and is left out of an offline bounce.

mod clip;
mod lag;
mod levels;
mod looper;
mod mono_check;
pub mod player;
mod shared;

pub use self::lag::{Lag, Moment};
pub use self::levels::{LevelsMeter, Sums, shaping};
pub use self::looper::Looper;
pub use self::mono_check::MonoCheck;
pub use self::shared::{FADE_SECONDS, Monitor, SoundFiles};
