//! Whatever the verifier accepts runs safely, and alike on all engines.

use std::io;
use std::time::Duration;

use ct_cil::Verified;
use ct_vm::{Call, Engine, Limits, Probes, RunError, Settings, Streams, Supervisor, TierUp, Trap};

const LIMITS: Limits =
    Limits { memory: 1 << 20, stack: Some(1 << 18), time: Some(Duration::from_millis(40)) };
const OUTPUT_BYTES: usize = 1 << 14;

#[derive(Debug, PartialEq)]
struct Run {
    printed: String,
    ending: String,
}

pub fn on_all_engines(bytes: &[u8]) -> bool {
    let Ok(module) = Verified::read(bytes) else { return false };
    let Ok(call) = Call::main(module.object(), &[] as &[&str]) else { return false };
    let stresses_collector = bytes.len().is_multiple_of(4);
    let runs = [Engine::Interpreter, Engine::Jit, Engine::Auto].map(|engine| {
        let settings =
            Settings { engine, limits: LIMITS, stresses_collector, ..Settings::default() };
        run(&module, &call, &settings)
    });
    let finished: Vec<Run> = runs.into_iter().flatten().collect();
    for pair in finished.windows(2) {
        assert_eq!(pair[0], pair[1], "the engines differ");
    }
    true
}

/// `None` if the run met a limit, since the engines meet those at different points.
fn run(module: &Verified, call: &Call, settings: &Settings) -> Option<Run> {
    let mut printed = vec![0; OUTPUT_BYTES];
    let mut room = &mut printed[..];
    let (input, error) = (&mut &b"5 3 -7 12 0 9\n"[..], &mut io::sink());
    let streams = Streams { input, output: &mut room, error, is_interactive: false };
    let probes = Probes { dump: None, tier_up: Some(TierUp::Always) };
    let supervisor = Supervisor::default();
    let ending = match ct_vm::run_with_probes(module, call, settings, streams, &supervisor, probes)
    {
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
