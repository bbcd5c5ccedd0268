//! Widgets that know nothing of Earspan. Each is given what to draw, and returns what the user did.

pub mod button;
pub mod chart;
pub mod dialog;
pub mod fader;
pub mod form;
pub mod help;
pub mod knob;
pub mod meter;
pub mod notice;
pub mod pan;
pub mod switch;
pub mod theme;
pub mod typed;
pub mod value;
