//! The cached search over a `formula`, in any arithmetic, and the orders that it follows.
//!
//! It knows no solver. `count` races it with enumeration, and `solve` asks it for an optimum.

mod config;
mod costs;
pub(crate) mod determined;
mod eliminate;
mod equations;
pub(crate) mod formula;
pub(crate) mod number;
pub(crate) mod order;
mod probe;
mod propagate;
mod real;
pub(crate) mod search;
mod simplify;
mod substitute;
mod value;

pub(crate) use config::Config;
pub(crate) use costs::Costs;
pub(crate) use eliminate::without_uncounted;
pub(crate) use formula::Formula;
pub(crate) use probe::probe;
pub(crate) use propagate::Propagator;
pub(crate) use real::Real;
pub(crate) use search::{Evaluation, Record};
pub(crate) use simplify::simplify;
pub(crate) use value::{Arithmetic, Value};
