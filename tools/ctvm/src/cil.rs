//! Running a CIL object.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use ct_cil::Verified;
use ct_cli::{Failure, Input, Output, parse_size};
use ct_vm::{Access, Call, Ending, Engine, EntryError, Limits, RunError, Settings, Streams, Trap};

use crate::Options;
use crate::watchdog::Watchdog;

#[derive(Args)]
pub struct CilOptions {
    /// Run this method instead of `main`, and print its result
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,
    /// How to run the code
    #[arg(long, default_value = "jit")]
    engine: EngineName,
    /// The most memory for arrays and objects, such as 512M [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = parse_memory)]
    max_memory: Option<usize>,
    /// The most memory for calls [default: enough for 100,000 of them, and at least 64M]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_stack: Option<usize>,
    /// Let the program read and write the files under DIR
    #[arg(long = "dir", value_name = "DIR", value_parser = parse_directory)]
    directories: Vec<PathBuf>,
    /// Let the program run shell commands
    #[arg(long)]
    allow_exec: bool,
    /// Collect garbage at every allocation, to test the collector
    #[arg(long)]
    gc_stress: bool,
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

fn parse_directory(text: &str) -> Result<PathBuf, &'static str> {
    Some(PathBuf::from(text)).filter(|path| path.is_dir()).ok_or("there is no such directory")
}

pub fn run(options: &Options, input: &Input, bytes: &[u8]) -> Result<(), Failure> {
    options.evm.forbid("is for EVM code, but this is a CIL object")?;
    let module = Verified::read(bytes).map_err(|fault| input.refusal(fault))?;
    let call = match &options.cil.entry {
        Some(name) => Call::named(module.object(), name, &options.text_args()?),
        None => Call::main(module.object(), &options.text_args()?),
    };
    let call = call.map_err(|error| match error {
        EntryError::NoMain(why) => input.refusal(why),
        EntryError::BadRequest(why) => Failure::Usage(why),
    })?;
    let engine = match options.cil.engine {
        _ if options.trace => Engine::Tracer,
        EngineName::Jit => Engine::Jit,
        EngineName::Interp => Engine::Interpreter,
    };
    let memory = options.cil.max_memory.unwrap_or(Limits::default().memory);
    let limits = Limits { memory, stack: options.cil.max_stack, time: options.timeout };
    let (directories, may_execute) = (options.cil.directories.clone(), options.cil.allow_exec);
    let (access, stresses_collector) = (Access { directories, may_execute }, options.cil.gc_stress);
    let settings = Settings { engine, limits, access, stresses_collector };
    let call =
        call.program_name(&input.path.as_ref().map_or("-".into(), |it| it.to_string_lossy()));
    let _watchdog = options.timeout.map(Watchdog::start);

    let (input, output, error) = (&mut io::stdin(), &mut io::stdout(), &mut io::stderr());
    let streams = Streams { is_interactive: output.is_terminal(), input, output, error };
    match ct_vm::run(&module, &call, &settings, streams) {
        Ok(Ending::Returned(Some(result))) if options.cil.entry.is_some() => {
            Output::Stdout.write_text(&format!("{result}\n"))
        }
        Ok(ending) => Err(Failure::Exit(ending.status())),
        Err(RunError { trap: Trap::CannotWrite(error), .. })
            if error.kind() == io::ErrorKind::BrokenPipe =>
        {
            Ok(())
        }
        Err(error) => Err(Failure::RunTime(error.to_string())),
    }
}
