//! Lists of atoms, short enough to stand in a sentence.

use std::collections::BTreeMap;

use crate::report::{grouped, shortened};
use crate::syntax::{Predicate, arguments_of, name_of, natural_order};

/// So many atoms are always spelled out, if they are not overlong.
const FEW: usize = 4;
const MAX_ATOM: usize = 90;

/// `a`, `a and b`, or `a, b and c`, with another word for "and" if so wished.
pub(super) fn joined<S: AsRef<str>>(items: &[S], and: &str) -> String {
    let items: Vec<_> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        Some((last, others @ [_, ..])) => format!("{} {and} {last}", others.join(", ")),
        _ => items.concat(),
    }
}

/// As many items as fit into `width`, and how many more there are. Each item stands for some number of things.
pub(super) fn fitting(items: Vec<(String, usize)>, width: usize, and: &str) -> String {
    let mut used = 0;
    let fit = items.iter().take_while(|(text, _)| {
        used += text.len() + 2;
        used <= width
    });
    let shown = fit.count().max(1).min(items.len());
    let shown = if shown + 1 == items.len() && items[shown].0.len() < 30 { shown + 1 } else { shown };

    let mut texts: Vec<_> = items[..shown].iter().map(|(text, _)| shortened(text, MAX_ATOM)).collect();
    let more: usize = items[shown..].iter().map(|(_, count)| count).sum();
    texts.extend((more > 0).then(|| format!("{} more", grouped(more))));
    joined(&texts, and)
}

/// In a reader's order. Beyond a few, runs of numbers become intervals, as in `at(1..9,a)`.
pub(crate) fn list<S: AsRef<str>>(atoms: &[S], width: usize, and: &str) -> String {
    let mut atoms: Vec<_> = atoms.iter().map(AsRef::as_ref).collect();
    atoms.sort_by(|a, b| natural_order(a, b));
    atoms.dedup();
    let is_one_run = atoms.len() > 2
        && atoms.iter().all(|atom| Predicate::of(atom) == Predicate::of(atoms[0]))
        && atoms.len() <= FEW
        && with_intervals(&atoms).len() == 1;
    if atoms.len() <= FEW && !is_one_run && atoms.concat().len() <= 2 * width {
        return joined(&atoms.iter().map(|atom| shortened(atom, MAX_ATOM)).collect::<Vec<_>>(), and);
    }

    let mut items = Vec::new();
    for own in atoms.chunk_by(|a, b| Predicate::of(a) == Predicate::of(b)) {
        items.push(with_intervals(own));
    }
    // Each predicate gets a word in before any has its second.
    let mut ranked: Vec<_> = items.into_iter().flat_map(|own| own.into_iter().enumerate()).collect();
    if ranked.iter().map(|(_, (text, _))| text.len() + 2).sum::<usize>() > width {
        ranked.sort_by_key(|&(rank, _)| rank);
    }
    fitting(ranked.into_iter().map(|(_, item)| item).collect(), width, and)
}

/// For atoms of one predicate, in order: fewer texts, each with the number of atoms that it stands for.
fn with_intervals(atoms: &[&str]) -> Vec<(String, usize)> {
    let (name, arity) = (name_of(atoms[0]), Predicate::of(atoms[0]).arity);
    if arity == 0 || !atoms[0].ends_with(')') || name.contains(' ') && !name.starts_with("not ") {
        return atoms.iter().map(|&atom| (atom.to_owned(), 1)).collect();
    }

    let owned = |atom: &&str| arguments_of(atom).into_iter().map(str::to_owned).collect();
    let mut rows: Vec<(Vec<String>, usize)> = atoms.iter().map(|atom| (owned(atom), 1)).collect();
    for position in (0..arity).rev() {
        rows = merge_runs(rows, position);
    }
    let mut items: Vec<_> =
        rows.into_iter().map(|(row, count)| (format!("{name}({})", row.join(",")), count)).collect();
    items.sort_by(|(a, _), (b, _)| natural_order(a, b));
    items
}

fn merge_runs(rows: Vec<(Vec<String>, usize)>, position: usize) -> Vec<(Vec<String>, usize)> {
    let mut merged = Vec::new();
    let mut numbers_from_rest: BTreeMap<_, Vec<i64>> = BTreeMap::new();
    for (mut row, count) in rows {
        match row[position].parse() {
            Ok(number) => {
                row[position].clear();
                numbers_from_rest.entry((row, count)).or_default().push(number);
            }
            Err(_) => merged.push((row, count)),
        }
    }

    for ((row, count), numbers) in numbers_from_rest {
        for (text, len) in runs(numbers) {
            let mut own = row.clone();
            own[position] = text;
            merged.push((own, count * len));
        }
    }
    merged
}

/// `1..3` and `7`, each with its length.
pub(super) fn runs(mut numbers: Vec<i64>) -> Vec<(String, usize)> {
    numbers.sort_unstable();
    numbers.dedup();
    let text = |run: &[i64]| match run {
        [first, .., last] => format!("{first}..{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(|run| (text(run), run.len())).collect()
}

/// For each predicate, an atom with `_` where these differ.
pub(super) fn pattern<S: AsRef<str>>(atoms: &[S]) -> String {
    let mut arguments_from_predicate: Vec<(Predicate<'_>, Vec<&str>)> = Vec::new();
    for atom in atoms.iter().map(AsRef::as_ref) {
        let (signature, arguments) = (Predicate::of(atom), arguments_of(atom));
        match arguments_from_predicate.iter_mut().take(50).find(|(known, _)| *known == signature) {
            Some((_, common)) => {
                for (common, own) in common.iter_mut().zip(arguments) {
                    *common = if *common == own { own } else { "_" };
                }
            }
            None => arguments_from_predicate.push((signature, arguments)),
        }
    }

    let text = |(signature, arguments): &(Predicate<'_>, Vec<&str>)| match arguments[..] {
        [] => (signature.signed_name(), 1),
        _ => (format!("{}({})", signature.signed_name(), arguments.join(",")), 1),
    };
    fitting(arguments_from_predicate.iter().map(text).collect(), 50, "and")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_runs_become_intervals() {
        let grid = ["at(1,1)", "at(1,2)", "at(2,1)", "at(2,2)", "at(4,1)", "at(x,10)", "on"];
        assert_eq!(list(&grid, 80, "and"), "at(1..2,1..2), at(4,1), at(x,10) and on");
        assert_eq!(list(&grid, 20, "or"), "at(1..2,1..2), on or 2 more");
        assert_eq!(pattern(&grid[..2]), "at(1,_)");
    }
}
