//! For a consistent program: the handle that defuses each odd cycle in an answer set.

use super::loops::{describe, handle_report};
use super::result::{OddCycle, Reason, ReasonKind};
use crate::cycles::{Cycle, Handle, HandleKind, Links, handles};
use crate::program::Atom;
use crate::provenance::Traced;

/// The most odd cycles that are listed.
pub(crate) const MAX_CYCLES: usize = 100;

pub(super) fn odd_cycles(traced: &Traced<'_>) -> (Vec<Cycle>, bool) {
    let rules = &traced.program.rules;
    let links = Links::of_normal_rules(rules, true);
    let samples = links.odd_cycles();
    let mut has_odd_cycle = vec![false; links.components.len()];
    samples.iter().for_each(|cycle| has_odd_cycle[links.components.of(cycle.0[0].head.index())] = true);
    let starts = rules.atoms().filter(|atom| has_odd_cycle[links.components.of(atom.index())]);
    match links.list(starts, MAX_CYCLES, Cycle::is_odd) {
        // The listing can run out of effort before it reaches very long cycles.
        (listed, false) if listed.is_empty() => (samples.into_iter().take(MAX_CYCLES).collect(), false),
        listing => listing,
    }
}

/// Each cycle with its active handles.
pub(super) fn defused(traced: &Traced<'_>, cycles: &[Cycle], values: &[bool]) -> Vec<OddCycle> {
    let rules = &traced.program.rules;
    let rules_from_head = rules.rules_from_head();
    let report = |handle: &Handle| {
        let deciding =
            handle.literals.iter().filter(|lit| handle.kind == HandleKind::Or || !lit.holds(values));
        let reason = |atom: Atom| Reason {
            atom: traced.label(atom),
            value: values[atom.index()],
            kind: ReasonKind::Chosen,
            locations: Vec::new(),
        };
        handle_report(traced, handle, true, deciding.map(|lit| reason(lit.atom())).collect())
    };
    let active = |cycle| {
        handles(cycle, rules, &rules_from_head)
            .iter()
            .filter(|handle| handle.is_active(rules, values))
            .take(8)
            .map(report)
            .collect()
    };
    cycles.iter().map(|cycle| describe(traced, cycle, active(cycle))).collect()
}
