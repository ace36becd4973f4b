//! Finds the likely slip that an argument rests on without showing it.
//!
//! An aggregate only has the elements that gringo has found. If a misspelt predicate has cost it some, every step
//! is true and none says so.

use std::collections::BTreeSet;

use super::{Evidence, Point, Quote};
use crate::base::Budget;
use crate::diagnose::explain::formula::Formula;
use crate::ground::provenance::matcher::{Lack, Miss};

/// Rules that the quoted ones depend on, and that need an undefined predicate which is nearly a defined one.
pub(super) fn suspects(points: &[Point], formula: &Formula<'_>, budget: &Budget) -> Vec<Quote> {
    if !formula.is_grounded {
        return Vec::new();
    }
    let quotes = points.iter().flat_map(Point::all).flat_map(|point| &point.sources);
    let quoted: BTreeSet<_> = quotes.filter_map(|quote| quote.statement).collect();

    let matcher = formula.matcher;
    let is_slip =
        |miss: &&Miss| matches!(&miss.lack, Lack::Atom(wanted) if matcher.similar(wanted).is_some());
    let misses = matcher.undefined_below(quoted.iter().copied());
    let mut evidence = Evidence::new(formula, budget);
    evidence.misses(misses.iter().filter(|miss| !quoted.contains(&miss.statement)).find(is_slip));
    evidence.point.sources
}
