//! Random programs as text, against going through all their worlds with the definition of answer sets.

use fastrand::Rng;

use super::*;
use crate::base::ErrorKind;
use crate::program::{Atom, Lit, Rules};
use crate::testing::{Generator, answer_sets, for_each_seed, text_of};

/// An annotated disjunction, with its probabilities in tenths.
struct Statement {
    heads: Vec<(Atom, u32)>,
    body: Vec<Lit>,
}

struct Case {
    rules: Rules,
    statements: Vec<Statement>,
    queries: Vec<Lit>,
    evidence: Vec<Lit>,
}

struct Outcome {
    weight: f64,
    answer_sets: Vec<Vec<bool>>,
}

fn spelled(lit: &Lit) -> String {
    format!("{}a{}", if lit.is_positive() { "" } else { "not " }, lit.atom().0)
}

fn heads(atoms: &[Atom], rng: &mut Rng) -> Vec<(Atom, u32)> {
    let (mut left, is_exhaustive) = (10, atoms.len() > 1 && rng.bool());
    let head = |(position, &atom): (usize, &Atom)| {
        let tenths = if is_exhaustive && position + 1 == atoms.len() { left } else { rng.u32(..=left) };
        left -= tenths;
        (atom, tenths)
    };
    atoms.iter().enumerate().map(head).collect()
}

/// Probabilistic statements anywhere among rules of all kinds.
fn tangle(rng: &mut Rng) -> (Rules, Vec<Statement>) {
    let tame = Generator { negation: rng.f64() * 0.3, constraints: 0.05, sums: 0.1, ..Generator::NORMAL };
    let rules = Generator { atoms: 6, ..if rng.u8(..3) == 0 { Generator::ANY } else { tame } }.rules(rng);
    let rules = rules.filtered(|rule| rng.bool() && (rule.sum.is_none() || rule.is_constraint()));
    let atom = |rng: &mut Rng| Atom(rng.u32(..rules.atom_count() as u32));
    let statement = |rng: &mut Rng| {
        let atoms: Vec<_> = (0..[1, 1, 1, 2, 3][rng.usize(..5)]).map(|_| atom(rng)).collect();
        let body =
            (0..[0, 0, 1, 1, 2][rng.usize(..5)]).map(|_| atom(rng).with_value(rng.u8(..5) > 0)).collect();
        Statement { heads: heads(&atoms, rng), body }
    };
    let statements = (0..rng.usize(1..5)).map(|_| statement(rng)).collect();
    (rules, statements)
}

/// A Bayesian network, in which some rows are missing, overlap or are ordinary rules.
fn network(rng: &mut Rng) -> (Rules, Vec<Statement>) {
    let mut rules = Rules::new(0);
    let mut statements = Vec::new();
    let mut variables: Vec<Vec<Atom>> = Vec::new();
    while rules.atom_count() < 5 && statements.len() < 4 {
        let own: Vec<_> = (0..rng.usize(1..=2)).map(|_| rules.fresh()).collect();
        let mut bodies = vec![Vec::new()];
        for parent in variables.iter().filter(|_| rng.u8(..3) > 0).take(2) {
            let values = match parent[..] {
                [only] => vec![only.positive(), only.negative()],
                _ => parent.iter().map(|atom| atom.positive()).collect(),
            };
            bodies = bodies
                .iter()
                .flat_map(|body| values.iter().map(|&lit| [&body[..], &[lit]].concat()))
                .collect();
        }
        for mut body in bodies {
            match rng.u8(..12) {
                0 => continue,
                1 => drop(body.pop()),
                2 | 3 => {
                    rules.add_normal(own[rng.usize(..own.len())], body);
                    continue;
                }
                _ => {}
            }
            statements.push(Statement { heads: heads(&own, rng), body });
        }
        variables.push(own);
    }
    (rules, statements)
}

impl Case {
    fn new(rng: &mut Rng) -> Self {
        let (rules, statements) = if rng.u8(..3) == 0 { network(rng) } else { tangle(rng) };
        let literal = |rng: &mut Rng| Atom(rng.u32(..rules.atom_count() as u32)).with_value(rng.u8(..4) > 0);
        let mut queries: Vec<_> = (0..rng.usize(1..4)).map(|_| literal(rng)).collect();
        queries.sort_unstable();
        queries.dedup();
        let evidence = (0..[0, 0, 1, 1, 2][rng.usize(..5)]).map(|_| literal(rng)).collect();
        Self { rules, statements, queries, evidence }
    }

    fn load(&self) -> (ProbabilisticProgram, ProbabilityOptions) {
        let mut text = format!("#show.\n{}", text_of(&self.rules));
        for Statement { heads, body } in &self.statements {
            let heads: Vec<_> =
                heads.iter().map(|(atom, tenths)| format!("{tenths}/10::a{}", atom.0)).collect();
            let body: Vec<_> = body.iter().map(spelled).chain(["true".into()]).collect();
            text += &format!("{} :- {}.\n", heads.join("; "), body.join(", "));
        }
        println!("{text}{:?} given {:?}", self.queries, self.evidence);

        let program =
            ProbabilisticProgram::load(&Input::new().text("random.lp", text), &Budget::default()).unwrap();
        let texts = |literals: &[Lit]| literals.iter().map(spelled).collect();
        (program, ProbabilityOptions { queries: texts(&self.queries), evidence: texts(&self.evidence) })
    }

    /// Those with some weight.
    fn worlds(&self) -> Vec<Outcome> {
        let mut worlds = vec![(1.0, self.rules.clone())];
        for Statement { heads, body } in &self.statements {
            let rest = 10 - heads.iter().map(|&(_, tenths)| tenths).sum::<u32>();
            let outcomes = heads.iter().map(|&(atom, tenths)| (Some(atom), tenths)).chain([(None, rest)]);
            let mut next = Vec::new();
            for (head, tenths) in outcomes.filter(|&(_, tenths)| tenths > 0) {
                for (weight, mut rules) in worlds.iter().cloned() {
                    if let Some(head) = head {
                        rules.add_normal(head, body.iter().copied());
                    }
                    next.push((weight * f64::from(tenths) / 10.0, rules));
                }
            }
            worlds = next;
        }
        worlds
            .into_iter()
            .map(|(weight, rules)| Outcome { weight, answer_sets: answer_sets(&rules) })
            .collect()
    }

    fn admits(&self, values: &[bool]) -> bool {
        self.evidence.iter().all(|lit| lit.holds(values))
    }

    /// L and U of a literal with the evidence.
    fn weights(&self, lit: Lit, worlds: &[Outcome]) -> [f64; 2] {
        let holds = |values: &Vec<bool>| lit.holds(values) && self.admits(values);
        let some = || worlds.iter().filter(|world| world.answer_sets.iter().any(holds));
        let all = some().filter(|world| world.answer_sets.iter().all(holds));
        [all.map(|world| world.weight).sum(), some().map(|world| world.weight).sum()]
    }

    fn check(&self, found: Result<Probabilities>) {
        let worlds = self.worlds();
        if !worlds.iter().flat_map(|world| &world.answer_sets).any(|values| self.admits(values)) {
            return assert_eq!(found.unwrap_err().kind(), ErrorKind::Refused);
        }

        let found = found.unwrap();
        let failing = worlds.iter().filter(|world| world.answer_sets.is_empty());
        assert_close(found.inconsistent.unwrap(), failing.map(|world| world.weight).sum());
        for (&query, result) in self.queries.iter().zip(&found.queries) {
            let ([surely, possibly], [surely_not, possibly_not]) =
                (self.weights(query, &worlds), self.weights(!query, &worlds));
            let share = |own: f64, other: f64, otherwise| {
                if own + other > 0.0 { own / (own + other) } else { otherwise }
            };
            assert_close(result.probability.lower, share(surely, possibly_not, 1.0));
            assert_close(result.probability.upper, share(possibly, surely_not, 0.0));
        }
    }
}

fn assert_close(found: Probability, expected: f64) {
    assert!((found.to_f64() - expected).abs() <= 1e-11 * expected, "{found} is not {expected}");
}

#[test]
fn bounds_under_evidence_are_those_of_all_worlds() {
    for_each_seed(1200, |rng| {
        let case = Case::new(rng);
        let (program, options) = case.load();
        let found = program.probabilities(&options, &Budget::default());
        if let Ok(found) = &found {
            assert_eq!(found.inconsistent_example.is_some(), found.inconsistent.unwrap().to_f64() > 0.0);
        }
        case.check(found);
    });
}

#[test]
fn a_compiled_form_answers_under_other_evidence_and_probabilities() {
    for_each_seed(500, |rng| {
        let mut case = Case::new(rng);
        let (program, options) = case.load();
        let program = Arc::new(program);
        let compiled = Compiled::new(Arc::clone(&program), &options, None, &Budget::default()).unwrap();

        let mut scenario = Scenario::default();
        for (number, choice) in program.model.choices.iter().enumerate() {
            let heads = &mut case.statements[choice.template].heads;
            let mut tenths: Vec<_> = heads.iter().map(|&(_, tenths)| tenths).collect();
            tenths.rotate_left(1);
            if let [only] = &mut tenths[..] {
                *only = rng.u32(..=10);
            }
            scenario.probabilities.push((number, tenths.iter().map(|&it| f64::from(it) / 10.0).collect()));
            *heads = heads.iter().zip(tenths).map(|(&(atom, _), tenths)| (atom, tenths)).collect();
        }
        case.evidence = Vec::from_iter(rng.bool().then(|| Atom(rng.u32(..2)).with_value(rng.bool())));
        scenario.evidence = Some(case.evidence.iter().map(spelled).collect());

        match compiled.probabilities(&scenario, &Budget::default()) {
            Err(error) if error.kind() == ErrorKind::Usage => assert!(error.message().contains("may differ")),
            found => case.check(found),
        }
    });
}

#[test]
fn the_most_probable_world_and_samples_follow_the_weights() {
    const SAMPLES: usize = 1000;
    for_each_seed(400, |rng| {
        let case = Case::new(rng);
        let (program, options) = case.load();
        let mut worlds = case.worlds();
        for world in &mut worlds {
            world.answer_sets.retain(|values| case.admits(values));
        }
        worlds.retain(|world| !world.answer_sets.is_empty());
        let best = program.most_probable_world(&options, &Budget::default());
        if worlds.is_empty() {
            return assert_eq!(best.unwrap_err().kind(), ErrorKind::Refused);
        }

        // A statement whose body can never hold has no instance, and so is no choice.
        let mut heaviest = worlds.iter().map(|world| world.weight).fold(0.0, f64::max);
        for (number, Statement { heads, .. }) in case.statements.iter().enumerate() {
            if program.model.choices.iter().all(|choice| choice.template != number) {
                let tenths = heads.iter().map(|&(_, tenths)| tenths);
                heaviest *= 10.0 / f64::from(tenths.clone().fold(10 - tenths.sum::<u32>(), u32::max));
            }
        }
        assert_close(best.unwrap().probability, heaviest);

        let samples = program.sample(&options, SAMPLES, rng.u64(..), &Budget::default()).unwrap();
        let total: f64 = worlds.iter().map(|world| world.weight).sum();
        for query in case.queries.iter().map(|query| query.atom().positive()) {
            let [least, most] = case.weights(query, &worlds).map(|weight| weight / total * SAMPLES as f64);
            let found = samples.iter().filter(|world| world.atoms.contains(&spelled(&query))).count() as f64;
            let slack = |mean: f64| 1e-6 + 6.0 * (mean * (1.0 - mean / SAMPLES as f64)).abs().sqrt();
            assert!(
                least - slack(least) <= found && found <= most + slack(most),
                "{found}: {least} to {most}"
            );
        }
    });
}

#[test]
fn results_stay_precise_under_the_faintest_evidence() {
    let text = "0.1::seen(1..900). evidence(seen(1..900)). 0.3::a. 1e-400::b. 0.99999999999999999999::c.
                d :- a. d :- not e. e :- not d, b. f :- e. f :- d, not b.
                query(a). query(b). query(not c). query(e). query(f).";
    let program =
        ProbabilisticProgram::load(&Input::new().text("faint.lp", text), &Budget::default()).unwrap();
    let found = program.probabilities(&ProbabilityOptions::default(), &Budget::default()).unwrap();

    let bounds = |interval: &Interval| format!("{} {}", interval.lower, interval.upper);
    let queries: Vec<_> = found.queries.iter().map(|query| bounds(&query.probability)).collect();
    assert_eq!(queries, ["0.3 0.3", "1e-400 1e-400", "1e-20 1e-20", "0 7e-401", "1 1"]);
    assert_eq!(bounds(&found.evidence.unwrap()), "1e-900 1e-900");
}
