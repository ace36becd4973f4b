//! Whether one name may be a typo of another.

/// How many slips of the keyboard lie between two names, if they are few for their length.
pub(crate) fn typo_distance(first: &str, second: &str) -> Option<usize> {
    let allowed = match first.len().max(second.len()) {
        0..3 => 0,
        3..8 => 1,
        _ => 2,
    };
    if first == second || first.len().abs_diff(second.len()) > allowed {
        return None;
    }
    if first.len() > 1 && first.eq_ignore_ascii_case(second) {
        return Some(0);
    }

    // Names that differ in their numbers or primes do so on purpose.
    let letters = |name: &str| name.replace(|it: char| it.is_ascii_digit() || it == '\'', "");
    let distance = strsim::osa_distance(first, second);
    (distance <= allowed && letters(first) != letters(second)).then_some(distance)
}

/// Whether the difference is of a kind that people also make on purpose: another letter, as in `minx` and
/// `miny`, or a mark in front, as in `edge` and `nedge`.
pub(crate) fn may_be_deliberate(first: &str, second: &str) -> bool {
    let sorted = |name: &str| {
        let mut letters = name.to_ascii_lowercase().into_bytes();
        letters.sort_unstable();
        letters
    };
    let has_other_letter = first.len() == second.len() && sorted(first) != sorted(second);
    has_other_letter
        || first.ends_with(second)
        || second.ends_with(first)
        || strsim::osa_distance(first, second) > 1
}

/// The nearest of some names.
pub(crate) fn nearest<'a>(name: &str, others: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let near = others.into_iter().filter_map(|other| Some((typo_distance(name, other)?, other)));
    near.min().map(|(_, other)| other)
}
