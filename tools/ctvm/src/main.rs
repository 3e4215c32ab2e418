//! `ctvm`: runs an object file, on the CIL machine or on an Ethereum one.

mod cil;
mod evm;
mod state;
mod watchdog;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;
use ct_cli::{Failure, Group, Input};
use ct_format::{Code, Format};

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
  ctvm token.bin --create --state w.json
                                        deploy a contract, and print its address
  ctvm --state w.json --at ADDR --call 'balanceOf(address)(uint256)' 0xb0b
                                        call it"
)]
struct Options {
    /// The object file [default: standard input]
    #[arg(allow_negative_numbers = true)]
    file: Option<PathBuf>,
    /// The arguments of the method, or of `--call`
    #[arg(allow_negative_numbers = true)]
    args: Vec<OsString>,
    /// The format of the input [default: what it looks like]
    #[arg(long)]
    format: Option<Format>,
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
    evm::reclaim_first_argument(&mut options);
    if options.file.is_none() && options.evm.names_saved_account() {
        return evm::run(&options, None);
    }
    run_input(&options)
}

fn run_input(options: &Options) -> Result<(), Failure> {
    let hint = if options.file.is_none() { options.evm.missing_code_hint() } else { String::new() };
    let mut input = Input::read(options.file.as_deref()).map_err(|failure| match failure {
        Failure::Usage(_) if !hint.is_empty() => Failure::Usage(format!("no FILE is named{hint}")),
        other => other,
    })?;
    // What a failed build leaves must not pass for code that does nothing; that is written `0x`.
    if input.bytes.is_empty() && options.format != Some(Format::Cil) {
        return Err(input.refusal(format!("the input is empty{hint}")));
    }
    let code = Code::read(options.format, input.path.as_deref(), std::mem::take(&mut input.bytes));
    match code.map_err(|why| input.refusal(why))? {
        Code::Cil(bytes) => cil::run(options, &input, &bytes),
        Code::Evm(bytes) => evm::run(options, Some(bytes.into())),
    }
}
