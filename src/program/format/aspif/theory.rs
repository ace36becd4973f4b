//! Theory terms as text. aspkern's own theory atoms carry their names in them.

use rustc_hash::FxHashMap;

/// A theory atom of this name is read as an ordinary atom without rules, named by its term.
pub(crate) const MARKER: &str = "__aspkern";

/// The same, but with a choice for it. It stands for a theory atom of the user's.
pub(crate) const FREE: &str = "__aspkern_free";

/// A term is only spelled on demand, as the texts of all its subterms would take room that is quadratic in its depth.
#[derive(Clone, Default)]
pub(super) struct TheoryTerms {
    terms: Vec<Term>,
    /// A later step may give a number to another term.
    index_from_number: FxHashMap<u32, usize>,
}

#[derive(Clone)]
struct Term {
    /// A number, a string, or a function's name with its opening bracket.
    start: String,
    /// The indices of earlier terms.
    arguments: Vec<usize>,
    end: &'static str,
}

impl TheoryTerms {
    /// As gringo spells symbols.
    pub fn text(&self, number: u32) -> String {
        let mut text = String::new();
        let mut open =
            Vec::from_iter(self.index_from_number.get(&number).map(|&index| (&self.terms[index], 0)));
        while let Some((term, next)) = open.pop() {
            text += if next == 0 { &term.start } else { "" };
            match term.arguments.get(next) {
                Some(&argument) => {
                    text += if next > 0 { "," } else { "" };
                    open.extend([(term, next + 1), (&self.terms[argument], 0)]);
                }
                None => text += term.end,
            }
        }
        text
    }

    pub fn add(&mut self, number: u32, text: String) {
        self.push(number, Term { start: text, arguments: Vec::new(), end: "" });
    }

    /// A function, or with a negative `name` a tuple.
    pub fn add_compound(&mut self, number: u32, name: i32, arguments: &[u32]) {
        let name = u32::try_from(name).map_or(String::new(), |name| self.text(name));
        let (start, end) = match (name.as_str(), arguments.len()) {
            ("-", 1) => (name, ""),
            ("", 1) => ("(".into(), ",)"),
            _ => (name + "(", ")"),
        };
        let arguments = arguments.iter().filter_map(|it| self.index_from_number.get(it)).copied().collect();
        self.push(number, Term { start, arguments, end });
    }

    fn push(&mut self, number: u32, term: Term) {
        self.index_from_number.insert(number, self.terms.len());
        self.terms.push(term);
    }
}
