//! A syntax tree of any language as S-expressions, for `ctc --emit ast`.

use std::fmt;

const WIDTH: usize = 100;
/// Indentation stops growing here, which keeps the output proportional to the input.
const DEEPEST_INDENT: usize = 60;

pub struct Tree {
    head: String,
    /// An atom has none; a list may have an empty vector.
    children: Option<Vec<Tree>>,
    /// The length when written on one line.
    width: usize,
    is_block: bool,
}

impl Tree {
    pub fn atom(text: impl fmt::Display) -> Self {
        let head = text.to_string();
        Self { width: head.len(), head, children: None, is_block: false }
    }

    /// A list that stays on one line if it fits.
    pub fn list(head: impl fmt::Display, children: impl IntoIterator<Item = Tree>) -> Self {
        let head = head.to_string();
        let children = Vec::from_iter(children);
        let width = head.len() + 2 + children.iter().map(|child| child.width + 1).sum::<usize>();
        let is_block = children.iter().any(|child| child.is_block);
        Self { head, children: Some(children), width, is_block }
    }

    /// A list with a line for each child.
    pub fn block(head: impl fmt::Display, children: impl IntoIterator<Item = Tree>) -> Self {
        Self { is_block: true, ..Self::list(head, children) }
    }

    fn write(&self, f: &mut fmt::Formatter, indent: usize) -> fmt::Result {
        let Some(children) = &self.children else { return f.write_str(&self.head) };
        write!(f, "({}", self.head)?;
        let inner = (indent + 2).min(DEEPEST_INDENT);
        for child in children {
            if self.is_block || indent + self.width > WIDTH {
                write!(f, "\n{:inner$}", "")?;
                child.write(f, inner)?;
            } else {
                f.write_str(" ")?;
                child.write(f, indent)?;
            }
        }
        f.write_str(")")
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.write(f, 0)
    }
}
