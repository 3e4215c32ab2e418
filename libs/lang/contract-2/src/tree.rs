//! The syntax tree as S-expressions, for `ctc --emit ast`.

use ct_source::text::Quoted;
use ct_source::tree::Tree;

use crate::ast::{
    Arguments, AttributeKind, BaseType, Block, Expr, ExprKind, File, Function, Item, ItemKind,
    Operator, Param, Role, StatementKind, TypeExpr,
};

impl File<'_> {
    pub fn tree(&self) -> Tree {
        Tree::block("file", self.items.iter().map(item))
    }
}

fn item(item: &Item) -> Tree {
    let mut parts = Vec::new();
    for attribute in &item.attributes {
        parts.push(match &attribute.kind {
            AttributeKind::Payable => Tree::atom("Payable"),
            AttributeKind::View => Tree::atom("View"),
            AttributeKind::Locked => Tree::atom("Locked"),
            AttributeKind::Named(name) => Tree::list("Named", [Tree::atom(Quoted(name))]),
        });
    }
    parts.extend(item.public.map(|_| Tree::atom("public")));
    let word = match &item.kind {
        ItemKind::Contract { bases, members } => {
            parts.extend(bases.iter().map(|base| Tree::list("base", [Tree::atom(base.text)])));
            parts.extend(members.iter().map(self::item));
            return Tree::block(format!("contract {}", item.name.text), parts);
        }
        ItemKind::Function(function) => {
            parts.extend(function_parts(function));
            if function.role != Role::Plain {
                return Tree::list(item.name.text, parts);
            }
            "fn"
        }
        ItemKind::Const(ty, value) => {
            parts.extend([type_expr(ty), expression(value)]);
            "const"
        }
        ItemKind::Field { ty, is_let } => {
            parts.push(type_expr(ty));
            if *is_let { "let" } else { "field" }
        }
        ItemKind::Enum(items) => {
            parts.extend(items.iter().map(|name| Tree::atom(name.text)));
            "enum"
        }
        ItemKind::Struct(params) | ItemKind::Event(params) | ItemKind::Error(params) => {
            parts.extend(params.iter().map(param));
            match item.kind {
                ItemKind::Struct(_) => "struct",
                ItemKind::Event(_) => "event",
                _ => "error",
            }
        }
    };
    Tree::list(format!("{word} {}", item.name.text), parts)
}

fn function_parts(function: &Function) -> Vec<Tree> {
    let mut parts = vec![Tree::list("params", function.params.iter().map(param))];
    if !function.results.is_empty() {
        parts.push(Tree::list("->", function.results.iter().map(type_expr)));
    }
    for (base, args) in &function.base_calls {
        parts.push(Tree::list(format!("base {}", base.text), args.iter().map(expression)));
    }
    parts.extend(function.body.as_ref().map(block));
    parts
}

fn param(param: &Param) -> Tree {
    let indexed = param.indexed.map(|_| Tree::atom("indexed"));
    Tree::list(param.name.text, [type_expr(&param.ty)].into_iter().chain(indexed))
}

fn type_expr(ty: &TypeExpr) -> Tree {
    let base = match &ty.base {
        BaseType::Named(Some(contract), name) => {
            Tree::atom(format!("{}.{}", contract.text, name.text))
        }
        BaseType::Named(None, name) => Tree::atom(name.text),
        BaseType::Dict(parts) => Tree::list("Dict", parts.iter().map(type_expr)),
    };
    if ty.dimensions.is_empty() {
        return base;
    }
    let lengths =
        ty.dimensions.iter().map(|length| length.as_ref().map_or(Tree::atom("[]"), expression));
    Tree::list("array", [base].into_iter().chain(lengths))
}

fn block(block: &Block) -> Tree {
    Tree::block("block", block.statements.iter().map(|it| statement(&it.kind)))
}

fn statement(kind: &StatementKind) -> Tree {
    match kind {
        StatementKind::Declare { is_var, names, ty, value } => {
            let mut parts: Vec<Tree> = names.iter().map(|name| Tree::atom(name.text)).collect();
            parts.extend(ty.as_ref().map(|ty| Tree::list(":", [type_expr(ty)])));
            parts.extend(value.as_ref().map(|value| Tree::list("=", [expression(value)])));
            Tree::list(if *is_var { "var" } else { "let" }, parts)
        }
        StatementKind::Reference(name, place) => {
            Tree::list("ref", [Tree::atom(name.text), expression(place)])
        }
        StatementKind::Assign(target, op, value) => {
            let op = op.map_or("", |(op, _)| Operator::Binary(op).spelling());
            Tree::list(format!("{op}="), [expression(target), expression(value)])
        }
        StatementKind::Evaluate(call) => expression(call),
        StatementKind::Delete(place) => Tree::list("delete", [expression(place)]),
        StatementKind::If(arms, otherwise) => {
            let arms = arms.iter().flat_map(|(test, body)| [expression(test), block(body)]);
            Tree::list("if", arms.chain(otherwise.as_ref().map(block)))
        }
        StatementKind::While(test, body) => Tree::list("while", [expression(test), block(body)]),
        StatementKind::For(name, first, end, body) => {
            let mut parts = vec![Tree::atom(name.text), expression(first)];
            parts.extend(end.as_ref().map(expression));
            parts.push(block(body));
            Tree::list("for", parts)
        }
        StatementKind::Switch(subject, cases, otherwise) => {
            let mut parts = vec![expression(subject)];
            for (values, body) in cases {
                parts.push(Tree::list("case", values.iter().map(expression).chain([block(body)])));
            }
            parts.extend(otherwise.as_ref().map(|body| Tree::list("else", [block(body)])));
            Tree::list("switch", parts)
        }
        StatementKind::Break => Tree::atom("break"),
        StatementKind::Continue => Tree::atom("continue"),
        StatementKind::Return(value) => Tree::list("return", value.as_ref().map(expression)),
        StatementKind::Emit(event) => Tree::list("emit", [expression(event)]),
        StatementKind::Throw(value) => Tree::list("throw", value.as_ref().map(expression)),
        StatementKind::Broken => Tree::atom("?"),
    }
}

fn expression(expr: &Expr) -> Tree {
    match &expr.kind {
        ExprKind::Number(number) => Tree::atom(&number.value),
        ExprKind::Bool(truth) => Tree::atom(truth),
        ExprKind::String(bytes) if let Ok(text) = str::from_utf8(bytes) => Tree::atom(Quoted(text)),
        ExprKind::String(bytes) | ExprKind::Hex(bytes) => {
            Tree::atom(format!("hex\"{}\"", hex::encode(bytes)))
        }
        ExprKind::Name(name) => Tree::atom(name.text),
        ExprKind::This => Tree::atom("this"),
        ExprKind::Tuple(parts) => Tree::list("tuple", parts.iter().map(expression)),
        ExprKind::Array(parts) => Tree::list("array", parts.iter().map(expression)),
        ExprKind::Unary(op, operand) => Tree::list(op.spelling(), [expression(operand)]),
        ExprKind::Chain(first, links) => {
            let links = links
                .iter()
                .map(|link| Tree::list(link.operator.spelling(), [expression(&link.operand)]));
            Tree::list("chain", [expression(first)].into_iter().chain(links))
        }
        ExprKind::Conditional(arms, otherwise) => {
            let arms = arms.iter().flat_map(|(test, value)| [expression(test), expression(value)]);
            Tree::list("?:", arms.chain([expression(otherwise)]))
        }
        ExprKind::Member(subject, name) => {
            Tree::list(".", [expression(subject), Tree::atom(name.text)])
        }
        ExprKind::Index(parts) => Tree::list("index", parts.iter().map(expression)),
        ExprKind::Slice(parts) => Tree::list("slice", parts.iter().map(expression)),
        ExprKind::Call(callee, args) => call("call", expression(callee), args),
        ExprKind::Decode(parts, args) => {
            call("abi.decode", Tree::list("types", parts.iter().map(type_expr)), args)
        }
        ExprKind::New(ty, Some(args)) => call("new", type_expr(ty), args),
        ExprKind::New(ty, None) => Tree::list("new", [type_expr(ty)]),
    }
}

fn call(head: &str, callee: Tree, args: &Arguments) -> Tree {
    let mut parts = vec![callee];
    for (name, value) in &args.options {
        parts.push(Tree::list(format!("{}:", name.text), [expression(value)]));
    }
    parts.extend(args.values.iter().map(expression));
    Tree::list(head, parts)
}
