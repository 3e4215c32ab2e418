//! What must hold for any code and any arrangement of labels.

use std::path::Path;

use ct_evm::asm::{Options, assemble, disassemble};
use ct_evm::{Opcode, U256, inspect, instructions};
use ct_format::Views;
use ct_source::{Diagnostics, Sources, Style};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn assembled(text: &str) -> Vec<u8> {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add("test", text.into()).unwrap();
    let code = assemble(&mut sources, &file, Path::new(""), Options::default(), &mut diagnostics);
    code.unwrap_or_else(|| panic!("{}", diagnostics.render(&sources, Style::Plain)))
}

/// Random bytes alone would seldom meet the disassembler's special cases.
fn code_like_bytes() -> impl Strategy<Value = Vec<u8>> {
    let small = || 0..60_u8;
    let piece = prop_oneof![
        4 => vec(any::<u8>(), 1..4),
        4 => Just(vec![0x5b]),
        4 => (small(), 0x56..=0x57_u8).prop_map(|(target, jump)| vec![0x60, target, jump]),
        2 => prop::sample::select(vec![0x00, 0xfe, 0x80, 0x90, 0x5f, 0xf3]).prop_map(|byte| vec![byte]),
        1 => (small(), small()).prop_map(|(size, from)| vec![0x60, size, 0x80, 0x60, from, 0x5f, 0x39, 0x5f, 0xf3]),
        1 => Just(b"\x5f\x35\x60\xe0\x1c".to_vec()),
        1 => (9..12_u8).prop_map(|length| [&b"\xa1\x64solc\x43\x00\x08\x1e\x00"[..], &[length]].concat()),
        1 => Just(b"\x82\x01\xa1\x65vyper\x83\x00\x04\x03\x00\x0f".to_vec()),
    ];
    prop_oneof![vec(any::<u8>(), 0..200), vec(piece, 0..30).prop_map(|pieces| pieces.concat())]
}

/// A label, some padding, and then a push of another label.
type Stretch = (usize, prop::sample::Index);

/// Paddings that put labels near 256 and 65,536.
fn stretches() -> impl Strategy<Value = Vec<Stretch>> {
    let first = prop_oneof![0..3_usize, 215..256_usize, 65_490..65_536_usize];
    (first, vec((0..3_usize, any::<prop::sample::Index>()), 2..9)).prop_map(
        |(padding, mut rest)| {
            let middle = rest.len() / 2;
            rest[middle].0 = padding;
            rest
        },
    )
}

/// The length of the shortest layout, by trying every width for every push.
fn shortest(stretches: &[Stretch]) -> usize {
    let length_with = |choice: usize| {
        let widths = (0..stretches.len()).map(|index| choice >> (2 * index) & 3);
        let mut offsets = vec![0];
        for ((padding, _), width) in stretches.iter().zip(widths.clone()) {
            offsets.push(offsets[offsets.len() - 1] + 2 + padding + width);
        }
        let fits = |((_, target), width): (&Stretch, usize)| {
            offsets[target.index(stretches.len())] < 1 << (8 * width)
        };
        stretches.iter().zip(widths).all(fits).then(|| offsets[stretches.len()])
    };
    (0..1 << (2 * stretches.len())).filter_map(length_with).min().unwrap()
}

#[test]
fn every_byte_survives_alone_and_with_room_for_its_immediate() {
    for byte in 0..=u8::MAX {
        for code in [vec![byte], [&[byte][..], &[0x11; 32]].concat()] {
            assert_eq!(assembled(&disassemble(&code)), code);
        }
    }
}

#[test]
fn every_name_assembles_to_its_opcode_in_either_case() {
    for (opcode, info) in Opcode::all() {
        let operand = if opcode.immediate_bytes() > 0 { " 0" } else { "" };
        let expected = [vec![opcode.0], vec![0; opcode.immediate_bytes()]].concat();
        assert_eq!(assembled(&format!("{}{operand}", info.name)), expected);
        assert_eq!(assembled(&format!("{}{operand}", info.name.to_lowercase())), expected);
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), cases: 2000, ..Config::default() })]

    #[test]
    fn any_bytes_survive_disassembly(code in code_like_bytes()) {
        prop_assert_eq!(assembled(&disassemble(&code)), code);
    }

    #[test]
    fn a_listing_holds_every_byte_once(code in code_like_bytes()) {
        let all = Views { header: true, methods: true, constants: true, code: true, source: false, graph: true };
        let json: serde_json::Value = inspect::json(&code, all)?.parse()?;
        let rows = json["code"][0]["instructions"].as_array().unwrap();
        let listed: String = rows.iter().map(|row| row["bytes"].as_str().unwrap()).collect();
        prop_assert_eq!(listed, hex::encode(&code));
        let size = format!(" {} byte", code.len());
        prop_assert!(inspect::text(&code, all)?.contains(&size));
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), cases: 150, ..Config::default() })]

    /// With `+ 0` a push takes the assembler's path for any expression, not the one for labels.
    #[test]
    fn labels_are_right_and_take_the_least_room(stretches in stretches(), suffix in "( \\+ 0)?") {
        let stretch = |(index, (padding, target)): (usize, &Stretch)| {
            let padding = "00".repeat(*padding);
            let padding = if padding.is_empty() { String::new() } else { format!(".data d{index} 0x{padding}") };
            format!("l{index}: {padding}\nPUSH l{}{suffix}\n", target.index(stretches.len()))
        };
        let code = assembled(&stretches.iter().enumerate().map(stretch).collect::<String>());
        let labels = Vec::from_iter(instructions(&code, 0).filter(|each| each.opcode == Opcode::JUMPDEST));
        let pushed = Vec::from_iter(instructions(&code, 0).filter_map(|each| each.pushed()));
        let wanted = stretches.iter().map(|(_, target)| U256::from(labels[target.index(stretches.len())].offset));
        prop_assert_eq!(pushed, Vec::from_iter(wanted));
        prop_assert_eq!(code.len(), shortest(&stretches));
    }
}
