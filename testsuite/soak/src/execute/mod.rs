//! Builds and runs a program through the libraries behind `ctc`, `ctas` and `ctvm`.

mod chain;

use std::io::{Cursor, empty, sink};
use std::path::Path;

use ct_cil::Verified;
use ct_driver::{Emit, IntWidth, Options, Target};
use ct_source::files::{Disk, Search};
use ct_source::{Diagnostics, Sources, Style};
use ct_vm::{Call, Ending, Limits, Probes, Streams, Supervisor, TierUp, Trap};

use crate::language::Language;
use crate::route::{
    Breakdown, Engine, Entry, Job, Level, OUT_OF_BOUNDS, Observation, Reply, Route,
};

// Ample for what the evaluator has the fuel for, and they end most runs that have gone astray.
const LIMITS: Limits = Limits { memory: 64 << 20, stack: Some(4 << 20), time: None };
const OUTPUT_BYTES: usize = 1 << 18;

/// Gives the reply for each route as soon as it is known.
pub(crate) fn execute(job: &Job, mut reply: impl FnMut(Reply)) {
    let build_of = |route: &Route| {
        (if route.engine == Engine::Evm { Target::Evm } else { Target::Cil }, route.level)
    };
    for routes in job.routes.chunk_by(|a, b| build_of(a) == build_of(b)) {
        let (target, level) = build_of(&routes[0]);
        let object = build(job, target, level);
        for route in routes {
            let observed = object.clone().and_then(|object| match route.engine {
                Engine::Interpreter => on_vm(job, &object, ct_vm::Engine::Interpreter),
                Engine::Jit => on_vm(job, &object, ct_vm::Engine::Jit),
                Engine::Tiered => on_vm(job, &object, ct_vm::Engine::Auto),
                Engine::Evm => chain::run(job, object),
            });
            reply(observed.map_err(Breakdown::Refused));
        }
    }
}

fn build(job: &Job, target: Target, level: Level) -> Result<Vec<u8>, String> {
    let (name, int_width) = match job.language {
        Language::LittleBig => (Language::Little.to_string(), IntWidth::Unbounded),
        language => (language.to_string(), IntWidth::Bits64),
    };
    let passes = match level {
        Level::Unoptimised => ct_driver::passes(target, false),
        Level::Fast => ct_driver::passes(target, true),
        Level::Small => ct_driver::passes_for_size(target),
    };
    let options = Options {
        language: ct_driver::Language::named(&name).ok_or("there is no such language")?,
        settings: &ct_driver::Settings { int_width, ..Default::default() },
        search: Search { files: &Disk, folders: &[] },
        target,
        passes,
        emit: Emit::Assembly,
    };
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add("program", job.source.clone().into()).map_err(text)?;
    let Some(assembly) = ct_driver::compile(&mut sources, &file, options, &mut diagnostics) else {
        return Err(diagnostics.render(&sources, Style::Plain));
    };
    assemble(assembly, target)
}

/// A warning of the assembler shows a fault of the back end, such as a wrong note of the stack. Only
/// code that is too large for a chain is the program's own doing.
fn assemble(assembly: String, target: Target) -> Result<Vec<u8>, String> {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add("assembly", assembly.into()).map_err(text)?;
    let object = match target {
        Target::Cil => ct_cil::asm::assemble(&file, Default::default(), &mut diagnostics),
        Target::Evm => {
            let folder = Path::new("");
            ct_evm::asm::assemble(&mut sources, &file, folder, Default::default(), &mut diagnostics)
        }
    };
    let is_clean = diagnostics.sorted().iter().all(|it| it.message.contains("a chain accepts"));
    object.filter(|_| is_clean).ok_or_else(|| diagnostics.render(&sources, Style::Plain))
}

fn on_vm(job: &Job, object: &[u8], engine: ct_vm::Engine) -> Result<Vec<Observation>, String> {
    let module = Verified::read(object).map_err(text)?;
    // Without a proof, the JIT would quietly leave the work to the interpreter.
    module.proof().map_err(text)?;
    let stresses_collector = job.stresses_collector;
    let settings =
        ct_vm::Settings { engine, limits: LIMITS, stresses_collector, ..Default::default() };
    let tier_up = job.tier_up_seed().map_or(TierUp::Always, TierUp::Seeded);
    let probes = Probes { dump: None, tier_up: Some(tier_up) };
    let run = |args: &Vec<String>| {
        let call = Call::main(module.object(), args).map_err(text)?;
        let mut printed = Cursor::new(vec![0; OUTPUT_BYTES].into_boxed_slice());
        let (input, output, error) = (&mut empty(), &mut printed, &mut sink());
        let streams = Streams { input, output, error, is_interactive: false };
        let mut seen = Observation::default();
        let supervisor = Supervisor::default();
        match ct_vm::run_with_probes(&module, &call, &settings, streams, &supervisor, probes) {
            Ok(Ending::Returned(result)) => seen.result = result.map(text),
            Ok(Ending::Exited(status)) => seen.result = Some(text(status)),
            Err(error) => {
                seen.error = Some(match (&job.entry, error.trap) {
                    (Entry::TypedMain, Trap::OutOfBounds { .. }) => OUT_OF_BOUNDS.into(),
                    (_, trap) => text(trap),
                });
                seen.trace = error.trace;
            }
        }
        let printed = &printed.get_ref()[..printed.position() as usize];
        Ok(Observation { output: String::from_utf8_lossy(printed).into(), ..seen })
    };
    match &job.entry {
        Entry::Main { runs, .. } => runs.iter().map(run).collect(),
        Entry::TypedMain => Ok(vec![run(&Vec::new())?]),
        Entry::Contract { .. } => Err("a contract runs only on the EVM".into()),
    }
}

fn text(value: impl ToString) -> String {
    value.to_string()
}
