//! The overview of a program: what is known without search, and what a short search adds.

pub(crate) mod composition;

use std::collections::BTreeSet;
use std::time::Duration;

use serde::Serialize;

use crate::budget::Budget;
use crate::count::{CountOptions, count};
use crate::cycles::{Cycle, Links, Verdict, is_self_loop, verdicts};
use crate::error::{ErrorKind, Result, unless_stopped};
use crate::explain::result::OddCycle;
use crate::explain::{Explanation, describe, explain};
use crate::normal::{Kernel, NormalForm, ThreeKernel};
use crate::program::{Loops, Program, Rule, Rules};
use crate::provenance::Traced;
use crate::reduce::{Reduction, Trace, Truth, simplify, well_founded};
use crate::solve::any_answer_set;
use composition::Composition;

/// How long each optional step may take when there is no time limit.
const SHORT: Duration = Duration::from_secs(2);
const MAX_ODD_LOOPS: usize = 1000;

#[derive(Serialize)]
pub(crate) struct Analysis {
    pub files: Vec<String>,
    /// Nothing if the short search did not decide it.
    pub consistent: Option<bool>,
    /// In decimal, if it was quick.
    pub count: Option<String>,
    pub verdicts: Vec<Reasoned>,
    pub well_founded: WellFounded,
    pub expansion_rules: usize,
    pub stages: Vec<Stage>,
    pub positive_loops: usize,
    pub head_cycle: bool,
    pub odd_loops: Vec<OddLoop>,
    pub composition: Option<Composition>,
    pub conflict: Option<Explanation>,
}

/// A verdict that needs no search.
#[derive(Serialize)]
pub(crate) struct Reasoned {
    pub answer_sets: &'static str,
    pub reason: String,
}

/// Numbers of named atoms.
#[derive(Serialize)]
pub(crate) struct WellFounded {
    pub r#true: usize,
    pub r#false: usize,
    pub undefined: usize,
}

#[derive(Serialize)]
pub(crate) struct Stage {
    pub name: &'static str,
    pub atoms: usize,
    pub rules: usize,
    pub size: usize,
}

/// One odd cycle for all the components whose cycles come from the same lines.
#[derive(Serialize)]
pub(crate) struct OddLoop {
    #[serde(flatten)]
    pub cycle: OddCycle,
    pub components: usize,
}

fn stage(name: &'static str, rules: &Rules) -> Stage {
    Stage {
        name,
        atoms: rules.occurring().into_iter().filter(|&occurs| occurs).count(),
        rules: rules.len(),
        size: rules.size(),
    }
}

pub(crate) fn analyze(program: &Program, budget: &Budget) -> Result<Analysis> {
    let short =
        || if budget.has_time_limit() { budget.fraction(0.4) } else { budget.clone().with_time_limit(SHORT) };
    let truth = well_founded(&program.rules);
    let named = |value: Truth| program.named_atoms().filter(|(atom, _)| truth[atom.index()] == value).count();
    let conditions = program.edges.iter().filter_map(|edge| Some(edge.condition?.atom())).collect();
    let reduction = Reduction::new(&program.rules, conditions, Trace::default(), budget)?;
    let loops = Loops::new(&reduction.core);
    let verdicts = verdicts(&reduction, !program.edges.is_empty());
    let mut analysis = Analysis {
        files: program.sources.files().iter().map(|source| source.name.clone()).collect(),
        consistent: verdicts.iter().find_map(Verdict::consistency),
        count: None,
        verdicts: verdicts
            .iter()
            .map(|verdict| crate::report::analysis::reasoned(verdict, program))
            .collect(),
        well_founded: WellFounded {
            r#true: named(Truth::True),
            r#false: named(Truth::False),
            undefined: named(Truth::Undefined),
        },
        expansion_rules: reduction.expansion.len(),
        stages: vec![
            stage("ground program", &program.rules),
            stage("after the well-founded model", &simplify(&program.rules, &truth).rules),
            stage("without the expansion", &reduction.core),
        ],
        positive_loops: loops.len(),
        head_cycle: reduction.core.iter().any(|rule| !loops.head_cycles(rule).is_empty()),
        odd_loops: Vec::new(),
        composition: composition::composition(program),
        conflict: None,
    };
    if analysis.consistent.is_none() {
        analysis.consistent = unless_stopped(any_answer_set(program, &short()))?.map(|found| found.is_some());
    }
    match analysis.consistent {
        Some(true) => {
            analysis.count = unless_stopped(count(program, &CountOptions::default(), &short()))?
                .map(|count| count.total.to_string())
        }
        Some(false) => {
            (analysis.count, analysis.conflict) =
                (Some("0".into()), unless_stopped(explain(program, &[], &short()))?)
        }
        None => {}
    }
    let size = |name, form: &NormalForm<'_>| Stage {
        name,
        atoms: form.atom_count(),
        rules: form.rule_count(),
        size: form.size(),
    };
    let forms: [&dyn Fn() -> Result<Stage>; 2] =
        [&|| Ok(size("kernel", &*Kernel::new(program, &short())?)), &|| {
            Ok(size("3-kernel", &*ThreeKernel::new(program, &short())?))
        }];
    for form in forms {
        match unless_stopped(form()) {
            Ok(Some(stage)) => analysis.stages.push(stage),
            Err(error) if error.kind() != ErrorKind::Refused => return Err(error),
            _ => break,
        }
    }
    if !odd_cycles(&program.rules).is_empty() {
        analysis.odd_loops = unless_stopped(Traced::new(program, &short()))?
            .map_or_else(|| odd_loops(&Traced::unplaced(program)), |traced| odd_loops(&traced));
    }
    if budget.is_interrupted() {
        budget.check()?;
    }
    Ok(analysis)
}

/// `f :- not f, B.` and `ok :- not ok.` are the old ways to write a constraint, unless the atom has other uses.
fn odd_cycles(rules: &Rules) -> Vec<Cycle> {
    let truth = well_founded(rules);
    let is_open = |rule: Rule<'_>| {
        rule.sum.is_some() || rule.body.iter().all(|&lit| Truth::of(lit, &truth) != Truth::False)
    };
    let uses = rules.rules_from_literal(|rule| !is_self_loop(rule));
    let is_constraint = |rule: Rule<'_>| {
        is_self_loop(rule)
            && [rule.head[0].positive(), rule.head[0].negative()]
                .iter()
                .all(|lit| uses[lit.index()].is_empty())
    };
    Links::new(rules, |_, rule, lit| {
        !rule.choice && !is_constraint(rule) && truth[lit.atom().index()] == Truth::Undefined && is_open(rule)
    })
    .odd_cycles()
}

fn odd_loops(traced: &Traced<'_>) -> Vec<OddLoop> {
    let mut loops: Vec<OddLoop> = Vec::new();
    let is_users = |cycle: &&Cycle| cycle.atoms().any(|atom| traced.is_visible(atom));
    for cycle in odd_cycles(&traced.program.rules)
        .iter()
        .filter(is_users)
        .take(MAX_ODD_LOOPS)
        .map(|cycle| describe(traced, cycle, Vec::new()))
    {
        let lines = |cycle: &OddCycle| cycle.locations.iter().cloned().collect::<BTreeSet<_>>();
        match loops.iter_mut().find(|known| lines(&known.cycle) == lines(&cycle)) {
            Some(known) => known.components += 1,
            None => loops.push(OddLoop { cycle, components: 1 }),
        }
    }
    loops
}
