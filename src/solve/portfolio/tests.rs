//! Each strategy alone, and all together, against brute force.

use std::time::Duration;

use fastrand::Rng;

use super::lineup::{Lineup, Member, Solver, Strategy};
use crate::budget::{Budget, Share};
use crate::program::{Atom, Objective, Program};
use crate::solve::tests::{check_consequences, check_optima, costed_answer_sets, with_costs};
use crate::solve::{SolveOptions, solve};
use crate::testing::{Generator, for_each_seed, load, program_answer_sets, random_program};

const PLAIN: &str = "--configuration=tweety";
const PREPROCESSED: &str = "--configuration=trendy";

const OPTIMIZERS: [Strategy; 7] = [
    Strategy::Descent(PLAIN),
    Strategy::Descent(PREPROCESSED),
    Strategy::Cores(Solver::Clasp(PLAIN)),
    Strategy::Cores(Solver::Clasp(PREPROCESSED)),
    Strategy::Cores(Solver::Kernel),
    Strategy::Neighbourhoods(PLAIN),
    Strategy::Neighbourhoods(PREPROCESSED),
];

const ON_FORMULAS: [Strategy; 2] = [Strategy::Tabulation, Strategy::Branching];

const DECIDERS: [Strategy; 4] = [
    Strategy::Alternation(PLAIN),
    Strategy::Decision(Solver::Clasp(PLAIN)),
    Strategy::Decision(Solver::Clasp(PREPROCESSED)),
    Strategy::Decision(Solver::Kernel),
];

/// Without a head start, even a small program meets all the members, and is divided if it can be.
fn options(strategies: &[Strategy], head_start: Duration) -> SolveOptions {
    let member = |&strategy| Member::new(strategy, Share::fixed(1.0));
    let lineup = Lineup { members: strategies.iter().map(member).collect(), head_start };
    SolveOptions { lineup: Some(lineup), ..SolveOptions::default() }
}

/// Each strategy alone, and then all of them.
fn lineups(strategies: &[Strategy]) -> Vec<SolveOptions> {
    let alone = strategies.iter().map(|&strategy| options(&[strategy], Duration::from_secs(60)));
    alone.chain([options(strategies, Duration::ZERO)]).collect()
}

fn small_program(rng: &mut Rng) -> Program {
    with_costs(random_program(&Generator { choices: 0.4, ..Generator::ANY }, rng), rng)
}

#[test]
fn each_strategy_finds_the_optima() {
    for options in lineups(&OPTIMIZERS) {
        for_each_seed(800, |rng| check_optima(&small_program(rng), &options, rng));
    }
}

#[test]
fn each_strategy_leads_to_the_consequences() {
    for options in lineups(&OPTIMIZERS) {
        for_each_seed(80, |rng| check_consequences(&small_program(rng), &options, rng));
    }
}

#[test]
fn the_searches_on_a_formula_find_the_optima_where_there_is_no_head_cycle() {
    for options in lineups(&ON_FORMULAS) {
        for_each_seed(400, |rng| {
            let generator = Generator { choices: 0.4, disjunctions: 0.0, ..Generator::ANY };
            let program = with_costs(random_program(&generator, rng), rng);
            check_optima(&program, &options, rng);
            check_consequences(&program, &options, rng);
        });
    }
}

#[test]
fn each_solver_decides() {
    for options in lineups(&DECIDERS) {
        for_each_seed(400, |rng| {
            let program = random_program(&Generator::ANY, rng);
            let count = program_answer_sets(&program).len();

            let mut search = solve(&program, &options, &Budget::default()).unwrap();
            assert_eq!(search.by_ref().map(Result::unwrap).count(), count.min(1));
            assert!(if search.is_exhausted() { count <= 1 } else { count >= 1 });
        });
    }
}

/// Choices under random constraints, in up to three independent groups. It takes many overlapping cores.
fn covering_program(rng: &mut Rng) -> Program {
    const ATOMS: u32 = 12;
    let groups = rng.u32(1..=3);
    let mut text = format!("{{ p(0..{}) }}.", ATOMS - 1);
    for _ in 0..rng.usize(10..40) {
        let group = rng.u32(..groups);
        let mut literal = || {
            let sign = if rng.u8(..8) == 0 { "" } else { "not " };
            format!("{sign}p({})", rng.u32(..ATOMS / groups) * groups + group)
        };
        text += &format!(":- {}, {}, {}.", literal(), literal(), literal());
    }

    let mut program = load(&text);
    let heaviest = [1, 5, 1000, i32::MAX][rng.usize(..4)];
    for priority in (0..rng.i32(1..=3)).rev() {
        let mut terms: Vec<_> =
            (0..ATOMS).map(|atom| (Atom(atom).positive(), rng.i32(1..=heaviest))).collect();
        terms.retain(|_| rng.u8(..4) > 0);
        program.objectives.push(Objective { priority, terms });
    }
    program
}

#[test]
fn the_bounds_always_enclose_the_optimum() {
    let lineups = lineups(&[&OPTIMIZERS[..], &ON_FORMULAS].concat());
    for_each_seed(150, |rng| {
        let program = covering_program(rng);
        let optimum = costed_answer_sets(&program, &[]).into_iter().map(|answer| answer.costs).min();

        for options in &lineups {
            let mut search = solve(&program, options, &Budget::default()).unwrap();
            let gauge = search.gauge();
            let mut last = None;
            for answer in search.by_ref() {
                last = Some(answer.unwrap().costs);
                let bounds = gauge().unwrap();
                assert!(Some(bounds.lower) <= optimum && optimum <= bounds.upper, "{:?}", options.lineup);
            }
            assert!(search.is_exhausted());
            assert_eq!(last, optimum, "{:?}", options.lineup);
        }
    });
}
