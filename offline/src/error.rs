//! Why a take or its settings were refused. Messages name the cause; a front end adds the remedy in its own terms.

use crate::channels::ChannelError;

/// What can go wrong with a take and its settings.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The setup or the sample rate cannot be used.
    #[error(transparent)]
    Design(#[from] earspan_design::Error),
    /// The take's channels do not fit the setup.
    #[error(transparent)]
    Channels(#[from] ChannelError),
    /// An offset or a drift was given for one channel.
    #[error("it is mono, and an offset or a drift is between two channels; leave those out")]
    NothingToAlign,
    /// The automation would have no effect.
    #[error("automation moves factor, sector or centre, which the warp curve replaces")]
    AutomatedWarp,
    /// The fixed filters are the same wherever the sources are.
    #[error("azimuths tells Follow where the sources are, and Follow is off")]
    DirectionsWithoutFollow,
    /// Somebody speaks, but from no direction that fits the setup.
    #[error("it has voices, but none comes from a direction that these microphones could hear")]
    Nobody,
    /// There is nobody to balance.
    #[error("nobody is heard speaking in it")]
    NoVoice,
    /// The positions do not fit the people.
    #[error("it has {people} {}, and {positions} {} given", if *people == 1 { "person" } else { "people" }, if *positions == 1 { "position was" } else { "positions were" })]
    Positions {
        /// How many were found.
        people: usize,
        /// How many were given.
        positions: usize,
    },
}
