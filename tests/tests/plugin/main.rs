//! The built CLAP in a real host, against the command.

mod automation_and_layouts;
#[cfg(target_os = "linux")]
mod editor;
mod host_edge_cases;
mod learning_outlasts_restarts;
mod mixer;
mod osc;
mod room;
mod saved;
mod state;
mod studio;
mod vst3;

use earspan_tests::command::Desk;
use earspan_tests::host::Plugin;
use earspan_tests::sound::{RATE_HZ, SECOND, Sound, mix, talkers};

fn desk() -> Desk {
    Desk::new(env!("CARGO_BIN_EXE_earspan-tested"))
}

/// An instance that runs the fixed filters at a factor of 2.
fn active() -> Plugin {
    let mut plugin = Plugin::beside_test().with_paper_settings();
    plugin.activate(RATE_HZ);
    plugin
}

fn scene() -> Sound {
    mix(&talkers(&[-15.0, 30.0], SECOND))
}
