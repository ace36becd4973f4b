//! Solves the linear relaxation of a formula. A row enters the simplex method only once a point violates it, and
//! leaves again when it has long been idle. The method therefore works on a small part of a large program.

use rustc_hash::FxHashSet;

use super::Config;
use super::bound::Bound;
use super::inverse::retain_marked;
use super::row::Row;
use super::simplex::{Simplex, Step};
use crate::base::{Budget, Result};
use crate::count::{Costs, Formula};

/// The inverse grows with the square of this. It also keeps the sums of a `Bound` within 128 bits.
const MOST_ROWS: usize = 3000;

/// A point that is nearer to a row counts as satisfying it.
const LEAST_DISTANCE: f64 = 1e-5;

/// Each cost changes by up to this much, at random, so that ties cannot make the method go round in circles.
const PERTURBATION: f64 = 1e-5;

const STEPS_BETWEEN_CHECKS: usize = 8;

struct Entry {
    row: Row,
    idle: u32,
}

pub(super) struct Relaxation<'a> {
    costs: &'a Costs,
    config: &'a Config,
    simplex: Simplex,
    /// In the order of the simplex method's rows.
    entries: Vec<Entry>,
    /// The formula's rows, and then the cuts.
    pool: Vec<Row>,
    own_rows: usize,
    cut_terms: usize,
    known_cuts: FxHashSet<Row>,
}

impl<'a> Relaxation<'a> {
    pub fn new(formula: &Formula, costs: &'a Costs, config: &'a Config) -> Self {
        let mut rng = fastrand::Rng::with_seed(0);
        let perturbed = |&weight: &i64| {
            let change = PERTURBATION * (0.5 + 0.5 * rng.f64());
            weight as f64 + if weight < 0 { -change } else { change }
        };
        let pool: Vec<_> = formula.forbidden.iter().filter_map(Row::from_constraint).collect();
        Self {
            costs,
            config,
            simplex: Simplex::new(costs.weights.iter().map(perturbed)),
            entries: Vec::new(),
            own_rows: pool.len(),
            pool,
            cut_terms: 0,
            known_cuts: FxHashSet::default(),
        }
    }

    pub fn point(&self) -> Vec<f64> {
        self.simplex.point()
    }

    /// Of the point.
    pub fn estimate(&self) -> f64 {
        self.costs.base as f64 + self.simplex.cost()
    }

    /// Those of the inverse.
    pub fn bytes(&self) -> usize {
        size_of::<f64>() * self.entries.len().pow(2)
    }

    pub fn is_full(&self) -> bool {
        self.entries.len() >= MOST_ROWS
    }

    /// Bounds the solutions that agree with `values`, by variable. Gives nothing if it is certain that none of them is
    /// below the ceiling. The bound is certain too, and the point is near the optimum unless rounding has led astray.
    pub fn solve(&mut self, values: &[Option<bool>], ceiling: i64, budget: &Budget) -> Result<Option<Bound>> {
        budget.check()?;
        self.simplex.set_bounds(values.iter().copied());
        for steps in 1..=self.config.most_steps {
            match self.simplex.step(budget)? {
                Step::Pivoted => {}
                Step::Optimal => break,
                Step::Infeasible(multipliers) => {
                    let nothing = Costs { base: 0, weights: vec![0; values.len()] };
                    if Bound::new(&nothing, self.multiplied(&multipliers), values).least() > 0 {
                        return Ok(None);
                    }
                    break;
                }
            }

            if steps % STEPS_BETWEEN_CHECKS == 0 {
                budget.check()?;
                if self.estimate() > ceiling as f64 - 1.0 && self.bound(values).least() >= ceiling {
                    return Ok(None);
                }
            }
        }

        for (row, entry) in self.entries.iter_mut().enumerate() {
            entry.idle = if self.simplex.is_tight(row) { 0 } else { entry.idle + 1 };
        }
        Ok(Some(self.bound(values)).filter(|bound| bound.least() < ceiling))
    }

    fn bound(&self, values: &[Option<bool>]) -> Bound {
        Bound::new(self.costs, self.multiplied(&self.simplex.multipliers()), values)
    }

    /// The simplex method has each row divided by its heaviest weight, which this undoes.
    fn multiplied(&self, multipliers: &[f64]) -> impl Iterator<Item = (&Row, f64)> {
        let used = self.entries.iter().zip(multipliers).filter(|&(_, &multiplier)| multiplier != 0.0);
        used.map(|(Entry { row, .. }, multiplier)| (row, multiplier / row.heaviest() as f64))
    }

    /// Rows with multipliers, in whose sum this is the only variable that is not at a bound.
    pub fn isolating(&self, variable: usize) -> Vec<(&Row, f64)> {
        self.simplex.isolating(variable).map_or(Vec::new(), |line| self.multiplied(line).collect())
    }

    /// Remembers rows that all solutions satisfy.
    pub fn learn(&mut self, cuts: Vec<Row>) {
        if self.cut_terms > self.config.most_cut_terms {
            let older = self.own_rows..(self.own_rows + self.pool.len()).div_ceil(2);
            for row in self.pool.drain(older) {
                self.cut_terms -= row.terms.len();
                self.known_cuts.remove(&row);
            }
        }
        for cut in cuts.into_iter().filter(|cut| self.known_cuts.insert(cut.clone())) {
            self.cut_terms += cut.terms.len();
            self.pool.push(cut);
        }
    }

    /// Lets the rows enter that the point is farthest from. Says whether there were any.
    pub fn tighten(&mut self, point: &[f64]) -> bool {
        let distances = self.pool.iter().map(|row| row.distance(point)).enumerate();
        let mut violated: Vec<_> = distances.filter(|&(_, distance)| distance > LEAST_DISTANCE).collect();
        if violated.is_empty() {
            return false;
        }
        self.drop_idle_rows();

        violated.sort_by(|(_, a), (_, b)| b.total_cmp(a));
        violated.truncate(self.config.batch.max(self.entries.len() / 4).min(MOST_ROWS - self.entries.len()));
        for &(index, _) in &violated {
            let row = self.pool[index].clone();
            let unit = row.heaviest() as f64;
            let coefficients = row.coefficients().map(|(variable, entry)| (variable, entry as f64 / unit));
            self.simplex.add_row(coefficients.collect(), row.right_side() as f64 / unit);
            self.entries.push(Entry { row, idle: 0 });
        }
        !violated.is_empty()
    }

    /// Only where that frees a good part of the inverse, which has to be copied.
    fn drop_idle_rows(&mut self) {
        let patience = if self.entries.len() > MOST_ROWS / 2 { 2 } else { self.config.longest_idle };
        let is_needed = |(row, entry): (usize, &Entry)| entry.idle < patience || self.simplex.is_tight(row);
        let keeps: Vec<_> = self.entries.iter().enumerate().map(is_needed).collect();
        if 8 * keeps.iter().filter(|&&keeps| !keeps).count() > keeps.len() {
            self.simplex.retain_rows(&keeps);
            retain_marked(&mut self.entries, &keeps);
        }
    }
}
