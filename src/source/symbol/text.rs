//! Reads and writes terms as gringo prints them, in time linear in their length.

use smallvec::SmallVec;

use super::{Name, Symbol, Symbols};

impl Symbols {
    /// The text must be in gringo's spelling, as in `p(1,"a b",(c,))`. Any other text gives an arbitrary term.
    pub fn read(&mut self, text: &str) -> Symbol {
        // Each function whose `)` is still to come, with where its arguments start among the finished terms.
        let mut open = SmallVec::<[(Name, usize); 4]>::new();
        let mut finished = SmallVec::<[Symbol; 8]>::new();
        let mut rest = text;
        while !rest.is_empty() {
            let (word, after) = rest.split_at(word_length(rest));
            if after.starts_with('(') {
                open.push((self.name(word), finished.len()));
            } else if !word.is_empty() {
                let number = word.parse().map(|number: i32| Symbol::of_number(number.into()));
                finished.push(number.unwrap_or_else(|_| self.constant(word)));
            }
            if after.starts_with(')')
                && let Some((name, start)) = open.pop()
            {
                let function = self.function(name, &finished[start..]);
                finished.truncate(start);
                finished.push(function);
            }
            rest = after.get(1..).unwrap_or_default();
        }
        finished.pop().unwrap_or_else(|| self.constant(text))
    }

    pub fn spelled(&self, symbol: Symbol) -> String {
        let mut text = String::new();
        // Each item is a term if there is one, and the punctuation that follows it.
        let mut pending = vec![(Some(symbol), "")];
        while let Some((symbol, after)) = pending.pop() {
            let Some((name, arguments)) = symbol.and_then(|symbol| self.parts(symbol)) else {
                text.extend(symbol.and_then(Symbol::number).map(|number| number.to_string()));
                text += after;
                continue;
            };
            let [opening, closing] = Self::brackets(self.text(name), arguments.len());
            text.extend([self.text(name), opening]);
            pending.extend([(None, after), (None, closing)]);
            let last_first = arguments.iter().rev().enumerate();
            pending.extend(last_first.map(|(at, &argument)| (Some(argument), if at > 0 { "," } else { "" })));
        }
        text
    }

    /// What stands around the arguments of `f(a,b)`, `f`, `(a,b)`, `(a,)` or `()`.
    pub fn brackets(name: &str, arity: usize) -> [&'static str; 2] {
        match (matches!(name, "" | "-"), arity) {
            (false, 0) => ["", ""],
            (true, 1) => ["(", ",)"],
            _ => ["(", ")"],
        }
    }
}

/// How many bytes come before the first comma or parenthesis that is in no string.
fn word_length(text: &str) -> usize {
    let (mut is_quoted, mut is_escaped) = (false, false);
    let end = text.bytes().position(|byte| {
        is_quoted ^= byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        !is_quoted && matches!(byte, b'(' | b',' | b')')
    });
    end.unwrap_or(text.len())
}
