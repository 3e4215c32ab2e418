//! Latin-9 (ISO 8859-15), extended to all of Unicode.
//!
//! It is Latin-1 but for eight letters. Those trade codes with the signs that they displace, so
//! every character has exactly one code, and those of Latin-9 have theirs.

const TRADED: [(u32, char); 8] = [
    (0xa4, '€'),
    (0xa6, 'Š'),
    (0xa8, 'š'),
    (0xb4, 'Ž'),
    (0xb8, 'ž'),
    (0xbc, 'Œ'),
    (0xbd, 'œ'),
    (0xbe, 'Ÿ'),
];

#[inline]
pub fn code(character: char) -> u32 {
    traded(character.into())
}

/// `None` if no character has this code.
#[inline]
pub fn character(code: u32) -> Option<char> {
    char::from_u32(traded(code))
}

#[inline]
fn traded(number: u32) -> u32 {
    let partner = |&(code, letter): &(u32, char)| match number {
        _ if number == code => Some(letter.into()),
        _ => (number == u32::from(letter)).then_some(code),
    };
    if number < 0x80 { number } else { TRADED.iter().find_map(partner).unwrap_or(number) }
}
