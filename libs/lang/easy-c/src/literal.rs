//! The values of number, character and string literals.

use ct_source::parse::Name;
use ct_source::text::{code, joined};
use ct_source::{Diagnostic, SourceFile, Span, latin9};

use crate::scalar::{Number, Scalar};

type Read<T> = Result<T, Box<Diagnostic>>;

const ESCAPES: [(&str, u32); 8] =
    [("n", 10), ("r", 13), ("cr", 13), ("t", 9), ("bs", 8), ("sq", 39), ("dq", 34), ("bsl", 92)];

/// After a minus sign, a signed literal may be one more than the greatest value of its type.
pub(crate) fn number(literal: Name, is_negated: bool) -> Read<(Scalar, Number)> {
    let text = literal.text.to_ascii_lowercase();
    let refuse = |what: &str, help: &str| {
        let message = format!("{} {what}", code(literal.text));
        Box::new(Diagnostic::error(literal.span, message).help(help))
    };
    // Either letter makes it Logical, and the digit alone gives the value.
    if let Some(digit @ ("0" | "1")) = text.strip_suffix(['t', 'f']) {
        return Ok((Scalar::Logical, Number::Whole((digit == "1").into())));
    }
    if text.contains('.') {
        let (scalar, real) = match text.strip_suffix('f') {
            Some(digits) => (Scalar::Float, digits.parse::<f32>().map(f64::from)),
            None => (Scalar::Double, text.parse()),
        };
        return match real {
            Ok(real) if real.is_finite() => Ok((scalar, Number::Real(real))),
            Ok(_) => Err(refuse(
                &format!("is too large for `{}`", scalar.name()),
                "a `Float` goes up to 3.4e38, and a `Double` to 1.7e308",
            )),
            Err(_) => Err(refuse("is not a number", "write `1.5` or `1.5e3`; `1.5f` is a `Float`")),
        };
    }
    let (text, radix) = text.strip_prefix("0x").map_or((&*text, 10), |digits| (digits, 16));
    let (digits, suffix) =
        text.split_at(text.find(|c: char| !c.is_digit(radix)).unwrap_or(text.len()));
    let suffix = if suffix.is_empty() { "u" } else { suffix };
    let row = Scalar::ALL.iter().find(|row| row.3 == Some(suffix) && !digits.is_empty());
    let &(scalar, ..) = row.ok_or_else(|| {
        let help = match suffix.as_bytes()[0] {
            b'e' | b'f' => "a `Double` or a `Float` needs a point, as in `1.0e3` or `1.0f`",
            b't' => "the `Logical` literals are `1t` and `0f`",
            _ => "digits may be followed by `u`, `i`, `lu`, `li`, `s` or `b`",
        };
        refuse("is not a number", help)
    })?;
    let most = match radix {
        // Hex spells out bits, the sign among them.
        16 => (1 << scalar.bits()) - 1,
        _ => scalar.maximum() + i128::from(is_negated && scalar.is_signed()),
    };
    match i128::from_str_radix(digits, radix) {
        Ok(whole) if whole <= most => Ok((scalar, scalar.wrap(whole))),
        _ => {
            let least = if scalar.is_signed() { -scalar.maximum() - 1 } else { 0 };
            let wider = if scalar.bits() < 64 { "; `lu` and `li` give 64 bits" } else { "" };
            Err(refuse(
                &format!("is too large for `{}`", scalar.name()),
                &format!("that type goes from {least} to {}{wider}", scalar.maximum()),
            ))
        }
    }
}

pub(crate) fn character(literal: Span, file: &SourceFile) -> Read<u32> {
    match codes(literal, file)?[..] {
        [only] => Ok(only),
        ref all => {
            let message = format!("single quotes hold one character, but these hold {}", all.len());
            Err(Diagnostic::error(literal, message).help("a string takes double quotes").into())
        }
    }
}

/// The codes between the quotes. Each backslash opens or closes a list of escapes.
pub(crate) fn codes(literal: Span, file: &SourceFile) -> Read<Vec<u32>> {
    let range = file.range(literal);
    let (mut codes, mut start) = (Vec::new(), range.start + 1);
    for (number, piece) in file.text()[start..range.end - 1].split('\\').enumerate() {
        if number % 2 == 0 {
            codes.extend(piece.chars().map(latin9::code));
            start += piece.len() + 1;
            continue;
        }
        for item in piece.split(',') {
            let span = file.span(start..start + item.len());
            codes.push(escape(item.trim()).ok_or_else(|| unknown_escape(item, span))?);
            start += item.len() + 1;
        }
    }
    Ok(codes)
}

fn escape(item: &str) -> Option<u32> {
    let named = ESCAPES.iter().find(|(name, _)| *name == item).map(|&(_, code)| code);
    named.or_else(|| ct_source::parse::word_value(item).ok()?.try_into().ok())
}

fn unknown_escape(item: &str, span: Span) -> Diagnostic {
    if item.is_empty() {
        return Diagnostic::error(span, "this escape is empty")
            .help("a backslash is `\\bsl\\`, and the quotes are `\\dq\\` and `\\sq\\`");
    }
    let names = joined(ESCAPES.iter().map(|(name, _)| code(name)));
    Diagnostic::error(span, format!("unknown escape {}", code(item))).help(format!(
        "escapes stand between two backslashes, as in `\\t,n\\`; each is a 32-bit code or one of \
         {names}"
    ))
}
