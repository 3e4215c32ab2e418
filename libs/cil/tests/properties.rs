//! What must hold for any bytes. Files are built here by the manual, with no help from the library.

use ct_cil::asm::{Options, assemble, disassemble};
use ct_cil::inspect;
use ct_cil::{Object, Opcode, OperandKind, Verified, Version};
use ct_format::Views;
use ct_source::{Diagnostics, Sources, Style};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

/// Verifies, and has every kind of debug entry, so that mutations reach what random files do not.
const SAMPLE: &str = r#".cil 2
.type Cell = record(f32, Cells, Step)
.type Cells = vector(Cell)
.type Step = fn(i64) -> i64
.global "last cell": Cell
.file "sum.lil"
.method main() -> any
    .local items: array, left: i64
    .line 3 "array items[4]"
    ldc_i64 4
    array_new
    store_local items
    .inlined 1 size at 4 "left := size(items)"
    .file "size.lil"
    .line 1 within 1
    load_local items
    array_len
    store_local left
again:
    .line 5 "é"
    load_local left
    call step
    store_local left
    load_local left
    ldc_i64 0
    gt_i64
    jnz again
    ldc_f32 -0.5
    ldc_null Cells
    ldc_method step as Step
    record_new Cell
    store_global "last cell"
    ldc_str "done"
    ret
.method step(n: i64) -> i64
    load_local n
    call_host write_i64
    load_local n
    ldc_i64 -1
    add_i64
    ret
.end
"#;

const CONSTANTS: &[&str] = &[
    "",
    "main",
    "A.main",
    "write",
    "index",
    ".end",
    "é€",
    "a b",
    "\"\\",
    "\r\n\u{1b}",
    "\u{feff};",
];
const TAGS: &[[u8; 4]] = &[*b"note", *b"ctTY", *b"\0\"\n;", [0xff, 0, 0x80, 1]];

/// A well-formed file.
#[derive(Debug)]
struct File {
    bytes: Vec<u8>,
    /// The lengths at which the file could have ended: before each optional section.
    ends: Vec<usize>,
}

#[derive(Clone, Debug)]
struct Draft {
    name: Index,
    arg_count: u16,
    /// The type bytes of the result and the locals. A 0 among the locals stands for `any`.
    types: Vec<u8>,
    /// An opcode byte, and the makings of its operand.
    code: Vec<(u8, Index, i64)>,
    gap_before: Vec<u8>,
    /// Sorts the method table.
    rank: u8,
}

fn draft() -> impl Strategy<Value = Draft> {
    // These files declare no globals; the mutated sample does.
    let opcode = prop_oneof![9 => select(Opcode::ALL).prop_map(|it| it as u8), 1 => any::<u8>()]
        .prop_filter("names a global", |&byte| {
            Opcode::from_byte(byte, Version::V2).operand() != OperandKind::Global
        });
    let code = vec((opcode, any::<Index>(), prop_oneof![0..4_i64, any::<i64>()]), 0..10);
    let gap = prop_oneof![3 => Just(Vec::new()), 1 => vec(any::<u8>(), 1..40)];
    (any::<Index>(), 0..3_u16, vec(0..=9_u8, 3..6), code, gap, 0..3_u8).prop_map(
        |(name, arg_count, types, code, gap_before, rank)| Draft {
            name,
            arg_count,
            types,
            code,
            gap_before,
            rank,
        },
    )
}

fn file() -> impl Strategy<Value = File> {
    let sections = vec((select(TAGS), vec(any::<u8>(), 0..40)), 0..3);
    (
        select(&[Version::V1, Version::V2][..]),
        vec(select(CONSTANTS), 1..6),
        vec(draft(), 0..4),
        sections,
    )
        .prop_map(|(version, texts, drafts, sections)| {
            let constants = texts.join("\0") + "\0";
            let offsets = Vec::from_iter(constants.char_indices().map(|(offset, _)| offset));
            let (mut code, mut records) = (Vec::new(), Vec::new());
            for draft in &drafts {
                code.extend(&draft.gap_before);
                let body = encode(draft, version, code.len(), &offsets, drafts.len());
                let counts = [draft.arg_count, draft.types.len() as u16 - 1].map(u16::to_le_bytes);
                let name = word(*draft.name.get(&offsets));
                let record = [&name[..], &counts.concat(), &word(code.len()), &word(body.len())];
                records.push((draft, record.concat()));
                code.extend(body);
            }
            records.sort_by_key(|(draft, _)| draft.rank);

            let mut bytes = [*b"CIL1", word(version as usize)].concat();
            bytes.extend(sized(constants.as_bytes()));
            bytes.extend(word(records.len()));
            bytes.extend(records.iter().flat_map(|(_, record)| record));
            bytes.extend(sized(&code));
            if version == Version::V2 {
                let types = records.iter().flat_map(|(Draft { types, .. }, _)| {
                    [types[0]].into_iter().chain(types[1..].iter().map(|&local| local.max(1)))
                });
                bytes.extend([&b"ctTY"[..], &sized(&Vec::from_iter(types))].concat());
            }
            let mut ends = Vec::new();
            for (tag, payload) in sections {
                ends.push(bytes.len());
                bytes.extend([&tag[..], &sized(&payload)].concat());
            }
            File { bytes, ends }
        })
}

/// The code of a method at `start`. Every operand leads somewhere, but the stack is left to chance.
fn encode(
    draft: &Draft,
    version: Version,
    start: usize,
    constants: &[usize],
    methods: usize,
) -> Vec<u8> {
    let kind = |byte| Opcode::from_byte(byte, version).operand();
    let starts = Vec::from_iter(draft.code.iter().scan(start, |next, &(byte, ..)| {
        Some(std::mem::replace(next, *next + 1 + kind(byte).size()))
    }));
    let mut code = Vec::new();
    for &(byte, choice, number) in &draft.code {
        let operand = match kind(byte) {
            OperandKind::String | OperandKind::Host => *choice.get(constants) as i64,
            OperandKind::Target => *choice.get(&starts) as i64,
            OperandKind::Method | OperandKind::MethodAs => choice.index(methods) as i64,
            OperandKind::Shape => 0,
            OperandKind::Bool => number & 1,
            _ => number,
        };
        code.push(byte);
        code.extend(&operand.to_le_bytes()[..kind(byte).size()]);
    }
    code
}

fn word(number: usize) -> [u8; 4] {
    (number as u32).to_le_bytes()
}

fn sized(area: &[u8]) -> Vec<u8> {
    [&word(area.len()), area].concat()
}

/// The object, or the messages.
fn assembled(text: &[u8]) -> Result<Vec<u8>, String> {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add("test.s", text.into()).map_err(|error| error.to_string())?;
    assemble(&file, Options::default(), &mut diagnostics)
        .ok_or_else(|| diagnostics.render(&sources, Style::Plain))
}

fn sample() -> Vec<u8> {
    assembled(SAMPLE.as_bytes()).unwrap()
}

/// Overwrites, inserts and removes a few bytes.
fn mutated(original: impl Strategy<Value = Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    let edit = (any::<Index>(), 0..8, prop_oneof![0..6_u8, 0x20..0x7f_u8, any::<u8>()]);
    (original, vec(edit, 1..4)).prop_map(|(mut bytes, edits)| {
        for (place, kind, byte) in edits {
            let at = place.index(bytes.len());
            match kind {
                0 => bytes.insert(at, byte),
                1 => _ = bytes.remove(at),
                _ => bytes[at] = byte,
            }
        }
        bytes
    })
}

/// A fault lies within the file. An object can be shown, and comes back from its assembly.
fn check(bytes: &[u8]) -> Result<(), TestCaseError> {
    if let Err(fault) = Verified::read(bytes) {
        prop_assert!(fault.offset <= bytes.len(), "{fault}");
    }
    let Ok(object) = Object::read(bytes) else { return Ok(()) };
    let views = Views {
        header: true,
        methods: true,
        constants: true,
        code: true,
        source: true,
        graph: true,
    };
    let shown = inspect::text(&object, views)?;
    prop_assert!(!shown.contains(|c: char| c.is_control() && c != '\n'), "{shown:?}");
    let json: serde_json::Value = inspect::json(&object, views)?.parse()?;
    prop_assert_eq!(json["cfg"].as_array().map(Vec::len), Some(object.methods().len()));
    let text = disassemble(&object)?;
    prop_assert_eq!(assembled(text.as_bytes()), Ok(bytes.to_vec()), "{}", text);
    Ok(())
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(1), cases: 2000, failure_persistence: None, ..Config::default()
    })]

    #[test]
    fn a_well_formed_file_is_read_and_survives_a_round_trip(File { bytes, .. } in file()) {
        let object = Object::read(&bytes)?;
        prop_assert!(object.version() > Version::V1 || Verified::new(object).is_ok());
        check(&bytes)?;
    }

    #[test]
    fn a_damaged_file_is_refused_or_survives_a_round_trip(
        bytes in mutated(prop_oneof![file().prop_map(|file| file.bytes), Just(sample())]),
    ) {
        check(&bytes)?;
    }

    #[test]
    fn a_prefix_is_refused_unless_it_ends_between_sections(File { bytes, ends } in file()) {
        for length in 0..bytes.len() {
            match Object::read(&bytes[..length]) {
                Ok(_) => prop_assert!(ends.contains(&length), "{length}"),
                Err(fault) => {
                    let is_explained = fault.message.contains("truncated") && fault.offset <= length;
                    prop_assert!(is_explained && !ends.contains(&length), "{length}: {fault}");
                }
            }
        }
    }

    #[test]
    fn damaged_assembly_gives_an_error_or_a_verified_object(text in mutated(Just(SAMPLE.into()))) {
        match assembled(&text) {
            Ok(bytes) => prop_assert!(Verified::read(&bytes).is_ok()),
            Err(messages) => prop_assert!(!messages.is_empty()),
        }
    }
}

#[test]
fn assembly_that_is_cut_short_anywhere_is_refused() {
    let text = SAMPLE.trim_end().as_bytes();
    assert_eq!(assembled(text), Ok(sample()));
    for length in 0..text.len() {
        let messages = assembled(&text[..length]).expect_err("a prefix was assembled");
        assert!(messages.starts_with("error"), "{length}: {messages}");
    }
}
