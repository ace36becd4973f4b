//! Predicates that nothing defines, and those that nothing uses.
//!
//! Both are normal: the first are an encoding's input, and the second its output. What makes one a mistake is
//! a partner with a similar name or another arity.

use super::finding::{Finding, Flaw};
use super::survey::{Survey, Usage};
use crate::source::spelling::{may_be_deliberate, typo_distance};
use crate::syntax::Predicate;

/// Among more predicates than this, the names were made by a program, and none is a typo.
const MAX_COMPARED: usize = 2000;

/// Gives the predicates that an instance would have to define.
pub(super) fn check<'a>(survey: &Survey<'a>, findings: &mut Vec<Finding>) -> Vec<Predicate<'a>> {
    let mut inputs = Vec::new();
    for (&predicate, usage) in &survey.predicates {
        if usage.is_defined() {
            findings.extend(unused(survey, predicate, usage));
        } else if usage.reads.is_empty() {
            findings.extend(shown_in_vain(survey, predicate, usage));
        } else if let Some(meant) = meant_by_undefined(survey, predicate, usage) {
            let flaw =
                Flaw::UndefinedPredicate { predicate: predicate.to_string(), similar: meant.to_string() };
            findings.extend(usage.reads.iter().map(|&(_, site)| flaw.clone().warning_at(site)));
        } else {
            inputs.push(predicate);
        }
    }

    let first_read = |predicate: &Predicate<'a>| survey.predicates[predicate].reads[0].1;
    inputs.sort_by_key(first_read);
    if let Some(first) = inputs.first() {
        let predicates = inputs.iter().map(Predicate::to_string).collect();
        let flaw = Flaw::InputPredicates { predicates, has_instance: survey.has_instance };
        findings.push(flaw.hint_at(first_read(first)));
    }
    inputs
}

/// The predicates with a similar name or another arity, the nearest first.
fn partners<'s, 'a>(survey: &'s Survey<'a>, own: Predicate<'a>) -> Vec<(Predicate<'a>, &'s Usage<'a>)> {
    if survey.predicates.len() > MAX_COMPARED {
        return Vec::new();
    }
    let distance = |other: Predicate<'_>| match other.arity.abs_diff(own.arity) {
        _ if other.is_negated != own.is_negated => None,
        0 => typo_distance(own.name, other.name),
        difference => (other.name == own.name).then_some(difference),
    };
    let mut found: Vec<_> =
        survey.predicates.iter().filter(|(other, _)| distance(**other).is_some()).collect();
    found.sort_by_key(|(other, usage)| (distance(**other), std::cmp::Reverse(usage.mentions())));
    found.into_iter().map(|(&other, usage)| (other, usage)).collect()
}

fn is_idle(usage: &Usage<'_>) -> bool {
    usage.is_defined() && usage.reads.is_empty() && usage.shows.is_empty()
}

/// How many of the definitions of `head` read `body`. People give an input's name to what they make of it.
fn made_from(head: &Usage<'_>, body: &Usage<'_>) -> usize {
    let reads_body = |entry: &usize| body.reads.binary_search_by_key(entry, |(reader, _)| *reader).is_ok();
    head.definitions.iter().filter(|(entry, _)| reads_body(entry)).count()
}

fn is_subtle(own: Predicate<'_>, other: Predicate<'_>) -> bool {
    own.name == other.name || !may_be_deliberate(own.name, other.name)
}

/// Whether each argument of the one's facts has a kind of value that the other's facts have somewhere. The count in
/// `rooms(2). rooms(a,x). rooms(b,y).` has not.
fn may_be_alike<'a>(own: &Usage<'a>, other: &Usage<'a>) -> bool {
    let fits = |values| other.fact_values.iter().any(|theirs| !theirs.is_of_another_kind(values));
    other.facts < other.definitions.len() || other.facts == 0 || own.fact_values.iter().all(fits)
}

fn meant_by_undefined<'a>(
    survey: &Survey<'a>,
    own: Predicate<'a>,
    usage: &Usage<'a>,
) -> Option<Predicate<'a>> {
    let is_meant = |&(other, theirs): &(Predicate<'_>, &Usage<'_>)| {
        let is_rarer = usage.mentions() == 1 && theirs.mentions() > 1;
        if !theirs.is_defined() {
            return is_rarer && own.name != other.name && is_subtle(own, other) && !survey.has_instance;
        }
        let derivations = made_from(theirs, usage);
        if derivations == theirs.definitions.len() || derivations > 0 && own.arity > other.arity {
            return false;
        }
        if is_idle(theirs) {
            // If the definition is the odd one out, the warning goes there.
            return theirs.mentions() > 1 || usage.mentions() == 1;
        }
        is_subtle(own, other) && usage.mentions() <= theirs.mentions() || is_rarer && survey.has_instance
    };
    partners(survey, own).into_iter().find(is_meant).map(|(other, _)| other)
}

fn unused<'a>(survey: &Survey<'a>, own: Predicate<'a>, usage: &Usage<'_>) -> Option<Finding> {
    let &(_, site) = usage.definitions.first().filter(|_| is_idle(usage))?;
    let complement = Predicate { is_negated: !own.is_negated, ..own };
    if survey.predicates.get(&complement).is_some_and(Usage::is_defined) {
        return None;
    }

    let partners = partners(survey, own);
    let is_projection = partners.iter().any(|(other, theirs)| {
        other.arity > own.arity && made_from(usage, theirs) == usage.definitions.len()
    });
    let is_meant = |&(other, theirs): &(Predicate<'_>, &Usage<'_>)| {
        if theirs.reads.is_empty() && theirs.shows.is_empty() || is_projection {
            return false;
        }
        match theirs.is_defined() {
            true => {
                is_subtle(own, other)
                    && usage.mentions() == 1
                    && own.name.len() > 1
                    && may_be_alike(usage, theirs)
            }
            false => usage.mentions() <= theirs.mentions() && made_from(usage, theirs) == 0,
        }
    };
    // The `;` that ends each row of a table, also the last, adds a member without arguments to its pool.
    let is_stray_member = own.arity == 0 && survey.text(site).contains(';');
    let meant = partners.into_iter().find(is_meant).filter(|_| !is_stray_member);
    let is_mutual = meant.is_some_and(|(_, theirs)| !theirs.is_defined() && theirs.mentions() == 1);
    let meant = meant.map(|(other, _)| other.to_string());

    // Without `#show` it is printed, and data that an encoding does not need is no fault of either.
    let is_wasted = survey.hides && !survey.has_script && !(survey.has_instance && usage.facts > 0);
    let is_typo = meant.is_some();
    let flaw = Flaw::UnusedPredicate { predicate: own.to_string(), similar: meant, is_mutual };
    (is_typo || is_wasted).then(|| flaw.warning_at(site).hint_unless(is_typo))
}

fn shown_in_vain<'a>(survey: &Survey<'a>, own: Predicate<'a>, usage: &Usage<'_>) -> Vec<Finding> {
    let meant =
        partners(survey, own).into_iter().find(|(_, theirs)| theirs.is_defined() && theirs.shows.is_empty());
    let flaw =
        Flaw::ShowUndefined { predicate: own.to_string(), similar: meant.map(|(it, _)| it.to_string()) };
    let has_rules = survey.predicates.values().any(Usage::is_defined);
    usage.shows.iter().map(|&site| flaw.clone().warning_at(site).hint_unless(has_rules)).collect()
}
