//! A program with a few words or lines out of place is either refused or lowered to sound IR.

use std::path::{Path, PathBuf};

use ct_source::files::{Files, Search};
use ct_source::{Diagnostics, Sources, Style};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

macro_rules! case {
    ($name:literal) => {
        include_str!(concat!("../../../../testsuite/cases/easy-c/", $name, ".ezc"))
    };
}

const PROGRAMS: &[&str] = &[
    case!("c_declarations"),
    case!("control_flow"),
    case!("generate"),
    case!("homes"),
    case!("keywords_as_names"),
    case!("lenient"),
    case!("operator_routines"),
    case!("own_definitions"),
    case!("parameterized"),
    case!("records"),
    case!("scalar_operators"),
    case!("variants"),
];

struct Library;

impl Files for Library {
    fn identify(&self, path: &Path) -> Option<PathBuf> {
        (path == "Show.ezc").then(|| path.into())
    }

    fn read(&self, _: &Path) -> Result<Vec<u8>, String> {
        Ok(case!("Show").into())
    }
}

/// The messages, if the program is refused.
fn compile(text: &str) -> Option<String> {
    let (mut sources, diagnostics) = (Sources::default(), &mut Diagnostics::default());
    let file = sources.add("damaged.ezc", text.into()).unwrap();
    let search = Search { files: &Library, folders: &[] };
    let units = ct_easy_c::load(&file, &mut sources, search, diagnostics);
    let files: Vec<_> = units.iter().map(|unit| unit.parse(diagnostics)).collect();
    let mut program = ct_easy_c::check(&files, ct_easy_c::LibraryCheck::UsedRoutines, diagnostics);
    if !diagnostics.has_errors()
        && let Some(module) = ct_easy_c::lower(&mut program, &sources, diagnostics)
    {
        ct_ir::verify(&module).unwrap();
        return None;
    }
    Some(diagnostics.render(&sources, Style::Plain))
}

/// Puts one line, word or sign of the text in the place of another.
fn damaged(text: &str, by_lines: bool, [from, to]: [Index; 2]) -> String {
    let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_' || !byte.is_ascii();
    let mut pieces: Vec<_> = (text.as_bytes())
        .chunk_by(|a, b| if by_lines { *a != b'\n' } else { in_word(a) && in_word(b) || a == b })
        .collect();
    let to = to.index(pieces.len());
    let is_alike = |piece: &&[u8]| by_lines || in_word(&piece[0]) == in_word(&pieces[to][0]);
    pieces[to] = *from.get(&Vec::from_iter(pieces.iter().copied().filter(is_alike)));
    String::from_utf8(pieces.concat()).unwrap()
}

#[test]
fn the_programs_are_sound_to_begin_with() {
    PROGRAMS.iter().for_each(|program| assert_eq!(compile(program), None));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn damage_is_refused_with_an_error_or_harmless(
        program in select(PROGRAMS),
        edits in prop::collection::vec(any::<(bool, [Index; 2])>(), 1..3),
    ) {
        let damage = |text: String, (by_lines, places)| damaged(&text, by_lines, places);
        let text = edits.into_iter().fold(program.into(), damage);
        prop_assert!(compile(&text).is_none_or(|messages| messages.contains("error")));
    }
}
