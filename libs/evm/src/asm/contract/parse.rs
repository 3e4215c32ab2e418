//! From the tokens of a `.contract` directive to a [`Contract`].

use ct_source::lex::Kind;
use ct_source::parse::{
    self, Cursor, Input, Parsed, at_end_of_line, bare_or_quoted, blank_lines, bracketed,
    end_of_line,
};
use ct_source::text::code;
use ct_source::{Diagnostic, Span};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::Contract;
use crate::asm::parse::parenthesised_list;

const ENTRIES: [&str; 8] =
    ["constructor", "error", "event", "fallback", "function", "immutable", "receive", "runtime"];

#[derive(Default)]
pub(in crate::asm) struct Directive {
    pub contract: Contract,
    /// Where the `runtime` entry has the name of its program.
    pub runtime_span: Option<Span>,
    immutable_spans: FxHashMap<String, Span>,
}

/// directive = '.contract' name '{' entry* '}', with each entry on a line of its own
pub(in crate::asm) fn directive(input: &mut Input) -> Parsed<Directive> {
    input.bump();
    let mut directive = Directive::default();
    directive.contract.name = bare_or_quoted(input, "the name of the contract")?.0;
    bracketed(input, ["{", "}"], |input| {
        loop {
            blank_lines(input);
            if input.at("}") || input.at_end() {
                return Ok(());
            }
            let is_whole = entry(input, &mut directive).is_ok()
                && (input.at("}") || end_of_line(input).is_ok());
            if !is_whole {
                parse::skip_until(input, at_end_of_line);
            }
        }
    })?;
    Ok(directive)
}

/// entry = 'runtime' name | 'immutable' name | item
fn entry(input: &mut Input, directive: &mut Directive) -> Parsed<()> {
    if input.eat("runtime") {
        let (name, span) = bare_or_quoted(input, "the name of a `.program`")?;
        if let Some(first) = directive.runtime_span {
            return Err(input.fail(Diagnostic::defined_twice(code("runtime"), span, first)));
        }
        directive.contract.runtime = Some(name);
        directive.runtime_span = Some(span);
    } else if input.eat("immutable") {
        let span = input.next().span;
        let name = identifier(input)?;
        if let Some(first) = directive.immutable_spans.insert(name.clone(), span) {
            return Err(input.fail(Diagnostic::defined_twice(code(&name), span, first)));
        }
        directive.contract.immutables.push(name);
    } else {
        directive.contract.abi.push(item(input)?);
    }
    Ok(())
}

/// item = 'function' name params mutability? ('returns' params)? | 'constructor' params mutability?
///      | 'receive' '(' ')' | 'fallback' '(' ')' mutability? | 'event' name params | 'error' name params
fn item(input: &mut Input) -> Parsed<Value> {
    let kind = input.text();
    if !ENTRIES.contains(&kind) {
        let error = input.expected("an item of an ABI, such as `function` or `event`");
        return Err(input.fail(error.suggest(kind, ENTRIES)));
    }
    input.bump();
    let mut item = json!({ "type": kind });
    match kind {
        "function" => {
            item["name"] = identifier(input)?.into();
            item["inputs"] = params(input)?;
            let mutability = mutability(input);
            item["outputs"] = if input.eat("returns") { params(input)? } else { json!([]) };
            item["stateMutability"] = mutability.into();
        }
        "constructor" => {
            item["inputs"] = params(input)?;
            item["stateMutability"] = mutability(input).into();
        }
        "receive" => {
            bracketed(input, ["(", ")"], |_| Ok(()))?;
            item["stateMutability"] = "payable".into();
        }
        "fallback" => {
            bracketed(input, ["(", ")"], |_| Ok(()))?;
            item["stateMutability"] = mutability(input).into();
        }
        "event" => {
            item["name"] = identifier(input)?.into();
            item["inputs"] = parenthesised_list(input, event_param)?.into();
            item["anonymous"] = input.eat("anonymous").into();
        }
        _ => {
            item["name"] = identifier(input)?.into();
            item["inputs"] = params(input)?;
        }
    }
    Ok(item)
}

/// mutability = 'pure' | 'view' | 'payable'
fn mutability(input: &mut Input) -> &'static str {
    for word in ["pure", "view", "payable"] {
        if input.eat(word) {
            return word;
        }
    }
    "nonpayable"
}

fn params(input: &mut Input) -> Parsed<Value> {
    Ok(parenthesised_list(input, param)?.into())
}

/// param = type name?
fn param(input: &mut Input) -> Parsed<Value> {
    let ty = param_type(input)?;
    Ok(ty.named(&optional_identifier(input)?))
}

/// event_param = type 'indexed'? name?
fn event_param(input: &mut Input) -> Parsed<Value> {
    let ty = param_type(input)?;
    let is_indexed = input.eat("indexed");
    let mut param = ty.named(&optional_identifier(input)?);
    param["indexed"] = is_indexed.into();
    Ok(param)
}

struct ParamType {
    /// Such as `tuple[]`.
    abi: String,
    /// Such as `struct Shop.Item[]`.
    internal: String,
    components: Option<Value>,
}

impl ParamType {
    fn named(self, name: &str) -> Value {
        let mut param = json!({ "name": name, "type": self.abi, "internalType": self.internal });
        if let Some(components) = self.components {
            param["components"] = components;
        }
        param
    }
}

/// type = (elementary | 'struct' name params | 'enum' name | 'contract' name) ('[' number? ']')*
fn param_type(input: &mut Input) -> Parsed<ParamType> {
    let word = input.text();
    let abi = match word {
        "struct" => "tuple",
        "enum" => "uint8",
        "contract" => "address",
        _ if is_elementary(word) => word,
        _ => {
            let help = "write it in full, as in `uint256`, or as `struct NAME(MEMBERS)`, \
                        `enum NAME` or `contract NAME`";
            return Err(input.fail(input.expected("a type").help(help)));
        }
    };
    input.bump();
    let mut ty = ParamType { abi: abi.into(), internal: word.into(), components: None };
    if word != abi {
        let (name, _) = bare_or_quoted(input, "the name of the type")?;
        ty.internal = format!("{word} {name}");
    }
    if word == "struct" {
        ty.components = Some(params(input)?);
    }
    while input.at("[") {
        let brackets = format!("[{}]", bracketed(input, ["[", "]"], array_length)?);
        ty.abi += &brackets;
        ty.internal += &brackets;
    }
    Ok(ty)
}

fn is_elementary(word: &str) -> bool {
    let family = word.trim_end_matches(|c: char| c.is_ascii_digit());
    let digits = &word[family.len()..];
    let size: Option<u16> = digits.parse().ok().filter(|_| !digits.starts_with('0'));
    match (family, size) {
        ("uint" | "int", Some(bits)) => bits <= 256 && bits.is_multiple_of(8),
        ("bytes", Some(count)) => count <= 32,
        _ => matches!(word, "address" | "bool" | "bytes" | "string"),
    }
}

/// What stands between the brackets of an array: decimal digits, or nothing.
fn array_length<'a>(input: &mut Input<'a, '_>) -> Parsed<&'a str> {
    if input.at("]") {
        return Ok("");
    }
    let digits = input.text();
    let is_decimal =
        input.next().kind == Kind::Number && digits.bytes().all(|c| c.is_ascii_digit());
    if !is_decimal || digits.starts_with('0') {
        return Err(input.unexpected("the length of the array, in decimal from 1 up"));
    }
    input.bump();
    Ok(digits)
}

fn optional_identifier(input: &mut Input) -> Parsed<String> {
    if matches!(input.next().kind, Kind::Word | Kind::String) {
        identifier(input)
    } else {
        Ok(String::new())
    }
}

/// A name that Solidity would take, since other tools take no other.
fn identifier(input: &mut Input) -> Parsed<String> {
    let (name, span) = bare_or_quoted(input, "a name")?;
    let starts_well = name.starts_with(|c: char| !c.is_ascii_digit());
    if starts_well && name.chars().all(|c| c.is_ascii_alphanumeric() || "_$".contains(c)) {
        return Ok(name);
    }
    let error = Diagnostic::error(span, format!("{} cannot be a name in an ABI", code(&name)));
    Err(input.fail(error.help("a name has letters, digits, `_` and `$`, and no digit comes first")))
}
