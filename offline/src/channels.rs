//! Which channels, and whether a head, fit a setup's microphones.

use earspan_design::{HeardAs, Microphones, Setup};
use earspan_dsp::timing::MAX_CHANNELS;

/// How a take's number of channels contradicts the setup.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ChannelError {
    /// There is no channel at all.
    #[error("it has no channels")]
    Empty,
    /// One channel, where directions are needed.
    #[error("it is mono, so it holds no directions")]
    Mono,
    /// So many channels, which is more than any setup has.
    #[error("it has {0} channels, and up to {MAX_CHANNELS} can be used at once")]
    TooMany(usize),
    /// So many channels for a head.
    #[error("it has {0} channels, and a head has two")]
    NotHead(usize),
    /// So many channels for a mix or a pair.
    #[error("it has {0} channels, and stereo has two")]
    NotStereo(usize),
    /// The microphones are listed, and their number is another.
    #[error("it has {channels} channels for {microphones} microphones")]
    NotListed {
        /// The take's channels.
        channels: usize,
        /// The setup's microphones.
        microphones: usize,
    },
}

/// Refuses a number of channels that no setup can take.
pub(crate) fn check_count(channels: usize) -> Result<(), ChannelError> {
    match channels {
        0 => Err(ChannelError::Empty),
        1..=MAX_CHANNELS => Ok(()),
        _ => Err(ChannelError::TooMany(channels)),
    }
}

/// Lets a line have as many microphones as the sound has channels, and refuses any other mismatch.
pub fn fit_channels(setup: &mut Setup, channels: usize) -> Result<(), ChannelError> {
    check_count(channels)?;
    match &mut setup.microphones {
        _ if channels == 1 => Err(ChannelError::Mono),
        Microphones::Line { count, .. } => {
            *count = channels;
            Ok(())
        }
        microphones if microphones.count() == channels => Ok(()),
        Microphones::Ears => Err(ChannelError::NotHead(channels)),
        Microphones::Array(listed) => Err(ChannelError::NotListed { channels, microphones: listed.len() }),
        _ => Err(ChannelError::NotStereo(channels)),
    }
}

/// The setup for a mono take that is copied to two inputs, where it is a source straight ahead. The network
/// cleans it 1.4 dB better as a head's than as a mix.
pub(crate) fn for_mono(setup: &Setup) -> Setup {
    Setup { microphones: Microphones::Ears, inverted: Default::default(), ..setup.clone() }
}

/// Whether choosing a head makes sense. A mix, a pair or a line has none, unless it is to be heard as one.
pub fn uses_head(setup: &Setup) -> bool {
    matches!(setup.microphones, Microphones::Ears | Microphones::Array(_)) || setup.heard_as == HeardAs::Head
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_line_takes_any_number_of_channels() {
        let mut setup = Setup::default();
        assert_eq!(fit_channels(&mut setup, 0), Err(ChannelError::Empty));
        assert_eq!(fit_channels(&mut setup, 1), Err(ChannelError::Mono));
        assert_eq!(fit_channels(&mut setup, 2), Ok(()));
        assert_eq!(fit_channels(&mut setup, 4), Err(ChannelError::NotHead(4)));
        setup.microphones = Microphones::Line { spacing_m: 0.1, count: 2 };
        assert_eq!((fit_channels(&mut setup, 4), setup.microphones.count()), (Ok(()), 4));
        assert_eq!(fit_channels(&mut setup, 64), Err(ChannelError::TooMany(64)));
    }
}
