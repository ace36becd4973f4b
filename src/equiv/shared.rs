//! Leaves the rules that two programs share out of the proof that one has the answer sets of the other.
//!
//! An atom of the *other* side is *shared* if its partner on the *holder's* side has the same rules. Each answer set of
//! the holder then satisfies those rules of the other side too. By the module theorem (Oikarinen and Janhunen 2008),
//! it is enough to match it with an answer set of the other side's remaining rules, if the two agree on the atoms
//! where those meet the shared ones, and if no positive loop crosses between them.
//!
//! ```text
//! holder:  { a; b }.  c :- a, b.  :- c.  d :- not a.        other:  { a; b }.  :- a, b.  d :- not a.
//! ```
//!
//! All that remains of the other side is `{ a; b }. :- a, b.`, to be compared on `a` and `b`. Of a copy in another
//! order or with other hidden names, nothing remains.
//!
//! This asks for more than the comparison does, so a difference between the *abstracted* sides need not be a real one.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::costs::{Costs, Value};
use super::side::Side;
use crate::base::{Budget, Result};
use crate::kernel::reduce::needed;
use crate::program::{Atom, Edge, Lit, Loops, Rule, Rules};

/// What a rule derives. A choice counts once for each atom, so that it does not matter how choices are grouped.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Head {
    choice: bool,
    atoms: SmallVec<[Atom; 2]>,
}

impl Head {
    fn all(choice: bool, mut atoms: Vec<Atom>) -> Vec<Self> {
        atoms.sort_unstable();
        match choice {
            true => atoms.into_iter().map(|atom| Self { choice, atoms: smallvec![atom] }).collect(),
            false => vec![Self { choice, atoms: SmallVec::from_slice(&atoms) }],
        }
    }
}

pub(super) struct Sharing<'a, 'p> {
    holder: &'a Side<'p>,
    other: &'a Side<'p>,
    /// All of these go by the atoms, or by the rules, of the other side.
    partners: &'a [Option<Atom>],
    is_shared: Vec<bool>,
    is_shared_constraint: Vec<bool>,
    /// Whether the atom and its partner stand for the same observable, which makes them equal in any match.
    is_given: Vec<bool>,
}

impl<'a, 'p> Sharing<'a, 'p> {
    pub fn new(
        holder: &'a Side<'p>,
        other: &'a Side<'p>,
        partners: &'a [Option<Atom>],
        budget: &Budget,
    ) -> Result<Self> {
        let mut sharing = Self {
            holder,
            other,
            partners,
            is_shared: partners.iter().map(Option::is_some).collect(),
            is_shared_constraint: vec![false; other.rules.len()],
            is_given: vec![false; partners.len()],
        };
        for (&held, &own) in holder.literals.iter().zip(&other.literals) {
            sharing.is_given[own.atom().index()] |= sharing.partner(own) == Some(held);
        }
        sharing.compare_rules();
        budget.check()?;
        sharing.close(false);
        Ok(sharing)
    }

    fn partner(&self, lit: Lit) -> Option<Lit> {
        self.partners[lit.atom().index()].map(|atom| lit.on(atom))
    }

    fn compare_rules(&mut self) {
        // The other side's bodies over the holder's atoms, each as a constraint.
        let mut bodies = Rules::default();
        let mut translated = Vec::new();
        for (index, rule) in self.other.rules.iter().enumerate() {
            let is_paired = |atom: &Atom| self.partners[atom.index()].is_some();
            if rule.body.iter().all(|lit| is_paired(&lit.atom()))
                && (rule.choice || rule.head.iter().all(is_paired))
            {
                let body = Rule { choice: false, head: &[], ..rule };
                bodies.push_renamed(body, |atom| self.partners[atom.index()].unwrap_or_default());
                translated.push(index);
            } else {
                rule.head.iter().for_each(|atom| self.is_shared[atom.index()] = false);
            }
        }

        let mut number_from_body = FxHashMap::default();
        let mut keys = |choice, head, Rule { body, sum, .. }| {
            let next = number_from_body.len();
            let number = *number_from_body.entry((body, sum)).or_insert(next);
            Head::all(choice, head).into_iter().map(move |head| (head, number))
        };
        let held: FxHashSet<_> =
            self.holder.rules.iter().flat_map(|rule| keys(rule.choice, rule.head.to_vec(), rule)).collect();
        let mut own = FxHashSet::default();
        for (index, body) in translated.into_iter().zip(bodies.iter()) {
            let rule = self.other.rules.get(index);
            let head = rule.head.iter().filter_map(|atom| self.partners[atom.index()]).collect();
            for key in keys(rule.choice, head, body) {
                self.is_shared_constraint[index] = rule.is_constraint() && held.contains(&key);
                own.insert(key);
            }
        }

        let differing: FxHashSet<_> =
            held.symmetric_difference(&own).flat_map(|(head, _)| &head.atoms).collect();
        for (is_shared, partner) in self.is_shared.iter_mut().zip(self.partners) {
            *is_shared &= partner.is_some_and(|partner| !differing.contains(&partner));
        }
    }

    /// Shares a loop, and the head of a disjunction, whole or not at all. With `upwards`, also gives up each rule that
    /// reads an atom which is neither shared nor given.
    fn close(&mut self, upwards: bool) {
        let rules = &self.other.rules;
        let loops = Loops::new(rules);
        let (members, defining) = (loops.members(), rules.rules_from_head());
        let reading = rules.rules_from_literal(|_| upwards);
        let mut is_loop_given_up = vec![false; loops.len()];
        let mut is_rule_given_up = vec![false; rules.len()];

        let mut todo: Vec<_> = rules.atoms().filter(|atom| !self.is_shared[atom.index()]).collect();
        while let Some(atom) = todo.pop() {
            let mut lost: Vec<Atom> = Vec::new();
            if let Some(id) = loops.of(atom).filter(|&id| !std::mem::replace(&mut is_loop_given_up[id], true))
            {
                lost.extend(&members[id]);
            }
            let disjunctions =
                defining[atom.index()].iter().filter(|&&at| rules.get(at as usize).is_disjunction());
            let readers = reading[atom.positive().index()].iter().chain(&reading[atom.negative().index()]);
            for &index in disjunctions.chain(readers.filter(|_| !self.is_given[atom.index()])) {
                if !std::mem::replace(&mut is_rule_given_up[index as usize], true) {
                    self.is_shared_constraint[index as usize] = false;
                    lost.extend(rules.get(index as usize).head);
                }
            }
            todo.extend(lost.into_iter().filter(|atom| std::mem::take(&mut self.is_shared[atom.index()])));
        }
    }

    fn shared_rules(&self) -> impl Iterator<Item = Rule<'a>> {
        let is_shared = |rule: Rule<'_>| rule.head.iter().any(|atom| self.is_shared[atom.index()]);
        let rules = self.other.rules.iter().zip(&self.is_shared_constraint);
        rules.filter(move |&(rule, &is_constraint)| is_constraint || is_shared(rule)).map(|(rule, _)| rule)
    }

    /// The atoms that shared rules read although their own rules differ. They have to equal their partners.
    fn cut_points(&self) -> impl Iterator<Item = Atom> {
        let read = self.shared_rules().flat_map(|rule| rule.body).map(|lit| lit.atom());
        read.filter(|atom| !self.is_shared[atom.index()] && !self.is_given[atom.index()])
    }

    /// Gives up the rules that rest on a conjecture about their partners, and says whether there were any.
    pub fn drop_cut_points(&mut self) -> bool {
        let has_some = self.cut_points().next().is_some();
        if has_some {
            self.close(true);
        }
        has_some
    }

    /// The holder and what remains of the other side. Nothing if no rule is shared.
    pub fn abstracted(&self) -> Option<[Side<'p>; 2]> {
        let Self { holder, other, .. } = *self;
        if !other.rules.is_empty() {
            self.shared_rules().next()?;
        }
        let is_shared = |atom: Atom| self.is_shared[atom.index()];
        let is_compared = other.rules.mask(self.cut_points());

        let observables = holder.literals.iter().copied().zip(other.literals.iter().copied());
        let mut observables: Vec<_> = observables
            .filter(|&(held, own)| !is_shared(own.atom()) || self.partner(own) != Some(held))
            .collect();
        let [held_costs, costs] = self.costs(&is_compared);
        let edges = if self.shares_edges() { Vec::new() } else { other.edges.clone() };

        let mut kept: Vec<_> = other.rules.atoms().filter(|atom| is_compared[atom.index()]).collect();
        kept.extend(observables.iter().map(|(_, own)| own.atom()).chain(costs.atoms()));
        kept.extend(edges.iter().filter_map(|edge| edge.condition).map(Lit::atom));
        let mut rules = self.remaining_rules(&kept);

        let mut is_read = rules.occurring();
        kept.iter().for_each(|atom| is_read[atom.index()] = true);
        for atom in other.rules.atoms() {
            let is_input = is_shared(atom) && is_read[atom.index()];
            if is_input {
                rules.add(true, [atom], []);
            }
            if is_input || is_compared[atom.index()] {
                observables.extend(self.partner(atom.positive()).zip(Some(atom.positive())));
            }
        }

        let (held, literals) = observables.into_iter().unzip();
        Some([
            Side { literals: held, costs: held_costs, ..holder.clone() },
            Side { program: other.program, rules, edges, literals, costs },
        ])
    }

    fn remaining_rules(&self, kept: &[Atom]) -> Rules {
        let mut rules = self.other.rules.emptied();
        for (rule, &is_shared) in self.other.rules.iter().zip(&self.is_shared_constraint) {
            let head: Vec<_> =
                rule.head.iter().copied().filter(|atom| !self.is_shared[atom.index()]).collect();
            if !head.is_empty() || rule.is_constraint() && !is_shared {
                rules.push(Rule { head: &head, ..rule });
            }
        }
        let is_needed = needed(&rules, kept);
        rules.retained(|rule| rule.forced_head().is_none_or(|head| is_needed[head.index()]))
    }

    /// What the holder pays for atoms that equal their partners is taken off both sides, so equal terms cancel.
    fn costs(&self, is_compared: &[bool]) -> [Costs; 2] {
        let is_equal = |atom: usize| self.is_shared[atom] || self.is_given[atom] || is_compared[atom];
        let pairs = self.other.rules.atoms().filter(|atom| is_equal(atom.index()));
        let own_from_held: FxHashMap<_, _> =
            pairs.filter_map(|atom| Some((self.partners[atom.index()]?, atom.positive()))).collect();

        let moved = |onto: &dyn Fn(Atom, Lit) -> Lit| {
            let value_of = |atom| {
                own_from_held.get(&atom).map_or(Value::Constant(false), |&own| Value::Like(onto(atom, own)))
            };
            self.holder.costs.substituted(value_of)
        };
        [
            self.holder.costs.minus(&moved(&|held, _| held.positive())),
            self.other.costs.minus(&moved(&|_, own| own)),
        ]
    }

    /// Whether the other side's graph maps into the holder's, and so is acyclic whenever that is.
    fn shares_edges(&self) -> bool {
        let held_condition = |edge: &Edge| match edge.condition {
            None => Some(None),
            Some(lit) => self.partner(lit).filter(|_| self.is_shared[lit.atom().index()]).map(Some),
        };
        let held = &self.holder.edges;
        let edge_from_condition: FxHashMap<_, _> = held.iter().map(|edge| (edge.condition, edge)).collect();
        let mut held_from_node = FxHashMap::default();
        for edge in self.other.edges.iter().filter(|edge| edge.condition.is_some()) {
            if let Some(image) = held_condition(edge).and_then(|it| edge_from_condition.get(&it)) {
                held_from_node.extend([(edge.from, image.from), (edge.to, image.to)]);
            }
        }

        let held: FxHashSet<_> = held.iter().map(|edge| (edge.from, edge.to, edge.condition)).collect();
        let node = |node: u32| held_from_node.get(&node).copied().unwrap_or(node);
        self.other.edges.iter().all(|edge| {
            held_condition(edge).is_some_and(|it| held.contains(&(node(edge.from), node(edge.to), it)))
        })
    }
}
