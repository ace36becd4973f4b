//! The sort of each argument: which arguments hold the same kind of thing, such as nurses or days.
//!
//! `:- on(N,D), off(N,D).` puts the first arguments of `on` and `off` into one sort, as a variable stands at both.

use rustc_hash::FxHashMap;

use super::{Model, PredicateId, StatementId};
use crate::base::{Lists, Partition};
use crate::syntax::{Position, Scope, StatementKind, atoms};

/// The number of a sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Sort(u32);

#[derive(Debug)]
pub(crate) struct Sorts {
    /// By predicate: where its arguments start in `sorts`, and after the last predicate their number.
    starts: Vec<usize>,
    sorts: Vec<Sort>,
    /// By sort: each of its predicates with the number of the argument.
    positions: Lists<(u32, u32)>,
}

impl Sorts {
    /// The predicates that are `left_out` of a statement join nothing there.
    pub fn new(model: &Model<'_>, left_out: impl Fn(StatementId, PredicateId) -> bool) -> Self {
        let mut starts = vec![0];
        for usage in model.usages() {
            // The arity in a directive alone may be any number.
            let has_atom = !usage.definitions.is_empty() || !usage.reads.is_empty();
            starts.push(starts[starts.len() - 1] + if has_atom { usage.predicate.arity } else { 0 });
        }
        let count = starts[starts.len() - 1];

        let mut partition = Partition::new(count);
        for statement in model.elaborate().filter(|it| it.kind != StatementKind::Fact) {
            let tree = statement.tree();
            let occurrences = tree.occurrences();
            let mut first_from_variable: FxHashMap<(&str, Scope), usize> = FxHashMap::default();
            for atom in atoms(&tree) {
                let Some(usage) = model.usage(atom.predicate) else { continue };
                if left_out(statement.id, usage.id) {
                    continue;
                }
                for ((_, argument), term) in atom.variables() {
                    let Ok(at) = occurrences.binary_search_by_key(&term.span(), |it| it.span) else {
                        continue;
                    };
                    let own = starts[usage.id.index()] + argument;
                    partition.join(
                        own,
                        *first_from_variable.entry((term.token(), occurrences[at].scope)).or_insert(own),
                    );
                }
            }
        }
        let sorts: Vec<_> = (0..count).map(|own| Sort(partition.find(own) as u32)).collect();
        let positions = Lists::build(count, |pairs| {
            for (predicate, range) in (0..).zip(starts.windows(2)) {
                for (argument, sort) in (0..).zip(&sorts[range[0]..range[1]]) {
                    pairs.add(sort.0 as usize, (predicate, argument));
                }
            }
        });
        Self { starts, sorts, positions }
    }

    /// By argument.
    pub fn of(&self, predicate: PredicateId) -> &[Sort] {
        &self.sorts[self.starts[predicate.index()]..self.starts[predicate.index() + 1]]
    }
}

impl<'a> Model<'a> {
    /// The arguments of a sort. [`Domains`](super::Domains) has their values.
    pub fn positions(&self, sort: Sort) -> impl Iterator<Item = Position<'a>> {
        let members = self.sorts().positions[sort.0 as usize].iter();
        members.map(|&(predicate, argument)| (self[PredicateId(predicate)].predicate, argument as usize))
    }

    /// Nothing for a predicate that has no atom in the text.
    pub fn sort(&self, (predicate, argument): Position<'_>) -> Option<Sort> {
        self.sorts().of(self.usage(predicate)?.id).get(argument).copied()
    }
}
