//! The editor. `window` opens it in the host, and `view` draws the `pages` from the `model`, with `widgets`.

mod model;
mod pages;
#[cfg(test)]
mod tests;
mod view;
mod widgets;
mod window;

pub use self::model::gestures::{Host, Step};
pub use self::model::instance::Instance;
pub use self::window::Window;
