//! Each method on its own, and the whole, against brute force.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use super::*;
use crate::counter::formula::Formula;
use crate::counter::search::Search;
use crate::program::{Atom, Edge};
use crate::testing::{
    Generator, answer_sets_with_edges, for_each_seed, load, program_answer_sets, random_edges,
    random_program, searched_answer_sets,
};

const NO_HEAD_CYCLE: Generator = Generator { disjunctions: 0.03, choices: 0.35, ..Generator::ANY };

/// The tallies of the search in every candidate order, pausing and losing its cache as it goes, and of
/// enumeration.
fn tallies(
    rules: &Rules,
    edges: &[Edge],
    projection: Option<Vec<Atom>>,
    wishes: &Wishes,
    rng: &mut fastrand::Rng,
) -> Vec<Tally> {
    let problem = Problem::plain(rules.clone(), edges.to_vec(), projection);
    let listed = listing::list(&problem, wishes, None, &Budget::default(), |_| ControlFlow::Continue(()));
    let mut tallies = vec![listed.unwrap().expect("an enumeration without an allowance ends")];
    let Some(formula) = Formula::new(rules, edges, problem.projection.as_deref()) else { return tallies };
    let Some(formula) = simplify::simplify(formula) else {
        return [tallies, vec![Tally::default()]].concat();
    };

    let layouts = order::candidates(&formula, &Budget::default())
        .into_iter()
        .chain([order::random_order(&formula, rng)]);
    for mut search in layouts.filter_map(|layout| Search::new(&formula, &layout, wishes.needs_record())) {
        while !search.run(rng.u64(1..300)) {
            assert!(search.lower_bound() <= tallies[0].count);
            if rng.u8(..20) == 0 {
                search.shrink_to(0);
            }
        }
        tallies.push(search.tally(wishes, &Budget::default()).unwrap());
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
        let wishes = Wishes { marginals: rng.bool(), ..Wishes::default() };
        for tally in tallies(&rules, &edges, projection, &wishes, rng) {
            assert_eq!(tally.count, expected.len().into());
            if !wishes.marginals || expected.is_empty() {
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
        for tally in tallies(&rules, &[], None, &Wishes::default(), rng) {
            assert_eq!(tally.count, expected.into());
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
        let wishes = Wishes { samples: 200 * classes, seed: rng.u64(..), marginals: false };
        for tally in tallies(&rules, &[], projection, &wishes, rng) {
            let mut frequencies: BTreeMap<Vec<bool>, f64> = BTreeMap::new();
            for sample in tally.samples.chunks(rules.atom_count()) {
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

#[test]
fn the_race_counts_hamiltonian_cycles_on_one_thread_and_on_two() {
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
