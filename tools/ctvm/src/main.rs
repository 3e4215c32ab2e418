//! `ctvm`: verifies an object file and runs it.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::{Parser, ValueEnum};
use ct_cil::Verified;
use ct_cli::{Failure, Input, Output, parse_size};
use ct_format::{Code, Format};
use ct_vm::{Call, Engine, EntryError, Limits, RunError, Streams, Trap, Value};

/// How long the VM gets to stop by itself, with a stack trace, once the time is up.
const GRACE: Duration = Duration::from_millis(500);

/// Verifies an object file and runs it.
#[derive(Parser)]
#[command(
    version,
    after_help = "\
Examples:
  ctvm hello.cil                        run `main`
  ctvm math.cil --entry Math.fact 5     run one method, and print its result
  ctvm hello.cil --trace                watch each instruction"
)]
struct Options {
    /// The object file [default: standard input]
    file: Option<PathBuf>,
    /// The arguments of the method
    #[arg(allow_negative_numbers = true)]
    args: Vec<String>,
    /// The format of the input [default: what it looks like]
    #[arg(long)]
    format: Option<Format>,
    /// Run this method instead of `main`, and print its result
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,
    /// How to run the code
    #[arg(long, default_value = "jit")]
    engine: EngineName,
    /// Write each instruction to standard error; this uses the interpreter
    #[arg(long)]
    trace: bool,
    /// The most memory for arrays, such as 512M [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = parse_memory)]
    max_memory: Option<usize>,
    /// The most memory for calls [default: enough for 100,000 of them, and at least 64M]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_stack: Option<usize>,
    /// End the run with an error after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// Let the program use the files in DIR; no host function opens files at present
    #[arg(long = "dir", value_name = "DIR", value_parser = parse_directory)]
    _directories: Vec<PathBuf>,
    /// Let the program run commands; no host function runs any at present
    #[arg(long = "allow-exec")]
    _allow_exec: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    /// Compile to native code
    Jit,
    /// Interpret
    Interp,
}

fn parse_memory(text: &str) -> Result<usize, String> {
    let too_much = || format!("the VM can use at most {}G", Limits::MOST_MEMORY >> 30);
    Some(parse_size(text)?).filter(|&bytes| bytes <= Limits::MOST_MEMORY).ok_or_else(too_much)
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero())
        .ok_or("expected a number of seconds above 0, such as 2 or 0.5")
}

fn parse_directory(text: &str) -> Result<PathBuf, &'static str> {
    Some(PathBuf::from(text)).filter(|path| path.is_dir()).ok_or("there is no such directory")
}

fn main() -> ExitCode {
    ct_cli::run(run)
}

fn run(options: Options) -> Result<(), Failure> {
    let mut input = Input::read(options.file.as_deref())?;
    let code = Code::read(options.format, input.path.as_deref(), std::mem::take(&mut input.bytes));
    let Code::Cil(bytes) = code.map_err(|why| input.refusal(why))? else {
        return Err(input.refusal("this is EVM code"));
    };
    let module = Verified::read(&bytes).map_err(|fault| input.refusal(fault))?;
    let call = match &options.entry {
        Some(name) => Call::named(module.object(), name, &options.args),
        None => Call::main(module.object(), &options.args),
    };
    let call = call.map_err(|error| match error {
        EntryError::NoMain(why) => input.refusal(why),
        EntryError::BadRequest(why) => Failure::Usage(why),
    })?;
    let engine = match options.engine {
        _ if options.trace => Engine::Tracer,
        EngineName::Jit => Engine::Jit,
        EngineName::Interp => Engine::Interpreter,
    };
    let memory = options.max_memory.unwrap_or(Limits::default().memory);
    let limits = Limits { memory, stack: options.max_stack, time: options.timeout };
    options.timeout.into_iter().for_each(exit_after);

    let (input, output, error) = (&mut io::stdin(), &mut io::stdout(), &mut io::stderr());
    let streams = Streams { is_interactive: output.is_terminal(), input, output, error };
    match ct_vm::run(&module, &call, engine, limits, streams) {
        Ok(Some(result)) if options.entry.is_some() => {
            Output::Stdout.write_text(&format!("{result}\n"))
        }
        Ok(Some(Value::Int(status))) => Err(Failure::Exit(status as u8)),
        Ok(_) => Ok(()),
        Err(RunError { trap: Trap::CannotWrite(error), .. })
            if error.kind() == io::ErrorKind::BrokenPipe =>
        {
            Ok(())
        }
        Err(error) => Err(Failure::RunTime(error.to_string())),
    }
}

/// The VM cannot look at the clock while it compiles, or waits for input or output. This can.
fn exit_after(time: Duration) {
    std::thread::spawn(move || {
        std::thread::sleep(time.saturating_add(GRACE));
        std::process::exit(Failure::RunTime(Trap::Timeout(time).to_string()).report().into());
    });
}
