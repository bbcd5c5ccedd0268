//! Words the remedies for hints and errors in terms of the command's flags.

use std::io::Write;
use std::path::Path;

use anyhow::anyhow;
use earspan_design::Setup;
use earspan_offline::{ChannelError, Error, Hint, Remedy, Spelling, Value};
use earspan_sound_files::{Routing, Take};

/// From so many channels on, the last two are more likely rear loudspeakers than a recorder's pair.
const LEAST_SURROUND_CHANNELS: usize = 5;

pub const FLAGS: Spelling = Spelling { of: as_flag, separator: " " };

fn as_flag(remedy: &Remedy) -> String {
    match remedy {
        Remedy::Set(name, Value::On) => format!("--{name}"),
        Remedy::Set(name, Value::Name(value)) => format!("--{name} {value}"),
        Remedy::Set(name, Value::Number(value)) => format!("--{name} {value}"),
        Remedy::Set(name, Value::Input(value)) => format!("--{name} {value}"),
        Remedy::Set(name, Value::Steps(rows)) => {
            let step = |&[seconds, value]: &[f64; 2]| {
                if seconds == 0.0 { value.to_string() } else { format!("{value}@{seconds}") }
            };
            format!("--{name} {}", rows.iter().map(step).collect::<Vec<_>>().join(","))
        }
        Remedy::Inversions => "--invert".into(),
        Remedy::Place => "`earspan place`".into(),
        Remedy::Follow => "--follow in place of --fixed".into(),
    }
}

pub fn print_hints(input: &Path, hints: &[Hint], spelling: Spelling) {
    hints.iter().for_each(|hint| print("hint", input, &hint.text(spelling)));
}

/// A closed standard error must not turn a hint or a note into a failure.
pub fn print(kind: &str, input: &Path, text: &str) {
    writeln!(std::io::stderr(), "{kind}: {}: {text}", input.display()).ok();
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
    let error = match error {
        Error::Channels(error) => error,
        Error::Nobody => {
            return anyhow!(
                "{}: {error}; say what was recorded with a flag such as --stereo or --spacing, or give --azimuths",
                take.name()
            );
        }
        Error::Positions { .. } => {
            return anyhow!("{}: {error}; give one for each, or say how many there are with --sources", take.name());
        }
        other => return of_settings(other).context(take.name()),
    };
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
