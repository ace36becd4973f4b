//! Rules that check a guess at an answer set of one program, inside another (after Janhunen and Oikarinen's
//! lpeq, 2007).
//!
//! Given values for the atoms that are chosen or negated in a cycle, the rest of a program is stratified.
//! A copy of it derives everything from those values, and reports failure if it does not derive just those
//! values again, violates a constraint, or shows something else. If it does not fail, that is an answer set.

use crate::base::Components;
use crate::kernel::normal::{expand_some_weights, shift, with_edges_as_loops};
use crate::program::{Atom, Lit, Loops, Rules};
use crate::solve::Problem;

pub(super) struct Evaluator {
    rules: Rules,
    loops: Loops,
    /// By observable.
    literals: Vec<Lit>,
    /// The hidden atoms that the observables leave open.
    pub guessed: Vec<Atom>,
}

/// A copy of the program inside a host.
pub(super) struct FailingCopy {
    /// The host's atom for the program's atom 0. The others follow.
    pub offset: u32,
    /// The atom that says that it fails.
    pub failure: Atom,
    /// By atom of the program: the literal of the host that it has to equal, if any.
    assumed: Vec<Option<Lit>>,
}

impl FailingCopy {
    /// A literal of the host that has the atom's value unless the copy fails.
    pub fn image(&self, atom: Atom) -> Lit {
        self.assumed[atom.index()].unwrap_or(Atom(self.offset + atom.0).positive())
    }
}

impl Evaluator {
    pub fn new(problem: &Problem, literals: &[Lit]) -> Self {
        let with_edges = with_edges_as_loops(&problem.rules, &problem.edges);
        let plain_heads = expand_some_weights(with_edges.as_ref().unwrap_or(&problem.rules), |_| false);
        let shifted = shift(&plain_heads).unwrap_or(plain_heads);
        let rules = with_head_cycles_shifted(&shifted);

        let guessed = hidden_guesses(&rules, literals);
        Self { loops: Loops::new(&rules), rules, literals: literals.to_vec(), guessed }
    }

    pub fn size(&self) -> usize {
        self.rules.size() + 4 * self.literals.len()
    }

    /// Adds a copy to `host`, and demands that it fails. `observed` and `guesses` are literals of the host.
    pub fn add_failing_copy(&self, host: &mut Rules, observed: &[Lit], guesses: &[Lit]) -> FailingCopy {
        let offset = host.atom_count() as u32;
        let copy = |atom: Atom| Atom(offset + atom.0);
        host.reserve_atoms(host.atom_count() + self.rules.atom_count());
        let failure = host.fresh();
        host.add_constraint([failure.negative()]);

        let mut assumed: Vec<Option<Lit>> = vec![None; self.rules.atom_count()];
        let guessed = self.guessed.iter().map(|atom| atom.positive()).zip(guesses);
        for (own, &given) in self.literals.iter().copied().zip(observed).chain(guessed) {
            assumed[own.atom().index()].get_or_insert(if own.is_positive() { given } else { !given });
            let derived = own.on(copy(own.atom()));
            host.add_normal(failure, [derived, !given]);
            host.add_normal(failure, [!derived, given]);
        }

        for rule in self.rules.iter() {
            let own_loop = self.loops.through(rule);
            let translate = |lit: Lit| match assumed[lit.atom().index()] {
                Some(given) if lit.is_negative() => !given,
                Some(given) if own_loop.is_none() || self.loops.of(lit.atom()) != own_loop => given,
                _ => lit.on(copy(lit.atom())),
            };
            if rule.choice {
                for &head in rule.head {
                    let body = rule.body.iter().map(|&lit| translate(lit));
                    host.add_normal(copy(head), body.chain(assumed[head.index()]));
                }
            } else {
                host.add_mapped(false, [rule.forced_head().map_or(failure, copy)], rule, translate);
            }
        }
        FailingCopy { offset, failure, assumed }
    }
}

/// Shifting a head cycle loses answer sets and gains none, so the copy just fails more often.
fn with_head_cycles_shifted(rules: &Rules) -> Rules {
    let mut shifted = rules.emptied();
    for rule in rules.iter() {
        if !rule.is_disjunction() {
            shifted.push(rule);
            continue;
        }
        for &atom in rule.head {
            let others = rule.head.iter().filter(|&&other| other != atom).map(|other| other.negative());
            shifted.add_normal(atom, rule.body.iter().copied().chain(others));
        }
    }
    shifted
}

/// The atoms, other than the `given` ones, that are chosen or are negated in a cycle that those leave open.
fn hidden_guesses(rules: &Rules, given: &[Lit]) -> Vec<Atom> {
    let is_given = rules.mask(given.iter().map(|lit| lit.atom()));
    let strata =
        Components::new(&rules.dependency_graph(|lit| lit.is_positive() || !is_given[lit.atom().index()]));

    let mut is_guessed = vec![false; rules.atom_count()];
    for rule in rules.iter() {
        for head in rule.head {
            is_guessed[head.index()] |= rule.choice;
            for lit in rule.body {
                if lit.is_negative() && strata.of(lit.atom().index()) == strata.of(head.index()) {
                    is_guessed[lit.atom().index()] = true;
                }
            }
        }
    }
    rules.atoms().filter(|atom| is_guessed[atom.index()] && !is_given[atom.index()]).collect()
}
