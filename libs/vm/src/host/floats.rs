//! Mathematics, and floats as C writes and reads them. None of it depends on the system's C
//! library, so results are the same on every machine.

use ct_cil::Host;

use crate::Trap;

/// The code of a host function, if it is a mathematical one. Native code calls these too, so they
/// all have one signature: a function of one operand ignores the second.
pub(crate) fn function(host: Host) -> Option<extern "C" fn(f64, f64) -> f64> {
    macro_rules! unary {
        ($name:ident) => {{
            extern "C" fn wrapper(x: f64, _: f64) -> f64 {
                libm::$name(x)
            }
            Some(wrapper)
        }};
    }
    macro_rules! binary {
        ($name:ident) => {{
            extern "C" fn wrapper(x: f64, y: f64) -> f64 {
                libm::$name(x, y)
            }
            Some(wrapper)
        }};
    }
    match host {
        Host::Sqrt => unary!(sqrt),
        Host::Cbrt => unary!(cbrt),
        Host::Exp => unary!(exp),
        Host::Log => unary!(log),
        Host::Log10 => unary!(log10),
        Host::Sin => unary!(sin),
        Host::Cos => unary!(cos),
        Host::Tan => unary!(tan),
        Host::Asin => unary!(asin),
        Host::Acos => unary!(acos),
        Host::Atan => unary!(atan),
        Host::Ceil => unary!(ceil),
        Host::Floor => unary!(floor),
        Host::Round => unary!(round),
        Host::Trunc => unary!(trunc),
        Host::Fabs => unary!(fabs),
        Host::Atan2 => binary!(atan2),
        Host::Pow => binary!(pow),
        Host::Fmod => binary!(fmod),
        Host::Fmax => binary!(fmax),
        Host::Fmin => binary!(fmin),
        _ => None,
    }
}

/// The exact value of any `f64` has fewer digits than this after the point.
const MOST_PRECISION: u32 = 1100;

/// Writes a number as C's `printf` does with `%f`, `%e` or `%g`.
pub(super) fn format(value: f64, style: char, precision: u32) -> Result<String, Trap> {
    if precision > MOST_PRECISION {
        let why = format!("the precision {precision} is over the limit of {MOST_PRECISION}");
        return Err(Trap::BadArgument(why));
    }
    let precision = precision as usize;
    match style {
        // Rust writes no sign for a NaN, which is as well, since that sign depends on the machine.
        'f' | 'e' | 'g' if !value.is_finite() => Ok(value.to_string().to_lowercase()),
        'f' => Ok(format!("{value:.precision$}")),
        'e' => {
            let (mantissa, exponent) = mantissa_and_exponent(value, precision);
            Ok(format!("{mantissa}e{exponent:+03}"))
        }
        'g' => Ok(format_general(value, precision.max(1))),
        _ => Err(Trap::BadArgument(format!("{style:?} is no style; use 'f', 'e' or 'g'"))),
    }
}

/// The style `%g` uses an exponent only for a very large or small number, and drops trailing zeros.
fn format_general(value: f64, significant_digits: usize) -> String {
    let (mantissa, exponent) = mantissa_and_exponent(value, significant_digits - 1);
    if (-4..significant_digits as i32).contains(&exponent) {
        let decimals = (significant_digits as i32 - 1 - exponent) as usize;
        without_trailing_zeros(&format!("{value:.decimals$}")).to_string()
    } else {
        format!("{}e{exponent:+03}", without_trailing_zeros(&mantissa))
    }
}

/// Splits a finite number as scientific notation does, with so many digits after the point.
fn mantissa_and_exponent(value: f64, decimals: usize) -> (String, i32) {
    let text = format!("{value:.decimals$e}");
    let (mantissa, exponent) = text.split_once('e').expect("a finite number has an exponent");
    (mantissa.to_string(), exponent.parse().expect("an exponent is an integer"))
}

fn without_trailing_zeros(number: &str) -> &str {
    if number.contains('.') { number.trim_end_matches('0').trim_end_matches('.') } else { number }
}

/// Reads the longest decimal number at the start of `text`, after any blanks. Gives 0 if there is none.
pub(super) fn parse(text: &str) -> f64 {
    let text = text.trim_ascii_start();
    let bytes = text.as_bytes();
    let mut end = skip_digits(bytes, skip_sign(bytes, 0));
    if bytes.get(end) == Some(&b'.') {
        end = skip_digits(bytes, end + 1);
    }
    if matches!(bytes.get(end), Some(b'e' | b'E')) {
        let exponent_end = skip_digits(bytes, skip_sign(bytes, end + 1));
        // This fails if the exponent has no digits. The number then ends before the `e`.
        if let Ok(value) = text[..exponent_end].parse() {
            return value;
        }
    }
    text[..end].parse().unwrap_or(0.0)
}

fn skip_sign(bytes: &[u8], start: usize) -> usize {
    if matches!(bytes.get(start), Some(b'+' | b'-')) { start + 1 } else { start }
}

fn skip_digits(bytes: &[u8], start: usize) -> usize {
    start + bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_are_written_as_by_printf() {
        let cases = [
            (2.5, 'f', 0, "2"),
            (-0.0, 'f', 2, "-0.00"),
            (12345.678, 'e', 3, "1.235e+04"),
            (1e-300, 'e', 0, "1e-300"),
            (100000.0, 'g', 6, "100000"),
            (999999.5, 'g', 6, "1e+06"),
            (0.0001234, 'g', 2, "0.00012"),
            (0.00001, 'g', 0, "1e-05"),
            (0.0, 'g', 6, "0"),
            (f64::NEG_INFINITY, 'g', 6, "-inf"),
            (-f64::NAN, 'f', 6, "nan"),
        ];
        for (value, style, precision, text) in cases {
            assert_eq!(format(value, style, precision).unwrap(), text);
        }
    }

    #[test]
    fn the_longest_number_is_read() {
        let cases =
            [(" -1.5e2x", -150.0), ("3e", 3.0), ("4e+", 4.0), (".5.", 0.5), ("-", 0.0), ("é", 0.0)];
        for (text, value) in cases {
            assert_eq!(parse(text), value, "{text}");
        }
    }
}
