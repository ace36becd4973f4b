//! gringo's order of terms, in which `#inf < 1 < a < "text" < f(1) < #sup`.

use std::cmp::Ordering;

use smallvec::{SmallVec, smallvec};

use super::{Symbol, Symbols};
use crate::syntax::unquote;

/// What orders two terms before their arguments do.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank<'a> {
    Infimum,
    Number(Option<i64>),
    Constant { is_negated: bool, name: &'a str },
    String(String),
    Function { is_negated: bool, arity: usize, name: &'a str },
    Supremum,
}

impl Symbols {
    /// Orders a term of this table and a term of `other`, which may be the same table.
    pub fn compare(&self, own: Symbol, other: &Self, theirs: Symbol) -> Ordering {
        let mut pending: SmallVec<[_; 8]> = smallvec![(own, theirs)];
        while let Some((own, theirs)) = pending.pop() {
            if own == theirs && std::ptr::eq(self, other) {
                continue;
            }
            let ((own_rank, own), (their_rank, theirs)) = (self.rank(own), other.rank(theirs));
            if own_rank != their_rank {
                return own_rank.cmp(&their_rank);
            }
            pending.extend(own.iter().copied().zip(theirs.iter().copied()).rev());
        }
        Ordering::Equal
    }

    fn rank(&self, symbol: Symbol) -> (Rank<'_>, &[Symbol]) {
        let Some((name, arguments)) = self.parts(symbol) else { return (Rank::Number(symbol.number()), &[]) };
        let text = self.text(name);
        let (is_negated, name) = (text.starts_with('-'), text.trim_start_matches('-'));
        let rank = match (text, arguments.len()) {
            ("#inf", _) => Rank::Infimum,
            ("#sup", _) => Rank::Supremum,
            _ if text.starts_with('"') => Rank::String(unquote(text)),
            (_, 0) => Rank::Constant { is_negated, name },
            (_, arity) => Rank::Function { is_negated, arity, name },
        };
        (rank, arguments)
    }
}
