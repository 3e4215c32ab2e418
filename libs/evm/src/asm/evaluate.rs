//! Expressions. What needs a label becomes a term, for the layout to finish.

use ct_source::parse::Link;
use ct_source::text::code;
use ct_source::{Diagnostic, Span};
use dashu_int::IBig;
use sha2::Digest;

use super::ast::{Expression, ExpressionKind, Name};
use super::expand::Expander;
use super::layout::Term;
use super::scopes::{Definition, ScopeId};
use super::value::{LabelDependent, Operator, Value, number_of, padded};
use crate::{keccak256, selector};

/// Each with the number of its arguments.
const FUNCTIONS: [(&str, usize); 7] = [
    ("bytes", 2),
    ("keccak256", 1),
    ("ripemd160", 1),
    ("selector", 1),
    ("sha256", 1),
    ("sizeof", 1),
    ("xor", 2),
];

/// Throughout, `None` means that an error was reported.
impl<'a> Expander<'a> {
    pub fn evaluate(
        &mut self,
        Expression { kind, span }: &'a Expression,
        scope: ScopeId,
    ) -> Option<Value> {
        match kind {
            ExpressionKind::Literal(value) => Some(value.clone()),
            ExpressionKind::Name(name) => self.named(*name, scope),
            ExpressionKind::Call(name, args) => {
                self.deeper(*span, args.len(), |this| this.call(*name, args, scope, *span))?
            }
            ExpressionKind::Chain(first, links) => self.deeper(*span, links.len(), |this| {
                links.iter().try_fold(
                    this.evaluate(first, scope)?,
                    |left, Link { operator, span, operand }| {
                        let right = this.evaluate(operand, scope)?;
                        this.apply(*operator, left, right, *span)
                    },
                )
            })?,
        }
    }

    pub fn named(&mut self, name: Name, scope: ScopeId) -> Option<Value> {
        let text = self.text(name);
        match self.find(name, scope, "label or constant")? {
            (Definition::Value(value), _) => value,
            (Definition::Label { program, start, .. }, _) => {
                Some(self.late(program, Term::Label(start)))
            }
            (Definition::Pending(expression), home) => {
                self.scopes.redefine(home, text, Definition::Evaluating);
                let value = self.deeper(name, 1, |this| this.evaluate(expression, home)).flatten();
                self.scopes.redefine(home, text, Definition::Value(value.clone()));
                value
            }
            (Definition::Evaluating, _) => self.fail(Diagnostic::error(
                name,
                format!("{} is defined in terms of itself", code(text)),
            )),
            (Definition::Macro(_), _) => self.fail(Diagnostic::error(
                name,
                format!("{} is a macro, which has no value", code(text)),
            )),
        }
    }

    fn apply(
        &mut self,
        operator: Operator,
        left: Value,
        right: Value,
        span: Span,
    ) -> Option<Value> {
        let ((Value::LabelDependent(LabelDependent { program, .. }), _)
        | (_, Value::LabelDependent(LabelDependent { program, .. }))) = (&left, &right)
        else {
            let (left, right) = (self.number(left, span)?, self.number(right, span)?);
            return self.reported(operator.apply(&left, &right), span).map(Value::Number);
        };
        let program = *program;
        let mut term = |value| match value {
            Value::LabelDependent(late) => self.term_in(program, late, span),
            known => self
                .number(known, span)
                .map(|number| self.drafts[program].term(Term::Number(number))),
        };
        let operands = [term(left)?, term(right)?];
        Some(self.late(program, Term::Apply(operator, operands, span)))
    }

    fn call(
        &mut self,
        name: Name,
        args: &'a [Expression],
        scope: ScopeId,
        span: Span,
    ) -> Option<Value> {
        let function = self.text(name);
        match FUNCTIONS.iter().find(|(known, _)| *known == function) {
            Some(&(_, takes)) if takes == args.len() => {}
            Some(&(_, takes)) => {
                return self.fail(Diagnostic::wrong_argument_count(
                    span,
                    function,
                    takes,
                    args.len(),
                ));
            }
            None => {
                let error =
                    Diagnostic::error(name, format!("there is no function {}", code(function)));
                return self.fail(error.suggest(function, FUNCTIONS.map(|(known, _)| known)));
            }
        }
        if let ("sizeof", ExpressionKind::Name(name)) = (function, &args[0].kind)
            && let Some((Definition::Label { program, start, end: Some(end) }, _)) =
                self.scopes.find(scope, self.text(*name))
        {
            let [end, start] = [end, start].map(|label| self.late(program, Term::Label(label)));
            return self.apply(Operator::Subtract, end, start, span);
        }
        let first = self.evaluate(&args[0], scope)?;
        if let [_, second] = args {
            let second = self.evaluate(second, scope)?;
            return if function == "xor" {
                self.apply(Operator::Xor, first, second, span)
            } else {
                self.sized(first, second, span)
            };
        }
        let Value::Bytes(bytes) = first else {
            let error = Diagnostic::error(
                args[0].span,
                format!("`{function}` takes bytes that are known here"),
            );
            return self
                .fail(error.help("give a string, hex digits in pairs, or `bytes(WIDTH, NUMBER)`"));
        };
        self.spend(bytes.len() / 16, span)?;
        Some(Value::Bytes(match function {
            "keccak256" => keccak256(&bytes).into(),
            "sha256" => sha2::Sha256::digest(&bytes)[..].into(),
            "ripemd160" => ripemd::Ripemd160::digest(&bytes)[..].into(),
            "selector" => selector(self.reported(signature(&bytes), args[0].span)?).into(),
            _ => return Some(Value::Number(bytes.len().into())),
        }))
    }

    /// `bytes(width, value)`
    fn sized(&mut self, width: Value, value: Value, span: Span) -> Option<Value> {
        let width = usize::try_from(self.number(width, span)?)
            .ok()
            .filter(|width| (1..=32).contains(width));
        let width = self.reported(width.ok_or_else(|| "a width goes from 1 to 32".into()), span)?;
        if let Value::LabelDependent(late) = value {
            return Some(Value::LabelDependent(LabelDependent { width: Some(width), ..late }));
        }
        let number = self.number(value, span)?;
        Some(Value::Bytes(self.reported(padded(&number, width), span)?.into()))
    }

    pub fn number(&mut self, value: Value, span: Span) -> Option<IBig> {
        let number = match value {
            Value::Number(number) => Ok(number),
            Value::Bytes(bytes) => number_of(&bytes),
            Value::LabelDependent(_) => Err("this cannot depend on a label".into()),
        };
        self.reported(number, span)
    }

    /// The term of a value that the program being assembled is to hold.
    pub fn own_term(&mut self, late: LabelDependent, span: Span) -> Option<usize> {
        self.term_in(self.drafts.len() - 1, late, span)
    }

    fn term_in(&mut self, program: usize, late: LabelDependent, span: Span) -> Option<usize> {
        if late.program == program {
            return Some(late.term);
        }
        let help =
            "a `.program` runs as code of its own, so only constants and macros reach into it";
        self.fail(Diagnostic::error(span, "this needs a label of another program").help(help))
    }

    fn late(&mut self, program: usize, term: Term) -> Value {
        Value::LabelDependent(LabelDependent {
            program,
            term: self.drafts[program].term(term),
            width: None,
        })
    }
}

/// The hash of any other spelling is a selector that no caller will ever send.
fn signature(bytes: &[u8]) -> Result<&str, String> {
    let text = std::str::from_utf8(bytes).unwrap_or_default();
    let types = text.split_once('(').filter(|(name, _)| !name.is_empty() && text.ends_with(')'));
    let is_short = |word| matches!(word, "uint" | "int" | "byte");
    match types {
        Some((_, types)) if types.split(|c: char| !c.is_ascii_alphanumeric()).any(is_short) => {
            Err("a signature names each type in full, as in `uint256`".into())
        }
        Some(_) if text.chars().all(|c| c.is_ascii_alphanumeric() || "_$()[],".contains(c)) => {
            Ok(text)
        }
        _ => Err(
            "a signature has only a name and types, with no spaces: `transfer(address,uint256)`"
                .into(),
        ),
    }
}
