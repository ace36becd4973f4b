//! What only grounding shows: statements without an instance, and constraints that the facts violate.
//!
//! Each statement gets a *probe*, an atom with its body. gringo leaves out a probe that cannot hold, and makes a
//! fact of one that must.

use std::collections::{BTreeMap, BTreeSet};

use super::finding::{Finding, Flaw, Obstacle};
use super::survey::{Entry, Survey};
use super::validity::site_of;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::ground::gringo;
use crate::kernel::cycles::{Cycle, Links};
use crate::program::{Atom, Grounding, Program};
use crate::source::Rewrite;
use crate::syntax::{
    Edits, Head, Pattern, Predicate, Span, StatementKind, arguments_of, heads, name_of, positive_body,
};

const PROBE: &str = "__aspkern_probe";
/// With more statements that never apply, none gets a warning.
const MAX_IDLE: usize = 2;

/// What the grounder has made of the probes.
struct Outcome<'p> {
    /// By entry that has an instance: whether its body is certain to hold in one.
    applies: BTreeMap<usize, bool>,
    /// The predicates that have an atom.
    inhabited: BTreeSet<Predicate<'p>>,
}

/// The odd cycles of the ground program.
pub(super) struct OddLoops {
    /// Those that are on one, as `name/arity`.
    pub predicates: BTreeSet<String>,
    /// For a cycle of several atoms that have no other rule, and no other literal.
    pub bare: Option<Finding>,
}

impl OddLoops {
    fn new(survey: &Survey<'_>, program: &Program) -> Self {
        let rules = &program.rules;
        let links = Links::new(rules, |_, rule, _| !rule.choice);
        let cycles = links.odd_cycles();
        let component = |atom: Atom| links.components.of(atom.index());
        let odd: BTreeSet<_> = cycles.iter().flat_map(Cycle::atoms).map(component).collect();
        let on_loop = program.named_atoms().filter(|&(atom, _)| odd.contains(&component(atom)));
        let predicates = on_loop.map(|(_, name)| Predicate::of(name).to_string()).collect();

        let rules_from_head = rules.rules_from_head();
        let is_bare = |atom: Atom| matches!(rules_from_head[atom.index()], [only] if rules.get(only as usize).body.len() == 1);
        let bare = cycles
            .iter()
            .find(|cycle| cycle.atoms().count() > 1 && cycle.atoms().all(is_bare))
            .and_then(|cycle| {
                let predicate = Predicate::of(cycle.atoms().find_map(|atom| program.name(atom))?).to_string();
                let (_, usage) = survey.predicates.iter().find(|(own, _)| own.to_string() == predicate)?;
                let &(_, site) = usage
                    .definitions
                    .iter()
                    .find(|&&(entry, _)| !survey.entries[entry].tree.body.is_empty())?;
                Some(Flaw::OddLoop { predicates: vec![predicate] }.warning_at(site))
            });
        Self { predicates, bare }
    }
}

pub(super) fn check(
    survey: &Survey<'_>,
    grounding: &Grounding,
    budget: &Budget,
) -> Result<(Vec<Finding>, OddLoops)> {
    let is_probed = |(_, entry): &(usize, &Entry<'_>)| {
        let is_grounded =
            entry.part.is_base() || grounding.steps.is_some() && entry.part.first_step().is_some();
        let is_rule = matches!(entry.tree.kind(), StatementKind::Rule | StatementKind::Constraint);
        is_grounded && is_rule && !entry.tree.body.is_empty() && entry.tree.theory_atoms().next().is_none()
    };
    let probed: Vec<_> = survey.entries.iter().enumerate().filter(is_probed).collect();
    let program = gringo::ground(probes(survey, &probed), grounding, budget)?;
    let outcome = Outcome::new(&program);

    let has_rules = survey.entries.iter().any(|entry| entry.tree.kind() == StatementKind::Rule);
    let mut findings = undefined_operations(survey, &program);
    for (index, entry) in probed {
        let site = entry.site(entry.tree.span);
        match outcome.applies.get(&index) {
            Some(true) if matches!(entry.tree.head, Head::Empty) => {
                // An instance may state its goal, for the rules of an encoding to reach.
                let is_goal = !has_rules
                    && entry.tree.body_literals().filter(|it| it.negations == 1).count()
                        == entry.tree.body.len();
                findings.push(Flaw::AlwaysViolated { bounds: None }.warning_at(site).hint_unless(!is_goal));
            }
            Some(_) => findings.extend(outcome.empty_choice(entry)),
            None => findings.extend(outcome.never_applies(survey, entry)),
        }
    }

    // A general encoding has several cases that one input leaves out.
    let is_idle = |finding: &Finding| matches!(finding.flaw, Flaw::NeverApplies(Obstacle::NoInstance { .. }));
    if findings.iter().filter(|finding| is_idle(finding)).count() > MAX_IDLE {
        findings =
            findings.into_iter().map(|it| if is_idle(&it) { it.hint_unless(false) } else { it }).collect();
    }
    Ok((findings, OddLoops::new(survey, &program)))
}

/// A constraint gets its probe as a head. Those of rules follow the program, in their parts.
fn probes<'a>(survey: &Survey<'a>, probed: &[(usize, &Entry<'a>)]) -> Rewrite<'a> {
    let mut edits: Vec<_> = survey.sources.files().iter().map(|source| Edits::new(&source.text)).collect();
    let mut appendix = String::new();
    for &(index, Entry { file, part, tree }) in probed {
        let parameters: String = part.parameters.iter().map(|name| format!(",{name}")).collect();
        let probe = format!("{PROBE}({index}{parameters})");
        match (&tree.head, tree.neck) {
            (Head::Empty, _) => edits[*file].insert(tree.span.start(), format!(" {probe} ")),
            (_, Some(neck)) => {
                let body = Span::new(neck.start(), tree.stop).of(tree.source);
                appendix += &format!("{} {probe} {body}.\n", part.header());
            }
            (_, None) => {}
        }
    }
    Rewrite { sources: survey.sources, edits, appendix }
}

impl<'p> Outcome<'p> {
    fn new(program: &'p Program) -> Self {
        let is_fact = program.facts();
        let mut outcome = Self { applies: BTreeMap::new(), inhabited: BTreeSet::new() };
        for (atom, name) in program.named_atoms() {
            if name_of(name) != PROBE {
                outcome.inhabited.insert(Predicate::of(name));
            } else if let Some(Ok(entry)) = arguments_of(name).first().map(|it| it.parse()) {
                *outcome.applies.entry(entry).or_default() |= is_fact[atom.index()];
            }
        }
        outcome
    }

    fn is_empty(&self, predicate: impl ToString) -> bool {
        Predicate::parse(&predicate.to_string()).is_none_or(|signature| !self.inhabited.contains(&signature))
    }

    /// A choice that applies and has a bound, with just one element, of whose predicate there is no atom.
    fn empty_choice(&self, entry: &Entry<'_>) -> Option<Finding> {
        let ([element], true) =
            (entry.tree.head_elements(), entry.tree.is_choice() && entry.tree.has_bound())
        else {
            return None;
        };
        let head = Pattern::single(element.derived()?).filter(|head| self.is_empty(head.predicate))?;
        let mut conditions =
            element.conditions().iter().filter(|it| it.negations == 0).filter_map(Pattern::single);
        let is_own_fault = !conditions.any(|atom| self.is_empty(atom.predicate));
        is_own_fault.then(|| Flaw::NeverApplies(Obstacle::NoElement).warning_at(entry.site(head.span)))
    }

    /// Nothing for a statement that only lacks what an earlier one should have given.
    fn never_applies(&self, survey: &Survey<'_>, entry: &Entry<'_>) -> Option<Finding> {
        let tree = &entry.tree;
        if positive_body(tree).any(|atom| self.is_empty(atom.predicate)) {
            return None;
        }

        // A case that this data does not have is normal, and so is a constraint that checks the data.
        let is_constraint = tree.kind() == StatementKind::Constraint;
        let starves_another = heads(tree).any(|head| {
            let is_needed = |&(reader, _): &(usize, _)| {
                let reader = &survey.entries[reader].tree;
                reader.kind() == StatementKind::Rule
                    && positive_body(reader).any(|it| it.predicate == head.predicate)
            };
            self.is_empty(head.predicate) && survey.predicates[&head.predicate].reads.iter().any(is_needed)
        });
        let has_switch = tree.constants().iter().any(|name| survey.constants.contains(name.of(tree.source)));
        let is_likely = starves_another && !survey.has_instance && !has_switch;
        let flaw = Flaw::NeverApplies(Obstacle::NoInstance { is_constraint });
        Some(flaw.warning_at(entry.site(tree.span)).hint_unless(is_likely))
    }
}

/// gringo's own messages about arithmetic on names and the like, where they are about the user's text.
fn undefined_operations(survey: &Survey<'_>, program: &Program) -> Vec<Finding> {
    let mut findings = Vec::new();
    for message in program.warnings.diagnostics() {
        let site = site_of(survey.sources, message).filter(|site| !site.span.range().is_empty());
        // `#max` of nothing gives this, also where a constraint rules that case out.
        let is_likely = !message.message.contains("#inf") && !message.message.contains("#sup");
        let flaw = Flaw::UndefinedOperation { message: message.message.clone() };
        findings.extend(site.map(|site| flaw.warning_at(site).hint_unless(is_likely)));
    }
    findings
}
