//! Another name for a predicate, a constant or a function.

use super::{Editor, NUDGE};
use crate::diagnose::explain::fixes::Deed;
use crate::diagnose::fix::slip::Slip;
use crate::syntax::{Application, Span};

/// With more predicates of its arity than this, a defined one is not exchanged for another.
const FEW_PREDICATES: usize = 12;

impl Editor<'_, '_, '_> {
    pub(super) fn rename(&mut self) {
        for application in self.anatomy.applications() {
            let own = (application.name.clone(), application.arity());
            for similar in self.vocabulary.similar(&own, application.is_atom) {
                let extra = if self.vocabulary.is_better_spelt(&own.0, similar) { NUDGE } else { 0.0 };
                self.dearer(extra, |editor| editor.give_name(Slip::Typo, &application, similar));
            }

            if application.is_atom {
                self.exchange_predicate(&application);
            } else if application.groups.is_empty() {
                self.capitalize(&application);
            }
        }

        for name in self.anatomy.names_as_numbers() {
            let vocabulary = self.vocabulary;
            let slip =
                if vocabulary.constants.contains(name.text()) { Slip::Rewrite } else { Slip::Variable };
            for constant in &vocabulary.constants {
                self.replace(slip, name.span(), constant);
            }
        }
    }

    fn give_name(&mut self, slip: Slip, application: &Application<'_, '_>, name: &str) {
        let deed = Deed::Change { old: application.name.clone(), new: name.to_owned() };
        self.push(slip, deed, [(application.name_span(), name.trim_start_matches('-').to_owned())]);
    }

    fn exchange_predicate(&mut self, atom: &Application<'_, '_>) {
        let predicates = &self.vocabulary.predicates;
        let tally = predicates.get(&(atom.name.clone(), atom.arity())).copied().unwrap_or_default();
        let is_loose = tally.defines == 0 || tally.reads == 0;
        let is_other =
            |name: &&String| **name != atom.name && name.starts_with('-') == atom.name.starts_with('-');
        let others: Vec<_> =
            predicates.keys().filter(|it| it.1 == atom.arity()).map(|it| &it.0).filter(is_other).collect();

        if is_loose || others.len() <= FEW_PREDICATES && !self.is_fact() {
            for other in others {
                self.give_name(Slip::Rewrite, atom, other);
            }
        }

        let start = atom.term.span().start();
        match atom.name.strip_prefix('-') {
            Some(_) => self.replace(Slip::Rewrite, self.sign_before(start), ""),
            None if predicates.contains_key(&(format!("-{}", atom.name), atom.arity())) => {
                self.insert(Slip::Rewrite, start, "-");
            }
            None => {}
        }
    }

    pub(super) fn sign_before(&self, offset: usize) -> Span {
        Span::new(self.anatomy.tokens[self.anatomy.token_at(offset) - 1].span.start(), offset)
    }

    /// A variable that has lost its capital is a constant.
    fn capitalize(&mut self, constant: &Application<'_, '_>) {
        for variable in self.anatomy.variables() {
            if variable.eq_ignore_ascii_case(&constant.name) {
                self.replace(Slip::Typo, constant.term.span(), variable);
            }
        }
    }
}
