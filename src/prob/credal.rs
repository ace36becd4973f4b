//! The two bounds of the credal semantics (Cozman and Mauá 2017).
//!
//! U(x) is the weight of the worlds in which some answer set holds x, and is a projected count. L(x) is that
//! of the worlds in which all do, so it is the weight of all that have an answer set, less U(not x). Given e,
//!
//! ```text
//! lower = L(q,e) / (L(q,e) + U(not q,e))        upper = U(q,e) / (U(q,e) + L(not q,e))
//! ```

use super::dyadic::Dyadic;
use crate::base::Result;
use crate::count::{Arithmetic, Real, Value};
use crate::program::Lit;

/// Gives the weight of the worlds with an answer set in which none of some conjunctions holds.
pub(super) type Oracle<'a> = &'a mut dyn FnMut(&[Vec<Lit>]) -> Result<Dyadic>;

/// The conjunctions to forbid, so that all these literals hold.
pub(super) fn requiring(literals: &[Lit]) -> Vec<Vec<Lit>> {
    literals.iter().map(|&lit| vec![!lit]).collect()
}

/// L and U of a conjunction.
pub(super) fn weights(literals: &[Lit], oracle: Oracle<'_>) -> Result<[Real; 2]> {
    let in_all = oracle(&[])?.minus(oracle(&[literals.to_vec()])?);
    Ok([in_all.to_real(), oracle(&requiring(literals))?.to_real()])
}

/// The evidence must be possible.
pub(super) fn bounds(query: Lit, evidence: &[Lit], oracle: Oracle<'_>) -> Result<[Real; 2]> {
    let [surely, possibly] = weights(&[&[query], evidence].concat(), oracle)?;
    let [surely_not, possibly_not] = weights(&[&[!query], evidence].concat(), oracle)?;
    Ok(match (possibly.is_zero(), possibly_not.is_zero()) {
        (true, _) => [Real::ZERO; 2],
        (_, true) => [Real::ONE; 2],
        _ => [surely.over(&surely.plus(possibly_not)), possibly.over(&possibly.plus(surely_not))],
    })
}
