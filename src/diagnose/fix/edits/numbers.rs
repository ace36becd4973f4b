//! Other numbers, offsets and operators.

use super::{Editor, NUDGE, change, costs};
use crate::diagnose::fix::draft::{Candidate, Draft, Splice};
use crate::diagnose::fix::slip::Slip;
use crate::diagnose::fix::vocabulary::{Vocabulary, places_of_variables};
use crate::syntax::{
    Anatomy, Directive, Function, Keyword, Kind, NodeKind, Operator, Span, StatementKind, Subterm, examine,
};

/// A number that may be far from the one that works.
#[derive(Clone, Copy, Debug)]
pub(in crate::diagnose::fix) struct Site {
    pub entry: usize,
    pub span: Span,
    pub value: i64,
    pub is_parameter: bool,
}

impl Site {
    pub fn is_changed_by(&self, candidate: &Candidate) -> bool {
        candidate.splices.iter().any(|splice| splice.entry == self.entry && splice.span == self.span)
    }

    pub fn set_to(&self, value: i64, draft: &Draft<'_>) -> Candidate {
        let text = value.to_string();
        let deed = examine(draft.entries[self.entry].text, |anatomy| change(anatomy, self.span, &text));
        let slip = match draft.entries[self.entry].kind {
            _ if self.is_parameter && value > self.value => Slip::Parameter,
            StatementKind::Fact | StatementKind::Other => Slip::Value,
            _ => Slip::Rewrite,
        };
        Candidate::new(slip, deed, vec![Splice { entry: self.entry, span: self.span, text }])
    }
}

/// The numbers of a `#const` or a short fact, and those that a rule compares with.
pub(in crate::diagnose::fix) fn sites(draft: &Draft<'_>, entry: usize, vocabulary: &Vocabulary) -> Vec<Site> {
    const MOST: usize = 6;
    examine(draft.entries[entry].text, |anatomy| {
        let site = |term: Subterm<'_, '_>| {
            let is_parameter = is_parameter(anatomy, term.span(), vocabulary);
            Some(Site { entry, span: term.span(), value: term.number()?, is_parameter })
        };
        let sites: Vec<_> = anatomy.terms().into_iter().filter_map(site).collect();
        if sites.len() <= MOST { sites } else { Vec::new() }
    })
}

/// That of a `#const`, or the last of the only fact of its predicate, as in `moves(15)` or `slot(1..25)`.
fn is_parameter(anatomy: &Anatomy<'_, '_>, span: Span, vocabulary: &Vocabulary) -> bool {
    if let Some(Directive::Const { .. }) = anatomy.tree.directive() {
        return true;
    }
    let Some((_, atom)) = anatomy.atoms().next().filter(|_| anatomy.tree.kind() == StatementKind::Fact)
    else {
        return false;
    };
    let [group] = &atom.groups[..] else { return false };
    let is_only =
        vocabulary.predicates.get(&(atom.name.clone(), group.len())).is_some_and(|it| it.defines == 1);
    is_only && group.last().is_some_and(|last| last.span().end() == span.end())
}

impl Editor<'_, '_, '_> {
    pub(super) fn change_numbers(&mut self) {
        let mut terms = self.anatomy.terms();
        terms.extend(costs::terms(self.anatomy.tree));
        let places = places_of_variables(self.anatomy);
        let vocabulary = self.vocabulary;
        let may_be_number = |variable| {
            places.get(variable).is_none_or(|own| own.iter().any(|it| vocabulary.may_be_number(it)))
        };
        for &term in &terms {
            match term.kind() {
                NodeKind::Number => self.change_number(term),
                NodeKind::Variable if may_be_number(term.text()) => self.add_offsets(term, &terms),
                NodeKind::Constant if self.vocabulary.constants.contains(term.text()) => {
                    self.add_offsets(term, &terms);
                }
                NodeKind::Binary(operator) => self.change_operation(term, operator),
                _ => {}
            }
        }

        for token in &self.anatomy.tokens {
            let other = match token.kind {
                Kind::Keyword(Keyword::Function(function)) => match function {
                    Function::Count => "#sum",
                    Function::Sum => "#count",
                    Function::SumPlus => "#sum",
                    Function::Min => "#max",
                    Function::Max => "#min",
                },
                _ => continue,
            };
            self.replace(Slip::Rewrite, token.span, other);
        }
    }

    fn change_number(&mut self, term: Subterm<'_, '_>) {
        let Some(value) = term.number() else { return };
        let is_parameter = is_parameter(self.anatomy, term.span(), self.vocabulary);
        for other in [value + 1, value - 1, value + 2, value - 2].into_iter().filter(|&other| other >= 0) {
            // Less of a parameter is mostly less of the problem.
            let slip = if is_parameter && other > value { Slip::Parameter } else { Slip::Number };
            self.replace(slip, term.span(), other.to_string());
        }
    }

    /// Not to a term that has one already, as another number in that does the same.
    fn add_offsets(&mut self, term: Subterm<'_, '_>, terms: &[Subterm<'_, '_>]) {
        let has_offset = |outer: &Subterm<'_, '_>| {
            let is_sum = matches!(outer.kind(), NodeKind::Binary(Operator::Plus | Operator::Minus));
            is_sum
                && matches!(outer.children()[..], [left, right] if left.span() == term.span() && right.number().is_some())
        };
        if terms.iter().any(has_offset) {
            return;
        }

        // A head mostly looks a step ahead, and a body a step back.
        let is_in_head = self
            .anatomy
            .literals
            .iter()
            .any(|it| it.is_head && it.span.range().contains(&term.span().start()));
        let signs = if is_in_head { ["+", "-"] } else { ["-", "+"] };
        for (sign, extra) in signs.into_iter().zip([0.0, NUDGE]) {
            self.dearer(extra, |editor| editor.insert(Slip::Offset, term.span().end(), format!("{sign}1")));
            self.dearer(extra + 1.0, |editor| {
                editor.insert(Slip::Offset, term.span().end(), format!("{sign}2"))
            });
        }
    }

    fn change_operation(&mut self, term: Subterm<'_, '_>, operator: Operator) {
        let [left, right] = term.children()[..] else { return };
        let sign = self.anatomy.tokens[self.anatomy.token_at(left.span().end())].span;
        let others: &[(&str, Slip)] = match operator {
            Operator::Plus => &[("-", Slip::Offset), ("*", Slip::Rewrite)],
            Operator::Minus => &[("+", Slip::Offset)],
            Operator::Times => &[("+", Slip::Rewrite)],
            Operator::Divide => &[("\\", Slip::Rewrite), ("*", Slip::Rewrite)],
            Operator::Modulo => &[("/", Slip::Rewrite)],
            _ => &[],
        };
        for &(other, slip) in others {
            self.replace(slip, sign, other);
        }

        if matches!(operator, Operator::Plus | Operator::Minus) && right.number().is_some() {
            self.replace(Slip::Offset, Span::new(left.span().end(), term.span().end()), "");
        } else if operator == Operator::Minus {
            self.swap(Slip::Swap, left.span(), right.span());
        }
    }
}
