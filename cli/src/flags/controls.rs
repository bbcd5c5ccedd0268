//! The controls' flags. They are generated from the controls' own definitions, and parsed into typed values.

use std::marker::PhantomData;

use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use earspan_dsp::{Control, Settings, Unit};
use earspan_offline::Operation;
use earspan_offline::names::{self, Named};

use super::values::ArgExt;
use super::{LISTENER, OUTPUT};

/// Controls whose flags stand together in `--help`.
pub trait Group {
    const CONTROLS: &[Named];
    const HEADING: Option<&str>;
}

macro_rules! group {
    ($name:ident, $controls:expr, $heading:expr) => {
        pub struct $name;

        impl Group for $name {
            const CONTROLS: &[Named] = &$controls;
            const HEADING: Option<&str> = $heading;
        }
    };
}

group!(Warp, names::EXPAND, None);
group!(Focus, names::FOCUS, None);
group!(Cleaning, names::CLEANING, None);
group!(Place, names::PLACE, None);
group!(Yaw, [names::YAW], Some(LISTENER));
group!(Orientation, names::ORIENTATION, Some(LISTENER));
group!(Output, names::OUTPUT, Some(OUTPUT));

/// A group's flags.
pub struct Controls<G> {
    /// The values on the command line, without the defaults.
    pub given: Vec<(Control, f32)>,
    group: PhantomData<G>,
}

impl<G> Controls<G> {
    pub fn applied_to(&self, settings: Settings) -> Settings {
        self.given.iter().fold(settings, |settings, &(control, value)| settings.with(control, value))
    }
}

fn flag((name, control): Named) -> Arg {
    let spec = control.spec();
    let flag = Arg::new(name).long(name);
    let (unit, sign) = match spec.unit {
        Unit::Switch => return flag.action(ArgAction::SetTrue).help(spec.help),
        Unit::Azimuth => ("DEGREES", "; positive is left"),
        Unit::Degrees => ("DEGREES", ""),
        Unit::Decibels => ("DB", ""),
        Unit::Percent => ("PERCENT", ""),
        Unit::Metres => ("METRES", ""),
        Unit::Times => ("NUMBER", ""),
    };
    let flag = flag.value_name(unit).help(format!("{}{sign}", spec.help)).within([spec.min, spec.max]);
    let default = Operation::Expand.settings().get(control).to_string();
    match control {
        Control::MoveTo => flag,
        Control::Centre => flag.default_value(default).visible_alias("center"),
        _ => flag.default_value(default),
    }
}

impl<G: Group> Args for Controls<G> {
    fn augment_args(command: Command) -> Command {
        command.args(G::CONTROLS.iter().map(|&named| flag(named).help_heading(G::HEADING)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<G: Group> FromArgMatches for Controls<G> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = G::CONTROLS.iter().filter(|(name, _)| matches.value_source(name) == Some(ValueSource::CommandLine));
        let value = |&(name, control): &Named| match control.spec().unit {
            Unit::Switch => (control, 1.0),
            _ => (control, *matches.get_one(name).expect("it was given")),
        };
        Ok(Self { given: given.map(value).collect(), group: PhantomData })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.given.extend(Self::from_arg_matches(matches)?.given);
        Ok(())
    }
}
