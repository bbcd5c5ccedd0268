//! Earspan's work on whole takes, a block at a time: recognising, rendering with automation, locating and splitting.
//!
//! This crate holds what Earspan's front ends share. It is no part of the stable interface, and may change in any
//! version. It knows no flag and no file, and prints nothing.
//!
//! Sound comes from a closure, `read`, which is given a vector for each channel. It replaces their contents by the
//! next frames, and returns how many those are: any number, and 0 at the end. Its errors are passed on as they are.
//! [`blocks_of`] makes such a closure for sound in memory.
//!
//! ```
//! use earspan_design::{Preset, Setup};
//! use earspan_dsp::Control;
//! use earspan_offline::{Automation, Job, Operation};
//!
//! let mut click = vec![0.0; 4800];
//! click[1000] = 1.0;
//! let preset = Preset::new(Setup::default(), Operation::Place.settings());
//! let job = Job::new(Operation::Place, preset, &[(Control::PlaceAzimuth, 60.0)], Automation::default())?;
//! let [left, right] = job.render(48_000, &[click])?;
//!
//! // The output is as long as the input, and louder on the source's side.
//! let energy = |ear: &[f32]| ear.iter().map(|sample| sample * sample).sum::<f32>();
//! assert_eq!(left.len(), 4800);
//! assert!(energy(&left) > 4.0 * energy(&right));
//! # Ok::<(), earspan_offline::Error>(())
//! ```

mod automation;
mod blocks;
mod channels;
mod error;
mod hints;
mod intake;
mod lattice;
mod live;
mod locate;
pub mod names;
mod operation;
mod render;
pub mod rules;
mod spares;
mod split;
mod stream;
mod track;

pub use automation::Automation;
pub use blocks::blocks_of;
pub use channels::{ChannelError, fit_channels, uses_head};
pub use error::Error;
pub use hints::{Hint, Remedy, Spelling, Value};
pub use intake::{Intake, Listening, Told};
pub use lattice::{Lattice, LatticeOptions, PAPER_MICROPHONES};
pub use live::Live;
pub use locate::{LocateOptions, Located, Locating, Update, has_pan_map, has_templates};
pub use operation::Operation;
pub use render::{Job, Rendering, Tail};
pub use spares::Spares;
pub use split::{
    BalanceOptions, Balanced, Balancing, Delivery, LOUDNESS_LUFS, MOST_STEMS, Person, Sources, Splitting, Survey, Turn,
    Turns,
};
pub use track::TrackRow;
