//! Other arguments: swapped, missing, or with another variable or value.

use super::{CONTEXT, Editor, change, with_separator};
use crate::diagnose::explain::fixes::Deed;
use crate::diagnose::fix::slip::Slip;
use crate::syntax::{Application, Directive, Kind, NodeKind, Span, Subterm};

/// How many of the values that a place has elsewhere are tried at it.
const VALUES: usize = 10;

impl Editor<'_, '_, '_> {
    pub(super) fn change_arguments(&mut self) {
        for application in self.anatomy.applications() {
            self.change_arity(&application);
            for group in &application.groups {
                self.swap_among(group);
                self.change_values(&application, group);
            }
        }
        for tuple in self.anatomy.terms().into_iter().filter(|term| term.kind() == NodeKind::Tuple) {
            for group in tuple.children() {
                self.swap_among(&group.children());
            }
        }
        if let Some(Directive::Edge(pairs)) = self.anatomy.tree.directive() {
            for [from, to] in pairs {
                self.swap(Slip::Swap, from.span(), to.span());
            }
        }
        self.change_variables();
        self.change_tuples();
    }

    fn swap_among(&mut self, terms: &[Subterm<'_, '_>]) {
        for (at, first) in terms.iter().enumerate() {
            for (gap, second) in terms[at + 1..].iter().enumerate() {
                self.swap(if gap == 0 { Slip::Swap } else { Slip::Rewrite }, first.span(), second.span());
            }
        }
    }

    pub(super) fn swap(&mut self, slip: Slip, first: Span, second: Span) {
        let between = self.anatomy.text(Span::new(first.end(), second.start()));
        let swapped = [self.anatomy.text(second), between, self.anatomy.text(first)].concat();
        self.replace(slip, first.to(second), swapped);
    }

    fn change_values(&mut self, application: &Application<'_, '_>, group: &[Subterm<'_, '_>]) {
        let is_value = |term: &Subterm<'_, '_>| {
            matches!(term.kind(), NodeKind::Constant | NodeKind::Number | NodeKind::String)
        };
        for (position, argument) in group.iter().enumerate().filter(|(_, term)| is_value(term)) {
            if !application.is_atom || !self.is_in_a_row(argument.span()) {
                continue;
            }
            let place = ((application.name.clone(), group.len()), position);
            for value in self.vocabulary.values_at(&place).into_iter().take(VALUES) {
                self.replace(
                    if self.is_fact() { Slip::Value } else { Slip::Rewrite },
                    argument.span(),
                    value,
                );
            }
            for variable in self.anatomy.variables() {
                self.replace(Slip::Rewrite, argument.span(), variable);
            }
        }
    }

    /// To an arity that the name has elsewhere.
    fn change_arity(&mut self, application: &Application<'_, '_>) {
        let names = self.vocabulary.names(application.is_atom);
        let has = |arity| names.contains_key(&(application.name.clone(), arity));
        if application.groups.is_empty() && has(1) {
            for filler in self.fillers(application, 0) {
                self.insert(Slip::Arity, application.term.span().end(), format!("({filler})"));
            }
        }

        for group in application.groups.iter().filter(|group| !group.is_empty()) {
            let spans: Vec<_> = group.iter().map(|term| term.span()).collect();
            if has(group.len() + 1) {
                self.add_argument(application, &spans);
            }
            if !has(group.len() - 1) {
                continue;
            }
            // In a fact, that loses data.
            let slip = if self.is_fact() { Slip::Removal } else { Slip::Arity };
            if group.len() == 1 {
                self.replace(slip, application.term.span(), application.term.token());
                continue;
            }
            for index in 0..group.len() {
                self.replace(slip, with_separator(&spans, index), "");
            }
        }
    }

    fn add_argument(&mut self, application: &Application<'_, '_>, arguments: &[Span]) {
        let written = self.anatomy.text(application.term.span());
        let comma = if written.contains(", ") { ", " } else { "," };
        for position in 0..=arguments.len() {
            for filler in self.fillers(application, position) {
                match arguments.get(position) {
                    Some(next) => self.insert(Slip::Arity, next.start(), format!("{filler}{comma}")),
                    None => {
                        self.insert(Slip::Arity, arguments[position - 1].end(), format!("{comma}{filler}"))
                    }
                }
            }
        }
    }

    /// What a missing argument may be.
    fn fillers(&self, application: &Application<'_, '_>, position: usize) -> Vec<String> {
        let place = ((application.name.clone(), application.arity() + 1), position);
        let values = self.vocabulary.values_at(&place);
        let values = values.into_iter().take(if self.is_fact() { VALUES } else { 2 });
        let variables = self.anatomy.variables().into_iter().chain(["_"]);
        variables.chain(values).chain(["0", "1"]).map(str::to_owned).collect()
    }

    fn change_variables(&mut self) {
        let variables = self.anatomy.variables();
        let is_variable = |kind| matches!(kind, Kind::Variable | Kind::Anonymous);
        for token in self.anatomy.tokens.iter().filter(|token| is_variable(token.kind)) {
            let own = self.anatomy.text(token.span);
            for &other in &variables {
                self.replace(Slip::Variable, token.span, other);
            }
            self.replace(Slip::Rewrite, token.span, "_");

            let lower = own.to_ascii_lowercase();
            if self.vocabulary.symbols.contains_key(&(lower.clone(), 0)) {
                self.replace(Slip::Variable, token.span, lower);
            }
        }

        self.make_local(&variables);
    }

    /// Gives an element a variable of its own, in place of one that is global.
    fn make_local(&mut self, variables: &[&str]) {
        let globals = self.anatomy.tree.global_variables();
        for element in self.anatomy.elements().filter(|element| !element.conditions().is_empty()) {
            let Some(span) = self.anatomy.span_of_element(element) else { continue };
            for &global in &globals {
                let Some(fresh) =
                    (2..).map(|n| format!("{global}{n}")).find(|it| !variables.contains(&&**it))
                else {
                    continue;
                };
                let inside = &self.anatomy.tokens
                    [self.anatomy.token_at(span.start())..self.anatomy.token_at(span.end())];
                let uses: Vec<_> = inside.iter().filter(|it| self.anatomy.text(it.span) == global).collect();
                if uses.len() > 1 {
                    let edits: Vec<_> = uses.into_iter().map(|token| (token.span, fresh.clone())).collect();
                    self.push(Slip::Variable, Deed::MakeLocal { old: global.to_owned(), new: fresh }, edits);
                }
            }
        }
    }

    /// With each of the variables that is not among its terms.
    pub(super) fn extend_tuple(&mut self, spans: &[Span], mut variables: Vec<&str>) {
        let whole = spans[0].to(spans[spans.len() - 1]);
        let old = self.anatomy.text(whole);
        variables.sort_unstable();
        variables.dedup();
        variables.retain(|&variable| spans.iter().all(|&span| self.anatomy.text(span) != variable));

        for variable in variables {
            let (end, text) = (Span::new(whole.end(), whole.end()), format!(",{variable}"));
            let deed = match old.len() <= CONTEXT {
                true => Deed::Tuple { old: old.to_owned(), new: format!("{old}{text}") },
                false => change(self.anatomy, end, &text),
            };
            self.push(Slip::Tuple, deed, [(end, text)]);
        }
    }

    fn change_tuples(&mut self) {
        for element in self.anatomy.elements().filter(|element| !element.tuple.is_empty()) {
            let spans: Vec<_> = element.tuple.iter().map(|term| term.span()).collect();
            self.extend_tuple(&spans, element.literals().flat_map(|literal| literal.variables()).collect());
            if spans.len() > 1 {
                self.swap(Slip::Swap, spans[0], spans[1]);
                for index in 0..spans.len() {
                    self.replace(Slip::Removal, with_separator(&spans, index), "");
                }
            }
        }
    }
}
