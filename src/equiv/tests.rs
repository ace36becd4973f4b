//! All notions against brute force, on pairs that are equivalent by construction and on mutated ones.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use fastrand::Rng;

use super::cancel::cancelled;
use super::config::Config;
use super::costs::{Costs, Linear};
use super::difference::{Claim, difference};
use super::inclusion::{Inclusion, Outcome};
use super::pairing::partners;
use super::shared::Sharing;
use super::*;
use crate::kernel::normal::{Kernel, Part};
use crate::program::{Atom, Lit, Objective, Rule, Rules};
use crate::testing::{
    Generator, answer_sets, answer_sets_with_edges, for_each_seed, interpretations, load, program_of,
    random_edges, satisfies, text_of,
};

const GUESSING: Generator = Generator { choices: 0.35, constraints: 0.04, ..Generator::ANY };

/// The same rules in another order, and half of the time with one rule or literal dropped or changed.
fn variant(rules: &Rules, rng: &mut Rng) -> Rules {
    let mut order: Vec<_> = rules.iter().collect();
    rng.shuffle(&mut order);
    let mut changed = rules.emptied();
    for &rule in &order[1..] {
        changed.push(rule);
    }
    match (rng.u8(..6), order[0]) {
        (0, _) => {}
        (1, rule) => changed.push(Rule { choice: !rule.choice, ..rule }),
        (2, rule @ Rule { sum: None, .. }) => {
            changed.add(rule.choice, rule.head.iter().copied(), rule.body.iter().map(|&lit| !lit))
        }
        (_, rule) => changed.push(rule),
    }
    changed
}

fn shown_sets(rules: &Rules, is_shown: impl Fn(usize) -> bool) -> BTreeSet<Vec<usize>> {
    answer_sets(rules)
        .iter()
        .map(|values| (0..values.len()).filter(|&atom| values[atom] && is_shown(atom)).collect())
        .collect()
}

fn verdict(first: &Program, second: &Program, notion: Notion) -> Equivalence {
    equiv(first, second, &EquivOptions { notion, ..EquivOptions::default() }, &Budget::default()).unwrap()
}

fn is_included_without_sampling(first: &Program, second: &Program) -> bool {
    let (programs, budget) = ([first, second], Budget::default());
    let (sides, _) =
        sides(programs, Vocabulary::Shown, false, &CostComparison::Same.priorities(programs)).unwrap();
    let mut inclusion = Inclusion::new(sides.each_ref(), &[], &[], &budget).unwrap();
    matches!(inclusion.advance(Duration::MAX).unwrap(), Some(Outcome::Included))
}

/// Compares as if the programs were large, so that `solve` is asked for the first candidate.
fn agree_when_probed(first: &Program, second: &Program) -> bool {
    let (programs, budget) = ([first, second], Budget::default());
    let (sides, _) =
        sides(programs, Vocabulary::Shown, false, &CostComparison::Same.priorities(programs)).unwrap();
    let sides = sides.map(|side| side.simplified(&budget).unwrap());
    let partners = partners(sides.each_ref(), &budget).unwrap();
    let claims =
        [0, 1].map(|own| Claim { holder: &sides[own], other: &sides[1 - own], partners: &partners[1 - own] });
    difference(&claims, &Config { large: 0, ..Config::DEFAULT }, &budget).unwrap().is_none()
}

#[test]
fn equivalence_on_shown_atoms_matches_brute_force_with_and_without_sampling() {
    for_each_seed(1000, |rng| {
        let a = GUESSING.rules(rng);
        let b = variant(&a, rng);
        let hidden = rng.u8(..) & rng.u8(..);
        let is_shown = |atom: usize| hidden >> atom & 1 == 0;
        let [sets_a, sets_b] = [&a, &b].map(|rules| shown_sets(rules, is_shown));
        let [a, b] = [&a, &b].map(|rules| program_of(rules, |atom| is_shown(atom.index())));
        assert_eq!(verdict(&a, &b, Notion::AnswerSets).equivalent, sets_a == sets_b);

        // Sampling alone decides programs this small, so the strategies are tried without it.
        assert_eq!(is_included_without_sampling(&a, &b), sets_a.is_subset(&sets_b));
    });
}

#[test]
fn a_subset_has_only_answer_sets_of_the_first_and_one_whenever_that_has() {
    for_each_seed(400, |rng| {
        let a = GUESSING.rules(rng).filtered(|rule| rule.head.iter().all(|atom| atom.0 >= 1));
        if a.is_empty() {
            return;
        }
        let mut b = variant(&a, rng);
        if rng.bool() {
            b.add_constraint([Atom(rng.u32(..a.atom_count() as u32)).with_value(rng.bool())]);
        }
        let is_subset_with = |has_input: bool| {
            let [a, b] = [&a, &b].map(|rules| {
                let mut rules = rules.clone();
                if has_input {
                    rules.add_normal(Atom(0), []);
                }
                shown_sets(&rules, |_| true)
            });
            b.is_subset(&a) && b.is_empty() == a.is_empty()
        };

        let [first, second] =
            [&a, &b].map(|rules| Program { externals: vec![Atom(0)], ..program_of(rules, |_| true) });
        let verdict = |notion| {
            let options = EquivOptions { notion, subset: true, ..EquivOptions::default() };
            equiv(&first, &second, &options, &Budget::default()).unwrap().equivalent
        };
        assert_eq!(verdict(Notion::AnswerSets), is_subset_with(false));
        assert_eq!(verdict(Notion::Inputs), is_subset_with(false) && is_subset_with(true));
    });
}

#[test]
fn a_program_is_equivalent_to_its_standalone_kernel() {
    for_each_seed(100, |rng| {
        let program = program_of(&GUESSING.rules(rng), |_| rng.bool());
        let Ok(kernel) = Kernel::new(&program, &Budget::default()) else { return };
        let mut text = Vec::new();
        kernel.write(Part::Standalone(crate::Format::Lp), &mut text).unwrap();
        assert!(verdict(&program, &load(str::from_utf8(&text).unwrap()), Notion::AnswerSets).equivalent);
    });
}

#[test]
fn equivalence_over_inputs_matches_brute_force() {
    for_each_seed(400, |rng| {
        let a = GUESSING.rules(rng).filtered(|rule| rule.head.iter().all(|atom| atom.0 >= 2));
        if a.is_empty() {
            return;
        }
        let b = variant(&a, rng);
        let hidden = rng.u8(..) & rng.u8(..);
        let is_shown = |atom: usize| hidden >> atom & 1 == 0;
        let differ_on = |instance: &[bool]| {
            let [a, b] = [&a, &b].map(|rules| {
                let mut rules = rules.clone();
                for atom in (0..2).filter(|&atom| instance[atom as usize]) {
                    rules.add_normal(Atom(atom), []);
                }
                shown_sets(&rules, is_shown)
            });
            a != b
        };

        let programs = [&a, &b].map(|rules| Program {
            externals: vec![Atom(0), Atom(1)],
            ..program_of(rules, |atom| is_shown(atom.index()))
        });
        let result = verdict(&programs[0], &programs[1], Notion::Inputs);
        assert_eq!(result.equivalent, !interpretations(2).any(|instance| differ_on(&instance)));
        if let Some(facts) = result.counterexample.and_then(|found| found.instance) {
            assert!(differ_on(&["a0", "a1"].map(|name| facts.iter().any(|fact| fact == name))));
        }
    });
}

#[test]
fn strong_equivalence_matches_the_models_of_here_and_there() {
    for_each_seed(200, |rng| {
        let a = Generator { atoms: 4, sums: if rng.bool() { 0.0 } else { 0.2 }, ..GUESSING }
            .rules(rng)
            .filtered(|_| rng.bool());
        if a.is_empty() {
            return;
        }
        let b = variant(&a, rng);

        let worlds = || {
            interpretations(a.atom_count())
                .flat_map(|there| interpretations(there.len()).map(move |here| (here, there.clone())))
        };
        let agree = worlds().filter(|(here, there)| here.iter().zip(there).all(|(h, t)| h <= t)).all(
            |(here, there)| {
                let is_model = |rules: &Rules| {
                    rules.iter().all(|rule| satisfies(rule, &here, &there) && satisfies(rule, &there, &there))
                };
                is_model(&a) == is_model(&b)
            },
        );

        // An interval sends the text through gringo, which finds its facts.
        let [a, b] = [&a, &b].map(text_of);
        for facts in ["", "f(1..2)."] {
            assert_eq!(
                verdict(&load(&format!("{a}{facts}")), &load(&format!("{b}{facts}")), Notion::Strong)
                    .equivalent,
                agree
            );
        }
    });
}

/// By shown answer set: its least cost at the priorities 2, 1 and 0.
type Prices = BTreeMap<Vec<String>, Vec<i64>>;

fn prices(program: &Program, facts: &[Atom]) -> Prices {
    let mut rules = program.rules.clone();
    facts.iter().for_each(|&fact| rules.add_normal(fact, []));
    let mut prices = Prices::new();
    for values in answer_sets_with_edges(&rules, &program.edges) {
        let level = |priority| program.objectives.iter().filter(move |level| level.priority == priority);
        let cost = [2, 1, 0].map(|priority| level(priority).map(|level| level.cost(&values)).sum()).to_vec();
        let least = prices.entry(program.shown(&values).map(str::to_owned).collect()).or_insert(cost.clone());
        *least = cost.min(least.clone());
    }
    prices
}

fn optimal(prices: &Prices) -> BTreeSet<&Vec<String>> {
    prices.iter().filter(|(_, cost)| Some(*cost) == prices.values().min()).map(|(shown, _)| shown).collect()
}

fn agree([a, b]: &[Prices; 2], costs: CostComparison, subset: bool) -> bool {
    let (first, second) = match costs {
        CostComparison::Optima => (optimal(a), optimal(b)),
        _ => (a.keys().collect(), b.keys().collect()),
    };
    let has_the_sets = if subset {
        second.is_subset(&first) && first.is_empty() == second.is_empty()
    } else {
        first == second
    };
    let has_the_costs =
        b.iter().all(|(shown, cost)| a.get(shown) == Some(cost)) && a.values().min() == b.values().min();
    has_the_sets && (costs != CostComparison::Same || has_the_costs)
}

fn random_objectives(rules: &Rules, rng: &mut Rng) -> Vec<Objective> {
    let heaviest = [1, 3, 3, i32::MAX][rng.usize(..4)];
    let mut level = |priority| {
        let count = [0, 1, 2, 5][rng.usize(..4)];
        let mut term = |_| {
            (Atom(rng.u32(..rules.atom_count() as u32)).with_value(rng.bool()), rng.i32(-heaviest..=heaviest))
        };
        Objective { priority, terms: (0..count).map(&mut term).collect() }
    };
    [2, 1, 0].map(&mut level).into_iter().filter(|level| !level.terms.is_empty()).collect()
}

/// Perhaps with one weight, sign or priority changed, or with an offset or a factor.
fn varied(mut objectives: Vec<Objective>, rng: &mut Rng) -> Vec<Objective> {
    let Some(level) = objectives.last_mut() else { return objectives };
    let (lit, weight) = level.terms[0];
    match rng.u8(..10) {
        0 => level.terms[0].1 = weight / 2,
        1 => level.terms[0].0 = !lit,
        2 => level.terms[0] = (!lit, -weight),
        3 => level.terms.extend(level.terms.clone()),
        4 => level.priority = 0,
        _ => {}
    }
    objectives
}

/// The same program with its hidden atoms from number 2 on permuted, so that their names mislead.
fn renamed(program: &Program, is_shown: impl Fn(Atom) -> bool, rng: &mut Rng) -> Program {
    let hidden: Vec<_> = program.rules.atoms().skip(2).filter(|&atom| !is_shown(atom)).collect();
    let mut shuffled = hidden.clone();
    rng.shuffle(&mut shuffled);
    let new = |atom: Atom| hidden.iter().position(|&it| it == atom).map_or(atom, |at| shuffled[at]);

    let mut copy = Program { rules: program.rules.emptied(), ..program.clone() };
    program.rules.iter().for_each(|rule| copy.rules.push_renamed(rule, new));
    let terms = copy.objectives.iter_mut().flat_map(|level| &mut level.terms).map(|(lit, _)| lit);
    terms
        .chain(copy.edges.iter_mut().flat_map(|edge| &mut edge.condition))
        .for_each(|lit| *lit = lit.on(new(lit.atom())));
    copy
}

#[test]
fn each_way_to_compare_costs_matches_brute_force() {
    for_each_seed(250, |rng| {
        let inputs = if rng.u8(..3) == 0 { vec![Atom(0), Atom(1)] } else { Vec::new() };
        let a = GUESSING.rules(rng).filtered(|rule| rule.head.iter().all(|atom| !inputs.contains(atom)));
        if a.is_empty() {
            return;
        }
        let b = variant(&a, rng);
        let hidden = rng.u8(..) & (rng.u8(..) | rng.u8(..));
        let is_shown = |atom: Atom| hidden >> atom.0 & 1 == 0;
        let edges = if rng.u8(..6) == 0 { random_edges(&a, rng) } else { Vec::new() };
        let program = |rules, objectives| Program {
            objectives,
            externals: inputs.clone(),
            edges: edges.clone(),
            edge_lines: vec![1; edges.len()],
            ..program_of(rules, is_shown)
        };
        let first = program(&a, random_objectives(&a, rng));
        let second = renamed(&program(&b, varied(first.objectives.clone(), rng)), is_shown, rng);

        let facts =
            |holds: Vec<bool>| Vec::from_iter(inputs.iter().copied().filter(|atom| holds[atom.index()]));
        let by_instance: Vec<_> = interpretations(inputs.len())
            .map(facts)
            .map(|facts| [prices(&first, &facts), prices(&second, &facts)])
            .collect();
        let (notion, subset) =
            (if inputs.is_empty() { Notion::AnswerSets } else { Notion::Inputs }, rng.u8(..3) == 0);
        for costs in [CostComparison::Same, CostComparison::Optima, CostComparison::Ignore] {
            let options = EquivOptions { notion, subset, costs, ..EquivOptions::default() };
            let result = equiv(&first, &second, &options, &Budget::default()).unwrap();
            assert_eq!(
                result.equivalent,
                by_instance.iter().all(|both| agree(both, costs, subset)),
                "{options:?}"
            );
            assert_eq!(result.vacuous, Some(by_instance.iter().flatten().all(Prices::is_empty)));
        }

        // An inclusion is proved only if the second side is never dearer, and refuted only if the sides differ.
        let [a, b] = &by_instance[0];
        match is_included_without_sampling(&first, &second) {
            true => assert!(a.iter().all(|(shown, cost)| b.get(shown).is_some_and(|least| least <= cost))),
            false => assert!(a.iter().any(|(shown, cost)| b.get(shown) != Some(cost))),
        }
        assert_eq!(agree_when_probed(&first, &second), a == b);
    });
}

#[test]
fn nothing_is_left_to_search_between_a_program_and_its_renamed_copy() {
    for_each_seed(500, |rng| {
        let rules = Generator { atoms: 12, ..GUESSING }.rules(rng);
        let shown = rng.u16(..) & rng.u16(..);
        let is_shown = |atom: Atom| shown >> atom.0 & 1 == 1;
        let first = Program { objectives: random_objectives(&rules, rng), ..program_of(&rules, is_shown) };
        let second = renamed(&first, is_shown, rng);

        let (programs, budget) = ([&first, &second], Budget::default());
        let (sides, _) =
            sides(programs, Vocabulary::Shown, false, &CostComparison::Same.priorities(programs)).unwrap();
        let [holder, other] = sides.map(|side| side.simplified(&budget).unwrap());
        let [_, partners] = partners([&holder, &other], &budget).unwrap();
        let [held, rest] = Sharing::new(&holder, &other, &partners, &budget).unwrap().abstracted().unwrap();
        assert!(rest.rules.is_empty() && rest.costs.is_zero() && held.costs.is_zero());
    });
}

#[test]
fn cancelling_keeps_a_sum_in_every_answer_set() {
    for_each_seed(500, |rng| {
        let rules = Generator { choices: 0.2, ..GUESSING }.rules(rng);
        let terms: Vec<(Lit, i64)> =
            rules.atoms().map(|atom| (atom.with_value(rng.bool()), rng.i64(-2..3))).collect();
        let sums = Costs(vec![Linear::new(0, terms)]);
        let shorter = cancelled(&sums, &rules, &[], &[], &Budget::default()).unwrap();
        for values in answer_sets(&rules) {
            assert_eq!(shorter.value(&values), sums.value(&values));
        }
    });
}
