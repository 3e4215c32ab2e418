//! A page of the manual, with its generated tables and its examples.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

pub struct Page {
    name: &'static str,
    pub text: String,
}

impl Page {
    pub fn read(name: &'static str) -> Self {
        Self { name, text: fs::read_to_string(folder().join(name)).unwrap() }
    }

    /// Replaces what stands between the two markers of a table.
    pub fn set_table(&mut self, name: &str, table: &str) {
        let open = format!("<!-- begin {name}: written by `make bless` -->\n");
        let close = format!("<!-- end {name} -->\n");
        let (before, rest) = self.text.split_once(&open).expect("the page has the opening marker");
        let (_, after) = rest.split_once(&close).expect("the page has the closing marker");
        self.text = format!("{before}{open}\n{table}\n{close}{after}");
    }

    /// Fails unless the file has this text. Under `make bless`, it writes the text instead.
    pub fn compare_with_file(&self) {
        let mut mint = goldenfile::Mint::new(folder());
        mint.new_goldenfile(self.name).unwrap().write_all(self.text.as_bytes()).unwrap();
    }

    /// The fenced blocks in this language, of which there must be some.
    pub fn examples(&self, language: &str) -> Vec<&str> {
        let mut examples = Vec::new();
        for block in self.text.split("```").skip(1).step_by(2) {
            let (label, example) = block.split_once('\n').unwrap();
            if label.split(' ').next() == Some(language) {
                examples.push(example);
            }
        }
        assert!(!examples.is_empty(), "{} has no example in {language}", self.name);
        examples
    }

    /// The text under a heading of the second level.
    pub fn section(&self, title: &str) -> &str {
        let heading = format!("{title}\n");
        let mut sections = self.text.split("\n## ");
        sections.find(|text| text.starts_with(&heading)).expect("the page has the section")
    }
}

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../spec")
}
