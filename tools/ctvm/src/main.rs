//! `ctvm`: runs an object file, on the CIL machine or on an Ethereum one.

mod cil;
mod evm;
mod first_word;
mod placement;
mod state;
mod watchdog;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;
use clap::builder::{OsStringValueParser, TypedValueParser};
use ct_artifact::{JsonAbi, Object, ObjectOptions};
use ct_cli::{Failure, Group, Input};
use ct_format::Format;

use crate::state::State;

/// Runs a CIL object file or EVM code.
#[derive(Parser)]
#[command(
    version,
    after_help = "\
Examples:
  ctvm hello.cil                        run `main`
  ctvm math.cil --entry Math.fact 5     run one method, and print its result
  ctvm hello.cil --trace                watch each instruction
  ctvm add.hex --data 20,22             call EVM code with two words
  ctvm Token.json --create 1000 --state w.json
                                        deploy a contract, and print its address
  ctvm Token.json --state w.json --at ADDR --call transfer 0xb0b 250
                                        call it, with the types of its ABI
  ctvm --state w.json --at ADDR --call 'balanceOf(address)(uint256)' 0xb0b
                                        call it without an ABI"
)]
struct Options {
    /// The object file or artifact [default: standard input]
    // The first argument of `--call` may land here, and it may be empty.
    #[arg(allow_negative_numbers = true, value_parser = OsStringValueParser::new().map(PathBuf::from))]
    file: Option<PathBuf>,
    /// The arguments of the method, of `--call`, or of the constructor
    #[arg(allow_negative_numbers = true)]
    args: Vec<OsString>,
    #[command(flatten)]
    object: ObjectOptions,
    /// Write each instruction to standard error; CIL is then interpreted
    #[arg(long)]
    trace: bool,
    /// End the run with an error after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    #[command(flatten, next_help_heading = "Options for CIL")]
    cil: Group<cil::CilOptions>,
    #[command(flatten, next_help_heading = "Options for EVM code")]
    evm: Group<evm::EvmOptions>,
}

impl Options {
    /// The arguments as text, for a use that has no meaning for other bytes.
    fn text_args(&self) -> Result<Vec<String>, Failure> {
        let to_text = |argument: &OsString| match argument.to_str() {
            Some(text) => Ok(text.to_string()),
            None => Err(Failure::Usage(format!("the argument {argument:?} is not UTF-8"))),
        };
        self.args.iter().map(to_text).collect()
    }
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero())
        .ok_or("expected a number of seconds above 0, such as 2 or 0.5")
}

fn main() -> ExitCode {
    ct_cli::run(run)
}

fn run(mut options: Options) -> Result<(), Failure> {
    let abi = evm::read_abi(&options)?;
    first_word::settle(&mut options, abi.as_ref())?;
    if options.file.is_none() && options.evm.names_saved_account() {
        return evm::run_saved_account(&options, abi);
    }
    run_input(&options, abi, None)
}

/// Runs FILE or standard input. `state` is the world, if that has been read already.
fn run_input(options: &Options, abi: Option<JsonAbi>, state: Option<State>) -> Result<(), Failure> {
    evm::check_standard_input(options, true)?;
    let hint = if options.file.is_none() { options.evm.missing_code_hint() } else { String::new() };
    let mut input = Input::read(options.file.as_deref()).map_err(|failure| match failure {
        Failure::Usage(_) if !hint.is_empty() => Failure::Usage(format!("no FILE is named{hint}")),
        other => other,
    })?;
    // What a failed build leaves must not pass for code that does nothing; that is written `0x`.
    if input.bytes.is_empty() && options.object.format != Some(Format::Cil) {
        return Err(input.refusal(format!("the input is empty{hint}")));
    }
    match options.object.read(&mut input)? {
        Object::Cil(bytes) => cil::run(options, &input, &bytes),
        Object::Evm(artifact) => evm::run_file(options, &input, &artifact, abi, state),
    }
}
