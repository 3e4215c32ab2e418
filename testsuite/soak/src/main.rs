//! `soak`: the long hunt for miscompiles.

use std::num::NonZero;
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
use ct_soak::language::Language;
use ct_soak::{Ending, Judge, USUAL_SIZE, generate, source};

/// Generates programs, and checks each at -O0 and -O2 on every engine.
#[derive(Parser)]
struct Options {
    /// The languages to generate [default: all]
    languages: Vec<Language>,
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
    let languages = if options.languages.is_empty() { Language::all() } else { &options.languages };
    let mut status = ExitCode::SUCCESS;
    for &language in languages {
        if options.print {
            options.seeds().for_each(|seed| {
                println!("{}", source(&generate(language, seed, options.size.get()).0))
            });
        } else if !hunt(&mut judge, language, &options) {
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
fn hunt(judge: &mut Judge, language: Language, options: &Options) -> bool {
    let (start, mut errors) = (Instant::now(), 0);
    for (seed, count) in options.seeds().zip(1..) {
        let (program, expected) = generate(language, seed, options.size.get());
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
        errors += u64::from(expected.iter().any(|run| matches!(run.ending, Ending::Failed(..))));
        if count % PROGRAMS_BETWEEN_REPORTS == 0 || count == options.count {
            let seconds = start.elapsed().as_secs();
            println!(
                "{language}: {count} programs agree, {errors} on a run-time error ({seconds} s)"
            );
        }
    }
    true
}
