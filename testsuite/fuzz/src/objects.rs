//! The readers of object files. What loads can be listed, and survives `ctdis | ctas`.

use ct_cil::{Object, Verified};
use ct_format::Views;
use ct_source::Sources;

use crate::text;

const ALL_VIEWS: Views =
    Views { header: true, methods: true, constants: true, code: true, source: true, graph: true };

pub fn any(input: &[u8]) -> bool {
    match ct_artifact::Object::read(&mut Sources::default(), None, input.to_vec(), None, None) {
        Ok(ct_artifact::Object::Cil(bytes)) => cil(&bytes),
        Ok(ct_artifact::Object::Evm(artifact)) => {
            let Ok(code) = artifact.listed_code() else { return false };
            assert_is_plain(&ct_evm::inspect::text(code, ALL_VIEWS).unwrap());
            assert_is_plain(&ct_evm::inspect::json(code, ALL_VIEWS).unwrap());
            assert_eq!(text::evm(ct_evm::asm::disassemble(code).as_bytes()).as_deref(), Ok(code));
            true
        }
        Err(_) => false,
    }
}

pub fn cil(bytes: &[u8]) -> bool {
    let Ok(object) = Object::read(bytes) else { return false };
    // A listing of CIL may be refused for its length.
    for view in [ct_cil::inspect::text, ct_cil::inspect::json] {
        view(&object, ALL_VIEWS).iter().for_each(|listing| assert_is_plain(listing));
    }
    if let Ok(assembly) = ct_cil::asm::disassemble(&object) {
        assert_is_plain(&assembly);
        assert_eq!(text::cil(assembly.as_bytes()).as_deref(), Ok(bytes), "{assembly}");
    }
    Verified::new(object).is_ok()
}

pub fn assert_is_plain(listing: &str) {
    let is_plain = |c: char| !c.is_control() || matches!(c, '\n' | '\t');
    assert!(listing.chars().all(is_plain), "a listing holds a control character: {listing:?}");
}
