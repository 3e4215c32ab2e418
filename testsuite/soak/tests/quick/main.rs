//! The slice of the hunt that runs with every `make test`.

mod contract_2;
mod operators;

use ct_soak::language::Language;
use ct_soak::program::{Binary, Operation, Program};
use ct_soak::{Ending, Judge, USUAL_SIZE, evaluate, generate, shrink, source};

const PROGRAMS: u64 = 60;

fn judge() -> Judge {
    Judge::new(env!("CARGO_BIN_EXE_soak"))
}

fn generated_programs_agree(language: Language) {
    let mut judge = judge();
    for seed in 0..PROGRAMS {
        let (program, expected) = generate(language, seed, USUAL_SIZE);
        if let Err(failure) = judge.check(&program, &expected) {
            panic!("seed {seed} of {language} fails, and shrinks to\n{}", judge.shrink(failure));
        }
    }
}

macro_rules! for_each_language {
    ($($name:ident: $language:ident,)*) => {$(
        mod $name {
            use super::*;

            #[test]
            fn soak_briefly() {
                generated_programs_agree(Language::$language);
            }

            #[test]
            fn operators_on_boundary_values() {
                operators::all_agree(Language::$language);
            }
        }
    )*};
}

for_each_language! {
    contract: Contract,
    little: Little,
    little_big: LittleBig,
    easy_c: EasyC,
    ecll: Ecll,
    mutan: Mutan,
}

#[test]
fn a_seed_always_gives_one_program() {
    for &language in Language::all() {
        let [first, again, next] =
            [7, 7, 8].map(|seed| source(&generate(language, seed, USUAL_SIZE).0));
        assert_eq!(first, again);
        assert_ne!(first, next);
    }
}

#[test]
fn some_programs_fail_but_most_reach_their_end() {
    for &language in Language::all().iter().filter(|&&it| it != Language::Ecll) {
        let fails = |&seed: &u64| {
            matches!(generate(language, seed, USUAL_SIZE).1[0].ending, Ending::Failed(..))
        };
        let failing = (0..200).filter(fails).count();
        assert!((5..100).contains(&failing), "{failing} of 200 programs of {language} fail");
    }
}

#[test]
fn the_judge_notices_a_difference() {
    for &language in Language::all() {
        let (program, mut expected) = generate(language, 0, USUAL_SIZE);
        expected[0].output += "more\n";
        let failure = judge().check(&program, &expected).expect_err("the output differs");
        assert!(failure.to_string().contains("more\n"), "{failure}");
    }
}

/// The fault is an imagined one: a compiler that takes `-` for `+`.
#[test]
fn a_miscompiled_program_shrinks_to_a_few_lines() {
    let result = |program: &Program| match evaluate(program).ok()?.swap_remove(0).ending {
        Ending::Returned(result) => result,
        Ending::Failed(..) => None,
    };
    let goes_wrong = |program: &Program| {
        let mut miscompiled = program.clone();
        miscompiled.for_each_expression(&mut |it| {
            if it.operation == Operation::Binary(Binary::Sub) {
                it.operation = Operation::Binary(Binary::Add);
            }
        });
        result(program).zip(result(&miscompiled)).is_some_and(|(right, wrong)| right != wrong)
    };
    let programs = (0..).map(|seed| generate(Language::Mutan, seed, USUAL_SIZE).0);
    let large = programs.filter(|it| source(it).lines().count() > 40).find(goes_wrong).unwrap();
    let small = shrink(large, goes_wrong);
    assert!(goes_wrong(&small) && source(&small).lines().count() <= 8, "{}", source(&small));
}
