//! Follows a needed atom that nothing derives down to what was missing, and spots typos.

use std::collections::BTreeSet;

use super::case::Case;
use super::conflict::Cutter;
use super::result::{Attempt, Underivable};
use crate::format::text::Signature;
use crate::program::{Atom, Lit, Text};
use crate::provenance::{Instance, Origin};
use crate::reduce::{Truth, well_founded};
use crate::syntax::StatementKind;

const MAX_ATOMS: usize = 3;
const MAX_ATTEMPTS: usize = 6;

impl Case<'_> {
    /// The atoms whose definitions alone make them false, and which the conflict needs to be true.
    pub(super) fn underivable(&self) -> Vec<Underivable> {
        let (program, cutter) = (&self.traced.program, Cutter::new(&self.traced.program));
        let excerpt = cutter.excerpt(&self.members);
        let own_truth = well_founded(&excerpt.rules);
        let is_false = |atom: Atom| {
            excerpt.find(atom.positive()).is_some_and(|lit| Truth::of(lit, &own_truth) == Truth::False)
        };
        // A constraint wants its literals false. An atom passes what is wanted of it on to its rules' bodies.
        let constraints = self
            .rules()
            .into_iter()
            .map(|index| program.rules.get(index))
            .filter(|rule| rule.is_constraint());
        let mut todo: Vec<Lit> = constraints.flat_map(|rule| rule.body).map(|&lit| !lit).rev().collect();
        let (defined, mut seen, mut needed) =
            (self.defined().collect::<BTreeSet<_>>(), BTreeSet::new(), Vec::new());
        while let Some(wanted) = todo.pop() {
            let atom = wanted.atom();
            if !defined.contains(&atom) || !seen.insert(wanted) {
                continue;
            }
            if wanted.is_positive() && is_false(atom) && self.traced.is_visible(atom) {
                needed.push(atom);
            } else if !self.traced.is_visible(atom)
                || wanted.is_negative()
                || cutter.rules_from_head[atom.index()].len() == 1
            {
                let bodies = cutter.rules_from_head[atom.index()]
                    .iter()
                    .flat_map(|&index| program.rules.get(index as usize).body);
                todo.extend(bodies.map(|&lit| if wanted.is_positive() { lit } else { !lit }));
            }
        }
        let truth = if needed.is_empty() { Vec::new() } else { well_founded(&program.rules) };
        needed.into_iter().take(MAX_ATOMS).map(|atom| self.follow(atom, &cutter, &truth)).collect()
    }

    fn follow(&self, start: Atom, cutter: &Cutter<'_>, truth: &[Truth]) -> Underivable {
        let traced = &self.traced;
        let mut result =
            Underivable { atom: traced.label(start), attempts: Vec::new(), undefined: None, similar: None };
        let (mut atom, mut seen) = (start, BTreeSet::new());
        while seen.insert(atom) && result.attempts.len() < MAX_ATTEMPTS {
            let failing = |index: u32| {
                traced
                    .program
                    .rules
                    .get(index as usize)
                    .body
                    .iter()
                    .copied()
                    .filter(|&lit| Truth::of(lit, truth) == Truth::False)
            };
            let held =
                |index: u32| traced.program.rules.get(index as usize).body.len() - failing(index).count();
            let closest = cutter.rules_from_head[atom.index()]
                .iter()
                .copied()
                .min_by_key(|&index| (failing(index).count(), std::cmp::Reverse(held(index))));
            if let Some(index) = closest {
                let failed = failing(index).find(|lit| traced.is_visible(lit.atom()));
                let location = traced.location(traced.origins[index as usize]);
                result.attempts.push(Attempt {
                    atom: traced.label(atom),
                    location,
                    failed: failed.map(|lit| traced.literal_label(lit)),
                });
                let Some(next) = failed.filter(|lit| lit.is_positive()) else { break };
                atom = next.atom();
            } else if let Some(miss) =
                self.near_misses.iter().filter(|miss| miss.atom == atom).rev().max_by_key(|miss| miss.depth)
            {
                let location = traced.location(Origin::Instance(miss.instance));
                result.attempts.push(Attempt {
                    atom: traced.label(atom),
                    location,
                    failed: miss.literal.clone(),
                });
                result.undefined = miss.literal.clone().filter(|_| miss.predicate.is_some());
                if let Some(predicate) = &miss.predicate {
                    self.follow_predicate(predicate.clone(), &mut result);
                }
            } else {
                let name = traced.label(atom);
                result.similar = self.similar(&Signature::of(&name).to_string(), Some(&name));
                result.undefined = Some(name);
            }
        }
        result
    }

    /// Goes on from a literal with variables, for as long as whole predicates are without a derivable atom.
    fn follow_predicate(&self, mut predicate: String, result: &mut Underivable) {
        let derivable: BTreeSet<_> = self.derivable().map(Signature::of).collect();
        let is_empty = |name: &String| Signature::parse(name).is_some_and(|it| !derivable.contains(&it));
        let mut seen = BTreeSet::new();
        while is_empty(&predicate) && result.attempts.len() < MAX_ATTEMPTS {
            seen.insert(predicate.clone());
            let statements = self.traced.statements.iter().enumerate();
            let step =
                statements.filter(|(_, it)| it.kind == StatementKind::Rule).find_map(|(statement, rule)| {
                    let tree = Some(rule.tree()).filter(|it| it.defined_predicates().contains(&predicate))?;
                    tree.body_literals().filter(|literal| literal.negations == 0).find_map(|literal| {
                        let next =
                            literal.predicates().pop().filter(|it| is_empty(it) && !seen.contains(it))?;
                        Some((statement, literal.written(), next))
                    })
                });
            let Some((statement, literal, next)) = step else { break };
            result.attempts.push(Attempt {
                atom: result.undefined.replace(literal.clone()).unwrap_or(predicate),
                location: self
                    .traced
                    .location(Origin::Instance(Instance { statement, values: Text::default() })),
                failed: Some(literal),
            });
            predicate = next;
        }
        result.similar = self.similar(&predicate, None);
    }

    /// The names of the atoms that have a rule.
    fn derivable(&self) -> impl Iterator<Item = &str> {
        let program = &self.traced.program;
        let rules_from_head = program.rules.rules_from_head();
        let has_rule = move |(atom, _): &(Atom, &str)| !rules_from_head[atom.index()].is_empty();
        program.named_atoms().filter(has_rule).map(|(_, name)| name)
    }

    /// For a predicate that nothing defines, one that is nearly it. Otherwise an atom that is nearly `atom`.
    fn similar(&self, predicate: &str, atom: Option<&str>) -> Option<String> {
        let wanted = Signature::parse(predicate)?;
        let rules = self.traced.statements.iter().filter(|statement| statement.kind != StatementKind::Fact);
        let mut defined: BTreeSet<_> = self
            .derivable()
            .map(Signature::of)
            .collect::<BTreeSet<_>>()
            .iter()
            .map(Signature::to_string)
            .collect();
        defined.extend(rules.flat_map(|statement| statement.tree().defined_predicates()));
        // Short names and numbers differ by one letter on purpose.
        let distance = |a: &str, b: &str| {
            let letters = |text: &str| text.replace(|c: char| c.is_ascii_digit(), "");
            Some(strsim::damerau_levenshtein(a, b))
                .filter(|&d| d <= (a.len().max(b.len()) / 3).min(2) && letters(a) != letters(b))
        };
        if !defined.contains(predicate) {
            let score = |other: Signature<'_>| {
                let by_name = if other.name == wanted.name { 0 } else { distance(other.name, wanted.name)? };
                Some(2 * by_name + usize::from(other.arity != wanted.arity))
            };
            return defined
                .iter()
                .filter_map(|other| Some((score(Signature::parse(other)?)?, other)))
                .min()
                .map(|best| best.1.clone());
        }
        let arguments = Signature::arguments_of(atom?);
        let score = |other: &str| {
            let mut differing = arguments.iter().zip(Signature::arguments_of(other)).filter(|(a, b)| *a != b);
            differing.next().filter(|_| differing.next().is_none()).and_then(|(a, b)| distance(a, b))
        };
        self.derivable()
            .filter(|other| Signature::of(other) == wanted)
            .filter_map(|other| Some((score(other)?, other)))
            .min()
            .map(|best| best.1.to_owned())
    }
}
