//! Sizes on a command line.

/// Reads `4096`, `64K`, `512MB` or `4GiB`. Every unit is a power of 1024, in either letter case.
pub fn parse_size(text: &str) -> Result<usize, String> {
    let unit = text.trim_start_matches(|c: char| c.is_ascii_digit());
    let shift = match unit.trim().to_ascii_lowercase().as_str() {
        "" | "b" => Some(0),
        "k" | "kb" | "kib" => Some(10),
        "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        _ => None,
    };
    let number = text[..text.len() - unit.len()].parse::<usize>().ok();
    (number.zip(shift).and_then(|(number, shift)| number.checked_mul(1 << shift)))
        .ok_or_else(|| "expected a size such as 4096, 64K, 512M or 4G".into())
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn units_are_powers_of_1024() {
        assert_eq!(parse_size("17"), Ok(17));
        assert_eq!(parse_size("2k"), Ok(2048));
        assert_eq!(parse_size("3MB"), Ok(3 << 20));
        assert_eq!(parse_size("4 GiB"), Ok(4 << 30));
    }

    #[test]
    fn nonsense_and_overflow_are_refused() {
        for text in ["", "M", "-1", "1.5G", "3X", "99999999999999G"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
