//! Views of code for people and programs: what `ctobjdump` prints. Creation code is shown as two
//! programs, each with offsets from its own start.

mod json_views;
mod names;
mod program;
mod text_views;

use ct_format::Views;
use ct_format::listing::{Room, TooLong};

pub use self::names::Names;
use self::program::Object;
use crate::parts::parts;

/// The views as text, with a blank line between them.
pub fn text(code: &[u8], views: Views) -> Result<String, TooLong> {
    text_with(code, views, &Names::default())
}

/// Like [`text`], with the selectors and topics of an ABI shown by name.
pub fn text_with(code: &[u8], views: Views, names: &Names) -> Result<String, TooLong> {
    let parts = parts(code);
    let object = Object::new(code, &parts, names);
    Room::for_object(code.len()).text(text_views::chosen(&object, views))
}

/// The views as the members of one JSON object.
pub fn json(code: &[u8], views: Views) -> Result<String, TooLong> {
    json_with(code, views, &Names::default())
}

/// Like [`json`], with the selectors and topics of an ABI shown by name.
pub fn json_with(code: &[u8], views: Views, names: &Names) -> Result<String, TooLong> {
    let parts = parts(code);
    let object = Object::new(code, &parts, names);
    Room::for_object(code.len()).json(json_views::chosen(&object, views))
}
