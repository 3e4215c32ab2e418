//! Mathematics, and floats as C writes and reads them. None of it depends on the system's C
//! library, so results are the same on every machine.

use ct_cil::Host;

use crate::Trap;

/// A function of one operand ignores the second.
pub(crate) fn function(host: Host) -> Option<extern "C" fn(f64, f64) -> f64> {
    macro_rules! functions {
        ($($host:ident $name:ident($($operand:ident),*) with ($first:ident, $second:pat);)*) => {
            match host {
                $(Host::$host => {
                    extern "C" fn wrapper($first: f64, $second: f64) -> f64 {
                        libm::$name($($operand),*)
                    }
                    Some(wrapper)
                })*
                _ => None,
            }
        };
        (unary { $($unary:ident $one:ident,)* } binary { $($binary:ident $two:ident,)* }) => {
            functions! { $($unary $one(x) with (x, _);)* $($binary $two(x, y) with (x, y);)* }
        };
    }
    functions! {
        unary {
            Sqrt sqrt, Cbrt cbrt, Exp exp, Log log, Log10 log10,
            Sin sin, Cos cos, Tan tan, Asin asin, Acos acos, Atan atan,
            Ceil ceil, Floor floor, Round round, Trunc trunc, Fabs fabs,
        }
        binary { Atan2 atan2, Pow pow, Fmod fmod, Fmax fmax, Fmin fmin, }
    }
}

/// The exact value of any `f64` has fewer digits after the point.
const MOST_PRECISION: u32 = 1100;

pub(super) fn format(value: f64, style: char, precision: u32) -> Result<String, Trap> {
    if precision > MOST_PRECISION {
        let why = format!("the precision {precision} is over the limit of {MOST_PRECISION}");
        return Err(Trap::BadArgument(why));
    }
    let precision = precision as usize;
    let scientific = |digits: usize| {
        let text = format!("{value:.digits$e}");
        let (mantissa, exponent) = text.split_once('e').expect("a finite number has an exponent");
        (mantissa.to_string(), exponent.parse::<i32>().expect("Rust wrote it"))
    };
    let trimmed = |text: String| match text.contains('.') {
        true => text.trim_end_matches('0').trim_end_matches('.').into(),
        false => text,
    };
    Ok(match style {
        // The sign of a NaN depends on the machine.
        'f' | 'e' | 'g' if !value.is_finite() => value.to_string().to_lowercase(),
        'f' => format!("{value:.precision$}"),
        'e' => {
            let (mantissa, exponent) = scientific(precision);
            format!("{mantissa}e{exponent:+03}")
        }
        'g' => {
            let digits = precision.max(1) as i32;
            match scientific(digits as usize - 1) {
                (_, exponent) if (-4..digits).contains(&exponent) => {
                    trimmed(format!("{value:.*}", (digits - 1 - exponent) as usize))
                }
                (mantissa, exponent) => format!("{}e{exponent:+03}", trimmed(mantissa)),
            }
        }
        _ => return Err(Trap::BadArgument(format!("{style:?} is no style; use 'f', 'e' or 'g'"))),
    })
}

pub(super) fn parse(text: &str) -> f64 {
    let text = text.trim_ascii_start();
    let bytes = text.as_bytes();
    let sign = |at: usize| at + usize::from(matches!(bytes.get(at), Some(b'+' | b'-')));
    let digits = |at: usize| at + bytes[at..].iter().take_while(|it| it.is_ascii_digit()).count();
    let whole = digits(sign(0));
    let fraction = if bytes.get(whole) == Some(&b'.') { digits(whole + 1) } else { whole };
    let has_exponent = matches!(bytes.get(fraction), Some(b'e' | b'E'));
    let end = if has_exponent { digits(sign(fraction + 1)) } else { fraction };
    text[..end].parse().or_else(|_| text[..fraction].parse()).unwrap_or(0.0)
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
