//! Flags that take a number within a range, or one of some names.

use clap::Arg;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use earspan_design::text::typed;

/// Parses a name into its value.
pub fn one_of<T: Copy + Send + Sync>(choices: &'static [(&'static str, T)]) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|&(name, _)| name)).map(move |given| {
        choices.iter().find(|(name, _)| given.eq_ignore_ascii_case(name)).expect("only these names are parsed").1
    })
}

/// The ids of the flags that cannot be used with this one.
pub fn rivals(name: &str) -> Vec<String> {
    earspan_offline::rules::rivals(name).iter().map(|rival| rival.replace('-', "_")).collect()
}

/// More attributes for `#[arg(…)]`.
pub trait ArgExt {
    /// Takes a number within a range, which the help names.
    fn within(self, range: [f32; 2]) -> Self;
    /// Names a default in the help alone, for a flag whose absence must be told from its default.
    fn shown_default(self, default: impl std::fmt::Display) -> Self;
}

fn add_to_help(flag: Arg, text: &str) -> Arg {
    let help = format!("{} {text}", flag.get_help().expect("the help is set first"));
    flag.help(help)
}

impl ArgExt for Arg {
    fn within(self, [min, max]: [f32; 2]) -> Self {
        let name = self.get_id().to_string();
        let parse = move |text: &str| match typed(&name, text) {
            Some(value) if (min..=max).contains(&value) => Ok(value),
            _ => Err(format!("choose a number from {min} to {max}")),
        };
        add_to_help(self.allow_negative_numbers(true).value_parser(parse), &format!("({min} to {max})"))
    }

    fn shown_default(self, default: impl std::fmt::Display) -> Self {
        add_to_help(self, &format!("[default: {default}]"))
    }
}
