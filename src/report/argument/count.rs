//! A counting argument in words: things that need a place, and places with room for fewer.

use std::collections::BTreeSet;

use super::atoms::{fitting, joined, list, pattern};
use super::sentence::Wording;
use crate::diagnose::explain::argument::{Claim, Group, Overload, Point};
use crate::report::{counted, grouped};
use crate::syntax::natural_order;

/// The groups, each with its number unless all have the same. That is then given too.
fn groups_text(groups: &[Group], number: impl Fn(&Group) -> i64, wording: Wording) -> (Option<i64>, String) {
    let common = Some(number(&groups[0])).filter(|&first| groups.iter().all(|group| number(group) == first));
    let mut patterns: Vec<_> = groups.iter().map(|group| pattern(&group.atoms)).collect();
    let are_distinct = patterns.iter().collect::<BTreeSet<_>>().len() == groups.len();
    if common.is_some() && are_distinct {
        patterns.sort_by(|a, b| natural_order(a, b));
        return match &patterns[..] {
            [first, second, _, _, .., last] => (common, format!("{first}, {second}, ..., {last}")),
            few => (common, joined(few, "and")),
        };
    }

    let mut sorted: Vec<_> = groups.iter().collect();
    sorted.sort_by_key(|group| std::cmp::Reverse(number(group)));
    let atoms = |group: &Group| match are_distinct {
        true => pattern(&group.atoms),
        false => format!("{{{}}}", list(&group.atoms, wording.width / 2, "and")),
    };
    let item = |group: &Group| match common {
        Some(_) => (atoms(group), 1),
        None => (format!("{} in {}", grouped(number(group)), atoms(group)), 1),
    };
    (common, fitting(sorted.into_iter().map(item).collect(), wording.width, "and"))
}

/// `10 guest(_)`, or `10 groups`.
fn who(groups: &[Group], things: &[String]) -> String {
    match things {
        [] => counted(groups.len(), "group"),
        _ => format!("{} {}", grouped(things.len()), pattern(things)),
    }
}

pub(super) fn demands(groups: &[Group], things: &[String], is_weighted: bool, wording: Wording) -> String {
    let (common, all) = groups_text(groups, |group| group.amount * group.size, wording);
    let who = who(groups, things);
    match (groups, common, is_weighted) {
        ([only], _, false) => format!("At least {} of {} must hold", only.amount, wording.all(&only.atoms)),
        ([only], _, true) => {
            format!(
                "{} must take room of at least {}",
                wording.all(&only.atoms),
                grouped(only.amount * only.size)
            )
        }
        (_, Some(1), false) => format!("Each of {who} needs a place: one atom must hold in each of {all}"),
        (_, Some(need), false) => {
            format!("Each of {who} needs {need} places: that many must hold in each of {all}")
        }
        (_, None, false) => format!("Each of {who} needs places: at least {all} must hold"),
        (_, Some(need), true) => format!("Each of {who} takes room of at least {}, in {all}", grouped(need)),
        (_, None, true) => format!("Each of {who} takes room: at least {all}"),
    }
}

pub(super) fn capacities(groups: &[Group], is_weighted: bool, wording: Wording) -> String {
    let (common, all) = groups_text(groups, |group| group.amount, wording);
    let places = counted(groups.len(), "place");
    match (groups, common) {
        ([only], _) if !is_weighted => {
            format!("At most {} of {} may hold", only.amount, wording.all(&only.atoms))
        }
        ([only], _) => format!("They share one place, {all}, with room for {}", grouped(only.amount)),
        (_, Some(room)) => format!("They share {places}, each with room for {}: {all}", grouped(room)),
        (_, None) => format!("They share {places}, with room for {all}"),
    }
}

pub(super) fn conclusion(Overload { needed, room, elsewhere }: &Overload) -> String {
    let others = match elsewhere {
        0 => String::new(),
        _ => format!(", and for at most {} outside these places", grouped(elsewhere)),
    };
    format!("So they need {} in all, but there is room for only {}{others}.", grouped(needed), grouped(room))
}

/// From the last three points of an argument.
pub(super) fn headline(demands: &Point, capacities: &Point, overload: &Overload) -> Option<String> {
    let Claim::Demands { groups, things, is_weighted } = &demands.claim else { return None };
    let options = pattern(&groups.iter().flat_map(|group| &group.atoms).collect::<Vec<_>>());
    let (who, needed) = (who(groups, things), grouped(overload.needed));
    let need = match groups.len() {
        _ if *is_weighted => format!("{options} must take room of {needed}"),
        1 => format!("{needed} of {options} must hold"),
        count if count as i64 == overload.needed => format!("each of {who} needs one {options}"),
        _ => format!("{who} need {needed} of {options} in all"),
    };
    let room = grouped(overload.room + overload.elsewhere);
    Some(format!("{need}, but there is room for only {room}{}", owner(capacities).unwrap_or_default()))
}

/// A name that all instances of the one limiting statement share, which says whose capacity it is.
fn owner(capacities: &Point) -> Option<String> {
    let [quote] = &capacities.sources[..] else { return None };
    let [first, _, ..] = &quote.instances[..] else { return None };
    let is_common = |at: usize| quote.instances.iter().all(|values| values[at] == first[at]);
    let at = (0..first.len()).find(|&at| is_common(at) && first[at].parse::<i64>().is_err())?;
    Some(format!(" where {}={}", quote.variables[at], first[at]))
}
