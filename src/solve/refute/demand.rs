//! Sets of atoms of which at least so many must hold.
//!
//! A demand is brought down to atoms that some capacity limits. For
//!
//! ```text
//! placed(G) :- sleeps(G,B).    :- guest(G), not placed(G).
//! ```
//!
//! `placed(1)` must hold, so one of its bodies must, so one `sleeps(1,_)` must.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::capacity::Capacities;
use super::effort::Effort;
use super::forced::{Forced, Law};
use super::inequality::Inequality;
use super::overload::Thing;
use crate::program::{Atom, Lit};

/// Limited atoms of which one holds whenever some literal does, by these laws.
#[derive(Clone, Default)]
struct Cover {
    atoms: Vec<Atom>,
    laws: Vec<Law>,
}

struct Unfolder<'a> {
    forced: &'a Forced<'a>,
    capacities: &'a Capacities,
    effort: &'a Effort<'a>,
    /// Whether the demand in hand needs just one option. Only then may several stand for one counted atom.
    needs_one: bool,
    /// Nothing where there is none, or while it is being sought.
    covers: FxHashMap<(Lit, bool), Option<Rc<Cover>>>,
}

pub(super) fn demands(forced: &Forced<'_>, capacities: &Capacities, effort: &Effort<'_>) -> Vec<Thing> {
    let mut unfolder = Unfolder { forced, capacities, effort, needs_one: true, covers: FxHashMap::default() };
    let mut demands = Vec::new();
    for sum in forced.inequalities(true).take_while(|_| effort.spend(1)) {
        demands.extend(unfolder.demand(&sum));
    }

    unfolder.needs_one = true;
    for atom in forced.rules.atoms().filter(|atom| forced.value(atom.positive()) == Some(true)) {
        if forced.last_support(atom).is_none()
            && let Some(Cover { atoms, laws }) = unfolder.cover_of_bodies(atom, 0)
        {
            let options: BTreeMap<_, _> = atoms.into_iter().map(|atom| (atom, 1)).collect();
            demands.push(Thing { options: options.into_iter().collect(), need: 1, size: 0, laws });
        }
    }

    for clause in forced.inequalities(false).take_while(|_| effort.spend(1)) {
        demands.extend(unfolder.demand(&clause));
    }
    demands
}

impl Unfolder<'_> {
    /// Nothing if it can be met without any limited atom.
    fn demand(&mut self, inequality: &Inequality) -> Option<Thing> {
        self.needs_one = inequality.terms.iter().all(|&(_, weight)| weight >= inequality.need);
        let mut weights: BTreeMap<Atom, i64> = BTreeMap::new();
        let (mut need, mut unlimited, mut laws) = (inequality.need, 0, vec![inequality.law]);
        for &(lit, weight) in &inequality.terms {
            match self.cover(lit, 0) {
                Some(cover) if self.effort.spend(cover.atoms.len()) => {
                    for &atom in &cover.atoms {
                        *weights.entry(atom).or_default() += weight;
                    }
                    laws.extend(&cover.laws);
                }
                _ if lit.is_positive() => {
                    *weights.entry(lit.atom()).or_default() += weight;
                    unlimited += weight;
                }
                _ => need -= weight,
            }
            if unlimited >= need {
                return None;
            }
        }

        if weights.values().all(|&weight| weight >= need) {
            need = 1;
        }
        let options = weights.into_iter().map(|(atom, weight)| (atom, weight.min(need))).collect();
        Some(Thing { options, need, size: 0, laws })
    }

    fn cover(&mut self, lit: Lit, depth: usize) -> Option<Rc<Cover>> {
        if let Some(known) = self.covers.get(&(lit, self.needs_one)) {
            return known.clone();
        }
        if depth == self.effort.config.max_depth || !self.effort.spend(4) {
            return None;
        }

        self.covers.insert((lit, self.needs_one), None);
        let mut cover = match lit.is_positive() {
            true if self.capacities.limits(lit.atom()) => {
                let is_passed = self.needs_one && self.is_mere_union(lit.atom());
                let below = is_passed.then(|| self.cover_of_bodies(lit.atom(), depth + 1)).flatten();
                below.unwrap_or_else(|| Cover { atoms: vec![lit.atom()], laws: Vec::new() })
            }
            true => self.cover_of_bodies(lit.atom(), depth + 1)?,
            false => self.cover_of_failure(lit.atom(), depth + 1)?,
        };
        cover.atoms.sort_unstable();
        cover.atoms.dedup();
        cover.laws.sort_unstable();
        cover.laws.dedup();

        let cover = Rc::new(cover);
        self.covers.insert((lit, self.needs_one), Some(Rc::clone(&cover)));
        Some(cover)
    }

    /// Whether each of its rules lacks just one atom. What limits it then limits those too, and they may have more.
    fn is_mere_union(&self, atom: Atom) -> bool {
        self.forced.live_rules(atom).all(|index| {
            let mut open = self.forced.open_body(index);
            let is_single = open.next().is_some_and(|(lit, _)| lit.is_positive()) && open.next().is_none();
            is_single && self.forced.rules.get(index as usize).is_normal()
        })
    }

    /// A true atom needs a body. A plain body needs each of its literals, and a sum at least one.
    fn cover_of_bodies(&mut self, atom: Atom, depth: usize) -> Option<Cover> {
        let forced = self.forced;
        let mut cover = Cover { atoms: Vec::new(), laws: vec![Law::Support(atom)] };
        for index in forced.live_rules(atom) {
            forced.lacking(index).filter(|&lacking| lacking > 0)?;
            let mut literals = forced.open_body(index).map(|(lit, _)| lit);
            if forced.rules.get(index as usize).sum.is_some() {
                self.extend(&mut cover, literals, depth)?;
            } else {
                let chosen = literals.find(|&lit| self.cover(lit, depth).is_some())?;
                self.extend(&mut cover, [chosen], depth)?;
            }
        }
        Some(cover)
    }

    /// A false atom needs a literal to fail in each body that would force it. One such body is enough.
    fn cover_of_failure(&mut self, atom: Atom, depth: usize) -> Option<Cover> {
        let forced = self.forced;
        let mut forcing =
            forced.live_rules(atom).filter(|&index| forced.rules.get(index as usize).forced_head().is_some());
        forcing.find_map(|index| {
            let mut cover = Cover { atoms: Vec::new(), laws: vec![Law::Rule(index)] };
            self.extend(&mut cover, forced.open_body(index).map(|(lit, _)| !lit), depth)?;
            Some(cover)
        })
    }

    fn extend(
        &mut self,
        cover: &mut Cover,
        literals: impl IntoIterator<Item = Lit>,
        depth: usize,
    ) -> Option<()> {
        for lit in literals {
            let part = self.cover(lit, depth)?;
            self.effort.spend(part.atoms.len() + part.laws.len()).then_some(())?;
            cover.atoms.extend(&part.atoms);
            cover.laws.extend(&part.laws);
        }
        Some(())
    }
}
