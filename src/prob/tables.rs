//! Finds the tables of a Bayesian network among the rules, however they are written.
//!
//! A *table* is a set of atoms whose rules are off all cycles and have bodies that exclude each other:
//!
//! ```text
//! 0.7::sun; 0.3::rain :- summer.        0.4::sun; 0.6::rain :- not summer.
//! ```
//!
//! Its atoms are then one variable with many values, and tell which pick was made. So the picks need not be
//! searched at all, and each probability is a factor on a body and a head.

use rustc_hash::FxHashMap;

use super::exclusive::Variables;
use super::model::Model;
use super::structure::Structure;
use crate::base::{Lists, Partition};
use crate::program::{Atom, Lit, Rules};

/// A body, and what it can give.
#[derive(Clone)]
pub(super) struct Row {
    pub body: Vec<Lit>,
    /// Nothing for an ordinary rule.
    pub choice: Option<usize>,
    /// Each with its outcome.
    pub heads: Vec<(Atom, usize)>,
}

pub(super) struct Table {
    pub atoms: Vec<Atom>,
    pub rows: Vec<Row>,
    /// The cases in which no body holds. Nothing if there are such, and the bodies are too unlike to list them.
    pub gaps: Option<Vec<Vec<Lit>>>,
    /// Whether the rows make up much of all that their variables could be.
    pub is_dense: bool,
    /// Whether one of the atoms always holds.
    pub is_total: bool,
}

/// `can_give_nothing` says so of a row.
pub(super) fn tables(
    rules: &Rules,
    model: &Model,
    structure: &Structure,
    can_give_nothing: impl Fn(&Row) -> bool,
) -> Vec<Table> {
    let mut variables = Variables::default();
    let mut tables = Vec::new();
    for (atoms, rows) in candidates(rules, model, structure) {
        let bodies: Vec<_> = rows.iter().map(|row| &row.body[..]).collect();
        let mut parents: Vec<_> = bodies.concat().iter().map(|lit| variables.of(lit.atom())).collect();
        parents.sort_unstable();
        parents.dedup();
        let is_dense = parents.len() <= 3 + rows.len().ilog2() as usize;

        let Some(gaps) = variables.gaps(&bodies, is_dense) else { continue };
        let is_total = gaps.is_empty() && !rows.iter().any(&can_give_nothing);
        variables.add(&atoms, is_total);
        let gaps = (is_dense || gaps.is_empty()).then_some(gaps);
        tables.push(Table { atoms, rows, gaps, is_dense, is_total });
    }
    tables
}

/// Sets of atoms with all their rules, parents first. The heads of a choice stay together.
fn candidates(rules: &Rules, model: &Model, structure: &Structure) -> Vec<(Vec<Atom>, Vec<Row>)> {
    let mut is_barred: Vec<_> = rules.atoms().map(|atom| !structure.is_determined(atom)).collect();
    let mut rows: Vec<Row> = Vec::new();
    let mut row_from_choice = FxHashMap::default();
    for rule in rules.iter() {
        let Some(head) = rule.forced_head() else { continue };
        // A rule has at most one pick.
        let pick = rule.body.iter().find_map(|lit| model.pick(lit.atom()));
        let body: Vec<_> = rule.body.iter().copied().filter(|lit| model.pick(lit.atom()).is_none()).collect();
        let is_recursive =
            body.iter().any(|lit| structure.strata[lit.atom().index()] == structure.strata[head.index()]);
        is_barred[head.index()] |= is_recursive || rule.sum.is_some();

        let choice = pick.map(|pick| pick.choice);
        let index = choice.map_or(rows.len(), |choice| *row_from_choice.entry(choice).or_insert(rows.len()));
        if index == rows.len() {
            rows.push(Row { body: body.clone(), choice, heads: Vec::new() });
        }
        let outcome = pick.map_or(0, |pick| pick.outcome);
        let is_repeated = rows[index].heads.iter().any(|&(_, earlier)| earlier == outcome);
        is_barred[head.index()] |= is_repeated || rows[index].body != body;
        rows[index].heads.push((head, outcome));
    }

    let mut partition = Partition::new(rules.atom_count());
    for pair in rows.iter().flat_map(|row| row.heads.windows(2)) {
        partition.join(pair[0].0.index(), pair[1].0.index());
    }
    let leaders: Vec<_> = rows.iter().map(|row| partition.find(row.heads[0].0.index())).collect();
    let rows_from_leader = Lists::from_pairs(rules.atom_count(), || leaders.iter().copied().zip(0usize..));

    let mut found = Vec::new();
    for own in rows_from_leader.iter().filter(|own| own.iter().any(|&index| rows[index].choice.is_some())) {
        let mut atoms: Vec<_> =
            own.iter().flat_map(|&index| &rows[index].heads).map(|&(head, _)| head).collect();
        atoms.sort_unstable();
        atoms.dedup();
        if !atoms.iter().any(|atom| is_barred[atom.index()]) {
            found.push((atoms, own.iter().map(|&index| rows[index].clone()).collect()));
        }
    }
    found.sort_by_cached_key(|(atoms, _)| atoms.iter().map(|atom| structure.strata[atom.index()]).max());
    found
}
