//! Whether one name may be a typo of another.

/// How many slips of the keyboard lie between two names, if they are few for their length.
pub(crate) fn typo_distance(first: &str, second: &str) -> Option<usize> {
    let allowed = match first.len().max(second.len()) {
        0..3 => 0,
        3..6 => 1,
        _ => 2,
    };
    if first == second || first.len().abs_diff(second.len()) > allowed {
        return None;
    }
    if first.len() > 1 && first.eq_ignore_ascii_case(second) {
        return Some(0);
    }

    // Names that differ in their numbers or primes do so on purpose.
    let is_letter = |byte: &u8| !byte.is_ascii_digit() && *byte != b'\'';
    let is_numbered = first.bytes().filter(is_letter).eq(second.bytes().filter(is_letter));
    // A slip takes at most one character out of a name and puts one in. That test is far quicker than the distance.
    let characters = |name: &str| name.bytes().fold(0_u64, |set, byte| set | 1 << (byte % 64));
    if is_numbered || (characters(first) ^ characters(second)).count_ones() as usize > 2 * allowed {
        return None;
    }
    Some(strsim::osa_distance(first, second)).filter(|&distance| distance <= allowed)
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

/// For a word that has to be one of a few, however far it is from all of them.
pub(crate) fn most_alike<'a>(word: &str, others: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    others.into_iter().max_by(|a, b| strsim::jaro(word, a).total_cmp(&strsim::jaro(word, b)))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_quick_tests_for_a_typo_reject_no_near_name() {
        crate::testing::for_each_seed(2000, |random| {
            let first: String = (0..random.usize(3..12)).map(|_| random.lowercase()).collect();
            let mut second = first.clone();
            for _ in 0..2 {
                let at = random.usize(..second.len());
                second.replace_range(
                    at..at + random.usize(..2),
                    &random.lowercase().to_string()[..random.usize(..2)],
                );
            }
            let (distance, longest) = (strsim::osa_distance(&first, &second), first.len().max(second.len()));
            let expected = (1..=1 + usize::from(longest >= 6)).contains(&distance).then_some(distance);
            assert_eq!(super::typo_distance(&first, &second), expected, "{first} {second}");
        });
    }
}
