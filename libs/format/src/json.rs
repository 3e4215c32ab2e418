//! JSON that stays text until a part of it is asked for. Each value is a slice of its file, so an
//! error can point at it, a number loses no digits, and what is skipped may nest to any depth.

use std::fmt;

use ct_source::{Diagnostic, SourceFile, Span};
use serde::Deserializer;
use serde::de::{MapAccess, Visitor};
use serde_json::value::RawValue;

/// A well-formed JSON value in a file.
#[derive(Clone, Copy, Debug)]
pub struct Node<'a> {
    file: &'a SourceFile,
    raw: &'a RawValue,
}

/// The members of an object in their order, repeated keys included.
#[derive(Clone, Debug, Default)]
pub struct Object<'a> {
    pub members: Vec<Member<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Member<'a> {
    pub key: Node<'a>,
    pub value: Node<'a>,
}

impl<'a> Node<'a> {
    /// The value that starts at an offset of the text, perhaps after white space.
    pub fn parse(file: &'a SourceFile, start: usize) -> Result<Self, Box<Diagnostic>> {
        let mut parser = serde_json::Deserializer::from_str(&file.text()[start..]);
        match serde::Deserialize::deserialize(&mut parser) {
            Ok(raw) => Ok(Self { file, raw }),
            Err(error) => Err(syntax_error(file, start, &error).into()),
        }
    }

    pub fn raw(self) -> &'a RawValue {
        self.raw
    }

    /// The offset of the value in the text of its file.
    pub fn start(self) -> usize {
        self.raw.get().as_ptr().addr() - self.file.text().as_ptr().addr()
    }

    pub fn end(self) -> usize {
        self.start() + self.raw.get().len()
    }

    pub fn span(self) -> Span {
        self.file.span(self.start()..self.end())
    }

    pub fn is_null(self) -> bool {
        self.raw.get() == "null"
    }

    pub fn as_string(self) -> Option<String> {
        serde_json::from_str(self.raw.get()).ok()
    }

    /// What a string says, nothing for `null`, and anything else as it is written.
    pub fn text(self) -> String {
        if self.is_null() {
            return String::new();
        }
        self.as_string().unwrap_or_else(|| self.raw.get().into())
    }

    pub fn as_array(self) -> Option<Vec<Self>> {
        let items: Vec<&RawValue> = serde_json::from_str(self.raw.get()).ok()?;
        Some(items.into_iter().map(|raw| Self { raw, ..self }).collect())
    }

    pub fn as_object(self) -> Option<Object<'a>> {
        self.raw.deserialize_map(ObjectVisitor { file: self.file }).ok()
    }

    /// The members of an object. Any other value has none.
    pub fn members(self) -> Vec<Member<'a>> {
        self.as_object().unwrap_or_default().members
    }
}

impl<'a> Object<'a> {
    /// The value at a path of keys with dots between them, unless it is `null`. Letter case does
    /// not matter, as it does not in the JSON of programs written in Go.
    pub fn get(&self, path: &str) -> Option<Node<'a>> {
        if let Some((first, rest)) = path.split_once('.') {
            return self.get(first)?.as_object()?.get(rest);
        }
        let member = self.members.iter().find(|member| member.is_named(path))?;
        Some(member.value).filter(|value| !value.is_null())
    }

    /// The value at the first of the paths that leads to one.
    pub fn first_of(&self, paths: &[&str]) -> Option<Node<'a>> {
        paths.iter().find_map(|path| self.get(path))
    }

    /// An error for each of these keys that is there twice.
    pub fn repeats(&self, keys: &[&str]) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        for key in keys {
            let mut named = self.members.iter().filter(|member| member.is_named(key));
            if let (Some(first), Some(second)) = (named.next(), named.next()) {
                let what = ct_source::text::code(key);
                errors.push(Diagnostic::defined_twice(what, second.key.span(), first.key.span()));
            }
        }
        errors
    }
}

impl Member<'_> {
    pub fn is_named(self, name: &str) -> bool {
        // Keys are compared often, and nearly all have no escape to be decoded.
        match self.key.raw.get() {
            quoted if quoted.contains('\\') => self.key.text().eq_ignore_ascii_case(name),
            quoted => quoted.trim_matches('"').eq_ignore_ascii_case(name),
        }
    }
}

/// `error` counts its lines and columns from the offset `start`.
fn syntax_error(file: &SourceFile, start: usize, error: &serde_json::Error) -> Diagnostic {
    let text = file.text();
    let lines_before = text[start..].split_inclusive('\n').take(error.line().saturating_sub(1));
    let line_start = start + lines_before.map(str::len).sum::<usize>();
    let at = if error.is_eof() {
        text.trim_end().len()
    } else {
        text.floor_char_boundary(line_start + error.column().saturating_sub(1))
    };
    let message = error.to_string();
    let message = message.split(" at line ").next().unwrap_or_default();
    let diagnostic = Diagnostic::error(file.span(at..at), format!("this is not JSON: {message}"));
    match text[at..].chars().next() {
        _ if error.is_eof() => diagnostic.help("the file ends early; was it cut short?"),
        Some('}' | ']') if text[..at].trim_end().ends_with(',') => {
            diagnostic.help("remove the comma before this")
        }
        Some('/' | '#') => diagnostic.help("JSON has no comments"),
        Some('`') => diagnostic.help("remove the lines of Markdown around it"),
        Some('\'' | '“' | '”') => diagnostic.help("use straight double quotes: `\"`"),
        _ => diagnostic,
    }
}

struct ObjectVisitor<'a> {
    file: &'a SourceFile,
}

impl<'a> Visitor<'a> for ObjectVisitor<'a> {
    type Value = Object<'a>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let node = |raw| Node { file: self.file, raw };
        let mut members = Vec::new();
        while let Some((key, value)) = map.next_entry()? {
            members.push(Member { key: node(key), value: node(value) });
        }
        Ok(Object { members })
    }
}
