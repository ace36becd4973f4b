//! A symbol together with its table, for results that are printed or compared far from where they were found.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::fmt;
use std::rc::Rc;

use super::{Symbol, Symbols};

/// A table that can still grow while values refer to it.
pub(crate) type SharedSymbols = Rc<RefCell<Symbols>>;

/// Values from different tables compare as their terms do.
#[derive(Clone)]
pub(crate) enum Value {
    Number(i64),
    Term(Symbol, SharedSymbols),
}

impl Value {
    pub fn new(symbol: Symbol, symbols: &SharedSymbols) -> Self {
        symbol.number().map_or_else(|| Self::Term(symbol, Rc::clone(symbols)), Self::Number)
    }

    /// A term in gringo's spelling, with a table of its own.
    pub fn read(text: &str) -> Self {
        let mut symbols = Symbols::default();
        Self::new(symbols.read(text), &Rc::new(symbols.into()))
    }

    pub fn number(&self) -> Option<i64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    /// Its symbol in a table, which may be another than its own.
    pub fn symbol_in(&self, symbols: &SharedSymbols) -> Symbol {
        match self {
            Self::Number(number) => Symbol::of_number(*number),
            Self::Term(symbol, own) if Rc::ptr_eq(own, symbols) => *symbol,
            Self::Term(..) => symbols.borrow_mut().read(&self.to_string()),
        }
    }

    fn with_table<T>(&self, work: impl FnOnce(Symbol, &Symbols) -> T) -> T {
        match self {
            Self::Number(number) => work(Symbol::of_number(*number), &Symbols::default()),
            Self::Term(symbol, symbols) => work(*symbol, &symbols.borrow()),
        }
    }
}

impl Ord for Value {
    fn cmp(&self, other: &Self) -> Ordering {
        if let (Self::Number(own), Self::Number(theirs)) = (self, other) {
            return own.cmp(theirs);
        }
        self.with_table(|own, table| other.with_table(|theirs, other| table.compare(own, other, theirs)))
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Value {}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.with_table(|symbol, table| table.spelled(symbol)).fmt(f)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
