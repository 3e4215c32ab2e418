//! Declarations.

use ct_source::lex::Kind;
use ct_source::parse::{self, Cursor, Input, Name, Parsed};
use ct_source::text::code;
use ct_source::{Diagnostic, Span};

use super::expression::{argument_list, expression};
use super::statement::block;
use super::types::{self, refuse_type_first, type_expr};
use super::{expect, list, literal, name, skip_statement, span_from, take_name, unexpected};
use crate::ast::{Attribute, AttributeKind, Function, Item, ItemKind, Role};
use crate::solidity;

const ATTRIBUTES: [&str; 4] = ["Payable", "View", "Locked", "Named"];

/// The declarations up to the end of the file, or of the contract that they are in.
pub(super) fn items<'a>(input: &mut Input<'a, '_>, is_in_contract: bool) -> Vec<Item<'a>> {
    let mut items = Vec::new();
    while !(input.at_end() || is_in_contract && input.at("}")) {
        let start = input.next();
        match item(input, is_in_contract) {
            Ok(item) => items.push(item),
            Err(_) => {
                skip_statement(input);
                if input.next() == start {
                    input.bump();
                    skip_statement(input);
                }
            }
        }
    }
    items
}

/// item = attribute* 'public'? (contract | function | const | field | struct | enum | event | error)
///
/// The checker says which attributes suit which declarations.
fn item<'a>(input: &mut Input<'a, '_>, is_in_contract: bool) -> Parsed<Item<'a>> {
    let start = input.next().span;
    let mut attributes = Vec::new();
    while input.at("<") {
        attributes.push(attribute(input)?);
    }
    let public = input.at("public").then(|| input.bump().span);
    let is_named = input.ahead(1).kind == Kind::Word;
    let has_params = input.text_ahead(1) == "(";
    let (name, kind) = match input.text() {
        "Contract" if !is_in_contract => contract(input)?,
        "fn" => function(input, Role::Plain)?,
        "constructor" if is_in_contract => function(input, Role::Constructor)?,
        "receive" if is_in_contract && has_params => function(input, Role::Receive)?,
        "fallback" if is_in_contract && has_params => function(input, Role::Fallback)?,
        "const" => constant(input)?,
        "struct" => structure(input)?,
        "enum" => {
            let name = declared_name(input)?;
            (name, ItemKind::Enum(list(input, ["{", "}"], |input| super::name(input, "an item"))?))
        }
        "event" => signal(input, ItemKind::Event)?,
        "error" if is_named => signal(input, ItemKind::Error)?,
        _ if is_in_contract && (input.at("let") || input.text_ahead(1) == ":") => field(input)?,
        _ => return Err(misplaced(input, is_in_contract)),
    };
    Ok(Item { name, kind, attributes, public, extent: span_from(input, start) })
}

fn misplaced(input: &mut Input, is_in_contract: bool) -> parse::Failure {
    if let Err(failure) = refuse_type_first(input, "") {
        return failure;
    }
    let what = if is_in_contract { "a field or a function" } else { "a declaration" };
    let help = match input.text() {
        word if solidity::has_hint(word) => return unexpected(input, what),
        "Contract" => "contracts do not nest; is a `}` missing above?",
        "import" => "imports come right after `version 2;`",
        "var" if is_in_contract => "a field is written `name: type;`",
        "var" | "let" => "there are no global variables; use a `const`, or a field of a contract",
        "constructor" => "a constructor belongs inside a contract",
        "<" => "attributes come before `public`",
        _ if is_in_contract => "a field is written `name: type;`, and a function `fn name() { … }`",
        _ => "a file holds `Contract`, `fn`, `const`, `struct`, `enum`, `event` and `error`",
    };
    let error = input.expected(what).help(help);
    if matches!(input.text(), "}" | "Contract") {
        parse::misplaced(input, error)
    } else {
        input.fail(error)
    }
}

/// attribute = '<' ('Payable' | 'View' | 'Locked' | 'Named' '(' string ')') '>'
fn attribute(input: &mut Input) -> Parsed<Attribute> {
    let start = expect(input, "<")?;
    let kind = match input.text() {
        "Payable" => AttributeKind::Payable,
        "View" => AttributeKind::View,
        "Locked" => AttributeKind::Locked,
        "Named" => {
            input.bump();
            expect(input, "(")?;
            let name = literal::text(input)?;
            if !input.at(")") {
                return Err(unexpected(input, "`)`"));
            }
            AttributeKind::Named(name)
        }
        other => {
            let error = Diagnostic::error(
                input.next().span,
                format!("there is no attribute {}", code(other)),
            )
            .help("the attributes are `<Payable>`, `<View>`, `<Locked>` and `<Named(\"…\")>`");
            return Err(input.fail(error.suggest(other, ATTRIBUTES)));
        }
    };
    input.bump();
    expect(input, ">")?;
    Ok(Attribute { kind, span: span_from(input, start) })
}

/// The name after the word that starts a declaration.
fn declared_name<'a>(input: &mut Input<'a, '_>) -> Parsed<Name<'a>> {
    input.bump();
    name(input, "a name")
}

/// contract = 'Contract' name (':' name (',' name)* ','?)? '{' item* '}'
fn contract<'a>(input: &mut Input<'a, '_>) -> Parsed<(Name<'a>, ItemKind<'a>)> {
    let own_name = declared_name(input)?;
    let mut bases = Vec::new();
    if input.eat(":") {
        bases.push(name(input, "a contract")?);
        while input.eat(",") && !input.at("{") {
            bases.push(name(input, "a contract")?);
        }
    }
    let opening = expect(input, "{")?;
    let members = items(input, true);
    if !input.eat("}") {
        parse::unclosed(input, opening, "}");
    }
    Ok((own_name, ItemKind::Contract { bases, members }))
}

/// function = ('fn' name | 'constructor' | 'receive' | 'fallback') params
///            ('->' result)? (':' name arguments (',' name arguments)*)? (block | ';')
fn function<'a>(input: &mut Input<'a, '_>, role: Role) -> Parsed<(Name<'a>, ItemKind<'a>)> {
    let own_name = if role == Role::Plain { declared_name(input)? } else { take_name(input) };
    let params = types::params(input)?;
    let results = if input.eat("->") { types::result(input)? } else { Vec::new() };
    let mut base_calls = Vec::new();
    if role == Role::Constructor && input.eat(":") {
        loop {
            base_calls.push((name(input, "a base")?, argument_list(input)?));
            if !input.eat(",") || input.at("{") {
                break;
            }
        }
    }
    if role == Role::Plain && input.at(":") {
        let colon = input.next().span;
        let error = input.expected("`{`").help("a result is written after `->`");
        return Err(input.fail(error.fix(colon, " ->")));
    }
    if input.at("public") {
        return Err(input.fail(input.expected("`{`").help("`public` comes before `fn`")));
    }
    let body = if role == Role::Plain && input.eat(";") { None } else { Some(block(input)?) };
    Ok((own_name, ItemKind::Function(Function { role, params, results, base_calls, body })))
}

/// const = 'const' name ':' type '=' expression ';'
fn constant<'a>(input: &mut Input<'a, '_>) -> Parsed<(Name<'a>, ItemKind<'a>)> {
    let name = declared_name(input)?;
    if input.at("=") {
        let help = format!("a constant states its type, as in `const {}: u256 = …`", name.text);
        return Err(input.fail(input.expected("`:`").help(help)));
    }
    expect(input, ":")?;
    let ty = type_expr(input)?;
    expect(input, "=")?;
    let value = expression(input)?;
    expect(input, ";")?;
    Ok((name, ItemKind::Const(ty, value)))
}

/// field = 'let'? name ':' type ';'
fn field<'a>(input: &mut Input<'a, '_>) -> Parsed<(Name<'a>, ItemKind<'a>)> {
    let is_let = input.eat("let");
    let name = name(input, "a name")?;
    expect(input, ":")?;
    let ty = type_expr(input)?;
    if input.at("=") {
        let help = "a field starts as zero; set it in the constructor, or make it a `const`";
        return Err(input.fail(input.expected("`;`").help(help)));
    }
    expect(input, ";")?;
    Ok((name, ItemKind::Field { ty, is_let }))
}

/// struct = 'struct' name '{' (name ':' type ';')+ '}'
fn structure<'a>(input: &mut Input<'a, '_>) -> Parsed<(Name<'a>, ItemKind<'a>)> {
    let name = declared_name(input)?;
    let opening: Span = expect(input, "{")?;
    let mut members = Vec::new();
    while !input.eat("}") {
        if input.at_end() {
            return Err(parse::unclosed(input, opening, "}"));
        }
        let start = input.next();
        match struct_member(input) {
            Ok(member) => members.push(member),
            Err(failure) => {
                skip_statement(input);
                if input.next() == start {
                    return Err(failure);
                }
            }
        }
    }
    Ok((name, ItemKind::Struct(members)))
}

fn struct_member<'a>(input: &mut Input<'a, '_>) -> Parsed<crate::ast::Param<'a>> {
    let member = types::param(input)?;
    if input.at(",") {
        let comma = input.next().span;
        let error = input.expected("`;`").help("each member of a struct ends in `;`");
        return Err(input.fail(error.fix(comma, ";")));
    }
    expect(input, ";")?;
    Ok(member)
}

/// signal =  ('event' | 'error') name params ';'
fn signal<'a>(
    input: &mut Input<'a, '_>,
    kind: fn(Vec<crate::ast::Param<'a>>) -> ItemKind<'a>,
) -> Parsed<(Name<'a>, ItemKind<'a>)> {
    let name = declared_name(input)?;
    let params = types::params(input)?;
    expect(input, ";")?;
    Ok((name, kind(params)))
}
