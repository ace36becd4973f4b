//! Finds the handles of a cycle. If `a :- not b, c.` lies on the cycle, then `c` is an AND handle. The body of any
//! other rule for `a` is an OR handle.

use super::Cycle;
use crate::base::Lists;
use crate::program::{Atom, Lit, Rules};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum HandleKind {
    /// The rest of the body of a rule on the cycle. It is active if it is false.
    And,
    /// The body of another rule for an atom of the cycle. It is active if it is true.
    Or,
}

#[derive(Clone, Debug)]
pub(crate) struct Handle {
    pub kind: HandleKind,
    /// The atom of the cycle that it is attached to.
    pub atom: Atom,
    pub rule: usize,
    pub literals: Vec<Lit>,
}

impl Handle {
    pub fn is_active(&self, rules: &Rules, values: &[bool]) -> bool {
        let rule = rules.get(self.rule);
        match self.kind {
            HandleKind::And => !self.literals.iter().all(|lit| lit.holds(values)),
            HandleKind::Or => rule.body_holds(values) && values[self.atom.index()],
        }
    }
}

pub(crate) fn handles(cycle: &Cycle, rules: &Rules, rules_from_head: &Lists<u32>) -> Vec<Handle> {
    let mut handles = Vec::new();
    for link in &cycle.0 {
        let atom = link.head;
        let own = link.rule as usize;
        let literals: Vec<_> =
            rules.get(own).body.iter().copied().filter(|&lit| lit != link.literal).collect();
        if !literals.is_empty() {
            handles.push(Handle { kind: HandleKind::And, atom, rule: own, literals });
        }

        for rule in rules_from_head[atom.index()].iter().map(|&rule| rule as usize) {
            let auxiliary = rules.get(rule);
            if rule != own && auxiliary.can_support(atom) {
                handles.push(Handle { kind: HandleKind::Or, atom, rule, literals: auxiliary.body.to_vec() });
            }
        }
    }
    handles
}
