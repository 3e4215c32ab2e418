//! Every target in one executable, which links once. `FUZZ_TARGET` picks the target, and
//! `FUZZ_SEEDS` names a folder to fill with its seeds.

#![no_main]

use std::path::Path;
use std::sync::LazyLock;
use std::{env, fs};

use ct_fuzz::Target;
use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};

static TARGET: LazyLock<Target> = LazyLock::new(|| {
    let name = env::var("FUZZ_TARGET").unwrap_or_default();
    Target::all().find(|target| target.name() == name).unwrap_or_else(|| {
        let names = Vec::from_iter(Target::all().map(Target::name)).join(", ");
        eprintln!("error: there is no target `{name}`; they are: {names}");
        std::process::exit(2)
    })
});

fn write_seeds() {
    let Some(folder) = env::var_os("FUZZ_SEEDS") else { return };
    for (number, seed) in TARGET.seeds().iter().enumerate() {
        fs::write(Path::new(&folder).join(format!("seed-{number}")), seed).expect("a folder");
    }
}

fuzz_target!(init: write_seeds(), |input: &[u8]| {
    TARGET.check(input);
});

fuzz_mutator!(|buffer: &mut [u8], size: usize, most: usize, seed: u32| {
    let (Target::Run, Ok(assembly)) = (*TARGET, str::from_utf8(&buffer[..size])) else {
        return fuzzer_mutate(buffer, size, most);
    };
    let mutant = ct_fuzz::mutate_cil(assembly, seed.into());
    let size = mutant.len().min(most);
    buffer[..size].copy_from_slice(&mutant.as_bytes()[..size]);
    size
});
