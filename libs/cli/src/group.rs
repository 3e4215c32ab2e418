//! Options that suit only one kind of input.

use std::ops::Deref;

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command, FromArgMatches};

use crate::Failure;

/// Flattened options that remember whether any was typed, so that they can be refused together.
pub struct Group<Options> {
    options: Options,
    /// The long name of one that is on the command line.
    typed: Option<String>,
}

impl<Options> Group<Options> {
    /// A usage error if any is on the command line. `reason` follows the name of the option.
    pub fn forbid(&self, reason: &str) -> Result<(), Failure> {
        match &self.typed {
            Some(name) => Err(Failure::Usage(format!("`--{name}` {reason}"))),
            None => Ok(()),
        }
    }
}

impl<Options> Deref for Group<Options> {
    type Target = Options;

    fn deref(&self) -> &Options {
        &self.options
    }
}

impl<Options: Args> FromArgMatches for Group<Options> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let typed = Options::augment_args(Command::default())
            .get_arguments()
            .filter(|option| {
                matches.value_source(option.get_id().as_str()) == Some(ValueSource::CommandLine)
            })
            .find_map(|option| option.get_long().map(String::from));
        Ok(Self { options: Options::from_arg_matches(matches)?, typed })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|updated| *self = updated)
    }
}

impl<Options: Args> Args for Group<Options> {
    fn augment_args(command: Command) -> Command {
        Options::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Options::augment_args_for_update(command)
    }
}
