//! The editor as a program of its own, on a sound card or JACK. `--help` lists the devices' options.

fn main() -> std::process::ExitCode {
    u8::from(!nice_plug::prelude::nice_export_standalone::<earspan_plugin::Earspan>()).into()
}
