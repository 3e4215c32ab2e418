//! What to tell someone who has typed Solidity.

use ct_source::text::code;
use ct_source::{Diagnostic, Span};

/// Words of Solidity, each with the word that replaces it if one does, and what to say.
const HINTS: &[(&str, Option<&str>, &str)] = &[
    ("contract", Some("Contract"), "a contract starts with `Contract`, with a capital"),
    ("interface", Some("Contract"), "an interface is a `Contract` whose functions end in `;`"),
    ("abstract", None, "a `Contract` is abstract if one of its functions has no body"),
    ("library", None, "write its functions at the top level of a file, and `import` that"),
    ("function", Some("fn"), "a function is written `fn name(a: u256) -> bool { … }`"),
    ("returns", None, "a result is written after an arrow, as in `-> u256` or `-> (u256, bool)`"),
    ("mapping", None, "a mapping is written `Dict<address, u256>`"),
    ("revert", Some("throw"), "write `throw MyError(…);`, `throw \"text\";` or `throw;`"),
    ("is", Some(":"), "bases follow a colon, as in `Contract B : A`"),
    ("pragma", None, "a file starts with `version 2;`, and has no pragmas"),
    ("external", None, "write `public` before `fn`; `receive` and `fallback` need no such word"),
    ("internal", None, "leave it out: whatever is not `public` is internal"),
    ("private", None, "leave it out: whatever is not `public` is internal"),
    ("view", None, "leave it out, since it is inferred; `<View>` before the function demands it"),
    ("pure", None, "leave it out, since it is inferred"),
    (
        "payable",
        None,
        "write `<Payable>` before the function; any address can be sent ether with `send`",
    ),
    ("nonReentrant", None, "write `<Locked>` before the function"),
    ("memory", None, "leave it out: there are no data locations, since everything is a value"),
    ("calldata", None, "leave it out: there are no data locations, since everything is a value"),
    ("storage", None, "to name a place in storage, write `ref name = field[key];`"),
    ("immutable", None, "a field that only the constructor sets is written `let name: type;`"),
    ("constant", None, "a constant is written `const NAME: type = value;`"),
    ("modifier", None, "there are no modifiers; call a function on the first line instead"),
    (
        "virtual",
        None,
        "there is no overriding; leave the function without a body, and supply it later",
    ),
    ("override", None, "leave it out; a contract may supply a body that its base left out"),
    ("unchecked", None, "the operators `+%`, `-%` and `*%` wrap around"),
    ("assembly", None, "there is no inline assembly"),
    ("do", None, "write `while (true) { … }`, and leave it with `break`"),
    ("try", None, "use `call(to, value, data)`, which gives whether it succeeded"),
    ("using", None, "call the function with the value as its first argument"),
    ("type", None, "the limits of a type are written `u256.max` and `i8.min`"),
    ("now", Some("block.timestamp"), "the time of the block is `block.timestamp`"),
    ("super", None, "there is no overriding, so call the base's function by its own name"),
    ("selfdestruct", None, "a contract cannot destroy itself; `send` its balance instead"),
    ("byte", Some("bytes1"), "this type is written `bytes1`"),
];

/// Adds to an error what we write for a word of Solidity. It is unchanged for any other word.
pub fn with_hint(error: Diagnostic, word: &str, span: Span) -> Diagnostic {
    if let Some(ours) = integer_type(word) {
        return error.help(format!("this type is written {}", code(&ours))).fix(span, ours);
    }
    match HINTS.iter().find(|hint| hint.0 == word) {
        Some(&(_, Some(replacement), help)) => error.help(help).fix(span, replacement),
        Some(&(_, None, help)) => error.help(help),
        None => error,
    }
}

pub fn has_hint(word: &str) -> bool {
    integer_type(word).is_some() || HINTS.iter().any(|hint| hint.0 == word)
}

/// What we write before a name, for the words that Solidity has between the type and the name.
pub fn words_before_name(modifiers: &[&str]) -> Option<String> {
    let spellings = [
        ("public", "public "),
        ("indexed", "indexed "),
        ("immutable", "let "),
        ("constant", "const "),
    ];
    let mut words = String::new();
    for (theirs, ours) in spellings {
        if modifiers.contains(&theirs) {
            words += ours;
        }
    }
    (!words.is_empty()).then_some(words)
}

/// Our name for `uint`, `uint8` or `int8`.
pub fn integer_type(word: &str) -> Option<String> {
    if word == "uint" {
        return Some("u256".into());
    }
    let (prefix, bits) = match word.strip_prefix("uint") {
        Some(bits) => ('u', bits),
        None => ('i', word.strip_prefix("int")?),
    };
    bits.parse::<u16>().ok().map(|bits| format!("{prefix}{bits}"))
}

/// What to write in place of a member that Solidity's addresses, or its `abi`, have.
pub fn member_hint(member: &str) -> Option<&'static str> {
    Some(match member {
        "transfer" | "send" => "ether is sent with `send(to, amount)`",
        "call" => "write `call(to, value, data)`",
        "staticcall" => "write `staticcall(to, data)`",
        "delegatecall" => "write `delegatecall(to, data)`",
        "code" => "the size of an account's code is `a.codeSize`",
        "concat" => "strings are joined with `+`",
        "sig" => "the selector is `msg.data[0..4]`",

        "difficulty" => "write `block.prevrandao`",
        "encodeWithSelector" | "encodeWithSignature" | "encodeCall" => {
            "write `abi.encodePacked(Token.transfer.selector, abi.encode(…))`"
        }
        _ => return None,
    })
}
