//! Checks the conditions of the two normal forms, with a witness for each that is broken.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::simple_path::{Search, Undecided};
use super::{Steps, is_plain, is_self_loop};
use crate::budget::Budget;
use crate::program::{Atom, Program, Rules};
use crate::reduce::{Truth, well_founded};

/// The steps that the search for condition 5 may look at, beyond a few for each literal.
const EFFORT: u64 = 200_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Kernel,
    ThreeKernel,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Witness {
    /// The index of the rule at fault, or of one that mentions the atom.
    pub rule: Option<usize>,
    pub atom: Option<Atom>,
    /// The atom's value in the well-founded model, for condition 1.
    pub value: Option<bool>,
    pub cycle: Vec<Atom>,
}

#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub witness: Witness,
    /// How often the condition is broken. The search for condition 5 stops at the first.
    pub count: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Check {
    /// By the paper's numbers. Condition 0 is that the program is normal.
    pub faults: BTreeMap<u8, Fault>,
    /// The rule at which the search for condition 5 gave up.
    pub undecided: Option<usize>,
}

impl Check {
    pub fn is_in_form(&self) -> bool {
        self.faults.is_empty() && self.undecided.is_none()
    }

    fn report(&mut self, condition: u8, witness: impl FnOnce() -> Witness) {
        self.faults.entry(condition).or_insert_with(|| Fault { witness: witness(), count: 0 }).count += 1;
    }
}

/// Checks a program as written. Rule indices are those of `program.rules`.
pub(crate) fn check(program: &Program, form: Form, budget: &Budget) -> Check {
    // The definitions that stand for conditions of `#show` and the like are no part of the program.
    let is_meant = |index: usize| {
        let rule = program.rules.get(index);
        index < program.written || !rule.is_normal() || program.externals.contains(&rule.head[0])
    };
    let mut seen = FxHashSet::default();
    let indices: Vec<_> =
        (0..program.rules.len()).filter(|&i| is_meant(i) && seen.insert(program.rules.get(i))).collect();
    let mut rules = program.rules.emptied();
    indices.iter().for_each(|&index| rules.push(program.rules.get(index)));
    let mut check = check_rules(&rules, form, EFFORT, budget);
    let witnesses = check.faults.values_mut().map(|fault| &mut fault.witness.rule);
    witnesses.chain([&mut check.undecided]).flatten().for_each(|index| *index = indices[*index]);
    program.edges.iter().for_each(|_| check.report(0, Witness::default));
    check
}

/// Checks rules that hold no repeats.
pub(crate) fn check_rules(rules: &Rules, form: Form, effort: u64, budget: &Budget) -> Check {
    let mut check = Check::default();
    let of_rule = |index: usize| Witness { rule: Some(index), ..Witness::default() };
    let of_atom = |atom: Atom| {
        let defining = rules.iter().position(|rule| rule.head.contains(&atom));
        let rule = defining.or_else(|| rules.iter().position(|rule| rule.atoms().any(|other| other == atom)));
        Witness { rule, atom: Some(atom), ..Witness::default() }
    };
    let (truth, occurs) = (well_founded(rules), rules.occurring());
    let atoms = || rules.atoms().filter(|atom| occurs[atom.index()]);
    (0..rules.len())
        .filter(|&index| !rules.get(index).is_normal())
        .for_each(|index| check.report(0, || of_rule(index)));
    for atom in atoms().filter(|atom| truth[atom.index()] != Truth::Undefined) {
        check.report(1, || Witness { value: Some(truth[atom.index()] == Truth::True), ..of_atom(atom) });
    }
    if form == Form::Kernel {
        let mut in_body = vec![false; rules.atom_count()];
        for (index, rule) in rules.iter().enumerate() {
            rule.body.iter().for_each(|lit| in_body[lit.atom().index()] = true);
            if let Some(atom) = rule.positive_body().next() {
                check.report(2, || Witness { atom: Some(atom), ..of_rule(index) });
            }
        }
        atoms().filter(|atom| !in_body[atom.index()]).for_each(|atom| check.report(3, || of_atom(atom)));
    } else {
        let steps = Steps::new(rules);
        atoms().filter(|&atom| !steps.is_on_cycle(atom)).for_each(|atom| check.report(2, || of_atom(atom)));
        check_rule_shapes(rules, &steps, &mut check);
        check_handles(
            rules,
            &steps,
            Search::new(&steps, effort + 64 * rules.size() as u64, budget),
            &mut check,
        );
    }
    check
}

/// Conditions 3, 4 and 6.
fn check_rule_shapes(rules: &Rules, steps: &Steps, check: &mut Check) {
    // For each atom, up to two rules that put it on a cycle, each with its next atom.
    let mut cycle_rules: Vec<[Option<(usize, Atom)>; 2]> = vec![[None; 2]; rules.atom_count()];
    let next_of = |index: usize| {
        let rule = rules.get(index);
        if is_self_loop(rule) { Some(rule.head[0]) } else { steps.cycle_steps(rule).next() }
    };
    for index in 0..rules.len() {
        if let Some(next) = next_of(index) {
            let slots = &mut cycle_rules[rules.get(index).head[0].index()];
            slots[usize::from(slots[0].is_some())] = Some((index, next));
        }
    }
    for (index, rule) in rules.iter().enumerate().filter(|(_, rule)| rule.is_normal()) {
        let head = rule.head[0];
        let on_cycle = |next: Option<Atom>| {
            let cycle = next.map_or(Vec::new(), |next| {
                if next == head { vec![head] } else { steps.cycle_through(head, next) }
            });
            Witness { rule: Some(index), cycle, ..Witness::default() }
        };
        let own = next_of(index);
        let other =
            cycle_rules[head.index()].iter().flatten().find(|entry| entry.0 != index).map(|entry| entry.1);
        let is_auxiliary = other.is_some() && is_plain(rule) && !rule.body.is_empty();
        if own.is_none() && !is_auxiliary {
            check.report(3, || on_cycle(None));
        }
        if own.is_some() && rule.body.len() > 2 {
            check.report(4, || on_cycle(own));
        }
        if is_auxiliary && rule.body.len() > 1 {
            check.report(6, || on_cycle(other));
        }
    }
}

/// Condition 5.
fn check_handles(rules: &Rules, steps: &Steps, mut search: Search<'_>, check: &mut Check) {
    for (index, rule) in rules.iter().enumerate().filter(|(_, rule)| rule.body.len() > 1) {
        for next in steps.cycle_steps(rule) {
            let head = rule.head[0];
            for handle in
                rule.body.iter().filter(|&&lit| lit != next.negative() && steps.are_linked(lit.atom(), head))
            {
                match search.cycle(head, next, handle.atom()) {
                    Ok(None) => {}
                    Ok(Some(cycle)) => {
                        check.undecided = None;
                        return check.report(5, || Witness {
                            rule: Some(index),
                            atom: Some(handle.atom()),
                            value: None,
                            cycle,
                        });
                    }
                    Err(Undecided) => check.undecided = check.undecided.or(Some(index)),
                }
            }
        }
    }
}
