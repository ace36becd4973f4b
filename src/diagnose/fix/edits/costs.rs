//! Other costs: another direction, weight, priority or tuple. Their conditions are edited like any others.

use super::{Editor, variables_of};
use crate::diagnose::fix::slip::Slip;
use crate::syntax::{Directive, Literal, NodeKind, Span, Subterm};

impl Editor<'_, '_> {
    pub(super) fn change_costs(&mut self) {
        let tree = self.anatomy.tree;
        if let Some(Directive::Optimize { is_maximize, .. }) = tree.directive() {
            let opposite = if *is_maximize { "#minimize" } else { "#maximize" };
            self.replace(Slip::Negation, self.anatomy.tokens[0].span, opposite);
        }

        for (cost, condition) in tree.costs() {
            let literals = || tree.body_literals().chain(condition);
            self.change_weight(cost.weight.root(), &Vec::from_iter(literals().flat_map(Literal::variables)));

            let weight = cost.weight.span();
            let priority =
                Span::new(weight.end(), cost.priority.as_ref().map_or(weight, |it| it.span()).end());
            for other in ["", "@1", "@2", "@3"] {
                self.replace(Slip::Value, priority, other);
            }

            let tuple = cost.tuple.iter().map(|term| term.span());
            let spans: Vec<_> = [weight.to(priority)].into_iter().chain(tuple).collect();
            self.extend_tuple(&spans, variables_of(literals()));
            for pair in spans.windows(2) {
                self.replace(Slip::Removal, Span::new(pair[0].end(), pair[1].end()), "");
            }
        }
    }

    fn change_weight(&mut self, weight: Subterm<'_, '_>, variables: &[&str]) {
        let negated = match (weight.kind(), weight.only_child()) {
            (NodeKind::Minus, Some(operand)) => operand.text().to_owned(),
            (NodeKind::Binary(_), _) => format!("-({})", weight.text()),
            _ => format!("-{}", weight.text()),
        };
        self.replace(Slip::Relation, weight.span(), negated);
        for &other in variables.iter().chain(&["1"]) {
            self.replace(Slip::Variable, weight.span(), other);
        }
    }
}
