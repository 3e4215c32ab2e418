//! Running a CIL object.

mod signals;

use std::env;
use std::ffi::{OsStr, OsString};
use std::io::{self, IsTerminal};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::sync::Arc;

use clap::builder::{OsStringValueParser, PathBufValueParser, TypedValueParser};
use clap::{Args, ValueEnum};
use ct_cil::{Object, Verified};
use ct_cli::{Failure, Input, Output, parse_size};
use ct_vm::{
    Access, Call, Dump, Ending, Engine, EntryError, Limits, Probes, RunError, Settings, Streams,
    Supervisor, TierUp, Trap,
};

use self::signals::SignalWatch;
use crate::Options;
use crate::watchdog::Watchdog;

#[derive(Args)]
pub struct CilOptions {
    /// Run this method instead of `main`, and print its result
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,
    /// How to run the code [default: auto, or jit with --dump]
    #[arg(long)]
    engine: Option<EngineName>,
    /// Show each method on standard error as the JIT compiles it
    #[arg(long, value_name = "STAGE")]
    dump: Option<DumpName>,
    /// The most memory for arrays and objects, such as 512M [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = parse_memory)]
    max_memory: Option<usize>,
    /// The most memory for calls [default: enough for 100,000 of them, and at least 64M]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_stack: Option<usize>,
    /// Let the program read and write the files under DIR
    #[arg(long = "dir", value_name = "DIR")]
    #[arg(value_parser = PathBufValueParser::new().try_map(check_directory))]
    directories: Vec<PathBuf>,
    /// Let the program see this environment variable, with its present value or with VALUE
    #[arg(long = "env", value_name = "NAME[=VALUE]")]
    #[arg(value_parser = OsStringValueParser::new().try_map(parse_variable))]
    environment: Vec<Variable>,
    /// Let the program run shell commands
    #[arg(long)]
    allow_exec: bool,
    /// Collect garbage at every allocation, to test the collector
    #[arg(long)]
    gc_stress: bool,
    /// Have `auto` compile cold code, to test it: `always`, or at points drawn from a number
    #[arg(long, value_name = "WHEN", value_parser = parse_tier_up)]
    tier_up: Option<TierUp>,
}

#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    /// Interpret, and compile what gets hot
    Auto,
    /// Compile to native code
    Jit,
    /// Interpret
    Interp,
}

#[derive(Clone, Copy, ValueEnum)]
enum DumpName {
    /// The optimised IR
    Ir,
    /// The IR as lifted from bytecode, and after each pass that changes it
    Passes,
    /// Cranelift's IR
    Clif,
    /// The machine code
    Asm,
}

impl From<DumpName> for Dump {
    fn from(name: DumpName) -> Self {
        match name {
            DumpName::Ir => Self::Ir,
            DumpName::Passes => Self::Passes,
            DumpName::Clif => Self::Clif,
            DumpName::Asm => Self::Assembly,
        }
    }
}

#[derive(Clone)]
struct Variable {
    name: OsString,
    /// `None` if it is to be passed on, but is not set.
    value: Option<OsString>,
}

fn parse_memory(text: &str) -> Result<usize, String> {
    let bytes = parse_size(text)?;
    if bytes > Limits::MOST_MEMORY {
        return Err(format!("the VM can use at most {}G", Limits::MOST_MEMORY >> 30));
    }
    Ok(bytes)
}

fn parse_tier_up(text: &str) -> Result<TierUp, &'static str> {
    if text == "always" {
        return Ok(TierUp::Always);
    }
    text.parse().map(TierUp::Seeded).map_err(|_| "expected `always` or a seed, such as 7")
}

fn check_directory(path: PathBuf) -> Result<PathBuf, &'static str> {
    if path.is_dir() { Ok(path) } else { Err("there is no such directory") }
}

fn parse_variable(text: OsString) -> Result<Variable, &'static str> {
    let bytes = text.as_bytes();
    let variable = match bytes.iter().position(|&byte| byte == b'=') {
        Some(equals) => Variable {
            name: OsStr::from_bytes(&bytes[..equals]).into(),
            value: Some(OsStr::from_bytes(&bytes[equals + 1..]).into()),
        },
        None => Variable { value: env::var_os(&text), name: text },
    };
    if variable.name.is_empty() {
        return Err("expected NAME or NAME=VALUE");
    }
    Ok(variable)
}

pub fn run(options: &Options, input: &Input, bytes: &[u8]) -> Result<(), Failure> {
    options.evm.forbid("is for EVM code, but this is a CIL object")?;
    let is_other_engine = matches!(options.cil.engine, Some(EngineName::Jit | EngineName::Interp));
    if options.cil.tier_up.is_some() && is_other_engine {
        return Err(Failure::Usage("`--tier-up` is only for the engine `auto`".into()));
    }
    let module = Verified::read(bytes).map_err(|fault| input.refusal(fault))?;
    let call = call(options, input, module.object())?;
    let streams = Streams {
        input: &mut ct_cli::stdin(),
        output: &mut ct_cli::stdout(),
        error: &mut ct_cli::stderr(),
        is_interactive: io::stdout().is_terminal(),
    };

    let supervisor = Arc::new(Supervisor::default());
    let signals = SignalWatch::start(Arc::clone(&supervisor));
    let _watchdog =
        options.timeout.map(|time| Watchdog::supervising(time, Arc::clone(&supervisor)));
    let settings = settings(options);
    let probes = Probes { dump: options.cil.dump.map(Dump::from), tier_up: options.cil.tier_up };
    let outcome = ct_vm::run_with_probes(&module, &call, &settings, streams, &supervisor, probes);
    signals.yield_to_signal();

    match outcome {
        Ok(Ending::Returned(Some(result))) if options.cil.entry.is_some() => {
            Output::Stdout.write_text(&format!("{result}\n"))
        }
        Ok(ending) => Err(Failure::Exit(ending.status())),
        Err(RunError { trap: Trap::CannotWrite(error), .. })
            if error.kind() == io::ErrorKind::BrokenPipe =>
        {
            Ok(())
        }
        // Reported while the watchdog runs, since standard error may be a pipe that nobody reads.
        Err(error) => Err(Failure::Exit(Failure::RunTime(error.to_string()).report())),
    }
}

fn call(options: &Options, input: &Input, object: &Object) -> Result<Call, Failure> {
    let program_name = input.path.clone().map_or("-".into(), PathBuf::into_os_string);
    // Parameters take only numbers, so any argument that this changes is refused for them anyway.
    let texts: Vec<_> = options.args.iter().map(|arg| arg.to_string_lossy()).collect();
    let call = match &options.cil.entry {
        Some(name) => Call::named(object, name, &options.text_args()?)
            .map(|call| call.command_line(program_name, &[])),
        None => {
            Call::main(object, &texts).map(|call| call.command_line(program_name, &options.args))
        }
    };
    let mut call = call.map_err(|error| match error {
        EntryError::NoMain(why) => input.refusal(why),
        EntryError::BadRequest(why) => Failure::Usage(why),
    })?;
    for Variable { name, value } in &options.cil.environment {
        if let Some(value) = value {
            call = call.environment_variable(name.clone(), value.clone());
        }
    }
    Ok(call)
}

fn settings(options: &Options) -> Settings {
    let cil = &options.cil;
    let engine = match cil.engine {
        _ if options.trace => Engine::Tracer,
        Some(EngineName::Jit) => Engine::Jit,
        Some(EngineName::Interp) => Engine::Interpreter,
        // A dump is to show every method that runs, however briefly.
        None if cil.dump.is_some() && cil.tier_up.is_none() => Engine::Jit,
        Some(EngineName::Auto) | None => Engine::Auto,
    };
    let memory = cil.max_memory.unwrap_or(Limits::default().memory);
    Settings {
        engine,
        limits: Limits { memory, stack: cil.max_stack, time: options.timeout },
        access: Access { directories: cil.directories.clone(), may_execute: cil.allow_exec },
        stresses_collector: cil.gc_stress,
    }
}
