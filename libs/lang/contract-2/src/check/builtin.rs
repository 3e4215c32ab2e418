//! The built-in functions and values.

use ct_source::symbols::{Offer, SymbolKind};
use ct_source::{Diagnostic, Span};

use super::coerce::{Typing, TypingKind};
use super::effects::Action;
use super::evaluate::evaluate;
use super::expression::Denotation;
use super::types::built_in_type;
use super::{Checker, check_all};
use crate::ast;
use crate::program::{Builtin, Expr, ExprKind, Place, Root};
use crate::types::Type;

/// A built-in function, or a built-in value if it has no list of parameters.
pub(crate) struct Function {
    /// With its namespace, if it has one.
    pub name: &'static str,
    /// `None` for `require`, `assert` and `abi.decode`, which have rules of their own.
    builtin: Option<Builtin>,
    /// What follows the name in its declaration. Where only built-in types stand there, it is the rule.
    pub signature: &'static str,
    pub about: &'static str,
}

const fn row(
    name: &'static str,
    builtin: Builtin,
    signature: &'static str,
    about: &'static str,
) -> Function {
    Function { name, builtin: Some(builtin), signature, about }
}

#[rustfmt::skip]
pub(crate) const FUNCTIONS: &[Function] = &[
    Function { name: "require", builtin: None, signature: "(test: bool, reason)", about: "Reverts unless the test holds. The reason is an error, a `string` or `bytes`, and may be left out." },
    Function { name: "assert", builtin: None, signature: "(test: bool)", about: "Panics unless the test holds." },
    row("print", Builtin::Print, "(value)", "Writes a scalar, a `string` or `bytes`, and a line break."),
    row("min", Builtin::Min, "(a, b)", "The lesser of two integers."),
    row("max", Builtin::Max, "(a, b)", "The greater of two integers."),
    row("addmod", Builtin::AddMod, "(a: u256, b: u256, modulus: u256) -> u256", "The remainder of the exact sum."),
    row("mulmod", Builtin::MulMod, "(a: u256, b: u256, modulus: u256) -> u256", "The remainder of the exact product."),
    row("mulDiv", Builtin::MulDiv, "(a: u256, b: u256, divisor: u256) -> u256", "The exact product, divided and rounded down."),
    row("keccak256", Builtin::Keccak256, "(data) -> bytes32", "The Keccak-256 hash of `bytes` or of a `string`."),
    row("sha256", Builtin::Sha256, "(data) -> bytes32", "The SHA-256 hash of `bytes` or of a `string`."),
    row("ripemd160", Builtin::Ripemd160, "(data) -> bytes20", "The RIPEMD-160 hash of `bytes` or of a `string`."),
    row("ecrecover", Builtin::EcRecover, "(hash: bytes32, v: u8, r: bytes32, s: bytes32) -> address", "Who has signed the hash, or zero."),
    row("gasleft", Builtin::GasLeft, "() -> u256", "The gas that is left."),
    row("blockhash", Builtin::BlockHash, "(number: u256) -> bytes32", "The hash of one of the last 256 blocks, or zero."),
    row("send", Builtin::Send, "(to: address, amount: u256)", "Sends ether with all the gas, and passes on a failure."),
    row("call", Builtin::Call, "(to: address, value: u256, data: bytes) -> (bool, bytes)", "Calls an account. Gives whether that succeeded, and the output."),
    row("staticcall", Builtin::StaticCall, "(to: address, data: bytes) -> (bool, bytes)", "Makes a call that can change nothing."),
    row("delegatecall", Builtin::DelegateCall, "(to: address, data: bytes) -> (bool, bytes)", "Runs the code of an account as if it were this contract's."),
];

#[rustfmt::skip]
pub(crate) const NAMESPACE_MEMBERS: &[Function] = &[
    row("msg.sender", Builtin::Sender, ": address", "Who has made this call."),
    row("msg.value", Builtin::CallValue, ": u256", "The wei that came with this call."),
    row("msg.data", Builtin::CallData, ": bytes", "The whole call data."),
    row("tx.origin", Builtin::Origin, ": address", "Who has sent the transaction."),
    row("tx.gasprice", Builtin::GasPrice, ": u256", "The price of a unit of gas."),
    row("block.timestamp", Builtin::Timestamp, ": u256", "The time of the block, in seconds."),
    row("block.number", Builtin::BlockNumber, ": u256", "The number of the block."),
    row("block.chainid", Builtin::ChainId, ": u256", "The number of the chain."),
    row("block.basefee", Builtin::BaseFee, ": u256", "The base fee of the block."),
    row("block.coinbase", Builtin::Coinbase, ": address", "The beneficiary of the block."),
    row("block.prevrandao", Builtin::PrevRandao, ": u256", "The randomness of the beacon chain."),
    row("abi.encode", Builtin::Encode, "(values…) -> bytes", "The ABI's encoding of the values."),
    row("abi.encodePacked", Builtin::EncodePacked, "(values…) -> bytes", "The bytes of the values, with no padding and no lengths."),
    Function { name: "abi.decode", builtin: None, signature: "<T>(data: bytes) -> T", about: "The values that the data encodes. `T` may be a tuple." },
];

pub(super) const NAMESPACES: [&str; 4] = ["msg", "tx", "block", "abi"];

#[derive(Clone, Copy)]
pub(super) struct Namespace(&'static str);

impl Namespace {
    pub fn name(self) -> &'static str {
        self.0
    }
}

impl Function {
    pub fn is_value(&self) -> bool {
        self.signature.starts_with(':')
    }

    pub fn detail(&self) -> String {
        format!("{}{}", self.name, self.signature)
    }

    pub fn offered_as(&self, text: &str) -> Offer {
        Offer::built_in(text, self.kind(), &self.detail(), self.about)
    }

    pub fn kind(&self) -> SymbolKind {
        if self.is_value() { SymbolKind::Constant } else { SymbolKind::Function }
    }

    /// The type of each parameter that has one in the signature.
    fn params(&self) -> Vec<Option<Type>> {
        let list = self.signature[1..].split(')').next().unwrap_or_default();
        list.split_terminator(", ").map(|param| built_in_type(param.split_once(": ")?.1)).collect()
    }

    /// The type after the arrow, or that of a value.
    fn result(&self) -> Type {
        let written = match self.signature.split_once("-> ") {
            Some((_, results)) => results.trim_matches(['(', ')']),
            None => self.signature.strip_prefix(": ").unwrap_or_default(),
        };
        Type::of_parts(written.split(", ").filter_map(built_in_type).collect())
    }
}

/// What a name means if nothing hides it.
pub(super) fn named(name: &str) -> Option<Denotation> {
    if let Some(namespace) = NAMESPACES.into_iter().find(|it| *it == name) {
        return Some(Denotation::Namespace(Namespace(namespace)));
    }
    FUNCTIONS.iter().find(|function| function.name == name).map(Denotation::Builtin)
}

fn members(namespace: Namespace) -> impl Iterator<Item = (&'static str, &'static Function)> {
    NAMESPACE_MEMBERS
        .iter()
        .filter_map(move |it| Some((it.name.strip_prefix(namespace.0)?.strip_prefix('.')?, it)))
}

pub(super) fn member(namespace: Namespace, name: &str) -> Option<&'static Function> {
    members(namespace).find(|(own_name, _)| *own_name == name).map(|(_, member)| member)
}

pub(super) fn offers(namespace: Namespace) -> Vec<Offer> {
    let offer = |(name, it): (&str, &Function)| it.offered_as(name);
    members(namespace).map(offer).collect()
}

/// `min` or `max` of two literals, which is exact and has no type yet, like any expression of literals.
fn extreme_of_literals(builtin: Builtin, args: &[Typing]) -> Option<ast::Number> {
    let [first, second] = args else { return None };
    let (TypingKind::Number(a), TypingKind::Number(b)) = (&first.kind, &second.kind) else {
        return None;
    };
    let value = match builtin {
        Builtin::Min => (&a.value).min(&b.value),
        Builtin::Max => (&a.value).max(&b.value),
        _ => return None,
    };
    Some(ast::Number { value: value.clone(), hex_bytes: None })
}

/// Whether a place is in a value that is written out, as that of a `const` is.
fn is_part_of_literal(place: &Place) -> bool {
    let Root::Value(whole) = &place.root else { return false };
    matches!(whole.kind, ExprKind::Aggregate(_) | ExprKind::Bytes(_))
}

impl<'a> Checker<'a> {
    pub fn namespace_member(
        &mut self,
        member: &'static Function,
        span: Span,
    ) -> Option<Denotation> {
        let (Some(builtin), true) = (member.builtin, member.is_value()) else {
            return Some(Denotation::Builtin(member));
        };
        self.note_builtin(builtin, member.name, span);
        Some(
            Expr { kind: ExprKind::Builtin(builtin, Vec::new()), ty: member.result(), span }.into(),
        )
    }

    pub fn builtin_call(
        &mut self,
        function: &Function,
        written: &'a [ast::Expr<'a>],
        span: Span,
    ) -> Option<Typing> {
        let Some(builtin) = function.builtin else {
            return self.fail(match function.name {
                "abi.decode" => Diagnostic::error(span, "`abi.decode` needs the type to decode")
                    .help("write `abi.decode<(u256, bool)>(data)`"),
                name => {
                    Diagnostic::error(span, format!("`{name}` is a statement, and gives no value"))
                }
            });
        };
        let args = check_all(written, |arg| self.expression(arg))?;
        let params = function.params();
        let takes_any_number = matches!(builtin, Builtin::Encode | Builtin::EncodePacked);
        if !takes_any_number && args.len() != params.len() {
            let error =
                Diagnostic::wrong_argument_count(span, function.name, params.len(), args.len());
            return self
                .fail(error.help(format!("it is `{}{}`", function.name, function.signature)));
        }
        if let Some(number) = extreme_of_literals(builtin, &args) {
            return Some(Typing { kind: TypingKind::Number(number), span });
        }
        let mut ty = function.result();
        let args = match builtin {
            Builtin::Min | Builtin::Max => {
                ty = self.meeting_type(&[&args[0], &args[1]])?;
                if !matches!(ty, Type::Int(_)) {
                    return self.fail(Diagnostic::error(
                        span,
                        format!("`{}` takes integers, not {}", function.name, self.quote(&ty)),
                    ));
                }
                check_all(args, |arg| self.coerce(arg, &ty))?
            }
            _ if params.iter().any(Option::is_none) => {
                check_all(args, |arg| self.free_argument(builtin, arg))?
            }
            _ => check_all(args.into_iter().zip(params.iter().flatten()), |(arg, ty)| {
                self.coerce(arg, ty)
            })?,
        };
        self.note_builtin(builtin, function.name, span);
        Some(self.folded(Expr { kind: ExprKind::Builtin(builtin, args), ty, span }).into())
    }

    /// An argument whose type its parameter does not fix.
    fn free_argument(&mut self, builtin: Builtin, arg: Typing) -> Option<Expr> {
        let arg = self.settle_single(arg)?;
        let is_plain = arg.ty.is_scalar() || arg.ty.is_byte_string();
        let (takes, help) = match builtin {
            Builtin::Encode => return self.check_abi(&arg.ty, arg.span).map(|()| arg),
            Builtin::EncodePacked if is_plain || arg.ty.element().is_some_and(Type::is_scalar) => {
                return Some(arg);
            }
            Builtin::EncodePacked => {
                ("packed", "only scalars, strings and arrays of scalars can; use `abi.encode`")
            }
            Builtin::Print if is_plain => return Some(arg),
            Builtin::Print => ("printed", "print its parts one by one"),
            _ if arg.ty.is_byte_string() => return Some(arg),
            _ => ("hashed", "make `bytes` of it first, with `abi.encode(…)`"),
        };
        self.fail(
            Diagnostic::error(arg.span, format!("{} cannot be {takes}", self.quote(&arg.ty)))
                .help(help),
        )
    }

    /// The value of an expression whose operands are constants, or else the expression itself.
    pub fn folded(&self, expression: Expr) -> Expr {
        let is_constant = |it: &Expr| matches!(it.kind, ExprKind::Scalar(_) | ExprKind::Bytes(_));
        let has_constant_operands = match &expression.kind {
            ExprKind::Builtin(_, args) => args.iter().all(is_constant),
            ExprKind::Convert(operand) | ExprKind::Wrap(operand) => is_constant(operand),
            ExprKind::Read(place) => is_part_of_literal(place),
            ExprKind::Length(whole) => {
                matches!(&whole.kind, ExprKind::Read(place) if is_part_of_literal(place))
            }
            _ => false,
        };
        // What fails is left to fail at run time.
        if has_constant_operands && let Ok(value) = evaluate(&self.program, &expression) {
            return value.to_expression(&self.program, &expression.ty, expression.span);
        }
        expression
    }

    pub fn decode(
        &mut self,
        types: &'a [ast::TypeExpr<'a>],
        args: &'a ast::Arguments<'a>,
        span: Span,
    ) -> Option<Expr> {
        let parts = check_all(types, |written| {
            let ty = self.value_type(written)?;
            self.check_is_measured(&ty, written.span)?;
            self.check_abi(&ty, written.span).map(|()| ty)
        });
        self.refuse_options(args);
        let data = self.arguments("abi.decode", &[Type::Bytes], &args.values, span)?;
        Some(Expr {
            kind: ExprKind::Builtin(Builtin::Decode, data),
            ty: Type::of_parts(parts?),
            span,
        })
    }

    /// Notes what a built-in does to the state, and whether it needs a chain.
    pub fn note_builtin(&mut self, builtin: Builtin, name: &str, span: Span) {
        use Builtin::*;
        match builtin {
            Keccak256 | Sha256 | Ripemd160 | Encode | EncodePacked | Decode => return,
            Min | Max | AddMod | MulMod | MulDiv => return,
            // On a chain it is a log.
            Print => return self.note_change(Action::Changes(span)),
            Send | Call | DelegateCall => self.note_change(Action::CallsOut(span)),
            CallData | EcRecover => {}
            _ => self.body.actions.push(Action::Reads),
        }
        self.note_chain_use(span, &format!("`{name}`"));
    }
}
