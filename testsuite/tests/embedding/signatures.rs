//! Names the stable items that the first release lacks, as `released_signatures.rs` does the others.

// The signatures are spelled out on purpose, and the function exists only to be compiled.
#![allow(dead_code, clippy::type_complexity)]

use std::ffi::OsString;
use std::io;
use std::time::Duration;

use ct_cil::Verified;
use ct_vm::{Call, Ending, RunError, Settings, Streams, Supervisor};

fn vm() {
    let _: fn(&Verified, &Call, &Settings, Streams, &Supervisor) -> Result<Ending, RunError> =
        ct_vm::run_supervised;
    let _: fn() -> Supervisor = Supervisor::default;
    let _: fn(&Supervisor, io::Stdout, io::Stderr, Duration) = Supervisor::abandon;
    let _: fn(Call, OsString, OsString) -> Call = Call::environment_variable;
}
