//! Builds the program of the paper's Theorem 1: for any family of sets, a kernel whose projected answer sets are that
//! family.
//!
//! Each element becomes an even cycle, each set becomes a rule for an atom `m`, and an odd cycle demands `m`. The
//! paper requires an anti-chain, but with the complements of the elements any family is an anti-chain.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::Lists;
use crate::program::{Atom, Builder, Program};
use crate::syntax::is_atom;

/// Sets of ground terms.
#[derive(Clone, Debug, Default)]
pub(crate) struct Family(pub BTreeSet<BTreeSet<String>>);

impl Family {
    /// A set and a proper superset of it, if the family is not an anti-chain.
    pub fn chain(&self) -> Option<(&BTreeSet<String>, &BTreeSet<String>)> {
        let sets: Vec<_> = self.0.iter().collect();
        let elements = self.numbered_elements();
        let numbers =
            |set: &BTreeSet<String>| set.iter().map(|term| elements[term.as_str()]).collect::<Vec<_>>();
        let sets_from_element = Lists::inverted_index(elements.len(), || self.0.iter(), numbers);

        let everyone: Vec<_> = (0..sets.len() as u32).collect();
        let largest = sets.iter().map(|set| set.len()).max()?;
        sets.iter().filter(|small| small.len() < largest).find_map(|&small| {
            let rarest = small
                .iter()
                .map(|term| &sets_from_element[elements[term.as_str()]])
                .min_by_key(|holders| holders.len());
            let mut candidates = rarest.unwrap_or(&everyone).iter().map(|&i| sets[i as usize]);
            Some((small, candidates.find(|large| large.len() > small.len() && small.is_subset(large))?))
        })
    }

    fn numbered_elements(&self) -> BTreeMap<&str, usize> {
        let elements: BTreeSet<_> = self.0.iter().flatten().map(String::as_str).collect();
        elements.into_iter().zip(0..).collect()
    }
}

/// The theorem's program. For the empty family, and for the empty set alone, `m` is false or true and the
/// program is not yet a kernel; reducing it gives `p :- not p.` and the empty program.
pub(crate) fn represent(family: &Family) -> Program {
    let mut builder = Builder::default();
    let elements = family.numbered_elements();
    let mut pairs: Vec<(Atom, Atom)> = Vec::new();
    for &term in elements.keys() {
        let rules = &mut builder.program.rules;
        let (element, complement) = (rules.fresh(), rules.fresh());
        rules.add_normal(element, [complement.negative()]);
        rules.add_normal(complement, [element.negative()]);
        pairs.push((element, complement));

        let text = builder.program.texts.add(term);
        builder.show(text, &[element.positive()]);
        if is_atom(term) {
            builder.set_name(element, text);
        }
    }

    let rules = &mut builder.program.rules;
    let (member, falsity) = (rules.fresh(), rules.fresh());
    for set in &family.0 {
        let absent = elements
            .keys()
            .zip(&pairs)
            .map(|(&term, &(element, complement))| if set.contains(term) { complement } else { element });
        rules.add_normal(member, absent.map(Atom::negative));
    }
    rules.add_normal(falsity, [falsity.negative(), member.negative()]);
    builder.finish()
}
