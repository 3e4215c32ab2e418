//! Calls of the host functions that work on the heap without allocating. They need no runtime, so
//! native code calls them as C functions, and suspends only if one fails.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use ct_cil::Host;
use ct_ir::Type;

use super::Lowering;
use crate::host::{bulk, bytes};
use crate::jit::emitter::Emitter;
use crate::jit::request::Request;
use crate::runtime::Service;

impl Lowering<'_, '_> {
    /// Calls any host function but a mathematical one. Gives the result, if it has one.
    pub(super) fn call_host(
        &mut self,
        host: Host,
        args: &[clif::Value],
        result: Type,
    ) -> Option<clif::Value> {
        let answer = if let Some(function) = bulk::function(host) {
            self.call_bulk(function, host, args)
        } else if let Some(shortcut) = bytes::shortcut(host) {
            self.call_shortcut(shortcut, host, args)
        } else {
            return self.serve(Service::Host(host), args, result);
        };
        if result == Type::Void { None } else { Some(self.code.narrow(answer, result)) }
    }

    fn call_bulk(
        &mut self,
        function: bulk::Function,
        host: Host,
        args: &[clif::Value],
    ) -> clif::Value {
        let words = self.words(args, bulk::OPERANDS);
        let code = &mut self.code;
        let answer = code.call_helper(function as usize, host.name(), &words);
        let has_failed = code.compare_with(IntCC::SignedLessThan, answer, 0);
        let success = code.branch_seldom(has_failed);
        let length = code.ins().bnot(answer);
        code.fail(Request::OutOfBounds, &[length, length]);
        code.switch_to_block(success);
        answer
    }

    fn call_shortcut(
        &mut self,
        shortcut: bytes::Shortcut,
        host: Host,
        args: &[clif::Value],
    ) -> clif::Value {
        let words = self.words(args, bytes::SHORTCUT_OPERANDS);
        let code = &mut self.code;
        let answer = code.call_helper(shortcut as usize, host.name(), &words);
        let has_declined = code.compare_with(IntCC::Equal, answer, bytes::DECLINED as i64);
        let serve = |code: &mut Emitter| code.request(Request::Serve(Service::Host(host)), args);
        code.choose_seldom(has_declined, serve, |_| answer)
    }

    /// The arguments as `count` words. Those that the function ignores repeat the first.
    fn words(&mut self, args: &[clif::Value], count: usize) -> Vec<clif::Value> {
        let mut words = Vec::new();
        for &arg in args {
            words.push(self.code.widen(arg));
        }
        words.resize(count, words[0]);
        words
    }
}
