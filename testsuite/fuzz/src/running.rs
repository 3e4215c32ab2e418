//! Whatever the verifier accepts runs safely, and alike on both engines.

use std::io;
use std::time::Duration;

use ct_cil::Verified;
use ct_vm::{Call, Engine, Limits, RunError, Settings, Streams, Trap};

const LIMITS: Limits =
    Limits { memory: 1 << 20, stack: Some(1 << 18), time: Some(Duration::from_millis(40)) };
const OUTPUT_BYTES: usize = 1 << 14;

#[derive(Debug, PartialEq)]
struct Run {
    printed: String,
    ending: String,
}

pub fn on_both_engines(bytes: &[u8]) -> bool {
    let Ok(module) = Verified::read(bytes) else { return false };
    let Ok(call) = Call::main(module.object(), &[] as &[&str]) else { return false };
    let stresses_collector = bytes.len().is_multiple_of(4);
    let runs = [Engine::Interpreter, Engine::Jit].map(|engine| {
        let settings =
            Settings { engine, limits: LIMITS, stresses_collector, ..Settings::default() };
        run(&module, &call, &settings)
    });
    if let [Some(interpreted), Some(compiled)] = runs {
        assert_eq!(interpreted, compiled, "the engines differ");
    }
    true
}

/// `None` if the run met a limit, since the engines meet those at different points.
fn run(module: &Verified, call: &Call, settings: &Settings) -> Option<Run> {
    let mut printed = vec![0; OUTPUT_BYTES];
    let mut room = &mut printed[..];
    let (input, error) = (&mut &b"5 3 -7 12 0 9\n"[..], &mut io::sink());
    let streams = Streams { input, output: &mut room, error, is_interactive: false };
    let ending = match ct_vm::run(module, call, settings, streams) {
        Ok(ending) => format!("{ending:?}"),
        Err(RunError {
            trap:
                Trap::Timeout(_)
                | Trap::StackOverflow { .. }
                | Trap::HeapFull { .. }
                | Trap::CannotWrite(_),
            ..
        }) => return None,
        Err(error) => error.to_string(),
    };
    let length = OUTPUT_BYTES - room.len();
    Some(Run { printed: printed[..length].escape_ascii().to_string(), ending })
}
