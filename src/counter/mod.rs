//! The cached search over a `formula`, and the orders that it follows.

pub(crate) mod determined;
pub(crate) mod formula;
pub(crate) mod number;
pub(crate) mod order;
pub(crate) mod propagate;
mod real;
pub(crate) mod search;
pub(crate) mod simplify;
pub(crate) mod substitute;
mod value;

pub(crate) use formula::Formula;
pub(crate) use propagate::Propagator;
