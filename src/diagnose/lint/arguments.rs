//! Arguments whose values can never meet.
//!
//! The values of each argument are bounded from above, without grounding: facts give theirs, and a rule gives
//! its head those that its variables have in all the positive atoms of the body.

use std::collections::BTreeMap;

use super::finding::{Argument, Finding, Flaw};
use super::survey::{Entry, Survey};
use super::values::Values;
use crate::syntax::{Literal, NodeKind, Pattern, Position, Span, StatementKind, Subterm};

/// The bounds are given up if they still grow after so many passes over the rules.
const MAX_PASSES: usize = 40;
const MAX_EXAMPLES: usize = 3;

struct Domains<'s, 'a> {
    survey: &'s Survey<'a>,
    /// A place that is missing has no value.
    values: BTreeMap<Position<'a>, Values<'a>>,
}

/// What is known of a variable, and the atom that says so.
struct Binding<'a> {
    values: Values<'a>,
    place: Position<'a>,
    span: Span,
}

type Bindings<'a> = BTreeMap<&'a str, Binding<'a>>;

pub(super) fn check(survey: &Survey<'_>, findings: &mut Vec<Finding>) {
    let Some(domains) = Domains::new(survey) else { return };
    for entry in &survey.entries {
        let body: Vec<_> = entry.tree.body_literals().collect();
        let mut groups = vec![body.clone()];
        for element in entry.tree.head_elements().iter().filter(|element| !element.conditions().is_empty()) {
            groups.push(body.iter().copied().chain(element.conditions()).collect());
        }
        for element in entry.tree.body_elements() {
            groups.push(body.iter().copied().chain(element.literals()).collect());
        }
        findings.extend(groups.iter().find_map(|literals| domains.mismatch(entry, literals)));
    }
}

impl<'s, 'a> Domains<'s, 'a> {
    fn new(survey: &'s Survey<'a>) -> Option<Self> {
        let mut domains = Self { survey, values: BTreeMap::new() };
        for (&predicate, usage) in &survey.predicates {
            let is_open = usage.definitions.is_empty() && !usage.reads.is_empty() || usage.is_declared;
            if is_open && !usage.reads.is_empty() {
                domains
                    .values
                    .extend((0..predicate.arity).map(|position| ((predicate, position), Values::any())));
                continue;
            }
            for (position, values) in usage.fact_values.iter().enumerate() {
                let values = domains.without_consts(values.clone());
                domains.values.insert((predicate, position), values);
            }
        }

        for _ in 0..MAX_PASSES {
            let mut has_grown = false;
            for entry in survey.entries.iter().filter(|entry| entry.tree.kind() != StatementKind::Fact) {
                has_grown |= domains.apply(entry);
            }
            if !has_grown {
                return Some(domains);
            }
        }
        None
    }

    /// A name that `#const` sets can stand for anything.
    fn without_consts(&self, values: Values<'a>) -> Values<'a> {
        let has_const =
            values.symbols.iter().any(|it| it.arity == 0 && self.survey.constants.contains(it.name));
        if has_const { Values::any() } else { values }
    }

    fn at(&self, place: Position<'a>) -> Values<'a> {
        self.values.get(&place).cloned().unwrap_or_default()
    }

    fn of_term(&self, term: Subterm<'_, 'a>, bindings: &Bindings<'a>) -> Values<'a> {
        let mut values = Values::default();
        values.add_term(term, |name| bindings.get(name).map(|binding| &binding.values));
        self.without_consts(values)
    }

    fn bind(&self, atom: &Pattern<'_, 'a>, bindings: &mut Bindings<'a>) {
        for (place, term) in atom.positions().filter(|(_, term)| term.kind() == NodeKind::Variable) {
            let own = self.at(place);
            let values =
                bindings.get(term.token()).map_or_else(|| own.clone(), |known| known.values.meet(&own));
            if bindings.get(term.token()).is_none_or(|known| known.values != values) {
                bindings.insert(term.token(), Binding { values, place, span: term.span() });
            }
        }
    }

    /// Says whether a head has got new values.
    fn apply(&mut self, entry: &Entry<'a>) -> bool {
        let mut has_grown = false;
        for element in entry.tree.head_elements() {
            let mut bindings = Bindings::new();
            let premises = entry.tree.body_literals().chain(element.conditions());
            for atom in premises.filter(|literal| literal.negations == 0).filter_map(Pattern::single) {
                self.bind(&atom, &mut bindings);
            }
            for head in element.derived().into_iter().flat_map(Pattern::of) {
                for (place, term) in head.positions() {
                    let values = self.of_term(term, &bindings);
                    has_grown |= self.values.entry(place).or_default().unite(&values);
                }
            }
        }
        has_grown
    }

    /// The first argument among some literals that cannot have the value that it is given.
    fn mismatch(&self, entry: &Entry<'a>, literals: &[&Literal<'a>]) -> Option<Finding> {
        let mut literals = literals.to_vec();
        literals.sort_by_key(|literal| literal.negations > 0);

        let mut bindings = Bindings::new();
        for literal in literals {
            let Some(atom) = Pattern::single(literal) else { continue };
            if let Some(finding) = self.mismatch_in(entry, &atom, &bindings) {
                return Some(finding);
            }
            if literal.negations == 0 {
                self.bind(&atom, &mut bindings);
            }
        }
        None
    }

    fn mismatch_in(
        &self,
        entry: &Entry<'a>,
        atom: &Pattern<'_, 'a>,
        bindings: &Bindings<'a>,
    ) -> Option<Finding> {
        let given: Vec<_> = atom.arguments.iter().map(|&term| self.of_term(term, bindings)).collect();
        let wanted: Vec<_> = atom.positions().map(|(place, _)| self.at(place)).collect();
        if given.iter().chain(&wanted).any(Values::is_empty) {
            return None;
        }
        let fits = |from: usize, to: usize| !given[from].meet(&wanted[to]).is_empty();
        let misfits: Vec<_> = (0..given.len()).filter(|&position| !fits(position, position)).collect();
        let &position = misfits.first()?;

        let is_swap = |&other: &usize| {
            fits(position, other)
                && fits(other, position)
                && misfits.iter().all(|it| [position, other].contains(it))
        };
        let swap = (0..given.len()).find(is_swap);
        // Which names there are is up to the data, and that two lists share none may be the very point.
        let is_of_another_kind = given[position].is_of_another_kind(&wanted[position]);
        if !is_of_another_kind && swap.is_none_or(|other| !misfits.contains(&other)) {
            return None;
        }

        let term = atom.arguments[position];
        let binding = bindings.get(term.text());
        let flaw = Flaw::NeverMeet {
            term: term.text().to_owned(),
            wanted: described((atom.predicate, position), &wanted[position]),
            given: binding.map(|binding| described(binding.place, &binding.values)),
            swapped: swap.map(|other| atom.with_swapped(position, other)),
        };
        let finding =
            flaw.warning_at(entry.site(term.span())).hint_unless(swap.is_some() || binding.is_some());
        Some(Finding { related: binding.map(|binding| binding.span), ..finding })
    }
}

fn described((predicate, position): Position<'_>, values: &Values<'_>) -> Argument {
    let mut examples: Vec<_> = values.symbols.iter().take(MAX_EXAMPLES).map(ToString::to_string).collect();
    if values.has_strings {
        examples.push("strings".into());
    }
    if values.has_any_symbol || values.symbols.len() > MAX_EXAMPLES {
        examples.push(if values.symbols.is_empty() { "names" } else { "other names" }.into());
    }
    Argument { predicate: predicate.to_string(), position, has_numbers: values.has_numbers, examples }
}
