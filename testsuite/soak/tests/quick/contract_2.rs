//! The generator of Contract 2.

use ct_soak::contract_2::{Form, Program, generate};
use ct_soak::{Model, USUAL_SIZE};

use crate::{PROGRAMS, judge};

fn generated_programs_agree(form: Form) {
    let mut judge = judge();
    for seed in 0..PROGRAMS {
        let (program, expected) = generate(form, seed, USUAL_SIZE);
        if let Err(failure) = judge.check(&program, &expected) {
            panic!("seed {seed} fails, and shrinks to\n{}", judge.shrink(failure));
        }
    }
}

#[test]
fn soak_programs_briefly() {
    generated_programs_agree(Form::Program);
}

#[test]
fn soak_contracts_briefly() {
    generated_programs_agree(Form::Contract);
}

#[test]
fn a_seed_always_gives_one_program() {
    for form in [Form::Program, Form::Contract] {
        let source = |seed| generate(form, seed, USUAL_SIZE).0.source();
        assert_eq!(source(7), source(7));
        assert_ne!(source(7), source(8));
    }
}

#[test]
fn some_runs_fail_but_most_reach_their_end() {
    for form in [Form::Program, Form::Contract] {
        let runs: Vec<_> = (0..100).flat_map(|seed| generate(form, seed, USUAL_SIZE).1).collect();
        let failing = runs.iter().filter(|run| Program::is_failure(run)).count();
        let percent = 100 * failing / runs.len();
        assert!((3..40).contains(&percent), "{percent}% of the runs of a {form:?} fail");
    }
}

#[test]
fn the_judge_notices_a_slot_a_log_or_a_result_that_differs() {
    let (contract, runs) = (0..)
        .map(|seed| generate(Form::Contract, seed, USUAL_SIZE))
        .find(|(_, runs)| {
            let Some(call) = runs.get(1) else { return false };
            !call.stored.is_empty() && !call.logs.is_empty() && !call.returned.is_empty()
        })
        .unwrap();
    let mut wrong = [runs.clone(), runs.clone(), runs];
    wrong[0][1].stored.pop_last();
    wrong[1][1].logs[0].data.push(0);
    wrong[2][1].returned[0] ^= 1;
    for expected in wrong {
        assert!(judge().check(&contract, &expected).is_err());
    }
}

#[test]
fn a_program_shrinks_to_the_few_lines_that_are_of_interest() {
    let prints_true = |program: &Program| {
        let Some(runs) = program.evaluate() else { return false };
        !Program::is_failure(&runs[0]) && runs[0].output.ends_with(b"true\n")
    };
    let programs = (0..).map(|seed| generate(Form::Program, seed, USUAL_SIZE).0);
    let large = programs.filter(|it| it.source().lines().count() > 25).find(prints_true).unwrap();
    let small = large.shrink(prints_true);
    assert!(prints_true(&small) && small.source().lines().count() <= 8, "{}", small.source());
}
