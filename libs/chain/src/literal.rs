//! Numbers, addresses and keys as people type them, and as a receipt shows them.

use ct_format::hex;
use k256::ecdsa::SigningKey;
use revm::primitives::{Address, Bytes, I256, U256};

/// Each with its power of ten. `gwei` comes before `wei`, which it ends in.
const UNITS: [(&str, usize); 3] = [("ether", 18), ("gwei", 9), ("wei", 0)];

/// `42`, `0x2a`, `1_000`, `1e18`, `5gwei` or `0.5ether`.
pub fn amount(text: &str) -> Result<U256, String> {
    let text = text.trim().to_ascii_lowercase().replace('_', "");
    if let Some(digits) = text.strip_prefix("0x") {
        return number(digits, 16);
    }
    let unit = UNITS.iter().find_map(|&(name, power)| Some((text.strip_suffix(name)?, power)));
    let (text, unit_power) = unit.unwrap_or((&text, 0));
    let (mantissa, exponent) = text.trim_end().split_once('e').unwrap_or((text.trim_end(), "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let fraction = fraction.trim_end_matches('0');
    let digits = number(&format!("{whole}{fraction}"), 10)?;
    let power = number(exponent, 10)?.saturating_add(U256::from(unit_power));
    let power = power.checked_sub(U256::from(fraction.len())).ok_or("it is not a whole number")?;
    (U256::from(10).checked_pow(power).and_then(|scale| digits.checked_mul(scale)))
        .ok_or_else(|| too_wide(256))
}

/// An [`amount`] that fits 64 bits.
pub fn small_amount(text: &str) -> Result<u64, String> {
    amount(text)?.try_into().map_err(|_| too_wide(64))
}

/// An [`amount`], or a negative one in two's complement.
pub fn word(text: &str) -> Result<U256, String> {
    let Some(magnitude) = text.trim().strip_prefix('-') else { return amount(text) };
    let magnitude = Some(amount(magnitude)?).filter(|&size| size <= I256::MIN.unsigned_abs());
    magnitude.map(U256::wrapping_neg).ok_or_else(|| too_wide(256))
}

/// Words with commas between them, as call data.
pub fn words(text: &str) -> Result<Bytes, String> {
    let mut bytes = Vec::new();
    for (index, item) in text.split(',').enumerate().filter(|_| !text.trim().is_empty()) {
        let word = word(item).map_err(|why| format!("word {}: {why}", index + 1))?;
        bytes.extend(word.to_be_bytes::<32>());
    }
    Ok(bytes.into())
}

pub fn bytes(text: &str) -> Result<Bytes, String> {
    hex::decode(text.as_bytes()).map(Bytes::from).map_err(|error| error.message)
}

/// 40 hex digits, or `0x` and a short number such as `0x1000`.
pub fn address(text: &str) -> Result<Address, String> {
    hex::address(text).map(Address::from)
}

/// The address that a private key controls.
pub fn address_of_key(text: &str) -> Result<Address, String> {
    let key = <[u8; 32]>::try_from(&bytes(text)?[..]).map_err(|_| "a key is 64 hex digits")?;
    let key = SigningKey::from_slice(&key).map_err(|_| "it is outside the range of secp256k1")?;
    let point = key.verifying_key().to_encoded_point(false);
    Ok(Address::from_raw_public_key(&point.as_bytes()[1..]))
}

/// Nothing but digits.
pub(crate) fn number(digits: &str, radix: u32) -> Result<U256, String> {
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err("expected a number such as 42, 0x2a, 5gwei or 0.5ether".into());
    }
    U256::from_str_radix(digits, radix.into()).map_err(|_| too_wide(256))
}

pub(crate) fn too_wide(bits: usize) -> String {
    format!("it does not fit in {bits} bits")
}

/// An address as [`address`] reads it back: short if it is small.
pub fn shown_address(address: Address) -> String {
    match u64::try_from(U256::from_be_slice(address.as_slice())) {
        Ok(small) => format!("{small:#x}"),
        Err(_) => format!("{address:#x}"),
    }
}

/// Wei in the largest unit that it has a thousandth of, exactly.
pub(crate) fn shown_amount(wei: U256) -> String {
    let digits = wei.to_string();
    let (unit, power) = *UNITS.iter().find(|(_, power)| digits.len() + 2 >= *power).unwrap();
    let padded = format!("{digits:0>width$}", width = power + 1);
    match padded.split_at(padded.len() - power) {
        (whole, fraction) if fraction.bytes().all(|digit| digit == b'0') => {
            format!("{whole} {unit}")
        }
        (whole, fraction) => format!("{whole}.{} {unit}", fraction.trim_end_matches('0')),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amounts_take_units_fractions_and_exponents() {
        let amounts: [(&str, u64); 8] = [
            ("0X2a", 42),
            ("1_000", 1000),
            ("7wei", 7),
            ("5gwei", 5_000_000_000),
            ("0.5 Ether", 500_000_000_000_000_000),
            ("1.50e1", 15),
            ("1e3gwei", 1_000_000_000_000),
            ("2.0", 2),
        ];
        for (text, wei) in amounts {
            assert_eq!(amount(text), Ok(U256::from(wei)), "{text}");
        }
    }

    #[test]
    fn an_amount_is_never_rounded_or_wrapped() {
        let wrong = ["", "0x", "ether", "-1", "1.5", "0.1wei", "1e78", "1e", "1.2.3", "1 2", "é"];
        for text in wrong {
            assert!(amount(text).is_err(), "{text}");
        }
    }

    #[test]
    fn negative_words_reach_down_to_the_least_int256() {
        let least = format!("-0x8{}", "0".repeat(63));
        assert_eq!(word("-1"), Ok(U256::MAX));
        assert_eq!(word(&least), Ok(U256::ONE << 255));
        assert!(word(&format!("{}1", &least[..least.len() - 1])).is_err());
    }

    #[test]
    fn shown_amounts_read_back() {
        assert_eq!(shown_amount(U256::from(999_999)), "999999 wei");
        assert_eq!(shown_amount(U256::from(1_000_000)), "0.001 gwei");
        for power in 0..=77 {
            let round = U256::from(10).pow(U256::from(power));
            for wei in [round - U256::ONE, round, round + U256::ONE] {
                assert_eq!(amount(&shown_amount(wei)), Ok(wei));
            }
        }
    }
}
