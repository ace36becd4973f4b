//! For a consistent program: the handle that defuses each odd cycle in an answer set.

use super::loops::{describe, handle_report};
use super::result::{HandleReport, OddCycle, Reason, ReasonKind};
use crate::ground::provenance::Traced;
use crate::kernel::cycles::{Cycle, Handle, HandleKind, Links, handles};
use crate::program::Atom;

/// The most odd cycles that are listed.
pub(crate) const MAX_CYCLES: usize = 100;
/// The most handles that are listed for each.
const MAX_HANDLES: usize = 8;

pub(super) fn odd_cycles(traced: &Traced<'_>) -> (Vec<Cycle>, bool) {
    let rules = &traced.program.rules;
    let links = Links::of_normal_rules(rules, true);
    let samples = links.odd_cycles();
    let mut has_odd_cycle = vec![false; links.components.len()];
    for cycle in &samples {
        has_odd_cycle[links.components.of(cycle.0[0].head.index())] = true;
    }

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
    let with_handles = |cycle| {
        let all = handles(cycle, rules, &rules_from_head);
        let active = all.iter().filter(|handle| handle.is_active(rules, values)).take(MAX_HANDLES);
        describe(traced, cycle, active.map(|handle| active_report(traced, handle, values)).collect())
    };
    cycles.iter().map(with_handles).collect()
}

/// An OR handle is active through all its literals, and an AND handle through those that fail.
fn active_report(traced: &Traced<'_>, handle: &Handle, values: &[bool]) -> HandleReport {
    let deciding = handle.literals.iter().filter(|lit| handle.kind == HandleKind::Or || !lit.holds(values));
    let reason = |atom: Atom| Reason {
        atom: traced.label(atom),
        value: values[atom.index()],
        kind: ReasonKind::Chosen,
        locations: Vec::new(),
    };
    handle_report(traced, handle, true, deciding.map(|lit| reason(lit.atom())).collect())
}
