//! Arguments whose values can never meet, as in `:- day(D), at(D,_).` where days are numbers and `at` starts with a name.

use super::{Check, Entry, Finding, Survey};
use crate::source::{Bindings, Domains, Values, shared_body};
use crate::syntax::{Literal, Pattern};

pub(crate) const CHECK: Check =
    Check::new("arguments-never-meet", "a number in an argument that otherwise only holds names")
        .hint_if("the value without a match is a constant");

const MAX_EXAMPLES: usize = 3;

pub(crate) fn check<'a>(survey: &Survey<'a>) -> Vec<Finding> {
    let Some(domains) = Domains::new(survey.model, &survey.constants, &survey.facts) else {
        return Vec::new();
    };
    let first_mismatch = |entry: &Entry<'a>| {
        let in_head = entry.tree.head_elements().iter().map(|element| element.conditions().iter().collect());
        let in_body = entry.tree.body_elements().map(|element| element.literals().collect());
        let elements: Vec<Vec<_>> = in_head.filter(|it: &Vec<_>| !it.is_empty()).chain(in_body).collect();
        let body = shared_body(&entry.tree, elements.len());
        mismatch(&domains, entry, entry.tree.body_literals().collect()).or_else(|| {
            elements.into_iter().find_map(|own| mismatch(&domains, entry, [&body[..], &own].concat()))
        })
    };
    survey.entries.iter().filter_map(first_mismatch).collect()
}

/// The first argument among some literals that cannot have the value that it is given.
fn mismatch<'a>(
    domains: &Domains<'a>,
    entry: &Entry<'a>,
    mut literals: Vec<&Literal<'a>>,
) -> Option<Finding> {
    literals.sort_by_key(|literal| literal.negations > 0);
    let mut bindings = Bindings::new();
    literals.into_iter().find_map(|literal| {
        let atom = Pattern::single(literal)?;
        let finding = mismatch_in(domains, entry, &atom, &bindings);
        if literal.negations == 0 {
            domains.bind(&atom, &mut bindings);
        }
        finding
    })
}

fn mismatch_in<'a>(
    domains: &Domains<'a>,
    entry: &Entry<'a>,
    atom: &Pattern<'_, 'a>,
    bindings: &Bindings<'a>,
) -> Option<Finding> {
    let given: Vec<_> = atom.arguments.iter().map(|&term| domains.of_term(term, bindings)).collect();
    let wanted: Vec<_> = atom.positions().map(|(position, _)| domains.at(position)).collect();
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

    let (term, place) = (atom.arguments[position].text(), entry.at(atom.arguments[position].span()));
    let binding = bindings.get(term);
    let wanted =
        format!("argument {} of {} is {}", position + 1, atom.predicate, described(&wanted[position]));
    let message = match binding {
        Some(binding) => format!("{term} is {} here, but {wanted}", described(&binding.values)),
        None => format!("{wanted}, never {term}"),
    };
    let finding =
        CHECK.warning(place, message, "this atom can never be true here").beside(binding.map(|it| it.span));
    let swapped = swap.map(|other| atom.with_swapped(position, other));
    Some(finding.or_meant(swapped).hint_unless(swap.is_some() || binding.is_some()))
}

/// As in `a number, ann or bo`.
fn described(values: &Values<'_>) -> String {
    let mut examples = Vec::from_iter(values.has_numbers.then(|| "a number".to_owned()));
    examples.extend(values.names.iter().take(MAX_EXAMPLES).map(ToString::to_string));
    examples.extend(values.has_strings.then(|| "strings".into()));
    if values.has_any_name || values.names.len() > MAX_EXAMPLES {
        examples.push(if values.names.is_empty() { "names" } else { "other names" }.into());
    }
    match &examples[..] {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => examples.concat(),
    }
}
