//! From a [`Contract`] to the text of its directive.

use std::fmt::{self, Display, Formatter};

use serde_json::Value;

use super::Contract;

impl Display for Contract {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, ".contract {} {{", Name(&self.name))?;
        if let Some(program) = &self.runtime {
            writeln!(f, "    runtime {}", Name(program))?;
        }
        for name in &self.immutables {
            writeln!(f, "    immutable {}", Name(name))?;
        }
        for item in &self.abi {
            write!(f, "    ")?;
            write_item(f, item)?;
            writeln!(f)?;
        }
        writeln!(f, "}}")
    }
}

fn write_item(f: &mut Formatter, item: &Value) -> fmt::Result {
    let kind = text(&item["type"]);
    write!(f, "{kind}")?;
    if let Some(name) = item["name"].as_str() {
        write!(f, " {}", Name(name))?;
    }
    write_params(f, &item["inputs"])?;
    let mutability = text(&item["stateMutability"]);
    if kind != "receive" && matches!(mutability, "pure" | "view" | "payable") {
        write!(f, " {mutability}")?;
    }
    if item["anonymous"] == true {
        write!(f, " anonymous")?;
    }
    if !elements(&item["outputs"]).is_empty() {
        write!(f, " returns ")?;
        write_params(f, &item["outputs"])?;
    }
    Ok(())
}

fn write_params(f: &mut Formatter, params: &Value) -> fmt::Result {
    write!(f, "(")?;
    for (position, param) in elements(params).iter().enumerate() {
        if position > 0 {
            write!(f, ", ")?;
        }
        write_param(f, param)?;
    }
    write!(f, ")")
}

fn write_param(f: &mut Formatter, param: &Value) -> fmt::Result {
    let ty = text(&param["internalType"]);
    let (element, brackets) = ty.split_at(ty.find('[').unwrap_or(ty.len()));
    match element.split_once(' ') {
        Some((kind, name)) => write!(f, "{kind} {}", Name(name))?,
        None => write!(f, "{element}")?,
    }
    if let Some(components) = param.get("components") {
        write_params(f, components)?;
    }
    write!(f, "{brackets}")?;
    if param["indexed"] == true {
        write!(f, " indexed")?;
    }
    match text(&param["name"]) {
        "" => Ok(()),
        name => write!(f, " {}", Name(name)),
    }
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn elements(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// A name, which is put in quotes unless it would be read back as it is.
struct Name<'a>(&'a str);

impl Display for Name<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Self(name) = *self;
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "_.".contains(c);
        let starts_word = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
        if starts_word && name.chars().all(is_plain) && name != "indexed" {
            return write!(f, "{name}");
        }
        write!(f, "\"")?;
        for character in name.chars() {
            if is_plain(character) || character == '$' {
                write!(f, "{character}")?;
            } else {
                write!(f, "{}", character.escape_unicode())?;
            }
        }
        write!(f, "\"")
    }
}
