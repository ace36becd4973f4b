//! The 3-kernel check against the definition, with every cycle listed.

use std::collections::BTreeSet;

use super::*;
use crate::Budget;
use crate::kernel::reduce::{Reduction, Truth, well_founded};
use crate::program::{Atom, Rules};
use crate::testing::{Generator, for_each_seed};

/// Each cycle as its rules' indices, once for each rotation.
pub(super) fn all_cycles(rules: &Rules) -> Vec<Vec<usize>> {
    let head = |index: usize| rules.get(index).head[0];
    let mentions_head =
        |index: usize| rules.get(index).body.iter().filter(|lit| lit.atom() == head(index)).count();
    let negates = |index: usize, atom: Atom| rules.get(index).body.contains(&atom.negative());
    let mut cycles: Vec<_> =
        (0..rules.len()).filter(|&i| mentions_head(i) == 1 && negates(i, head(i))).map(|i| vec![i]).collect();

    let plain: Vec<_> = (0..rules.len()).filter(|&index| mentions_head(index) == 0).collect();
    let mut paths: Vec<_> = plain.iter().map(|&index| vec![index]).collect();
    while let Some(path) = paths.pop() {
        let last = path[path.len() - 1];
        if negates(last, head(path[0])) {
            cycles.push(path.clone());
        }
        let next = plain
            .iter()
            .filter(|&&next| negates(last, head(next)) && path.iter().all(|&i| head(i) != head(next)));
        paths.extend(next.map(|&next| [&path[..], &[next]].concat()));
    }
    cycles
}

fn broken_conditions(rules: &Rules) -> BTreeSet<u8> {
    let cycles = all_cycles(rules);
    let mut broken = BTreeSet::new();
    let is_on = |cycle: &[usize], atom: Atom| cycle.iter().any(|&index| rules.get(index).head[0] == atom);

    let truth = well_founded(rules);
    for atom in rules.iter().flat_map(|rule| rule.atoms()) {
        if truth[atom.index()] != Truth::Undefined {
            broken.insert(1);
        }
        if !cycles.iter().any(|cycle| is_on(cycle, atom)) {
            broken.insert(2);
        }
    }

    for (index, rule) in rules.iter().enumerate() {
        let is_involved = cycles.iter().any(|cycle| cycle.contains(&index));
        let may_assist = !rule.body.is_empty() && rule.body.iter().all(|lit| lit.atom() != rule.head[0]);
        let is_auxiliary =
            may_assist && cycles.iter().any(|cycle| is_on(cycle, rule.head[0]) && !cycle.contains(&index));
        if !is_involved && !is_auxiliary {
            broken.insert(3);
        }
        if is_involved && rule.body.len() > 2 {
            broken.insert(4);
        }
        if is_auxiliary && rule.body.len() > 1 {
            broken.insert(6);
        }
    }

    for cycle in &cycles {
        let step = rules.get(cycle[1 % cycle.len()]).head[0].negative();
        if rules.get(cycle[0]).body.iter().any(|&lit| lit != step && is_on(cycle, lit.atom())) {
            broken.insert(5);
        }
    }
    broken
}

#[test]
fn the_check_finds_exactly_the_broken_conditions() {
    for_each_seed(6000, |rng| {
        let mut rules = Generator { negation: 0.92, atoms: 9, ..Generator::NORMAL }.rules(rng).deduplicated();
        let longest = rng.usize(2..5);
        let share = rng.f64() * 0.6 + 0.4;
        rules =
            rules.filtered(|rule| rule.body.len() <= longest && (rule.body.len() == 1 || rng.f64() < share));

        let check = check_rules(&rules, Form::ThreeKernel, 1 << 20, &Budget::default());
        assert_eq!(check.faults.keys().copied().collect::<BTreeSet<_>>(), broken_conditions(&rules));
        if let Some(Witness { cycle, atom, .. }) = check.faults.get(&5).map(|fault| &fault.witness) {
            let heads = |indices: &Vec<usize>| {
                indices.iter().map(|&index| rules.get(index).head[0]).collect::<Vec<_>>()
            };
            assert!(
                cycle.contains(&atom.unwrap())
                    && all_cycles(&rules).iter().any(|indices| heads(indices) == *cycle)
            );
        }
    });
}

#[test]
fn the_listing_has_every_cycle_once_and_shortest_first() {
    for_each_seed(2000, |rng| {
        let rules = Generator { negation: 0.8, atoms: 6, ..Generator::NORMAL }.rules(rng);
        let (listed, is_complete) =
            Links::of_normal_rules(&rules, false).list(rules.atoms(), usize::MAX, |_| true);
        assert!(is_complete && listed.is_sorted_by_key(|cycle| cycle.0.len()));
        let mut found: Vec<Vec<_>> =
            listed.iter().map(|cycle| cycle.0.iter().map(|link| link.rule as usize).collect()).collect();
        let mut expected = all_cycles(&rules);
        expected.retain(|cycle| cycle.iter().all(|&index| rules.get(index).head >= rules.get(cycle[0]).head));
        found.sort();
        expected.sort();
        assert_eq!(found, expected);
    });
}

#[test]
fn every_odd_cycle_has_an_active_handle_in_every_answer_set() {
    for_each_seed(2000, |rng| {
        let rules = Generator { negation: 0.7, atoms: 6, ..Generator::NORMAL }.rules(rng);
        let links = Links::of_normal_rules(&rules, true);
        let (odd, _) = links.list(rules.atoms(), 1000, Cycle::is_odd);
        assert!(
            links.odd_cycles().iter().all(Cycle::is_odd) && links.odd_cycles().is_empty() == odd.is_empty()
        );
        for values in crate::testing::answer_sets(&rules) {
            let is_defused = |cycle| {
                handles(cycle, &rules, &rules.rules_from_head())
                    .iter()
                    .any(|handle| handle.is_active(&rules, &values))
            };
            assert!(odd.iter().all(is_defused));
        }
    });
}

#[test]
fn verdicts_without_search_are_true() {
    for_each_seed(6000, |rng| {
        let rules = [Generator::ANY, Generator { negation: 0.7, ..Generator::NORMAL }][rng.usize(..2)]
            .rules(rng)
            .filtered(|_| rng.u8(..4) > 0);
        let count = crate::testing::answer_sets(&rules).len();
        for verdict in verdicts(
            &Reduction::new(&rules, Vec::new(), Default::default(), &crate::Budget::default()).unwrap(),
            false,
        ) {
            assert!(match verdict {
                Verdict::ViolatedConstraint | Verdict::BareOddCycle(_) => count == 0,
                Verdict::Stratified => count == 1,
                Verdict::NoOddCycle => count >= 1,
                Verdict::NoEvenCycle => count <= 1,
            });
        }
    });
}
