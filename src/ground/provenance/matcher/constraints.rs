//! Finds the instances that may be behind a ground constraint, starting from its literals.

use std::collections::BTreeSet;

use super::join::{Join, Reach};
use super::{Matcher, SHORT_JOIN};
use crate::base::Budget;
use crate::ground::join::{Effort, Goal};
use crate::ground::provenance::opened::Opened;
use crate::program::Lit;
use crate::syntax::StatementKind;

impl Matcher<'_> {
    /// The instances of constraints without aggregates that have the first of these literals.
    pub fn constraints_with(&self, body: &BTreeSet<Lit>, budget: &Budget) -> Option<Vec<Opened>> {
        let first = *body.first()?;
        let wanted = self.domain.read(&self.domain.name(first.atom())?);
        let constraints = (0..self.statements.len())
            .filter(|&index| self.statements[index].kind == StatementKind::Constraint);
        let schemas: Vec<_> = constraints.filter_map(|index| self.schemas(index)).collect();

        self.with_calls(budget, || {
            let mut instances = Vec::new();
            for schema in schemas.iter().flat_map(|own| own.iter()).filter(|it| it.aggregates.is_empty()) {
                let effort = &Effort::new(SHORT_JOIN, None);
                let join = Join { matcher: self, schema, reach: Reach::Possible, effort };
                let starts = schema.body.iter().filter_map(|goal| match goal {
                    Goal::Atom { pattern, negations } if (*negations == 1) == first.is_negative() => {
                        schema.matched(pattern, wanted)
                    }
                    _ => None,
                });
                let found = starts.filter_map(|start| join.run(&schema.body, &[], &start).ok());
                for bindings in found.flat_map(|outcome| outcome.found).collect::<Vec<_>>() {
                    instances.extend(join.open(bindings, None).ok().flatten());
                }
            }
            Some(instances)
        })
    }
}
