//! The commands, and the choice between them.

mod balance;
mod demo;
mod design;
mod help;
mod locate;
mod sound;
mod split;

use anyhow::Result;
use clap::{CommandFactory, Parser};
use clap_complete::Shell;

use self::help::examples;
use crate::stdout;

#[derive(Parser)]
#[command(name = "earspan", version, args_override_self = true, max_term_width = 110)]
#[command(about = "A zoom lens for binaural sound. Azimuth is in degrees, positive to the left.")]
#[command(after_help = examples(&[
    "earspan demo",
    "earspan balance interview.wav finished.wav",
    "earspan expand meeting.wav wider.wav --factor 3",
    "earspan help expand",
]))]
pub enum Command {
    Demo(demo::Demo),
    Balance(balance::Balance),
    Expand(sound::Expand),
    Focus(sound::Focus),
    Split(split::Split),
    Place(sound::Place),
    Render(sound::Render),
    Locate(locate::Locate),
    Design(design::Design),
    /// Print a script that completes earspan's commands and flags in a shell
    #[command(after_help = examples(&["earspan completions bash > ~/.local/share/bash-completion/completions/earspan"]))]
    Completions {
        #[arg(id = "SHELL", value_name = "SHELL")]
        shell: Shell,
    },
}

impl Command {
    pub fn run(&self) -> Result<()> {
        match self {
            Self::Demo(demo) => demo.run(),
            Self::Balance(balance) => balance.run(),
            Self::Expand(expand) => expand.run(),
            Self::Focus(focus) => focus.run(),
            Self::Split(split) => split.run(),
            Self::Place(place) => place.run(),
            Self::Render(render) => render.run(),
            Self::Locate(locate) => locate.run(),
            Self::Design(design) => design.run(),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut Self::command(), "earspan", &mut script);
                stdout::print(&String::from_utf8_lossy(&script))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_conflict_and_requirement_names_a_flag_that_exists() {
        Command::command().debug_assert();
    }
}
