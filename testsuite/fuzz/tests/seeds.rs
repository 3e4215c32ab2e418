//! Keeps the fuzz targets in working order without a fuzzer.

use ct_fuzz::{Target, mutate_cil};

#[test]
fn each_target_accepts_some_seeds_and_survives_their_halves() {
    for target in Target::all() {
        let seeds = target.seeds();
        assert!(seeds.iter().any(|seed| target.check(seed)), "{}", target.name());
        assert!(seeds.iter().filter(|seed| !target.check(&seed[..seed.len() / 2])).count() > 0);
    }
}

#[test]
fn many_mutants_of_cil_get_past_the_verifier_and_run_alike() {
    let seeds = Target::Run.seeds();
    let mutants = seeds.iter().zip(0..).filter_map(|(seed, number)| {
        let assembly = str::from_utf8(seed).unwrap();
        Some(mutate_cil(assembly, number)).filter(|mutant| mutant != assembly)
    });
    let accepted = mutants.filter(|mutant| Target::Run.check(mutant.as_bytes())).count();
    assert!(accepted > seeds.len() / 10, "{accepted} of {}", seeds.len());
}
