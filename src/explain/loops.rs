//! Decides whether a conflict is down to an odd loop or an unfounded set, and why nothing helps.

use std::collections::BTreeSet;

use super::case::Case;
use super::conflict::{Cutter, Excerpt, Member};
use super::result::{HandleReport, OddCycle, Reason, ReasonKind};
use crate::budget::Budget;
use crate::cycles::{Cycle, Handle, HandleKind, Link, Links, handles};
use crate::error::{Location, Result};
use crate::program::{Atom, Lit, Loops, Program, Rule, Rules};
use crate::provenance::{Origin, Traced};
use crate::reduce::{Truth, well_founded};
use crate::solve::{Checker, Engine};

/// How many loops, and how many handles of each, are looked into.
const MAX_LOOPS: usize = 3;
const MAX_HANDLES: usize = 12;

/// An odd cycle in the user's terms: gringo's atoms are left out, and their negations carried over.
pub(crate) fn describe(traced: &Traced<'_>, cycle: &Cycle, handles: Vec<HandleReport>) -> OddCycle {
    let first = cycle.0.iter().position(|link| traced.is_visible(link.head)).unwrap_or(0);
    let links = [&cycle.0[first..], &cycle.0[..first]].concat();
    let mut described = OddCycle { atoms: Vec::new(), literals: Vec::new(), locations: Vec::new(), handles };
    for run in links.chunk_by(|_, next| !traced.is_visible(next.head)) {
        let negations = run.iter().filter(|link| link.literal.is_negative()).count();
        described.atoms.push(traced.label(run[0].head));
        described
            .literals
            .push(traced.literal_label(run[run.len() - 1].literal.atom().with_value(negations % 2 == 0)));
        described
            .locations
            .extend(run.iter().find_map(|link| traced.location(traced.origins[link.rule as usize])));
    }
    described
}

pub(super) fn handle_report(
    traced: &Traced<'_>,
    handle: &Handle,
    active: bool,
    reasons: Vec<Reason>,
) -> HandleReport {
    let literals = handle.literals.iter().map(|&lit| traced.literal_label(lit)).collect();
    HandleReport {
        kind: handle.kind,
        atom: traced.label(handle.atom),
        literals,
        location: traced.location(traced.origins[handle.rule]),
        active,
        reasons,
    }
}

pub(super) struct Inquiry<'a, 'p> {
    case: &'a Case<'p>,
    cutter: Cutter<'a>,
    excerpt: Excerpt,
    budget: &'a Budget,
}

impl<'a, 'p> Inquiry<'a, 'p> {
    pub fn new(case: &'a Case<'p>, budget: &'a Budget) -> Self {
        let cutter = Cutter::new(&case.traced.program);
        Self { excerpt: cutter.excerpt(&case.members), case, cutter, budget }
    }

    fn source_atom(&self, atom: Atom) -> Atom {
        self.excerpt.atoms[atom.index()].expect("an excerpt without switches has only the program's atoms")
    }

    /// A component with an odd cycle is to blame if it fails by itself once the rest of the conflict has
    /// had its way, or if it has a self-loop, which can only ever be a demand.
    pub fn odd_loops(&self) -> Result<Vec<OddCycle>> {
        let rules = &self.excerpt.rules;
        let links = Links::new(rules, |_, rule, _| !rule.choice);
        let mut found = Vec::new();
        for any_cycle in links.odd_cycles().into_iter().take(4 * MAX_LOOPS) {
            let component = links.components.of(any_cycle.0[0].head.index());
            let is_inside = |atom: Atom| links.components.of(atom.index()) == component;
            let mut rest = rules.filtered(|rule| !rule.head.iter().copied().any(is_inside));
            rest.add(true, rules.atoms().filter(|&atom| is_inside(atom)), []);
            let mut engine = Engine::new(&rest, &self.excerpt.edges, self.budget)?;
            if !engine.solve(&[])? {
                continue;
            }
            let values = engine.values();
            let mut alone = rules.filtered(|rule| rule.head.iter().copied().any(is_inside));
            rules
                .atoms()
                .filter(|&atom| !is_inside(atom) && values[atom.index()])
                .for_each(|atom| alone.add_normal(atom, []));
            let cycle = if Engine::new(&alone, &[], self.budget)?.solve(&[])? {
                let own = rules
                    .atoms()
                    .filter(|&atom| is_inside(atom))
                    .flat_map(|atom| &links.from_head[atom.index()]);
                own.copied().find(|link| link.literal == link.head.negative()).map(|link| Cycle(vec![link]))
            } else {
                let truth = well_founded(&alone);
                let is_live = |rule: Rule<'_>| {
                    rule.sum.is_some() || rule.body.iter().all(|&lit| Truth::of(lit, &truth) != Truth::False)
                };
                let is_open =
                    |lit: Lit| is_inside(lit.atom()) && truth[lit.atom().index()] == Truth::Undefined;
                Links::new(rules, |_, rule, lit| !rule.choice && is_open(lit) && is_live(rule))
                    .odd_cycles()
                    .into_iter()
                    .next()
                    .or(Some(any_cycle))
            };
            let inside =
                rules.atoms().filter(|&atom| is_inside(atom)).map(|atom| self.source_atom(atom)).collect();
            found.extend(cycle.map(|cycle| self.odd_loop(&cycle, &inside)).transpose()?);
        }
        found.truncate(MAX_LOOPS);
        Ok(found)
    }

    fn odd_loop(&self, cycle: &Cycle, inside: &BTreeSet<Atom>) -> Result<OddCycle> {
        let in_program = |link: &Link| Link {
            head: self.source_atom(link.head),
            rule: self.excerpt.sources[link.rule as usize].unwrap_or_default() as u32,
            literal: link.literal.on(self.source_atom(link.literal.atom())),
        };
        let cycle = Cycle(cycle.0.iter().map(in_program).collect());
        let all = handles(&cycle, &self.case.traced.program.rules, &self.cutter.rules_from_head);
        let reports = all
            .iter()
            .take(MAX_HANDLES)
            .map(|handle| self.inactive(handle, inside))
            .collect::<Result<_>>()?;
        Ok(describe(&self.case.traced, &cycle, reports))
    }

    /// Sets that make the conflict satisfiable if they may support themselves, each with the rules that
    /// could have founded it.
    pub fn unfounded_sets(&self) -> Result<Vec<(Vec<String>, Vec<HandleReport>)>> {
        let (rules, loops) = (&self.excerpt.rules, Loops::new(&self.excerpt.rules));
        if loops.is_empty() {
            return Ok(Vec::new());
        }
        // Behind a double negation, an atom no longer has to be derived first.
        let mut supported = rules.emptied();
        let complements: Vec<_> = rules.atoms().map(|atom| supported.define([atom.negative()])).collect();
        for rule in rules.iter() {
            let body: Vec<_> = rule
                .body
                .iter()
                .map(|&lit| if lit.is_positive() { complements[lit.atom().index()].negative() } else { lit })
                .collect();
            supported.push(Rule { body: &body, ..rule });
        }
        let mut engine = Engine::new(&supported, &self.excerpt.edges, self.budget)?;
        if !engine.solve(&[])? {
            return Ok(Vec::new());
        }
        let values = engine.values();
        let derived = Checker::new(rules).derive(rules, &values[..rules.atom_count()]);
        let is_unfounded = |atom: Atom| values[atom.index()] && !derived[atom.index()];
        let leaning = Loops::new(
            &rules.filtered(|rule| rule.body_holds(&values) && rule.head.iter().copied().any(is_unfounded)),
        );
        let mut found = Vec::new();
        for members in leaning.members().iter().take(MAX_LOOPS) {
            let set: BTreeSet<_> = members
                .iter()
                .filter(|&&atom| is_unfounded(atom))
                .map(|&atom| self.source_atom(atom))
                .collect();
            let program = &self.case.traced.program.rules;
            let defining = set.iter().flat_map(|&atom| {
                self.cutter.rules_from_head[atom.index()].iter().map(move |&rule| (atom, rule as usize))
            });
            let outer = defining.filter(|&(atom, rule)| {
                program.get(rule).can_support(atom)
                    && !program.get(rule).positive_body().any(|atom| set.contains(&atom))
            });
            let handle = |(atom, rule)| Handle {
                kind: HandleKind::Or,
                atom,
                rule,
                literals: program.get(rule).body.to_vec(),
            };
            let supports = outer
                .take(MAX_HANDLES)
                .map(|pair| self.inactive(&handle(pair), &set))
                .collect::<Result<_>>()?;
            let names: Vec<_> = set
                .iter()
                .filter(|&&atom| self.case.traced.is_visible(atom))
                .map(|&atom| self.case.traced.label(atom))
                .collect();
            found.extend((!names.is_empty()).then_some((names, supports)));
        }
        Ok(found)
    }

    /// An AND handle is inactive because all its literals hold, and an OR handle because one does not.
    fn inactive(&self, handle: &Handle, inside: &BTreeSet<Atom>) -> Result<HandleReport> {
        let holding =
            handle.literals.iter().map(|&lit| if handle.kind == HandleKind::And { lit } else { !lit });
        let mut reasons =
            holding.take(MAX_HANDLES).map(|lit| self.reason(lit, inside)).collect::<Result<Vec<_>>>()?;
        let rules = &self.case.traced.program.rules;
        let has_empty_body = |lit: &&Lit| {
            self.cutter.rules_from_head[lit.atom().index()].iter().any(|&index| {
                rules.get(index as usize).is_normal() && rules.get(index as usize).body.is_empty()
            })
        };
        let facts: Vec<_> = handle
            .literals
            .iter()
            .filter(has_empty_body)
            .map(|lit| self.case.traced.label(lit.atom()))
            .collect();
        if handle.kind == HandleKind::Or {
            // A fact in the body is never why the body fails.
            let is_fact =
                |reason: &Reason| reason.kind == ReasonKind::Entangled && facts.contains(&reason.atom);
            reasons.sort_by_key(|reason| (reason.kind, is_fact(reason)));
            reasons.truncate(1);
        }
        Ok(handle_report(&self.case.traced, handle, false, reasons))
    }

    /// Why a literal holds, given the conflict without the definitions of `inside`.
    fn reason(&self, lit: Lit, inside: &BTreeSet<Atom>) -> Result<Reason> {
        let reason = |kind, locations| Reason {
            atom: self.case.traced.label(lit.atom()),
            value: lit.is_positive(),
            kind,
            locations,
        };
        if inside.contains(&lit.atom()) {
            return Ok(reason(ReasonKind::OnLoop, Vec::new()));
        }
        let Some(local) = self.excerpt.find(lit) else {
            return Ok(reason(ReasonKind::Entangled, Vec::new()));
        };
        let mut rules: Rules = self.excerpt.rules.clone();
        rules.add_constraint([local]);
        let program = Program { rules, edges: self.excerpt.edges.clone(), ..Program::default() };
        let cutter = Cutter::new(&program);
        let mut members = cutter.everything();
        members.retain(
            |member| !matches!(member, Member::Definition(atom) if inside.contains(&self.source_atom(*atom))),
        );
        if !cutter.is_conflict(&members, self.budget)? {
            return Ok(reason(ReasonKind::Entangled, Vec::new()));
        }
        cutter.minimize(&mut members, self.budget)?;
        let used: Vec<_> = cutter
            .rules_of(&members)
            .into_iter()
            .filter_map(|index| *self.excerpt.sources.get(index)?)
            .collect();
        let mut locations: Vec<Location> =
            used.iter().filter_map(|&index| self.case.traced.location(self.case.origin(index))).collect();
        locations.sort();
        locations.dedup();
        let is_fact = |index: usize| {
            self.case.traced.program.rules.get(index).forced_head() == Some(lit.atom())
                && self.case.traced.origins[index] != Origin::Expectation
        };
        let kind = match used[..] {
            [] => ReasonKind::NoRule,
            [only] if is_fact(only) && self.case.traced.program.rules.get(only).bound() == 0 => {
                ReasonKind::Fact
            }
            _ => ReasonKind::Forced,
        };
        Ok(reason(kind, locations))
    }
}
