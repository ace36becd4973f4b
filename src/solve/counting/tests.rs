//! Each method on its own, and the whole, against brute force.

use std::collections::{BTreeMap, BTreeSet};

use super::tally::tally;
use super::*;
use crate::count::formula::Formula;
use crate::count::search::CachedSearch;
use crate::count::{Real, Record, formula, order, probe, simplify};
use crate::program::{Atom, Edge};
use crate::testing::{
    Generator, answer_sets_with_edges, for_each_seed, load, program_answer_sets, random_edges,
    random_program, searched_answer_sets,
};

const NO_HEAD_CYCLE: Generator = Generator { disjunctions: 0.03, choices: 0.35, ..Generator::ANY };

/// The tallies of the search in every candidate order, pausing, giving way to its twin and losing its cache as it
/// goes, and of enumeration.
fn tallies(
    rules: &Rules,
    edges: &[Edge],
    projection: Option<Vec<Atom>>,
    request: &Request,
    rng: &mut fastrand::Rng,
) -> Vec<Tally> {
    let problem = Problem::plain(rules.clone(), edges.to_vec(), projection);
    let listed = (enumeration::counting(&problem, request, None).run)(&Budget::default());
    let mut tallies = vec![listed.unwrap().expect("an enumeration without an allowance ends")];
    let Some(formula) = Formula::new(rules, edges, problem.projection.as_deref()) else { return tallies };
    let Some(formula) = simplify(formula).and_then(|it| if rng.bool() { probe(it) } else { Some(it) }) else {
        tallies.push(Tally::default());
        return tallies;
    };

    let layouts = order::candidates(&formula, &Budget::default())
        .into_iter()
        .chain([order::random_order(&formula, rng)]);
    let mut layouts: Vec<_> = layouts.collect();
    if rng.u8(..50) == 0 {
        // The first threshold asks for closing orders, and the second for an annealed one, whether they pay or not.
        let mut worst = order::source_order(&formula);
        worst.estimate = f64::MAX;
        for unstructured in [0.0, f64::INFINITY] {
            let config = Config { unstructured, least_gain: f64::MIN, ..Config::DEFAULT };
            let late = order::late_orders(&Formula { config, ..formula.clone() }, &worst, &Budget::default());
            layouts.extend(late.favourite.into_iter().chain(late.others));
        }
    }
    for layout in layouts {
        let Some(mut search) = CachedSearch::new(&formula, &layout, request.setup()) else { continue };
        let mut twin = search.twin(&formula, &layout);
        while !search.run(rng.u64(1..300)) {
            if let Some(twin) = twin.as_mut().filter(|_| rng.bool()) {
                std::mem::swap(&mut search, twin);
            }
            assert!(search.lower_bound().into_big() <= tallies[0].count);
            if rng.u8(..20) == 0 {
                search.shrink_to(0);
            }
        }
        tallies.push(tally(search, request, &Budget::default()).unwrap());
    }
    tallies
}

fn projections(answer_sets: &[Vec<bool>], atoms: &[Atom]) -> BTreeSet<Vec<bool>> {
    answer_sets.iter().map(|values| atoms.iter().map(|atom| values[atom.index()]).collect()).collect()
}

#[test]
fn each_method_counts_with_projection_and_marginals() {
    for_each_seed(3000, |rng| {
        let rules = Generator { negation: rng.f64() * 0.4, atoms: 8, ..NO_HEAD_CYCLE }.rules(rng);
        let edges = if rng.u8(..5) == 0 { random_edges(&rules, rng) } else { Vec::new() };
        let projection = rng.bool().then(|| rules.atoms().filter(|_| rng.bool()).collect::<Vec<_>>());
        let atoms = projection.clone().unwrap_or_else(|| rules.atoms().collect());
        let expected = projections(&answer_sets_with_edges(&rules, &edges), &atoms);
        let request = Request { marginals: rng.bool(), ..Request::default() };
        for tally in tallies(&rules, &edges, projection, &request, rng) {
            assert_eq!(tally.count, expected.len().into());
            if !request.marginals || expected.is_empty() {
                continue;
            }
            for (position, atom) in atoms.iter().enumerate() {
                assert_eq!(
                    tally.marginals[atom.index()],
                    expected.iter().filter(|values| values[position]).count().into()
                );
            }
        }
    });
}

#[test]
fn the_search_follows_larger_loops_with_joint_rules() {
    for_each_seed(400, |rng| {
        let (guessed, derived) = (rng.u32(3..9), rng.u32(3..10));
        let mut rules = Rules::new((guessed + derived) as usize);
        rules.add(true, (0..guessed).map(Atom), []);
        let inner = |rng: &mut fastrand::Rng| Atom(guessed + rng.u32(..derived));
        for _ in 0..rng.u32(derived..3 * derived) {
            let mut body: Vec<_> =
                (0..[0, 1, 1, 1, 2, 2, 3][rng.usize(..7)]).map(|_| inner(rng).positive()).collect();
            if body.is_empty() || rng.bool() {
                body.push(Atom(rng.u32(..guessed)).with_value(rng.bool()));
            }
            rules.add(rng.u8(..8) == 0, [inner(rng)], body);
        }
        rules.add_constraint([inner(rng).negative()]);

        let expected = searched_answer_sets(&rules).len();
        for tally in tallies(&rules, &[], None, &Request::default(), rng) {
            assert_eq!(tally.count, expected.into());
        }
    });
}

/// A long ring with a few entrances, all of which must be derived, in a random order.
#[test]
fn the_search_follows_more_open_atoms_than_a_word_has_bits() {
    for_each_seed(60, |rng| {
        let (guessed, derived) = (rng.u32(3..7), rng.u32(100..300));
        let mut rules = Rules::new((guessed + derived) as usize);
        rules.add(true, (0..guessed).map(Atom), []);
        let inner = |number: u32| Atom(guessed + number % derived);
        for number in 0..derived {
            let guess = Atom(rng.u32(..guessed)).with_value(rng.bool());
            let far = inner(rng.u32(..derived)).positive();
            let more = match rng.u8(..40) {
                0 => Some(guess),
                1 => Some(far),
                _ => None,
            };
            rules.add_normal(inner(number + 1), more.into_iter().chain([inner(number).positive()]));
            if rng.u8(..12) == 0 {
                rules.add_normal(inner(number), [Atom(rng.u32(..guessed)).with_value(rng.bool())]);
            }
            rules.add_constraint([inner(number).negative()]);
        }

        let Some(formula) = simplify(Formula::new(&rules, &[], None).unwrap()) else { return };
        let layout = order::random_order(&formula, rng);
        let mut search = CachedSearch::new(&formula, &layout, Request::default().setup()).unwrap();
        assert!(search.run(u64::MAX));
        assert_eq!(search.lower_bound().into_big(), searched_answer_sets(&rules).len().into());
    });
}

#[test]
fn sums_over_many_valued_variables_are_counted_right() {
    for_each_seed(150, |rng| {
        let (variables, values) = (rng.u32(2..=4), rng.u32(3..=4));
        let mut text = format!("{{ x(I,1..{values}) }} = 1 :- I = 1..{variables}. {{ y }}.");
        let is_permutation = variables == values && rng.bool();
        if is_permutation {
            text += &format!(":- V = 1..{values}, not {{ x(I,V) }} = 1.");
        }

        // A tuple without the variable counts each value once.
        let (low, gap, extra, factor) = (rng.i64(-3..10), rng.i64(0..3), rng.i64(-2..3), rng.i64(-1..3));
        let (skipped, is_set) = (rng.u32(..=variables), rng.bool());
        let tuple = if is_set { "" } else { ",I" };
        text += &format!(
            ":- not {low} #sum {{ V*{factor},V{tuple} : x(I,V), I != {skipped}; {extra} : y }} {}.",
            low + gap
        );

        let mut expected = 0u32;
        for code in 0..values.pow(variables) {
            let all: Vec<_> =
                (0..variables).map(|at| i64::from(code / values.pow(at) % values) + 1).collect();
            let mut summed: Vec<_> =
                (1..).zip(&all).filter(|&(at, _)| at != skipped).map(|(_, &it)| it).collect();
            summed.sort_unstable();
            summed.dedup_by(|a, b| is_set && a == b);
            let sum = factor * summed.iter().sum::<i64>();
            if !is_permutation || BTreeSet::from_iter(&all).len() == all.len() {
                expected += [sum, sum + extra]
                    .map(|it| u32::from((low..=low + gap).contains(&it)))
                    .iter()
                    .sum::<u32>();
            }
        }
        for tally in tallies(&load(&text).rules, &[], None, &Request::default(), rng) {
            assert_eq!(tally.count, expected.into(), "{text}");
        }
    });
}

#[test]
fn each_method_samples_uniformly() {
    for_each_seed(150, |rng| {
        let rules = Generator { atoms: 6, ..NO_HEAD_CYCLE }.rules(rng);
        let all = answer_sets_with_edges(&rules, &[]);
        let projection = rng.bool().then(|| rules.atoms().filter(|_| rng.bool()).collect::<Vec<_>>());
        let atoms = projection.clone().unwrap_or_else(|| rules.atoms().collect());
        let classes = projections(&all, &atoms).len();
        let request = Request {
            samples: 100 * classes,
            has_further_batches: true,
            seed: rng.u64(..),
            marginals: false,
        };
        for mut tally in tallies(&rules, &[], projection, &request, rng) {
            let mut samples = tally.samples.batch.clone();
            if classes > 0 {
                tally.samples.refill(request.samples, &Budget::default()).unwrap();
                samples.append(&mut tally.samples.batch);
            }
            let mut frequencies: BTreeMap<Vec<bool>, f64> = BTreeMap::new();
            for sample in samples.chunks(rules.atom_count()) {
                assert!(all.iter().any(|values| values == sample));
                *frequencies.entry(atoms.iter().map(|atom| sample[atom.index()]).collect()).or_default() +=
                    1.0;
            }
            assert_eq!(frequencies.len(), classes);
            assert!(
                frequencies.values().all(|frequency| (frequency - 200.0).abs() < 5.5 * 200f64.sqrt()),
                "{frequencies:?}"
            );
        }
    });
}

#[test]
fn the_whole_pipeline_counts_under_assumptions() {
    for_each_seed(2000, |rng| {
        let program = random_program(&Generator { choices: 0.35, ..Generator::ANY }, rng);
        let assumed = rng.bool().then(|| Atom(0).with_value(rng.bool()));
        let assumptions =
            Vec::from_iter(assumed.map(|lit| if lit.is_positive() { "a0" } else { "not a0" }.to_owned()));
        let options = CountOptions { project: rng.bool(), assumptions, marginals: true, samples: 2, seed: 1 };
        let all = program_answer_sets(&program)
            .into_iter()
            .filter(|values| assumed.is_none_or(|lit| lit.holds(values)));
        let mut shown: Vec<_> = all.map(|values| crate::testing::shown(&program, &values)).collect();
        shown.sort();
        shown.dedup_by(|a, b| options.project && a == b);

        let counted = count(&program, &options, &Budget::default()).unwrap();
        assert_eq!((counted.total, counted.marginals.len()), (shown.len().into(), program.shows.len()));
        for (atom, count) in &counted.marginals {
            assert_eq!(*count, shown.iter().filter(|set| set.contains(atom)).count().into());
        }
        assert!(
            counted.samples.len() == 2 * usize::from(!shown.is_empty())
                && counted.samples.iter().all(|set| shown.contains(set))
        );
    });
}

/// With turns of a few steps, even a small program meets twins, late orders, and an enumeration that gives way.
#[test]
fn the_job_counts_right_through_every_change_of_method() {
    let methods = std::cell::Cell::new([0; 2]);
    for_each_seed(300, |rng| {
        let rules = Generator { negation: rng.f64() * 0.4, atoms: 10, ..NO_HEAD_CYCLE }.rules(rng);
        let expected = answer_sets_with_edges(&rules, &[]).len();
        let config = Config {
            quick_size: 0,
            trial_lookups: rng.u64(1..10),
            short_reach: rng.usize(2..5),
            worthwhile_saving: 1.0,
            annealing_effort: 1000,
            turn_steps: rng.u64(1..20),
            turns_before_twin: rng.u64(1..4),
            turns_before_late_orders: rng.u64(1..10),
            turns_before_comparison: rng.u64(1..4),
            hopeless: [0, 3, u64::MAX][rng.usize(..3)],
            first_turns: 1,
            steps_per_answer_set: 1,
            steps_per_conflict: 1,
            steps_per_loaded_literal: 0,
            ..Config::DEFAULT
        };
        let (problem, progress) = (Problem::plain(rules, Vec::new(), None), Progress::default());
        let budget = Budget::default().with_threads(rng.usize(1..=4));
        let counted =
            components::count_components(&problem, &Request::default(), &config, &budget, &progress);
        assert_eq!(counted.unwrap().as_deref().map_or(BigUint::ZERO, components::total), expected.into());
        methods.set([0, 1].map(|method| methods.get()[method] + progress.methods()[method]));
    });
    assert!(methods.get().iter().all(|&wins| wins >= 10), "{methods:?}");
}

#[test]
fn the_job_counts_hamiltonian_cycles_on_one_thread_and_on_two() {
    let program = load(
        "n((1..6,1..6)). { in((X,Y),(A,B)) } :- n((X,Y)), n((A,B)), |X-A| + |Y-B| = 1.
         :- n(U), not 1 { in(U,V) } 1. :- n(V), not 1 { in(U,V) } 1.
         r(V) :- in((1,1),V). r(V) :- r(U), in(U,V). :- n(V), not r(V).",
    );
    for threads in [1, 2] {
        // Twice the 1,072 undirected cycles of the 6 by 6 grid (OEIS A003763).
        assert_eq!(
            count(&program, &CountOptions::default(), &Budget::default().with_threads(threads))
                .unwrap()
                .total,
            2144u32.into()
        );
    }
}

#[test]
fn each_method_weighs_with_projection_and_marginals() {
    for_each_seed(3000, |rng| {
        let generator = if rng.u8(..8) == 0 { Generator::ANY } else { NO_HEAD_CYCLE };
        let rules = Generator { negation: rng.f64() * 0.4, atoms: 8, ..generator }.rules(rng);
        let is_projected = rng.bool();
        let atoms: Vec<_> = rules.atoms().filter(|_| !is_projected || rng.bool()).collect();
        let factor = |rng: &mut fastrand::Rng| -> Vec<Lit> {
            let some: Vec<_> = atoms.iter().filter(|_| rng.u8(..3) == 0).collect();
            some.into_iter().map(|atom| atom.with_value(rng.bool())).collect()
        };
        let factors: Vec<_> = (0..rng.usize(..8)).map(|_| factor(rng)).collect();
        let weights: Vec<_> = factors.iter().map(|_| Real::new(rng.f64() + 0.01, 0)).collect();

        let mut classes = answer_sets_with_edges(&rules, &[]);
        classes.sort_by_key(|values| Vec::from_iter(atoms.iter().map(|atom| values[atom.index()])));
        classes.dedup_by(|a, b| atoms.iter().all(|atom| a[atom.index()] == b[atom.index()]));
        let applies = |id: usize, values: &[bool]| factors[id].iter().all(|lit| lit.holds(values));
        let weight = |values: &Vec<bool>| -> f64 {
            (0..factors.len()).filter(|&id| applies(id, values)).map(|id| weights[id].to_f64()).product()
        };
        let check = |total: Real, record: &Record| {
            let values = record.evaluate(|id| weights[id], &Budget::default()).unwrap();
            let expected: f64 = classes.iter().map(weight).sum();
            assert!(
                (total.to_f64() - expected).abs() < 1e-9 && (values.total().to_f64() - expected).abs() < 1e-9
            );
            for (id, marginal) in values.marginals(factors.len()).into_iter().enumerate() {
                let expected: f64 = classes.iter().filter(|values| applies(id, values)).map(weight).sum();
                assert!((marginal.to_f64() - expected).abs() < 1e-9);
            }
        };

        let projection = is_projected.then(|| atoms.clone());
        if let Some(mut formula) = Formula::new(&rules, &[], projection.as_deref()) {
            let numbered = factors.iter().cloned().zip(0..);
            formula.factors = numbered.map(|(literals, id)| formula::Factor { literals, id }).collect();
            for formula in simplify(formula).iter() {
                let setup = Setup { weights: weights.as_slice().into(), marks: Some(Marks::Factors) };
                let mut search =
                    CachedSearch::new(formula, &order::random_order(formula, rng), setup).unwrap();
                assert!(search.run(u64::MAX));
                check(search.lower_bound(), &search.into_formula_and_record().1);
            }
        }

        let (factors, weights) = (factors.clone(), weights.clone());
        let whole = Weighted { rules, projection, factors, weights, ..Weighted::default() };
        let found = weigh(&whole, Detail::Record, &Seen::default(), &Budget::default()).unwrap();
        check(found.total, &found.record);
    });
}
