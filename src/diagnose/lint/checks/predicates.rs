//! Predicates that nothing defines, and those that nothing uses.
//!
//! Both are normal, as an encoding has input and output. What makes such a predicate a mistake is a *partner*: a
//! predicate with a similar name, or with the same name and another arity.

use std::cmp::Reverse;
use std::fmt::Display;

use super::{Check, Finding, Place, Programs, Survey};
use crate::base::spelling::{may_be_deliberate, typo_distance};
use crate::base::words::listed;
use crate::source::{Mention, Usage};
use crate::syntax::{Directive, Predicate};

pub(crate) const UNDEFINED: Check =
    Check::new("undefined-predicate", "`lge(1,Y)` or `leg(Y)` beside `leg/2`").holds_for(Programs::ProbLog);
pub(crate) const INPUT: Check =
    Check::new("input-predicates", "all other predicates that nothing defines, listed in one finding")
        .hint_if("always")
        .holds_for(Programs::ProbLog);
pub(crate) const UNUSED: Check = Check::new("unused-predicate", "`egde(2,3).` beside `edge/2`")
    .hint_if("no predicate is similar")
    .holds_for(Programs::ProbLog);
pub(crate) const SHOW_UNDEFINED: Check = Check::new("show-undefined", "`#show move/3.` beside `move/2`")
    .hint_if("the program defines no predicate at all");

/// Among more predicates than this, the names were made by a program, and none is a typo.
const MAX_COMPARED: usize = 2000;

/// Says whether an instance would have to define some predicate.
pub(crate) fn check(survey: &Survey<'_>, findings: &mut Vec<Finding>) -> bool {
    let model = survey.model;
    let hides =
        survey.entries.iter().any(|it| matches!(it.tree.directive(), Some(Directive::ShowSignature(_))));
    let has_rules = model.usages().iter().any(Usage::is_defined);
    let (mut usages, mut inputs) = (Vec::from_iter(model.usages()), Vec::new());
    usages.sort_by_key(|usage| usage.predicate);
    for usage in usages {
        let message = || format!("nothing defines {}", usage.predicate);
        if usage.is_declared || !survey.tally(usage).is_undefined() {
            findings.extend(find_unused(survey, usage, hides));
        } else if usage.reads.is_empty() {
            let meant = partners(survey, usage).into_iter().find(|it| it.is_defined() && it.shows.is_empty());
            let reason = "this statement selects no atom, and hides the others";
            let found =
                usage.shows.iter().map(|&show| SHOW_UNDEFINED.warning(model.place(show), message(), reason));
            findings.extend(found.map(|it| it.or_meant(meant.map(|it| it.predicate)).hint_unless(has_rules)));
        } else if let Some(meant) = meant_by_undefined(survey, usage) {
            let reason = "an atom that no fact or rule gives is always false";
            let found =
                usage.reads.iter().map(|&read| UNDEFINED.warning(model.place(read), message(), reason));
            findings.extend(found.map(|it| it.or_meant(Some(meant.predicate))));
        } else {
            inputs.push((model.place(usage.reads[0]), usage.predicate));
        }
    }

    inputs.sort_unstable();
    let Some(&(place, _)) = inputs.first() else { return false };
    let list = listed(&Vec::from_iter(inputs.iter().map(|(_, predicate)| predicate.to_string())), 8);
    let (message, reason) = match survey.has_instance {
        true => (format!("this instance has no facts for {list}"), "their atoms are all false"),
        false => (
            format!("taken as input, as nothing defines them: {list}"),
            "without an instance, only the text is checked",
        ),
    };
    findings.push(INPUT.warning(place, message, reason).hint_unless(false));
    true
}

/// The predicates with a similar name or another arity, the nearest first.
fn partners<'a>(survey: &Survey<'a>, usage: &Usage<'a>) -> Vec<&'a Usage<'a>> {
    let (own, usages) = (usage.predicate, survey.model.usages());
    let distance = |other: Predicate<'_>| match other.arity.abs_diff(own.arity) {
        _ if other.is_negated != own.is_negated => None,
        0 => typo_distance(own.name, other.name),
        difference => (other.name == own.name).then_some(difference),
    };
    let others = usages.iter().take_while(|_| usages.len() <= MAX_COMPARED);
    let mut found: Vec<_> = others.filter(|other| distance(other.predicate).is_some()).collect();
    found.sort_by_cached_key(|it| (distance(it.predicate), Reverse(survey.tally(it).total()), it.predicate));
    found
}

/// How many of the definitions of `head` read `body`. People give an input's name to what they make of it.
fn made_from(head: &Usage<'_>, body: &Usage<'_>) -> usize {
    let reads_body =
        |own: &&Mention| body.reads.binary_search_by_key(&own.statement, |it| it.statement).is_ok();
    head.definitions.iter().filter(reads_body).count()
}

fn is_subtle(own: Predicate<'_>, other: Predicate<'_>) -> bool {
    own.name == other.name || !may_be_deliberate(own.name, other.name)
}

/// Whether each argument of the one's facts has a kind of value that the other's facts have somewhere. The count in
/// `rooms(2). rooms(a,x). rooms(b,y).` has not.
fn may_be_alike(survey: &Survey<'_>, own: &Usage<'_>, other: &Usage<'_>) -> bool {
    let theirs = survey.facts(other.predicate);
    let fits = |values| theirs.values.iter().any(|it| !it.is_of_another_kind(values));
    let has_rules = theirs.count == 0 || theirs.count < survey.tally(other).defines as usize;
    has_rules || survey.facts(own.predicate).values.iter().all(fits)
}

fn meant_by_undefined<'a>(survey: &Survey<'a>, usage: &Usage<'a>) -> Option<&'a Usage<'a>> {
    let (own, tally) = (usage.predicate, survey.tally(usage));
    partners(survey, usage).into_iter().find(|partner| {
        let (other, theirs) = (partner.predicate, survey.tally(partner));
        let is_rarer = tally.occurs_once() && theirs.total() > 1;
        if !partner.is_defined() {
            return is_rarer && own.name != other.name && is_subtle(own, other) && !survey.has_instance;
        }
        let derivations = made_from(partner, usage);
        if derivations == partner.definitions.len() || derivations > 0 && own.arity > other.arity {
            return false;
        }
        if theirs.is_unused() {
            // If the definition is the odd one out, the warning goes there.
            return !theirs.occurs_once() || tally.occurs_once();
        }
        is_subtle(own, other) && tally.total() <= theirs.total() || is_rarer && survey.has_instance
    })
}

/// `hides` says that `#show` hides the predicates that it does not name.
fn find_unused<'a>(survey: &Survey<'a>, usage: &Usage<'a>, hides: bool) -> Option<Finding> {
    let (own, tally) = (usage.predicate, survey.tally(usage));
    let complement = survey.model.usage(Predicate { is_negated: !own.is_negated, ..own });
    if !tally.is_unused() || complement.is_some_and(Usage::is_defined) {
        return None;
    }

    let (place, partners) = (survey.model.place(usage.definitions[0]), partners(survey, usage));
    let is_projection = partners
        .iter()
        .any(|it| it.predicate.arity > own.arity && made_from(usage, it) == usage.definitions.len());
    // The `;` that ends each row of a table, also the last, adds a member without arguments to its pool.
    let is_stray_member = own.arity == 0 && survey.sources.text(place).contains(';');
    let is_meant = |other: &&Usage<'_>| match other.is_defined() {
        _ if is_projection || is_stray_member || survey.tally(other).reads == 0 => false,
        true => {
            is_subtle(own, other.predicate)
                && tally.occurs_once()
                && own.name.len() > 1
                && may_be_alike(survey, usage, other)
        }
        false => tally.total() <= survey.tally(other).total() && made_from(usage, other) == 0,
    };
    let Some(meant) = partners.into_iter().find(is_meant) else {
        // Without `#show` it is printed, and data that an encoding does not need is no fault of either.
        let is_wasted = hides && !survey.has_script && !(survey.has_instance && survey.facts(own).count > 0);
        return is_wasted.then(|| unused(place, own, None::<&str>).hint_unless(false));
    };

    let finding = unused(place, own, Some(meant.predicate));
    let is_mutual = !meant.is_defined() && survey.tally(meant).occurs_once();
    let question = format!("is it the same as {}, which nothing defines?", meant.predicate);
    Some(if is_mutual { finding.advise(question) } else { finding })
}

pub(crate) fn unused(place: Place, predicate: impl Display, meant: Option<impl Display>) -> Finding {
    let reason = "no rule reads it, and no `#show` names it";
    UNUSED.warning(place, format!("nothing uses {predicate}"), reason).or_meant(meant)
}
