//! The editor as a program of its own, on a sound card or JACK. `--help` lists its options.

use std::path::PathBuf;
use std::process::ExitCode;

use earspan_plugin::{Earspan, OscConfig, SoundFiles};
use nice_plug::prelude::nice_export_standalone_with_args;

const HELP: &str = "Earspan's options:
      --play <FILE>            Loop this sound file in place of the input
      --osc-port <PORT>        Listen on this UDP port, on the loopback interface
      --osc-other-machines     Listen to other machines too
      --osc-send-to <IP:PORT>  Send the input's sources there, as ADM-OSC objects
";

/// The flags that the wrapper's parser would refuse.
#[derive(Default)]
struct OwnFlags {
    play: Option<PathBuf>,
    osc: OscConfig,
}

/// Takes out Earspan's own flags, and gives the other arguments.
fn take_flags(mut arguments: impl Iterator<Item = String>, own: &mut OwnFlags) -> Result<Vec<String>, String> {
    let mut others = Vec::new();
    while let Some(argument) = arguments.next() {
        let (flag, joined) = argument.split_once('=').map_or((&*argument, None), |(flag, value)| (flag, Some(value)));
        let mut value = || joined.map(String::from).or_else(|| arguments.next()).ok_or(format!("{flag} needs a value"));
        match flag.strip_prefix("--osc-") {
            Some(setting @ "other-machines") => own.osc.set(setting, joined.unwrap_or("on"))?,
            Some(setting) => own.osc.set(setting, &value()?)?,
            None if flag == "--play" => own.play = Some(value()?.into()),
            None => others.push(argument),
        }
    }
    Ok(others)
}

fn main() -> ExitCode {
    let mut own = OwnFlags::default();
    let arguments = match take_flags(std::env::args(), &mut own) {
        Ok(arguments) => arguments,
        Err(error) => {
            eprintln!("error: {error}");
            return ExitCode::from(2);
        }
    };
    if arguments.iter().any(|argument| argument == "--help" || argument == "-h") {
        println!("{HELP}");
    }
    Earspan::start_standalone(own.osc, SoundFiles { read: earspan_sound_files::read_start, first: own.play });
    u8::from(!nice_export_standalone_with_args::<Earspan, _>(arguments)).into()
}
