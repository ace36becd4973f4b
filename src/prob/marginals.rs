//! Finds marginal probabilities, for queries that have one value in each world, as does the evidence.
//!
//! Queries and evidence that share no choice are independent, and are weighed apart. Within a group, one recorded
//! search gives all queries together. That is far quicker than a search for each where they depend on much the same
//! rules, as along a chain. It is hopeless where each depends on a few choices and all of them together tie these up
//! tightly. So queries are answered alone, in a random order, and their times tell what the others would take. A
//! joint search is tried for a part of that time, and again whenever that part has grown several times over.

use std::time::{Duration, Instant};

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::ProbabilisticProgram;
use super::circuit::Circuit;
use super::part::Part;
use super::result::{Interval, Probabilities};
use super::targets::Target;
use crate::base::{Budget, Partition, Result, unless_stopped};
use crate::count::{Arithmetic, Real, Value};
use crate::program::Lit;
use crate::solve::counting::{Detail, Seen, weigh};

/// Under a time limit, a first round gets this part of it, so that no hard query holds up the easy ones.
const FIRST_ROUND: f64 = 0.1;
/// Under a time limit, a search leaves a part of its share for finding bounds.
const FOR_SEARCH: f64 = 0.9;

/// A joint search gets this part of the time that the open queries would take alone. It gets all that time if one of
/// them depends on half of their rules.
const JOINT_SHARE: f64 = 0.25;
/// It gets at most this many times as long as the searches alone have had, since a few times are a poor estimate.
const JOINT_LEAD: u32 = 16;
/// Each try is this many times as long as the last, and none is shorter than the least.
const JOINT_GROWTH: u32 = 4;
const JOINT_LEAST: Duration = Duration::from_millis(4);

/// The weights of parts up to this size are remembered.
const LARGEST_REMEMBERED: usize = 2000;

/// Bounds from unfinished searches are widened by this part, which covers all rounding.
const MARGIN: f64 = 1e-9;

/// Queries, and the required literals that bear on them.
#[derive(Default)]
struct Group {
    required: Vec<Lit>,
    /// The positions of those that are not finished.
    open: Vec<usize>,
    /// The weight of the required literals, and a bound on it.
    admitted: Option<Real>,
    most: Real,
}

/// A weight, or what has been seen of it.
#[derive(Clone, Copy)]
struct Partial {
    seen: Real,
    is_whole: bool,
}

pub(super) struct MarginalSearch<'a> {
    program: &'a ProbabilisticProgram,
    queries: &'a [Target],
    known: FxHashMap<Vec<u64>, Real>,
    result: &'a mut Probabilities,
}

/// The first has the violation. The required literals that bear on no query are in one group.
fn groups(
    search: &MarginalSearch<'_>,
    open: &[usize],
    required: &[Lit],
    consistent: Option<Real>,
) -> Vec<Group> {
    let ProbabilisticProgram { model, structure, .. } = search.program;
    let atom_of = |&query: &usize| search.queries[query].lit.atom();
    let roots = || open.iter().map(atom_of).chain(required.iter().map(|lit| lit.atom()));
    let is_relevant = structure.relevant(&model.rules, roots());
    let mut partition = Partition::new(model.rules.atom_count());
    for rule in model.rules.iter().filter(|rule| rule.head.iter().any(|head| is_relevant[head.index()])) {
        rule.atoms().for_each(|atom| partition.join(atom.index(), rule.head[0].index()));
    }
    for choice in &model.choices {
        let picks: Vec<_> = choice.picks.iter().flatten().collect();
        picks.windows(2).for_each(|pair| partition.join(pair[0].index(), pair[1].index()));
    }
    // Every search has the hazards, so their weight must not be counted in several groups.
    for atom in roots().filter(|_| structure.has_hazards) {
        partition.join(atom.index(), model.violation.index());
    }

    let mut groups = vec![Group::default()];
    let mut group_from_leader = FxHashMap::from_iter([(partition.find(model.violation.index()), 0)]);
    for query in open {
        let group = *group_from_leader.entry(partition.find(atom_of(query).index())).or_insert(groups.len());
        groups.resize_with(groups.len().max(group + 1), Group::default);
        groups[group].open.push(*query);
    }
    let rest = groups.len();
    groups.push(Group::default());
    for &lit in required {
        groups[*group_from_leader.get(&partition.find(lit.atom().index())).unwrap_or(&rest)]
            .required
            .push(lit);
    }

    let mut rng = Rng::with_seed(0);
    for (index, group) in groups.iter_mut().enumerate() {
        let without_evidence = if index == 0 { consistent } else { Some(Real::ONE) };
        group.admitted = without_evidence.filter(|_| group.required.len() == usize::from(index == 0));
        group.most = without_evidence.unwrap_or(Real::ONE);
        rng.shuffle(&mut group.open);
    }
    groups
}

impl Group {
    fn is_impossible(&self) -> bool {
        self.admitted.is_some_and(|weight| weight.is_zero())
    }
}

impl<'a> MarginalSearch<'a> {
    pub fn new(
        program: &'a ProbabilisticProgram,
        queries: &'a [Target],
        result: &'a mut Probabilities,
    ) -> Self {
        Self { program, queries, known: FxHashMap::default(), result }
    }

    /// Answers the queries at the `open` positions. `required` has the evidence and the opposite of the violation,
    /// and `consistent` is the weight of the latter alone. Gives the weight of the worlds that have an answer set
    /// with the required literals. If that is 0, the answers mean nothing.
    pub fn answer(
        mut self,
        open: &[usize],
        required: &[Lit],
        consistent: Option<Real>,
        budget: &Budget,
    ) -> Result<Option<Real>> {
        let mut groups = groups(&self, open, required, consistent);
        if budget.has_time_limit() && open.len() > 1 {
            let stopped_by = self.result.stopped_by.take();
            self.round(&mut groups, false, &budget.fraction(FIRST_ROUND))?;
            self.result.stopped_by = stopped_by;
        }
        self.round(&mut groups, true, budget)?;

        for group in groups.iter_mut().filter(|group| group.admitted.is_none()) {
            let Partial { seen, is_whole } = self.weigh(&self.part(group, &[]), &group.required, budget)?;
            group.admitted = is_whole.then_some(seen);
        }
        let product =
            groups.iter().try_fold(Real::ONE, |product, group| Some(product.times(group.admitted?)));
        Ok(if groups.iter().any(Group::is_impossible) { Some(Real::ZERO) } else { product })
    }

    fn is_finished(&self, query: usize) -> bool {
        self.result.queries[query].probability.exact
    }

    /// Each query gets an equal share of the time that is left.
    fn round(&mut self, groups: &mut [Group], is_last: bool, budget: &Budget) -> Result<()> {
        let mut left: usize = groups.iter().map(|group| group.open.len()).sum();
        for group in groups.iter_mut().filter(|group| !group.open.is_empty()) {
            let count = group.open.len();
            self.answer_group(group, is_last, &budget.fraction(count as f64 / left as f64))?;
            left -= count;
        }
        Ok(())
    }

    fn answer_group(&mut self, group: &mut Group, is_last: bool, budget: &Budget) -> Result<()> {
        let order = group.open.clone();
        let mut joint = None;
        let (mut spent, mut largest, mut next_try) = (Duration::ZERO, 0, JOINT_LEAST);
        for (done, &query) in order.iter().enumerate() {
            if self.result.unless_stopped(budget.check())?.is_none() || group.is_impossible() {
                break;
            }
            let (start, waiting) = (Instant::now(), order.len() - done);
            let part = self.part(group, &[query]);
            self.answer_alone(query, &part, group, &budget.fraction(1.0 / waiting as f64))?;
            (spent, largest) = (spent + start.elapsed(), largest.max(part.size()));

            // If even its share was too short for one query, only a joint search can finish them all.
            let is_last_hope = is_last && !self.is_finished(query) && next_try < Duration::MAX;
            let estimate = spent.mul_f64((waiting - 1) as f64 / (done + 1) as f64);
            if waiting + usize::from(is_last_hope) <= 2
                || !is_last_hope && estimate.min(spent * JOINT_LEAD) < next_try
            {
                continue;
            }

            let joint = joint.get_or_insert_with(|| self.part(group, &order));
            let share = if 2 * largest >= joint.size() { 1.0 } else { JOINT_SHARE };
            let allowance =
                if is_last_hope { Duration::MAX } else { estimate.mul_f64(share).min(spent * JOINT_LEAD) };
            if allowance >= next_try {
                next_try = allowance.saturating_mul(JOINT_GROWTH);
                let budget = budget.fraction(FOR_SEARCH).with_time_limit(allowance);
                if unless_stopped(self.answer_together(joint, group, &budget))?.is_some() {
                    break;
                }
            }
        }
        group.open.retain(|&query| !self.is_finished(query));
        Ok(())
    }

    fn part(&self, group: &Group, queries: &[usize]) -> Part {
        let roots = queries.iter().map(|&query| &self.queries[query].lit).chain(&group.required);
        Part::new(&self.program.model, &self.program.structure, roots.map(|lit| lit.atom()))
    }

    fn answer_together(&mut self, part: &Part, group: &mut Group, budget: &Budget) -> Result<()> {
        let open = group.open.iter().copied().filter(|&query| !self.is_finished(query));
        let (open, watched): (Vec<_>, Vec<_>) = open.map(|query| (query, self.queries[query].lit)).unzip();
        let circuit = Circuit::new(part.encode(&group.required, &watched), Detail::Record, budget)?;
        let values = circuit.real(&part.chances(), &[], budget)?;
        let (total, marginals) = (values.total(), circuit.marginals(&values));

        group.admitted = Some(total);
        for (query, lit) in open.into_iter().zip(watched).filter(|_| !total.is_zero()) {
            self.result.queries[query].probability = Interval::point(marginals[&part.own(lit)].over(&total));
        }
        Ok(())
    }

    fn weigh(&mut self, part: &Part, required: &[Lit], budget: &Budget) -> Result<Partial> {
        let fingerprint = (part.size() <= LARGEST_REMEMBERED).then(|| part.fingerprint(required));
        if let Some(&seen) = fingerprint.as_ref().and_then(|it| self.known.get(it)) {
            return Ok(Partial { seen, is_whole: true });
        }

        let (seen, budget) = (Seen::default(), budget.fraction(FOR_SEARCH));
        let outcome = budget
            .check()
            .and_then(|()| weigh(&part.encode(required, &[]).weighted, Detail::Total, &seen, &budget));
        let whole = self.result.unless_stopped(outcome)?.map(|weight| weight.total);
        self.known.extend(fingerprint.zip(whole));
        Ok(Partial { seen: whole.unwrap_or(seen.get()), is_whole: whole.is_some() })
    }

    /// It needs no record.
    fn answer_alone(&mut self, query: usize, part: &Part, group: &mut Group, budget: &Budget) -> Result<()> {
        let lit = self.queries[query].lit;
        let with = |lit: Lit| [&group.required[..], &[lit]].concat();
        let holding = self.weigh(part, &with(lit), budget)?;
        if !holding.is_whole || group.admitted.is_none() {
            let failing = self.weigh(part, &with(!lit), budget)?;
            if !(holding.is_whole && failing.is_whole) {
                self.result.queries[query].probability =
                    enclosure(holding, failing, group.admitted.unwrap_or(group.most));
                return Ok(());
            }
            group.admitted = Some(holding.seen.plus(failing.seen));
        }

        if let Some(admitted) = group.admitted.filter(|weight| !weight.is_zero()) {
            self.result.queries[query].probability = Interval::point(holding.seen.over(&admitted));
        }
        Ok(())
    }
}

/// Bounds on the share of the first of two weights, which together are at most `most`.
fn enclosure(holding: Partial, failing: Partial, most: Real) -> Interval {
    let least_share = |own: Partial, other: Partial| match own.seen.is_zero() {
        true => Real::ZERO,
        false => own.seen.over(&if other.is_whole { own.seen.plus(other.seen) } else { most }),
    };
    let lower = least_share(holding, failing).times(Real::new(1.0 - MARGIN, 0));
    let upper = Real::new((1.0 - least_share(failing, holding).to_f64()).max(0.0) + MARGIN, 0);
    Interval { exact: false, ..Interval::between([lower, upper]) }
}
