//! Small changes to CIL assembly. Changes to bytes seldom get past the verifier; these often do.

use ct_cil::{Opcode, OperandKind, StackEffect};
use fastrand::Rng;

#[rustfmt::skip]
const INTEGERS: &[i64] = &[
    0, 1, -1, 2, 3, 7, 31, 32, 63, 64, 65, 255, 1000, i32::MAX as i64, i32::MIN as i64,
    1 << 32, 1 << 62, i64::MAX, i64::MIN,
];
const FLOATS: &[&str] = &["0.0", "-0.0", "0.5", "-1.5", "3e9", "-1e19", "1e38", "inf", "nan"];

pub fn mutate_cil(assembly: &str, seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let mut lines = Vec::from_iter(assembly.lines().map(String::from));
    for _ in 0..random.usize(1..4) {
        mutate_once(&mut lines, &mut random);
    }
    lines.join("\n")
}

fn mutate_once(lines: &mut Vec<String>, random: &mut Rng) -> Option<()> {
    let code = Vec::from_iter((0..lines.len()).filter(|&at| parse(&lines[at]).is_some()));
    let position = random.choice(0..code.len())?;
    let (at, (opcode, operand)) = (code[position], parse(&lines[code[position]])?);
    // What is near is mostly of the same method, so its locals and labels are in scope.
    let near = &code[position.saturating_sub(30)..code.len().min(position + 30)];
    let other = *random.choice(near)?;
    let run = at..lines.len().min(at + random.usize(1..6));
    match random.u8(..10) {
        0 => drop(lines.drain(run)),
        1 => drop(lines.splice(other..other, lines[run].to_vec())),
        2 => lines.swap(at, other),
        3 => {
            let adapter = random.choice(Opcode::ALL).filter(|it| it.operand() == OperandKind::None);
            lines.insert(at, adapter?.mnemonic().into());
        }
        4..7 => lines[at] = format!("{} {operand}", sibling(opcode, random)?.mnemonic()),
        _ => {
            let alike = near.iter().filter_map(|&at| parse(&lines[at]));
            let alike = Vec::from_iter(alike.filter(|(it, _)| it.operand() == opcode.operand()));
            let operand = match opcode.operand() {
                OperandKind::I32 => (*random.choice(INTEGERS)? as i32).to_string(),
                OperandKind::I64 => random.choice(INTEGERS)?.to_string(),
                OperandKind::F32 | OperandKind::F64 => random.choice(FLOATS)?.to_string(),
                _ => random.choice(alike)?.1.into(),
            };
            lines[at] = format!("{} {operand}", opcode.mnemonic());
        }
    }
    Some(())
}

fn parse(line: &str) -> Option<(Opcode, &str)> {
    let (mnemonic, operand) = line.trim().split_once(' ').unwrap_or((line.trim(), ""));
    Some((Opcode::from_mnemonic(mnemonic)?, operand))
}

/// An opcode that may stand in the place of another.
fn sibling(opcode: Opcode, random: &mut Rng) -> Option<Opcode> {
    let fits = |other: &Opcode| {
        let both_vary = matches!(
            [opcode, *other].map(Opcode::effect),
            [StackEffect::Varies(_), StackEffect::Varies(_)]
        );
        other.operand() == opcode.operand() && (both_vary || other.effect() == opcode.effect())
    };
    random.choice(Vec::from_iter(Opcode::ALL.iter().copied().filter(fits)))
}
