//! Lists the statements and facts of a conflict in place of an argument, where there is no short proof.

use super::{Argument, Claim, Fact, Point, Quote};
use crate::diagnose::explain::proof::NoProof;
use crate::diagnose::explain::result::{Citation, Role};

pub(crate) fn unproved(citations: &[Citation], cause: NoProof) -> Argument {
    let claim = Claim::Unproved { is_long: cause == NoProof::TooLong };
    let mut point = Point { label: "1".into(), claim, ..Point::default() };
    let mut statements: Vec<_> = citations.iter().filter(|citation| citation.role < Role::Fact).collect();
    // A statement that takes part with few instances is more likely the odd one out.
    statements.sort_by_key(|citation| (citation.role.max(Role::Edge), citation.instances.len()));
    for Citation { location, text, variables, instances, .. } in statements.into_iter().cloned() {
        point.sources.push(Quote { variables, instances, ..Quote::new(location, text) });
    }

    for citation in citations.iter().filter(|it| matches!(it.role, Role::Fact | Role::SupportingFact)) {
        let fact = |atom| Fact { atom, location: Some(citation.location.clone()), statement: None };
        point.facts.extend(citation.atoms.iter().cloned().map(fact));
    }
    Argument { points: vec![point], suspects: Vec::new() }
}
