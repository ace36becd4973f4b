//! Theory terms as text. aspkern's own theory atoms carry their names in them.

use rustc_hash::FxHashMap;

/// A theory atom of this name is read as an ordinary atom without rules, named by its term.
pub(crate) const MARKER: &str = "__aspkern";

/// The same, but with a choice for it. It stands for a theory atom of the user's.
pub(crate) const FREE: &str = "__aspkern_free";

#[derive(Clone, Default)]
pub(super) struct TheoryTerms {
    text_from_number: FxHashMap<u32, String>,
}

impl TheoryTerms {
    pub fn text(&self, number: u32) -> &str {
        self.text_from_number.get(&number).map_or("", String::as_str)
    }

    pub fn add(&mut self, number: u32, text: String) {
        self.text_from_number.insert(number, text);
    }

    /// A function, or with a negative `name` a tuple, spelled as gringo spells symbols.
    pub fn add_compound(&mut self, number: u32, name: i32, arguments: &[u32]) {
        let name = u32::try_from(name).map_or("", |name| self.text(name));
        let inside = arguments.iter().map(|&argument| self.text(argument)).collect::<Vec<_>>().join(",");
        let text = match (name, arguments.len()) {
            ("-", 1) => format!("-{inside}"),
            ("", 1) => format!("({inside},)"),
            _ => format!("{name}({inside})"),
        };
        self.add(number, text);
    }
}
