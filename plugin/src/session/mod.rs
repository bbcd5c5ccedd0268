//! What outlives a window: the setup in use, its engines, the worker, seats, undo and presets.

pub mod commands;
pub mod current_preset;
pub mod difference;
pub mod engine_slot;
pub mod factory_presets;
pub mod files;
pub mod history;
pub mod host_link;
pub mod lines;
pub mod preset_list;
pub mod roll;
pub mod seat_edits;
pub mod seats;
pub mod setup_store;
pub mod window_size;
pub mod worker;
