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

/// A positive literal in the body of a statement.
struct Premise {
    statement: usize,
    written: String,
    predicate: String,
}

impl Case<'_> {
    pub(super) fn underivable(&self) -> Vec<Underivable> {
        let cutter = Cutter::new(&self.traced.program);
        let needed = self.needed_but_false(&cutter);
        if needed.is_empty() {
            return Vec::new();
        }
        let truth = well_founded(&self.traced.program.rules);
        needed.into_iter().take(MAX_ATOMS).map(|atom| self.follow(atom, &cutter, &truth)).collect()
    }

    /// The atoms whose definitions alone make them false, and which the conflict needs to be true.
    fn needed_but_false(&self, cutter: &Cutter<'_>) -> Vec<Atom> {
        let rules = &self.traced.program.rules;
        let defined: BTreeSet<_> = self.defined().collect();
        let excerpt = cutter.excerpt(&self.members);
        let own_truth = well_founded(&excerpt.rules);
        let is_false = |atom: Atom| {
            excerpt.find(atom.positive()).is_some_and(|lit| Truth::of(lit, &own_truth) == Truth::False)
        };

        // A constraint wants its literals false. An atom passes what is wanted of it on to its rules' bodies.
        let constraints =
            self.rules.iter().map(|&index| rules.get(index)).filter(|rule| rule.is_constraint());
        let mut todo: Vec<Lit> = constraints.flat_map(|rule| rule.body).map(|&lit| !lit).rev().collect();
        let mut seen = BTreeSet::new();
        let mut needed = Vec::new();
        while let Some(wanted) = todo.pop() {
            let atom = wanted.atom();
            if !defined.contains(&atom) || !seen.insert(wanted) {
                continue;
            }

            let is_visible = self.traced.is_visible(atom);
            let definition = &cutter.rules_from_head[atom.index()];
            if wanted.is_positive() && is_false(atom) && is_visible {
                needed.push(atom);
            } else if !is_visible || wanted.is_negative() || definition.len() == 1 {
                let bodies = definition.iter().flat_map(|&index| rules.get(index as usize).body);
                todo.extend(bodies.map(|&lit| if wanted.is_positive() { lit } else { !lit }));
            }
        }
        needed
    }

    /// Goes from an atom to the one that its closest rule lacks, until one has no ground rule.
    fn follow(&self, start: Atom, cutter: &Cutter<'_>, truth: &[Truth]) -> Underivable {
        let traced = &self.traced;
        let body = |index: u32| traced.program.rules.get(index as usize).body;
        let failing =
            |index: u32| body(index).iter().copied().filter(|&lit| Truth::of(lit, truth) == Truth::False);
        let distance = |index: &u32| (failing(*index).count(), std::cmp::Reverse(body(*index).len()));

        let mut result =
            Underivable { atom: traced.label(start), attempts: Vec::new(), undefined: None, similar: None };
        let mut atom = start;
        let mut seen = BTreeSet::new();
        while seen.insert(atom) && result.attempts.len() < MAX_ATTEMPTS {
            let Some(closest) = cutter.rules_from_head[atom.index()].iter().copied().min_by_key(distance)
            else {
                self.follow_source(atom, &mut result);
                break;
            };

            let failed = failing(closest).find(|lit| traced.is_visible(lit.atom()));
            result.attempts.push(Attempt {
                atom: traced.label(atom),
                location: traced.location(traced.origins[closest as usize]),
                failed: failed.map(|lit| traced.literal_label(lit)),
                is_too_early: false,
            });
            let Some(next) = failed.filter(|lit| lit.is_positive()) else { break };
            atom = next.atom();
        }
        result
    }

    /// For an atom without a ground rule: the statement that came nearest to giving it one.
    fn follow_source(&self, atom: Atom, result: &mut Underivable) {
        let name = self.traced.label(atom);
        let misses = self.near_misses.iter().filter(|miss| miss.atom == atom);
        let Some(miss) = misses.rev().max_by_key(|miss| miss.depth) else {
            result.similar = self.similar(&Signature::of(&name).to_string(), Some(&name));
            result.undefined = Some(name);
            return;
        };

        let location = self.traced.location(Origin::Instance(miss.instance));
        let has_steps =
            self.traced.source.grounding.as_ref().is_some_and(|grounding| grounding.steps.is_some());
        let has_aggregate = self.traced.statements[miss.instance.statement].tree().has_aggregate();
        let is_too_early = has_steps && miss.literal.is_none() && !has_aggregate;
        result.attempts.push(Attempt { atom: name, location, failed: miss.literal.clone(), is_too_early });
        if let Some(predicate) = &miss.predicate {
            result.undefined = miss.literal.clone();
            self.follow_predicate(predicate.clone(), result);
        }
    }

    /// Goes on from a literal with variables, for as long as whole predicates are without a derivable atom.
    fn follow_predicate(&self, mut predicate: String, result: &mut Underivable) {
        let derivable: BTreeSet<_> = self.derivable().map(Signature::of).collect();
        let is_empty = |name: &String| Signature::parse(name).is_some_and(|it| !derivable.contains(&it));
        let mut seen = BTreeSet::new();
        while is_empty(&predicate) && result.attempts.len() < MAX_ATTEMPTS {
            seen.insert(predicate.clone());
            let is_next = |name: &String| is_empty(name) && !seen.contains(name);
            let Some(Premise { statement, written, predicate: next }) = self.premise_of(&predicate, is_next)
            else {
                break;
            };

            let instance = Instance { statement, values: Text::default() };
            result.attempts.push(Attempt {
                atom: result.undefined.replace(written.clone()).unwrap_or(predicate),
                location: self.traced.location(Origin::Instance(instance)),
                failed: Some(written),
                is_too_early: false,
            });
            predicate = next;
        }
        result.similar = self.similar(&predicate, None);
    }

    /// The first premise of a rule for `head` whose predicate is wanted.
    fn premise_of(&self, head: &String, is_wanted: impl Fn(&String) -> bool) -> Option<Premise> {
        let statements = self.traced.statements.iter().enumerate();
        for (statement, rule) in statements.filter(|(_, it)| it.kind == StatementKind::Rule) {
            let tree = rule.tree();
            if !tree.defined_predicates().contains(head) {
                continue;
            }
            for literal in tree.body_literals().filter(|literal| literal.negations == 0) {
                if let Some(predicate) = literal.predicates().pop().filter(&is_wanted) {
                    return Some(Premise { statement, written: literal.written(), predicate });
                }
            }
        }
        None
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
        let derivable: BTreeSet<_> = self.derivable().map(Signature::of).collect();
        let mut defined: BTreeSet<_> = derivable.iter().map(Signature::to_string).collect();
        let rules = self.traced.statements.iter().filter(|statement| statement.kind != StatementKind::Fact);
        defined.extend(rules.flat_map(|statement| statement.tree().defined_predicates()));

        if !defined.contains(predicate) {
            return nearest(defined.iter().map(String::as_str), |other| {
                predicate_distance(Signature::parse(other)?, wanted)
            });
        }
        let arguments = Signature::arguments_of(atom?);
        let siblings = self.derivable().filter(|other| Signature::of(other) == wanted);
        nearest(siblings, |other| argument_distance(&arguments, &Signature::arguments_of(other)))
    }
}

fn nearest<'a>(
    names: impl Iterator<Item = &'a str>,
    distance: impl Fn(&str) -> Option<usize>,
) -> Option<String> {
    let (_, name) = names.filter_map(|name| Some((distance(name)?, name))).min()?;
    Some(name.to_owned())
}

/// Nothing unless one is likely a typo of the other. Short names and numbers differ by one letter on purpose.
fn typo_distance(a: &str, b: &str) -> Option<usize> {
    let letters = |text: &str| text.replace(|c: char| c.is_ascii_digit(), "");
    let distance = strsim::damerau_levenshtein(a, b);
    (distance <= (a.len().max(b.len()) / 3).min(2) && letters(a) != letters(b)).then_some(distance)
}

fn predicate_distance(a: Signature<'_>, b: Signature<'_>) -> Option<usize> {
    let by_name = if a.name == b.name { 0 } else { typo_distance(a.name, b.name)? };
    Some(2 * by_name + usize::from(a.arity != b.arity))
}

/// Nothing unless they differ in just one argument.
fn argument_distance(left: &[&str], right: &[&str]) -> Option<usize> {
    let differing: Vec<_> = left.iter().zip(right).filter(|(a, b)| a != b).collect();
    let [(a, b)] = differing[..] else { return None };
    typo_distance(a, b)
}
