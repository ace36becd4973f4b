//! An aggregate in words: what it must come to, and what it can.

use super::atoms::pattern;
use super::grounds::Grounds;
use super::sentence::{Wording, verb};
use crate::diagnose::explain::argument::{Point, Tally};

/// `at least 3`. Between numbers, a strict bound is told as the next number.
fn guard((relation, limit): &(&str, String)) -> (&'static str, String) {
    match (*relation, limit.parse::<i64>()) {
        (">", Ok(number)) => ("at least", (number + 1).to_string()),
        ("<", Ok(number)) => ("at most", (number - 1).to_string()),
        (">", _) => ("more than", limit.clone()),
        ("<", _) => ("less than", limit.clone()),
        (">=", _) => ("at least", limit.clone()),
        ("<=", _) => ("at most", limit.clone()),
        ("=", _) => ("exactly", limit.clone()),
        _ => ("other than", limit.clone()),
    }
}

/// Of a lower and an upper bound, only the one that is missed.
fn amount(tally: &Tally) -> String {
    let mut guards: Vec<_> = tally.needed.iter().map(guard).collect();
    guards.sort();
    match (&guards[..], tally.is_excluded) {
        ([("at least", least), ("at most", most)], false) if least == most => format!("exactly {least}"),
        ([("at least", least), ("at most", most)], true) if least == most => format!("other than {least}"),
        ([("at least", least), ("at most", most)], false) => match (&tally.least, &tally.most) {
            (None, Some(_)) if least.parse::<i64>().ok() < most.parse().ok() => format!("at least {least}"),
            (Some(_), None) if least.parse::<i64>().ok() < most.parse().ok() => format!("at most {most}"),
            _ => format!("between {least} and {most}"),
        },
        ([("at least", least), ("at most", most)], true) => format!("less than {least} or more than {most}"),
        (_, is_excluded) => {
            let parts: Vec<_> = guards.iter().map(|(words, limit)| format!("{words} {limit}")).collect();
            format!("{}{}", if is_excluded { "anything but " } else { "" }, parts.join(" and "))
        }
    }
}

fn extent(tally: &Tally) -> String {
    match (&tally.least, &tally.most) {
        (Some(least), Some(most)) if least == most => least.clone(),
        (Some(least), Some(most)) => format!("between {least} and {most}"),
        (Some(least), None) => format!("at least {least}"),
        (None, most) => format!("at most {}", most.as_deref().unwrap_or("#sup")),
    }
}

fn subject(tally: &Tally) -> String {
    let function = if tally.function == "braces" { "count" } else { tally.function };
    match &tally.elements[..] {
        [] => format!("the {function}"),
        elements => format!("the {function} over {}", pattern(elements)),
    }
}

/// Whether it reads as "so many of these atoms".
fn is_of_atoms(tally: &Tally) -> bool {
    tally.function == "braces" && !tally.elements.is_empty() && !amount(tally).contains("other than")
}

fn example(tally: &Tally) -> &'static str {
    if tally.is_example { "for instance, " } else { "" }
}

/// `exactly 1 of a and b must hold`.
pub(super) fn needed(tally: &Tally, wording: Wording) -> String {
    let (amount, example, elements) = (amount(tally), example(tally), wording.all(&tally.elements));
    match &tally.elements[..] {
        _ if !is_of_atoms(tally) => format!("{example}{} must be {amount}", subject(tally)),
        [only] => format!("{example}the braces, which have only {only}, must count {amount}"),
        _ if amount.starts_with("at most") => format!("{example}{amount} of {elements} may hold"),
        _ => format!("{example}{amount} of {elements} must hold"),
    }
}

fn actual(tally: &Tally) -> String {
    match (is_of_atoms(tally), tally.least.as_deref(), tally.most.as_deref()) {
        (true, _, Some("0")) if tally.elements.len() == 1 => "it cannot hold".into(),
        (true, _, Some("0")) => "none can".into(),
        (true, None, Some(most)) if tally.left.len() == tally.elements.len() => {
            format!("that is only {most}")
        }
        (true, None, _) => format!("{} can", extent(tally)),
        (true, Some(least), None) => format!("{least} {}", if least == "1" { "does" } else { "do" }),
        (true, ..) => format!("{} do", extent(tally)),
        _ if tally.elements.is_empty() && tally.most.is_some() => {
            format!("it is {} with nothing to count", extent(tally))
        }
        _ => format!("it is {}", extent(tally)),
    }
}

/// What is needed, and how far from it the aggregate is.
pub(super) fn gap(tally: &Tally, wording: Wording) -> String {
    format!("{}, but {}", needed(tally, wording), actual(tally))
}

/// The gap, with the elements that make it. `grounds` are the premises that are still to be told.
pub(super) fn shortfall(tally: &Tally, grounds: &Grounds<'_>, wording: Wording) -> String {
    let are_all = |some: &[String]| is_of_atoms(tally) && some.len() == tally.elements.len();
    let detail = match (&tally.left[..], &tally.counted[..]) {
        (left, counted) if are_all(left) || are_all(counted) => String::new(),
        (left @ [_, ..], []) => format!(": only {} can count", wording.all(left)),
        (_, counted @ [_, ..]) => format!(": {} {}", wording.all(counted), verb(counted, "counts", "count")),
        _ => String::new(),
    };
    let (of_elements, others) = grounds.about(&tally.elements);
    let (setting, needed) = (others.setting(wording), needed(tally, wording));
    format!("{setting}{needed}, and {}{detail}{}", actual(tally), of_elements.sources())
}

/// Why a point's conclusions are forced, to follow the words that say so.
pub(super) fn forcing(tally: &Tally, point: &Point, wording: Wording) -> String {
    let (of_elements, others) = Grounds::of(point).about(&tally.elements);
    let (since, sources) = (others.since(wording), of_elements.sources());
    let conclusion = tally.conclusion.as_ref().unwrap_or(&point.conclusions[0]);
    let counted: Vec<_> = tally.counted.iter().filter(|&atom| *atom != conclusion.atom).collect();
    if is_of_atoms(tally) {
        let rest = match &counted[..] {
            [_, ..] => format!(", and {} {}", wording.all(&counted), verb(&counted, "does", "do")),
            [] if tally.left.is_empty() && tally.most.is_some() && tally.elements.len() > 1 => {
                ", and no other can".into()
            }
            [] => String::new(),
        };
        return format!("{since}: {}{rest}{sources}", needed(tally, wording));
    }

    let with = if conclusion.holds { "without" } else { "with" };
    let it = match point.conclusions.len() {
        1 => "it",
        _ if tally.is_example => &conclusion.atom,
        _ => "any one of them",
    };
    let beside =
        if counted.is_empty() { String::new() } else { format!(" beside {}", wording.all(&counted)) };
    let (example, subject, extent, amount) = (example(tally), subject(tally), extent(tally), amount(tally));
    format!(
        "{since}: {example}{with} {it}{beside}{sources}, {subject} would be {extent}, and it must be {amount}"
    )
}

/// For an aggregate in the body of a rule that applies.
pub(crate) fn reached(tally: &Tally, wording: Wording) -> String {
    let by = if tally.counted.is_empty() {
        String::new()
    } else {
        format!(", with {}", wording.all(&tally.counted))
    };
    format!(
        "{} {} is {}{by}",
        if tally.is_example { "For instance," } else { "Here" },
        subject(tally),
        extent(tally)
    )
}
