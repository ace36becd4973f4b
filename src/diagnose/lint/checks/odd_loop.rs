//! Loops through an odd number of `not`s, which can rule out every answer set.
//!
//! The text shows a rule that negates its own predicate, and a pair such as `a(X) :- b(X).` and `b(X) :- not a(X).`
//! Longer odd loops among predicates are nearly always choices, or cut by a time step, so only the ground program
//! can show those.

use std::collections::{BTreeMap, BTreeSet};

use super::{Check, Entry, Finding, Place, Survey};
use crate::base::Severity;
use crate::kernel::cycles::{Cycle, Links};
use crate::program::{Atom, Program};
use crate::source::Role;
use crate::syntax::{Literal, NodeKind, Pattern, Predicate, heads, positive_body};

pub(crate) const CHECK: Check = Check::new("odd-loop", "`win(X) :- move(X,Y), not win(Y).`").hint_if(
    "the ground program has no such loop, the rule chooses between `p(X,Y)` and `p(Y,X)`, or \
     the file has more than four such findings",
);

const REASON: &str =
    "where ground atoms form a loop with an odd number of `not`s, it can rule out every answer set";

fn self_negation(place: Place, predicate: Predicate<'_>) -> Finding {
    CHECK.warning(place, format!("{predicate} depends on its own negation"), REASON)
}

/// The normal rules without arithmetic and comparisons, each with its head.
fn timeless_rules<'s, 'a>(survey: &'s Survey<'a>) -> impl Iterator<Item = (&'s Entry<'a>, Pattern<'s, 'a>)> {
    let is_timeless = |entry: &&Entry<'_>| {
        let literals = || entry.tree.body_literals().chain(entry.tree.plain_head());
        entry.tree.plain_head().is_some()
            && literals().all(Literal::is_atom)
            && !literals().flat_map(Literal::subterms).any(|term| matches!(term.kind(), NodeKind::Binary(_)))
    };
    survey.entries.iter().filter(is_timeless).filter_map(|it| Some((it, heads(&it.tree).next()?)))
}

fn negated<'s, 'a>(rule: &'s Entry<'a>) -> impl Iterator<Item = Pattern<'s, 'a>> {
    rule.tree.body_literals().filter(|literal| literal.negations == 1).filter_map(Pattern::single)
}

pub(crate) fn check<'a>(survey: &Survey<'a>) -> Vec<Finding> {
    let is_on_a_loop = |rule: &Entry<'a>, atom: &Pattern<'_, 'a>| {
        survey.model.dependencies().is_on_a_loop_with(rule.statement.id, survey.usage(atom.predicate).id)
    };
    let (mut findings, mut negations) = (Vec::new(), BTreeSet::new());
    for (rule, head) in timeless_rules(survey) {
        // `f :- not f, B.` is the old way to write a constraint, if only such rules read `f`.
        let usage = survey.usage(head.predicate);
        let is_private = head.arguments.is_empty()
            && usage.shows.is_empty()
            && usage.reads.len() <= usage.definitions.len();
        let is_old_constraint = is_private && survey.model.role(rule.statement) == Role::Check;
        for atom in negated(rule).filter(|atom| is_on_a_loop(rule, atom)) {
            if atom.predicate != head.predicate {
                negations.insert(link(&head, &atom));
            } else if may_be_same(&atom, &head) && !is_old_constraint {
                let finding = self_negation(rule.at(atom.span), head.predicate).beside(head.span);
                findings.push(finding.hint_unless(!is_turned_round(&atom, &head)));
            }
        }
    }
    for (rule, head) in timeless_rules(survey) {
        let atoms = positive_body(&rule.tree).filter(|atom| is_on_a_loop(rule, atom));
        for atom in atoms.filter(|atom| negations.contains(&link(atom, &head))) {
            let [own, other] = [head.predicate, atom.predicate];
            let message = format!("{own} follows from {other}, which follows from its negation");
            let finding = CHECK.warning(rule.at(atom.span), message, REASON).beside(head.span);
            findings.push(finding.advise("for a choice between the two, this atom needs a `not` too"));
        }
    }
    findings
}

/// Two atoms of a rule, with their variables numbered in order, so that other names give the same link.
fn link<'a>(
    first: &Pattern<'_, 'a>,
    second: &Pattern<'_, 'a>,
) -> ([Predicate<'a>; 2], Vec<Result<usize, &'a str>>) {
    let mut firsts = BTreeMap::new();
    let arguments =
        (0..).zip(first.arguments.iter().chain(&second.arguments)).map(|(at, term)| match term.kind() {
            NodeKind::Variable => Ok(*firsts.entry(term.text()).or_insert(at)),
            _ => Err(term.text()),
        });
    ([first.predicate, second.predicate], arguments.collect())
}

/// Whether no two arguments are different constants.
fn may_be_same(first: &Pattern<'_, '_>, second: &Pattern<'_, '_>) -> bool {
    let mut pairs = first.arguments.iter().zip(&second.arguments);
    pairs.all(|(a, b)| a.is_open() || b.is_open() || a.token() == b.token())
}

/// `before(X,Y) :- pair(X,Y), not before(Y,X).` chooses one of two orders, by a loop with two `not`s.
fn is_turned_round(atom: &Pattern<'_, '_>, head: &Pattern<'_, '_>) -> bool {
    let pairs: BTreeSet<_> =
        atom.arguments.iter().zip(&head.arguments).map(|(a, b)| (a.text(), b.text())).collect();
    pairs.iter().any(|(a, b)| a != b) && pairs.iter().all(|&(a, b)| pairs.contains(&(b, a)))
}

/// Makes a hint of a self-negation that no ground loop bears out. If the text has shown no loop, it reports a ground
/// one of several atoms that have no other rule, and no other literal.
pub(crate) fn settle(survey: &Survey<'_>, program: &Program, findings: &mut Vec<Finding>) {
    let rules = &program.rules;
    let links = Links::new(rules, |_, rule, _| !rule.choice);
    let cycles = links.odd_cycles();
    if !findings.iter().any(|finding| finding.is(&CHECK)) {
        let rules_from_head = rules.rules_from_head();
        let is_bare = |atom: Atom| matches!(rules_from_head[atom.index()], [only] if rules.get(only as usize).body.len() == 1);
        let bare = cycles.iter().find(|cycle| cycle.atoms().count() > 1 && cycle.atoms().all(is_bare));
        return findings.extend(bare.and_then(|cycle| {
            let usage =
                survey.model.usage(Predicate::of(cycle.atoms().find_map(|atom| program.name(atom))?))?;
            let &head =
                usage.definitions.iter().find(|it| !survey.model[it.statement].tree().body.is_empty())?;
            Some(self_negation(survey.model.place(head), usage.predicate))
        }));
    }

    let component = |atom: Atom| links.components.of(atom.index());
    let odd: BTreeSet<_> = cycles.iter().flat_map(Cycle::atoms).map(component).collect();
    let on_loop = program.named_atoms().filter(|&(atom, _)| odd.contains(&component(atom)));
    let on_loop: BTreeSet<_> = on_loop.map(|(_, name)| Predicate::of(name)).collect();
    let mut refuted = BTreeSet::new();
    for (rule, _) in timeless_rules(survey).filter(|(_, head)| !on_loop.contains(&head.predicate)) {
        refuted.extend(negated(rule).map(|atom| rule.at(atom.span)));
    }
    for finding in findings.iter_mut().filter(|it| it.is(&CHECK) && refuted.contains(&it.place)) {
        finding.severity = Severity::Hint;
    }
}
