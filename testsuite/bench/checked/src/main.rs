//! Runs the Rust twin of one of the Contract 2 programs in this folder.

mod exchange;
mod ledger;

use std::process::ExitCode;

fn main() -> ExitCode {
    let outcome = match std::env::args().nth(1).as_deref() {
        Some("exchange") => exchange::run(),
        Some("ledger") => ledger::run(),
        _ => {
            eprintln!("usage: checked exchange | ledger");
            return ExitCode::FAILURE;
        }
    };
    if outcome.is_none() {
        eprintln!("error: arithmetic overflow or division by zero");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
