//! The counter: a cached search over a `formula`, in any arithmetic, and the variable orders that the search follows.
//!
//! The operation [`count`](crate::count()) is not here, but in `solve::counting`, because it also runs clasp's
//! enumeration, and this layer knows no solver. `solve::counting` also weighs answer sets for `prob`, and
//! `solve::portfolio::tabulation` has the same search find an optimum.
//!
//! `simplify` and `probe` shrink a formula, `order` proposes orders for its variables, and `search` counts along one of
//! them. `Config` holds the tuned numbers of all these steps.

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
