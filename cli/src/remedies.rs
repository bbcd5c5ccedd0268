//! Words the remedies for hints and errors in terms of the command's flags.

use std::io::Write;
use std::path::Path;

use anyhow::anyhow;
use earspan_design::Setup;
use earspan_offline::{ChannelError, Error, Hint, Remedy};
use earspan_sound_files::{Routing, Take};

/// From so many channels on, the last two are more likely rear loudspeakers than a recorder's pair.
const LEAST_SURROUND_CHANNELS: usize = 5;

pub fn as_flag(remedy: Remedy) -> String {
    match remedy {
        Remedy::Invert(input) => format!("--invert {input}"),
        Remedy::Inversions => "--invert".into(),
        Remedy::Microphones => "--stereo, --pair, --mid-side, --spacing and --mics".into(),
        Remedy::Stereo => "--stereo".into(),
        Remedy::Spacing => "--spacing".into(),
        Remedy::Place => "`earspan place`".into(),
        Remedy::Follow => "--follow in place of --fixed".into(),
    }
}

pub fn print_hints(input: &Path, hints: &[Hint], spell: fn(Remedy) -> String) {
    for hint in hints {
        // A closed standard error must not turn a hint into a failure.
        writeln!(std::io::stderr(), "hint: {}: {}", input.display(), hint.text(spell)).ok();
    }
}

/// An error in the settings alone.
pub fn of_settings(error: Error) -> anyhow::Error {
    match error {
        Error::AutomatedWarp => anyhow!("--{error}; leave out one or the other"),
        other => other.into(),
    }
}

/// An error that a take brought out, under the take's name.
pub fn of_take(error: Error, take: &Take, setup: &Setup, routing: &Routing) -> anyhow::Error {
    let Error::Channels(error) = error else { return of_settings(error).context(take.name()) };
    let other_channels = || other_channels(take.channels(), setup.microphones.count(), routing);
    let remedy = match error {
        ChannelError::Empty => "name another file".into(),
        ChannelError::TooMany(_) => "pick them, as in --channels 3,4".into(),
        ChannelError::Mono => format!("give it one with `earspan place`, or {}", other_channels()),
        ChannelError::NotHead(_) | ChannelError::NotStereo(_) => {
            format!("describe the microphones with --spacing or --mics, or {}", other_channels())
        }
        ChannelError::NotListed { .. } => format!("list one for each channel, or {}", other_channels()),
    };
    anyhow!("{}: {error}; {remedy}", take.name())
}

/// How to pick or join channels to get the wanted number.
fn other_channels(channels: usize, wanted: usize, routing: &Routing) -> String {
    if !routing.channels.is_empty() {
        format!("name {wanted} channels with --channels")
    } else if channels < wanted {
        "if each channel has a file, name them all and add --join".into()
    } else if wanted == 2 && channels >= LEAST_SURROUND_CHANNELS {
        "pick 2 of them; of surround sound such as 5.1, the front pair is --channels 1,2".into()
    } else {
        let last: Vec<String> = (channels - wanted + 1..=channels).map(|number| number.to_string()).collect();
        format!("pick {wanted} of them, as in --channels {}", last.join(","))
    }
}
