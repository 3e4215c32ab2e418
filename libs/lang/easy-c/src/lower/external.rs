//! Calls of what C would supply. Most are functions of the host; the rest are built on those.

use ct_ir::{Conversion, Op, Signature, Terminator, Type, Value};
use ct_source::text::code;

use super::Lowering;
use crate::program::{Instance, RoutineId};
use crate::types::{self, TypeId};

/// The host's functions of Double that C also has for Float, with an `f` after the name.
const MATH_FUNCTIONS: [&str; 21] = [
    "acos", "asin", "atan", "atan2", "cbrt", "ceil", "cos", "exp", "fabs", "floor", "fmax", "fmin",
    "fmod", "log", "log10", "pow", "round", "sin", "sqrt", "tan", "trunc",
];

impl Lowering<'_, '_, '_> {
    pub(super) fn call_external(&mut self, name: &str, values: &[Value], result: Type) -> Value {
        let of_double = name.strip_suffix('f').filter(|stem| MATH_FUNCTIONS.contains(stem));
        let Some(of_double) = of_double else { return self.call_host(name, values, result) };
        let takes_floats = values.iter().all(|&value| self.ir.type_of(value) == Type::F32);
        if !takes_floats || result != Type::F32 {
            self.output.report(format!("the function {} of C takes and gives `Float`", code(name)));
            return self.call_host(name, values, result);
        }
        let mut doubles = Vec::new();
        for &value in values {
            doubles.push(self.ir.convert(Conversion::FloatResize, value, Type::F64));
        }
        let double = self.call_host(of_double, &doubles, Type::F64);
        self.ir.convert(Conversion::FloatResize, double, Type::F32)
    }

    /// Calls the supplied routine that does the work of the external routine `declared`.
    pub(super) fn call_stand_in(
        &mut self,
        declared: RoutineId,
        stand_in: RoutineId,
        values: &[Value],
        result: Type,
    ) -> Value {
        let found = self.routine_type(declared);
        let wanted = self.routine_type(stand_in);
        if found == wanted {
            return self.call(Instance { routine: stand_in, arguments: Vec::new() }, values);
        }
        let name = self.output.routines[stand_in].name;
        let found = self.output.types.shown(found);
        let wanted = self.output.types.shown(wanted);
        self.output.report(format!("the function {} of C is {wanted}, not {found}", code(name)));
        self.call_host(name, values, result)
    }

    fn routine_type(&mut self, id: RoutineId) -> TypeId {
        let routine = &self.output.routines[id];
        let ty = types::Type::Routine { takes: routine.takes.clone(), result: routine.result };
        self.output.types.intern(ty)
    }

    pub(super) fn call_host(&mut self, name: &str, values: &[Value], result: Type) -> Value {
        let params = values.iter().map(|&value| self.ir.type_of(value)).collect();
        let function = self.output.external(self.ir.module(), name, Signature { params, result });
        let result = self.ir.push(Op::Call(function), values, result);
        if matches!(name, "fail" | "exit") {
            // These never return, which is worth knowing at every check that leads to one.
            self.ir.terminate(Terminator::Abort);
        }
        result
    }
}
