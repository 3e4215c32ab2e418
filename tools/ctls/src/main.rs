//! `ctls`: the language server. It is the only crate that knows the Language Server Protocol, and
//! it knows no language: that comes from the driver's table.

mod abilities;
mod comments;
mod document;
mod features;
mod positions;
mod program;
mod server;
mod suggestions;
mod supplied;
mod surrogates;
mod transport;
mod uri;
mod verbatim;
mod view;
mod workspace;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use ct_cli::Failure;
use ct_driver::{Definition, EcllSettings, IntWidth, Settings};

use crate::program::Setup;

/// Serves an editor by the Language Server Protocol, over standard input and output.
#[derive(Parser)]
#[command(
    version,
    after_help = "\
Examples, as the command in an editor's settings:
  ctls                         serve all five languages
  ctls -I lib -D FEE=100       check files as `ctc -I lib` and `ctc -D FEE=100` would"
)]
struct Options {
    /// Define a constant of ECLL, in decimal or hex
    #[arg(short = 'D', value_name = "NAME=VALUE")]
    definitions: Vec<Definition>,
    /// Also look here for the imports of Contract 2 and the libraries of Easy-C
    #[arg(short = 'I', value_name = "DIR")]
    library_folders: Vec<PathBuf>,
    /// The width of Little's `int`
    #[arg(long, value_name = "WIDTH", default_value = "64", value_parser = width_parser())]
    int: IntWidth,
    /// Has no effect; some editors pass it to every server
    #[arg(long)]
    stdio: bool,
}

fn width_parser() -> impl TypedValueParser<Value = IntWidth> {
    PossibleValuesParser::new(["64", "big"])
        .map(|name| if name == "big" { IntWidth::Unbounded } else { IntWidth::Bits64 })
}

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    ct_cli::run(|Options { definitions, library_folders, int, .. }| {
        if io::stdin().is_terminal() {
            let message = "ctls is for an editor to start; to check a file, use `ctc --check FILE`";
            return Err(Failure::Usage(message.into()));
        }
        let ecll = EcllSettings { definitions, ..EcllSettings::default() };
        server::serve(Setup { settings: Settings { ecll, int_width: int }, library_folders })
    })
}
