//! `generate parse` and `generate traverse`. Each routine is built as a syntax tree, placed at the
//! fields that it handles, and then checked like any other.

use ct_source::parse::{Link, Name};
use ct_source::text::code;
use ct_source::{Diagnostic, Span, latin9};

use super::Checker;
use super::define::DefinedType;
use crate::ast::*;
use crate::types::DefinitionId;

/// A `Token` field of one of these names is read as that lexeme; any other, as a symbol.
const LEXEMES: [&str; 22] = [
    "at_sign",
    "character",
    "close_brace",
    "close_bracket",
    "close_indent",
    "close_parenthesis",
    "comma",
    "comment",
    "end_of_file",
    "end_of_line",
    "equals",
    "float_number",
    "less_than_or_equal",
    "multiply",
    "number",
    "open_brace",
    "open_bracket",
    "open_indent",
    "open_parenthesis",
    "semicolon",
    "set",
    "string",
];

pub(super) struct Generated<'a> {
    pub tree: Routine<'a>,
    pub owner: DefinitionId,
}

impl<'a> Checker<'a, '_> {
    pub(super) fn generate(&mut self, defines: &[DefinedType<'_, 'a>]) -> Vec<Generated<'a>> {
        let mut generated = Vec::new();
        for &(define, owner) in defines {
            for &name in &define.generate {
                match routine(define, name) {
                    Ok(tree) => generated.push(Generated { tree, owner }),
                    Err(error) => self.report(*error),
                }
            }
        }
        generated
    }

    /// Does work on a generated routine. Its errors say so, and offer no edit to what is not there.
    pub(super) fn explaining<T>(&mut self, tree: &Routine, work: impl FnOnce(&mut Self) -> T) -> T {
        let (result, found) = self.apart(work);
        let mut errors = found.sorted();
        errors.dedup_by_key(|error| error.primary.as_ref().map(|at| at.span));
        for error in errors {
            let label = format!("in the `{}@{}` that this generates", tree.name.text, tree.owner);
            self.report(Diagnostic { fix: None, ..error.clone() }.related(tree.name.span, label));
        }
        result
    }
}

fn routine<'a>(define: &Define<'a>, name: Name<'a>) -> Result<Routine<'a>, Box<Diagnostic>> {
    let first = define.clauses.iter().find_map(|clause| match &clause.kind {
        ClauseKind::Record(fields) => Some((fields, None)),
        ClauseKind::Variant { selector, members, .. } => Some((members, Some(selector.text))),
        _ => None,
    });
    let error = |message| Diagnostic::error(name.span, message);
    let at = TreeBuilder(name.span);
    let parameters = define.head.parameters.iter().map(|name| at.named(name.text, Vec::new()));
    let own = at.named(define.head.name.text, parameters.collect());
    let typed = |name, ty| TypedName { name: at.name(name), ty };
    let (takes, returns, body) = match (name.text, first) {
        ("parse", Some((fields, selector))) => {
            let body = parse(at, &own, fields, selector.is_some());
            (vec![typed("parser", at.named("Parser", Vec::new()))], Some(own), body)
        }
        ("traverse", Some((fields, selector))) => {
            let traverser = typed("traverser", at.named("Traverser", Vec::new()));
            (vec![typed("value", own), traverser], None, traverse(at, fields, selector))
        }
        ("parse" | "traverse", None) => {
            return Err(error(format!("`{}` needs a record or a variant", name.text)).into());
        }
        (other, _) => {
            let error = error(format!("cannot generate {}", code(other)));
            let error = error.help("`generate` knows `parse` and `traverse`");
            return Err(error.suggest(other, ["parse", "traverse"]).into());
        }
    };
    let (owner, body) = (define.head.clone(), Body::Statements(body));
    Ok(Routine { name, owner, takes, returns, body, extent: name.span })
}

/// `S`, if the type is `P[S]`.
fn element<'t, 'a>(ty: &'t Type<'a>) -> Option<&'t Type<'a>> {
    match &ty.kind {
        TypeKind::Named(_, arguments) if arguments.len() == 1 => arguments.first(),
        _ => None,
    }
}

fn parse<'a>(
    at: TreeBuilder,
    own: &Type<'a>,
    fields: &[TypedName<'a>],
    is_variant: bool,
) -> Block<'a> {
    let returns = |value| at.statement(StatementKind::Return(Some(value)));
    let declare = |name, value| at.statement(StatementKind::Declare(at.name(name), value));
    let mut body = vec![declare("value", at.call("_new", own, Vec::new()))];
    if !is_variant {
        body.push(declare("start", at.field("parser", "index")));
    }
    for (number, field) in fields.iter().enumerate() {
        let at = TreeBuilder(field.name.span.to(field.ty.span));
        let stored = || at.field("value", field.name.text);
        body.push(at.assign(stored(), read(at, field, fields.get(number + 1))));
        let (found, failure) = match element(&field.ty) {
            Some(_) => (
                at.suffix(stored(), SuffixKind::Field(at.name("size"))),
                at.expression(ExpressionKind::Scalar(Scalar::Unsigned, Number::Whole(0))),
            ),
            None => (stored(), at.member("null", &field.ty)),
        };
        let (operator, exit) = if is_variant {
            (Binary::NotIdentical, vec![returns(at.variable("value"))])
        } else {
            let restore = at.assign(at.field("parser", "index"), at.variable("start"));
            (Binary::Identical, vec![restore, returns(at.member("null", own))])
        };
        let link = Link { operator, span: at.0, operand: failure };
        let condition = at.expression(ExpressionKind::Chain(found.into(), vec![link]));
        let arms = vec![Guarded { condition, body: exit }];
        body.push(at.statement(StatementKind::If { arms, otherwise: None }));
    }
    body.push(returns(if is_variant { at.member("null", own) } else { at.variable("value") }));
    body
}

/// The call that reads one field.
fn read<'a>(
    at: TreeBuilder,
    TypedName { name, ty }: &TypedName<'a>,
    next: Option<&TypedName<'a>>,
) -> Expression<'a> {
    let lexeme = |item| at.member(item, &at.named("Lexeme", Vec::new()));
    let mut arguments = vec![at.variable("parser")];
    match (&ty.kind, element(ty)) {
        (_, Some(element)) => arguments.extend([
            at.member("parse", element),
            at.member("null", element),
            lexeme(next.map_or("null", |next| next.name.text)),
        ]),
        (TypeKind::Named(Name { text: "Token", .. }, _), _) => {
            arguments.push(lexeme(if LEXEMES.contains(&name.text) { name.text } else { "symbol" }));
        }
        (TypeKind::Named(Name { text: "Keyword", .. }, _), _) => {
            let codes = name.text.chars().map(latin9::code).collect();
            arguments.push(at.expression(ExpressionKind::Text(codes)));
        }
        _ => {}
    }
    at.call("parse", ty, arguments)
}

fn traverse<'a>(at: TreeBuilder, fields: &[TypedName<'a>], selector: Option<&'a str>) -> Block<'a> {
    let visit = |TypedName { name, ty }: &TypedName<'a>| {
        let at = TreeBuilder(name.span.to(ty.span));
        let mut arguments = vec![at.field("value", name.text), at.variable("traverser")];
        arguments.extend(element(ty).map(|element| at.member("traverse", element)));
        at.statement(StatementKind::Call(at.call("traverse", ty, arguments)))
    };
    let Some(selector) = selector else { return fields.iter().map(visit).collect() };
    let case = |member: &TypedName<'a>| Case {
        labels: vec![at.variable(member.name.text)],
        body: vec![visit(member)],
    };
    let (value, cases) = (at.field("value", selector), fields.iter().map(case).collect());
    let switch = Switch { value, all_cases_required: None, cases, default: None };
    vec![at.statement(StatementKind::Switch(switch))]
}

/// Makes pieces of tree that all lie in one place.
#[derive(Clone, Copy)]
struct TreeBuilder(Span);

impl<'a> TreeBuilder {
    fn name(self, text: &'a str) -> Name<'a> {
        Name { text, span: self.0 }
    }

    fn named(self, name: &'a str, arguments: Vec<Type<'a>>) -> Type<'a> {
        Type { kind: TypeKind::Named(self.name(name), arguments), span: self.0 }
    }

    fn expression(self, kind: ExpressionKind<'a>) -> Expression<'a> {
        Expression { kind, span: self.0 }
    }

    fn variable(self, name: &'a str) -> Expression<'a> {
        self.expression(ExpressionKind::Variable(self.name(name)))
    }

    fn member(self, name: &'a str, owner: &Type<'a>) -> Expression<'a> {
        self.expression(ExpressionKind::Member(self.name(name), owner.clone().into()))
    }

    fn suffix(self, value: Expression<'a>, kind: SuffixKind<'a>) -> Expression<'a> {
        self.expression(ExpressionKind::Postfix(value.into(), vec![Suffix { kind, span: self.0 }]))
    }

    fn field(self, variable: &'a str, field: &'a str) -> Expression<'a> {
        self.suffix(self.variable(variable), SuffixKind::Field(self.name(field)))
    }

    fn call(
        self,
        name: &'a str,
        owner: &Type<'a>,
        arguments: Vec<Expression<'a>>,
    ) -> Expression<'a> {
        self.suffix(self.member(name, owner), SuffixKind::Call(arguments))
    }

    fn statement(self, kind: StatementKind<'a>) -> Statement<'a> {
        Statement { kind, span: self.0 }
    }

    fn assign(self, target: Expression<'a>, value: Expression<'a>) -> Statement<'a> {
        self.statement(StatementKind::Assign(target, self.0, value))
    }
}
