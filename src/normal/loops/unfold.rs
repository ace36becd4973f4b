//! Unfolds a loop along a feedback vertex set (Eiter, Hecher and Kiesel 2021).
//!
//! Without the cut atoms the loop is acyclic. Each copy of it reads the cut atoms from the copy before, and
//! derives at least one more of them until all are there, so one copy more than there are cut atoms is
//! enough. The last copy is the original atoms.

use super::System;
use crate::program::{Atom, Lists, Rules};

/// A greedy feedback vertex set, unless unfolding along it would be larger than `limit`.
pub(super) fn feedback_set(system: &System, limit: usize) -> Option<Vec<bool>> {
    let count = system.atoms.len();
    let edges = || {
        (0..count).flat_map(|head| {
            system.supports[head].iter().flat_map(move |s| s.needs.iter().map(move |&n| (head, n as usize)))
        })
    };
    let copy_size =
        2 * count + system.supports.iter().flatten().map(|support| 2 + support.needs.len()).sum::<usize>();
    let neighbours = [
        Lists::build(count, |pairs| edges().for_each(|(head, need)| pairs.add(head, need))),
        Lists::build(count, |pairs| edges().for_each(|(head, need)| pairs.add(need, head))),
    ];
    let mut degrees: [Vec<usize>; 2] =
        neighbours.each_ref().map(|lists| lists.iter().map(<[_]>::len).collect());
    let (mut cut, mut gone) = (vec![false; count], vec![false; count]);
    let mut todo: Vec<_> =
        (0..count).filter(|&vertex| degrees[0][vertex] == 0 || degrees[1][vertex] == 0).collect();
    for copies in 1.. {
        while let Some(vertex) = todo.pop() {
            if std::mem::replace(&mut gone[vertex], true) {
                continue;
            }
            for direction in 0..2 {
                for &other in &neighbours[direction][vertex] {
                    degrees[1 - direction][other] -= 1;
                    todo.extend((degrees[1 - direction][other] == 0).then_some(other));
                }
            }
        }
        let busiest = (0..count)
            .filter(|&vertex| !gone[vertex])
            .max_by_key(|&vertex| degrees[0][vertex] * degrees[1][vertex]);
        let Some(vertex) = busiest else { break };
        (copy_size.saturating_mul(copies + 1) <= limit).then_some(())?;
        cut[vertex] = true;
        todo.push(vertex);
    }
    Some(cut)
}

pub(super) fn write(system: &System, cut: &[bool], rules: &mut Rules) {
    let copies = cut.iter().filter(|&&is_cut| is_cut).count() + 1;
    let mut previous: Option<Vec<Atom>> = None;
    for copy in 1..=copies {
        let current = if copy == copies {
            system.atoms.clone()
        } else {
            system.atoms.iter().map(|_| rules.fresh()).collect()
        };
        for (&head, supports) in current.iter().zip(&system.supports) {
            for support in supports {
                let source = |&need: &u32| {
                    let atoms = if cut[need as usize] { previous.as_ref()? } else { &current };
                    Some(atoms[need as usize].positive())
                };
                if let Some(needs) = support.needs.iter().map(source).collect::<Option<Vec<_>>>() {
                    rules.add_normal(head, needs.into_iter().chain(support.condition));
                }
            }
        }
        previous = Some(current);
    }
}
