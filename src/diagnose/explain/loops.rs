//! Decides whether a conflict is down to an odd loop or an unfounded set, and why nothing helps.

use std::collections::BTreeSet;

use super::case::Case;
use super::conflict::{Cutter, Excerpt, Member};
use super::result::{HandleReport, OddCycle, Reason, ReasonKind};
use crate::base::budget::Budget;
use crate::base::error::{Location, Result};
use crate::ground::provenance::{Origin, Traced};
use crate::kernel::cycles::{Cycle, Handle, HandleKind, Link, Links, handles};
use crate::kernel::reduce::{Truth, well_founded};
use crate::program::{Atom, Lit, Loops, Program, Rule, Rules};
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
        let literal = run[run.len() - 1].literal.atom().with_value(negations % 2 == 0);
        described.atoms.push(traced.label(run[0].head));
        described.literals.push(traced.literal_label(literal));
        if let Some(location) =
            run.iter().find_map(|link| traced.location(traced.origins[link.rule as usize]))
        {
            described.locations.push(location);
        }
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
            let Some(alone) = self.isolated(is_inside)? else { continue };

            let cycle = if Engine::new(&alone, &[], self.budget)?.solve(&[])? {
                self_loop(&links, rules.atoms().filter(|&atom| is_inside(atom)))
            } else {
                open_odd_cycle(rules, &well_founded(&alone), is_inside).or(Some(any_cycle))
            };
            if let Some(cycle) = cycle {
                let inside = rules.atoms().filter(|&atom| is_inside(atom)).map(|atom| self.source_atom(atom));
                found.push(self.odd_loop(&cycle, &inside.collect())?);
            }
        }
        found.truncate(MAX_LOOPS);
        Ok(found)
    }

    /// A component's rules, with facts for the other atoms of an answer set that the rest of the conflict
    /// has when the component's atoms are free. Nothing if there is no such answer set.
    fn isolated(&self, is_inside: impl Fn(Atom) -> bool + Copy) -> Result<Option<Rules>> {
        let rules = &self.excerpt.rules;
        let mut rest = rules.filtered(|rule| !rule.head.iter().copied().any(is_inside));
        rest.add(true, rules.atoms().filter(|&atom| is_inside(atom)), []);
        let mut engine = Engine::new(&rest, &self.excerpt.edges, self.budget)?;
        if !engine.solve(&[])? {
            return Ok(None);
        }

        let values = engine.values();
        let mut alone = rules.filtered(|rule| rule.head.iter().copied().any(is_inside));
        for atom in rules.atoms().filter(|&atom| !is_inside(atom) && values[atom.index()]) {
            alone.add_normal(atom, []);
        }
        Ok(Some(alone))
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
        let rules = &self.excerpt.rules;
        if Loops::new(rules).is_empty() {
            return Ok(Vec::new());
        }
        let supported = with_self_support(rules);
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

        let traced = &self.case.traced;
        let mut found = Vec::new();
        for members in leaning.members().iter().take(MAX_LOOPS) {
            let unfounded = members.iter().copied().filter(|&atom| is_unfounded(atom));
            let set: BTreeSet<_> = unfounded.map(|atom| self.source_atom(atom)).collect();
            let supports = self.external_supports(&set)?;
            let names: Vec<_> =
                set.iter().filter(|&&atom| traced.is_visible(atom)).map(|&atom| traced.label(atom)).collect();
            if !names.is_empty() {
                found.push((names, supports));
            }
        }
        Ok(found)
    }

    /// The rules that could derive an atom of the set without another, and why each does not.
    fn external_supports(&self, set: &BTreeSet<Atom>) -> Result<Vec<HandleReport>> {
        let mut supports = Vec::new();
        for &atom in set {
            for &index in &self.cutter.rules_from_head[atom.index()] {
                let rule = self.case.traced.program.rules.get(index as usize);
                if !rule.can_support(atom) || rule.positive_body().any(|atom| set.contains(&atom)) {
                    continue;
                }
                let handle =
                    Handle { kind: HandleKind::Or, atom, rule: index as usize, literals: rule.body.to_vec() };
                supports.push(self.inactive(&handle, set)?);
                if supports.len() == MAX_HANDLES {
                    return Ok(supports);
                }
            }
        }
        Ok(supports)
    }

    /// An AND handle is inactive because all its literals hold, and an OR handle because one does not.
    fn inactive(&self, handle: &Handle, inside: &BTreeSet<Atom>) -> Result<HandleReport> {
        let holding =
            handle.literals.iter().map(|&lit| if handle.kind == HandleKind::And { lit } else { !lit });
        let mut reasons =
            holding.take(MAX_HANDLES).map(|lit| self.reason(lit, inside)).collect::<Result<Vec<_>>>()?;

        if handle.kind == HandleKind::Or {
            let atoms = handle.literals.iter().map(|lit| lit.atom());
            let facts: Vec<_> =
                atoms.filter(|&atom| self.has_fact(atom)).map(|atom| self.case.traced.label(atom)).collect();
            // A fact in the body is never why the body fails.
            let is_fact =
                |reason: &Reason| reason.kind == ReasonKind::Entangled && facts.contains(&reason.atom);
            reasons.sort_by_key(|reason| (reason.kind, is_fact(reason)));
            reasons.truncate(1);
        }
        Ok(handle_report(&self.case.traced, handle, false, reasons))
    }

    fn has_fact(&self, atom: Atom) -> bool {
        self.cutter.rules_from_head[atom.index()].iter().any(|&index| {
            let rule = self.case.traced.program.rules.get(index as usize);
            rule.is_normal() && rule.body.is_empty()
        })
    }

    /// Why a literal holds, given the conflict without the definitions of `inside`.
    fn reason(&self, lit: Lit, inside: &BTreeSet<Atom>) -> Result<Reason> {
        let traced = &self.case.traced;
        let reason = |kind, locations| Reason {
            atom: traced.label(lit.atom()),
            value: lit.is_positive(),
            kind,
            locations,
        };
        if inside.contains(&lit.atom()) {
            return Ok(reason(ReasonKind::OnLoop, Vec::new()));
        }
        let Some(used) = self.rules_that_force(lit, inside)? else {
            return Ok(reason(ReasonKind::Entangled, Vec::new()));
        };

        let mut locations: Vec<Location> =
            used.iter().filter_map(|&index| traced.location(self.case.origin(index))).collect();
        locations.sort();
        locations.dedup();

        let is_fact = |index: usize| {
            let rule = traced.program.rules.get(index);
            rule.forced_head() == Some(lit.atom())
                && traced.origins[index] != Origin::Expectation
                && rule.bound() == 0
        };
        let kind = match used[..] {
            [] => ReasonKind::NoRule,
            [only] if is_fact(only) => ReasonKind::Fact,
            _ => ReasonKind::Forced,
        };
        Ok(reason(kind, locations))
    }

    /// The program's rules in a minimal conflict with the literal's opposite, which does without the
    /// definitions of `inside`. Nothing if the literal is not forced.
    fn rules_that_force(&self, lit: Lit, inside: &BTreeSet<Atom>) -> Result<Option<Vec<usize>>> {
        let Some(local) = self.excerpt.find(lit) else { return Ok(None) };
        let mut rules = self.excerpt.rules.clone();
        rules.add_constraint([local]);
        let program = Program { rules, edges: self.excerpt.edges.clone(), ..Program::default() };

        let cutter = Cutter::new(&program);
        let mut members = cutter.everything();
        members.retain(
            |member| !matches!(member, Member::Definition(atom) if inside.contains(&self.source_atom(*atom))),
        );
        if !cutter.is_conflict(&members, self.budget)? {
            return Ok(None);
        }

        cutter.minimize(&mut members, self.budget)?;
        let used =
            cutter.rules_of(&members).into_iter().filter_map(|index| *self.excerpt.sources.get(index)?);
        Ok(Some(used.collect()))
    }
}

/// The first cycle `a :- not a` of these atoms.
fn self_loop(links: &Links, atoms: impl Iterator<Item = Atom>) -> Option<Cycle> {
    let mut own = atoms.flat_map(|atom| &links.from_head[atom.index()]);
    own.find(|link| link.literal == link.head.negative()).map(|&link| Cycle(vec![link]))
}

/// Whether a body can still hold, given a well-founded model. A weight body is always taken to.
pub(crate) fn body_can_hold(rule: Rule<'_>, truth: &[Truth]) -> bool {
    rule.sum.is_some() || rule.body.iter().all(|&lit| Truth::of(lit, truth) != Truth::False)
}

/// An odd cycle of a component that `truth` leaves undefined, through rules that may still apply.
fn open_odd_cycle(rules: &Rules, truth: &[Truth], is_inside: impl Fn(Atom) -> bool) -> Option<Cycle> {
    let is_open = |lit: Lit| is_inside(lit.atom()) && truth[lit.atom().index()] == Truth::Undefined;
    let links = Links::new(rules, |_, rule, lit| !rule.choice && is_open(lit) && body_can_hold(rule, truth));
    links.odd_cycles().into_iter().next()
}

/// Puts each positive literal behind a double negation, where its atom no longer has to be derived first.
fn with_self_support(rules: &Rules) -> Rules {
    let mut supported = rules.emptied();
    let complements: Vec<_> = rules.atoms().map(|atom| supported.define([atom.negative()])).collect();
    let negated =
        |&lit: &Lit| if lit.is_positive() { complements[lit.atom().index()].negative() } else { lit };
    for rule in rules.iter() {
        let body: Vec<_> = rule.body.iter().map(negated).collect();
        supported.push(Rule { body: &body, ..rule });
    }
    supported
}
