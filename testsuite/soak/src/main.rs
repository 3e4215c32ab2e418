//! `soak`: the long hunt for miscompiles.

use std::num::NonZero;
use std::process::ExitCode;
use std::time::Instant;

use clap::builder::PossibleValue;
use clap::{Parser, ValueEnum};
use ct_soak::contract_2::{self, Form};
use ct_soak::language::Language;
use ct_soak::{Judge, Model, USUAL_SIZE, generate};

/// Generates programs, and checks each at -O0 and -O2 on every engine, and at -Os on the EVM.
#[derive(Parser)]
struct Options {
    /// The languages to generate [default: all]
    languages: Vec<Generator>,
    /// The seed of the first program; each further one has the next
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// How many programs of each language
    #[arg(long, default_value_t = 100_000)]
    count: u64,
    /// About how many statements to draw for each
    #[arg(long, default_value_t = NonZero::new(USUAL_SIZE).unwrap())]
    size: NonZero<usize>,
    /// Check each program at only one level on one engine, to see more programs in the same time
    #[arg(long)]
    one_route: bool,
    /// Only print the programs
    #[arg(long)]
    print: bool,
    #[arg(long, hide = true)]
    serve: bool,
}

/// A generator, as the command line names it.
#[derive(Clone, Copy)]
enum Generator {
    Shared(Language),
    Contract2(Form),
}

impl ValueEnum for Generator {
    fn value_variants<'a>() -> &'a [Self] {
        &[
            Self::Shared(Language::Contract),
            Self::Contract2(Form::Program),
            Self::Contract2(Form::Contract),
            Self::Shared(Language::Little),
            Self::Shared(Language::LittleBig),
            Self::Shared(Language::EasyC),
            Self::Shared(Language::Ecll),
            Self::Shared(Language::Mutan),
        ]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(match self {
            Self::Shared(language) => language.to_possible_value()?,
            Self::Contract2(Form::Program) => {
                PossibleValue::new("contract-2").help("Programs in Contract 2")
            }
            Self::Contract2(Form::Contract) => {
                PossibleValue::new("contract-2-deployed").help("Contracts in Contract 2")
            }
        })
    }
}

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const PROGRAMS_BETWEEN_REPORTS: u64 = 10_000;

fn main() -> ExitCode {
    let options = Options::parse();
    if options.serve {
        ct_soak::serve();
        return ExitCode::SUCCESS;
    }
    let mut judge = Judge::new(std::env::current_exe().expect("this program has a path"));
    let generators =
        if options.languages.is_empty() { Generator::value_variants() } else { &options.languages };
    let size = options.size.get();
    let mut status = ExitCode::SUCCESS;
    for &generator in generators {
        let name = generator.to_possible_value().expect("none is skipped");
        let name = name.get_name();
        let is_well = match generator {
            Generator::Shared(language) => {
                hunt(&mut judge, name, &options, |seed| generate(language, seed, size))
            }
            Generator::Contract2(form) => {
                hunt(&mut judge, name, &options, |seed| contract_2::generate(form, seed, size))
            }
        };
        if !is_well {
            status = ExitCode::FAILURE;
        }
    }
    status
}

impl Options {
    fn seeds(&self) -> impl Iterator<Item = u64> {
        (0..self.count).map(|offset| self.seed.wrapping_add(offset))
    }
}

/// Whether all is well. Stops at the first failure.
fn hunt<P: Model>(
    judge: &mut Judge,
    language: &str,
    options: &Options,
    generate: impl Fn(u64) -> (P, Vec<P::Run>),
) -> bool {
    let start = Instant::now();
    let mut errors = 0;
    for (seed, count) in options.seeds().zip(1..) {
        let (program, expected) = generate(seed);
        if options.print {
            println!("{}", program.source());
            continue;
        }
        let verdict = match options.one_route {
            true => judge.check_one_route(seed, &program, &expected),
            false => judge.check(&program, &expected),
        };
        if let Err(failure) = verdict {
            let size = options.size;
            println!("{language}: program {count} fails at {}; shrinking it", failure.route);
            println!("Repeat with `make soak LANGUAGE={language} SEED={seed} SIZE={size} COUNT=1`");
            println!("{}", judge.shrink(failure));
            return false;
        }
        errors += u64::from(expected.iter().any(P::is_failure));
        if count % PROGRAMS_BETWEEN_REPORTS == 0 || count == options.count {
            let seconds = start.elapsed().as_secs();
            println!(
                "{language}: {count} programs agree, {errors} on a run-time error ({seconds} s)"
            );
        }
    }
    true
}
