//! Finds parameterized code that would need itself with ever larger types.
//!
//! Each use of a parameterized type or routine lets the user's parameters flow into those of what
//! it uses. Instantiation ends unless a parameter flows back into itself as part of a larger type.

use ct_source::{Diagnostic, Span};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Checker;
use crate::graph;
use crate::program::RoutineId;
use crate::types::{DefinitionId, Type, TypeId, Types};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Generic {
    Type(DefinitionId),
    Routine(RoutineId),
}

#[derive(Default)]
pub(super) struct TypeFlows {
    parameters: IndexSet<(Generic, usize), FxBuildHasher>,
    flows: Vec<Flow>,
}

struct Flow {
    from: usize,
    to: usize,
    /// The type that holds the parameter `from`.
    argument: TypeId,
    span: Span,
}

impl TypeFlows {
    pub fn note(
        &mut self,
        types: &Types,
        [user, used]: [Generic; 2],
        arguments: &[TypeId],
        span: Span,
    ) {
        for (position, &argument) in arguments.iter().enumerate() {
            let mut parts = vec![argument];
            while let Some(part) = parts.pop() {
                if let Type::Parameter(number, _) = types[part] {
                    let [from, to] = [(user, number), (used, position)]
                        .map(|parameter| self.parameters.insert_full(parameter).0);
                    self.flows.push(Flow { from, to, argument, span });
                }
                parts.extend(types[part].parts().filter(|&part| types.has_parameters(part)));
            }
        }
    }

    /// Notes each parameterized type that occurs in `ty`.
    pub fn note_types(&mut self, types: &Types, user: Generic, ty: TypeId, span: Span) {
        if let Type::Named(used, arguments) = &types[ty] {
            self.note(types, [user, Generic::Type(*used)], arguments, span);
        }
        types[ty].parts().for_each(|part| self.note_types(types, user, part, span));
    }
}

impl Checker<'_, '_> {
    pub(super) fn report_endless_instantiation(&mut self) {
        let TypeFlows { parameters, flows } = std::mem::take(&mut self.flows);
        let edges = flows.iter().map(|flow| (flow.from, flow.to));
        let (component, mut reported) =
            (graph::components(parameters.len(), edges), FxHashSet::default());
        for Flow { from, to, argument, span } in flows {
            let grows = !matches!(self.types[argument], Type::Parameter(..));
            if grows && component[from] == component[to] && reported.insert(span) {
                let (what, name, parameter) = match parameters[from] {
                    (Generic::Type(id), number) => {
                        let definition = &self.types.definitions[id];
                        ("type", definition.name.into(), definition.parameters[number])
                    }
                    (Generic::Routine(id), number) => {
                        ("routine", self.routine_name(id), self.routines[id].parameters[number])
                    }
                };
                let message = format!("the {what} `{name}` would be instantiated without end");
                let label =
                    format!("each round turns `{parameter}` into {}", self.types.shown(argument));
                let help = "where a type or routine leads back to itself, pass its parameters on as they are";
                self.report(Diagnostic::error(span, message).label(label).help(help));
            }
        }
    }
}
