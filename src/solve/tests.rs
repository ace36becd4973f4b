//! Each engine, through the whole pipeline, against brute force.

use std::collections::BTreeSet;

use super::*;
use crate::program::Objective;
use crate::testing::{Generator, for_each_seed, program_answer_sets, random_program, shown};

const ENGINES: [EngineChoice; 3] = [EngineChoice::Kernel, EngineChoice::Clasp, EngineChoice::Auto];

fn run(program: &Program, options: &SolveOptions) -> Vec<AnswerSet> {
    let mut search = solve(program, options, &Budget::default().with_threads(2)).unwrap();
    let found = search.by_ref().collect::<Result<_>>().unwrap();
    assert!(search.is_exhausted());
    found
}

fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<_> = items.into_iter().collect();
    items.sort();
    items
}

#[test]
fn every_engine_enumerates_and_projects() {
    for_each_seed(500, |rng| {
        let program = random_program(&Generator::ANY, rng);
        let all = sorted(program_answer_sets(&program).iter().map(|values| shown(&program, values)));
        for (engine, project) in ENGINES.into_iter().flat_map(|engine| [(engine, false), (engine, true)]) {
            let mut expected = all.clone();
            expected.dedup_by(|a, b| project && a == b);
            let found =
                run(&program, &SolveOptions { models: Some(0), project, engine, ..SolveOptions::default() });
            assert_eq!(
                sorted(found.into_iter().map(|answer| answer.shown)),
                expected,
                "{engine:?}, {project}"
            );
        }
    });
}

#[test]
fn answer_sets_beyond_the_verified_ones_are_right_too() {
    let text =
        "{ p(1..13) }. q(X) :- p(X), not p(X+1). r :- 3 { q(X) }. #show q/1. #show r/0. #show t : not p(1).";
    let program = crate::testing::load(text);
    let all = |options: SolveOptions| {
        sorted(run(&program, &SolveOptions { models: Some(0), ..options }).into_iter().map(|a| a.shown))
    };
    let expected = all(SolveOptions { verify_all: true, ..SolveOptions::default() });
    assert_eq!(expected.len(), 1 << 13);
    for engine in ENGINES {
        assert_eq!(all(SolveOptions { engine, ..SolveOptions::default() }), expected);
    }
}

#[test]
fn optima_and_consequences_match_brute_force() {
    for_each_seed(300, |rng| {
        let mut program = random_program(&Generator::ANY, rng);
        let all = program_answer_sets(&program);
        let sets = || all.iter().map(|values| shown(&program, values).into_iter().collect::<BTreeSet<_>>());
        let brave = sets().reduce(|a, b| &a | &b);
        for (consequences, expected) in
            [(Consequences::Brave, brave), (Consequences::Cautious, sets().reduce(|a, b| &a & &b))]
        {
            let found =
                run(&program, &SolveOptions { consequences: Some(consequences), ..SolveOptions::default() });
            assert_eq!(found.last().map(|answer| answer.shown.iter().cloned().collect()), expected);
        }
        let atoms = program.rules.atoms();
        let mut level = |priority| Objective {
            priority,
            terms: atoms.clone().map(|a| (a.with_value(rng.bool()), rng.i32(-2..3))).collect(),
        };
        program.objectives = vec![level(2), level(0)];
        let costs = sorted(
            all.iter()
                .map(|values| program.objectives.iter().map(|level| level.cost(values)).collect::<Vec<_>>()),
        );
        assert_eq!(run(&program, &SolveOptions::default()).last().map(|answer| &answer.costs), costs.first());
        let within = run(
            &program,
            &SolveOptions { opt_mode: OptMode::Enum, models: Some(0), ..SolveOptions::default() },
        );
        assert_eq!(sorted(within.into_iter().map(|answer| answer.costs)), costs);
    });
}

#[test]
fn clasp_agrees_with_the_kernel_engine_on_larger_disjunctive_programs() {
    for_each_seed(1000, |rng| {
        let generator = Generator {
            atoms: 14,
            negation: rng.f64() * 0.3,
            disjunctions: rng.f64() * 0.6,
            choices: rng.f64() * 0.3,
            ..Generator::ANY
        };
        let program = random_program(&generator, rng);
        let all = |engine| {
            sorted(
                run(&program, &SolveOptions { models: Some(0), engine, ..SolveOptions::default() })
                    .into_iter()
                    .map(|a| a.shown),
            )
        };
        assert_eq!(all(EngineChoice::Clasp), all(EngineChoice::Kernel));
    });
}

#[test]
fn every_engine_stops_a_hopeless_search_when_time_is_up() {
    let pigeons = crate::testing::load("{ in(P,1..19) } = 1 :- P = 1..20. :- in(P,H), in(Q,H), P < Q.");
    for engine in ENGINES {
        let budget = Budget::default().with_time_limit(std::time::Duration::from_millis(200));
        // Dropping the search waits for its threads, so this would hang on an engine that does not stop.
        let first = solve(&pigeons, &SolveOptions { engine, ..SolveOptions::default() }, &budget)
            .and_then(|mut search| search.next().transpose());
        assert_eq!(first.unwrap_err().kind(), crate::ErrorKind::Budget);
    }
}

#[test]
fn programs_on_which_clasp_itself_goes_wrong() {
    let cases = [
        // Its equivalence preprocessing loses one.
        (
            "a :- not b. b :- not c. b :- not d. e :- f. g :- not h. i :- not b. i :- not j. k :- not h. l :- not b. c :- not g.
             h :- not m. f :- not h. d :- not n. n :- not l, not e. j :- not k. i :- not a. m :- not i.",
            2,
        ),
        // It drops an atom from a choice if the weight body holds that atom.
        ("asp 1 0 0\n1 1 2 1 2 1 1 2 1 1 4 1\n1 0 1 3 0 1 2\n1 0 1 4 0 1 1\n1 0 1 4 0 1 -1\n1 0 2 3 4 0 0\n0\n", 3),
    ];
    for ((text, count), engine) in cases.into_iter().flat_map(|case| ENGINES.map(|engine| (case, engine))) {
        let options = SolveOptions { models: Some(0), engine, ..SolveOptions::default() };
        assert_eq!(run(&crate::testing::load(text), &options).len(), count);
    }
}
