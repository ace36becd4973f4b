//! The part of a model that some atoms depend on, as a model of its own. Finding it takes time in proportion to its
//! own size, so that each of many small queries in a large program stays cheap.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::encode::{Encoding, Request, encode};
use super::model::{Choice, Model};
use super::structure::Structure;
use crate::program::{Atom, Edge, Lit, Program, Rules};

pub(super) struct Part {
    model: Model,
    new_from_old: FxHashMap<Atom, Atom>,
}

impl Part {
    /// Atoms are numbered as they are met, so parts that differ only in their names come out alike.
    pub fn new(whole: &Model, structure: &Structure, roots: impl Iterator<Item = Atom>) -> Self {
        let mut new_from_old = FxHashMap::default();
        let mut atoms = Vec::new();
        let mut number = |atom: Atom, atoms: &mut Vec<Atom>| {
            new_from_old.entry(atom).or_insert_with(|| {
                atoms.push(atom);
                Atom(atoms.len() as u32 - 1)
            });
        };
        for atom in roots.chain(structure.hazards.iter().copied()) {
            number(atom, &mut atoms);
        }

        let (mut indices, mut seen) = (Vec::new(), FxHashSet::default());
        let mut next = 0;
        while let Some(&atom) = atoms.get(next) {
            for &index in structure.rules_from_head[atom.index()].iter().filter(|&&index| seen.insert(index))
            {
                indices.push(index as usize);
                whole.rules.get(index as usize).atoms().for_each(|atom| number(atom, &mut atoms));
            }
            next += 1;
        }

        let mut rules = Rules::new(atoms.len());
        for index in indices {
            rules.push_renamed(whole.rules.get(index), |atom| new_from_old[&atom]);
        }
        let mut met = FxHashSet::default();
        let numbers =
            atoms.iter().filter_map(|&atom| Some(whole.pick(atom)?.choice)).filter(|&it| met.insert(it));
        let choices = numbers.map(|number| {
            let Choice { picks, chances, template, .. } = &whole.choices[number];
            let picks = picks.iter().map(|pick| new_from_old.get(pick.as_ref()?).copied()).collect();
            Choice { picks, heads: Vec::new(), chances: Arc::clone(chances), template: *template }
        });
        let renamed = |edge: &Edge| Edge {
            condition: edge.condition.map(|lit| lit.on(new_from_old[&lit.atom()])),
            ..*edge
        };
        let program =
            Program { edges: whole.program.edges.iter().map(renamed).collect(), ..Program::default() };
        Self { model: Model::of_rules(rules, choices.collect(), program), new_from_old }
    }

    /// The literal's atom must be a root.
    pub fn own(&self, lit: Lit) -> Lit {
        lit.on(self.new_from_old[&lit.atom()])
    }

    pub fn size(&self) -> usize {
        self.model.rules.size()
    }

    pub fn chances(&self) -> Vec<Arc<super::chances::Chances>> {
        self.model.choices.iter().map(|choice| Arc::clone(&choice.chances)).collect()
    }

    /// For the worlds with an answer set that has the `required` literals. All literals are the whole model's.
    pub fn encode(&self, required: &[Lit], watched: &[Lit]) -> Encoding {
        let forbidden: Vec<_> = required.iter().map(|&lit| vec![!self.own(lit)]).collect();
        let watched: Vec<_> = watched.iter().map(|&lit| self.own(lit)).collect();
        let request = Request { forbidden: &forbidden, watched: &watched, is_open: false };
        encode(&self.model, &Structure::new(&self.model), request)
    }

    /// Two parts of one model with the same fingerprint give the `required` literals the same weight.
    pub fn fingerprint(&self, required: &[Lit]) -> Vec<u64> {
        let code = |lit: Lit| u64::from(lit.atom().0) << 1 | u64::from(lit.is_positive());
        let Model { rules, choices, program, .. } = &self.model;
        let mut words = vec![required.len() as u64, rules.len() as u64];
        words.extend(required.iter().map(|&lit| code(self.own(lit))));
        words.extend(program.edges.iter().filter_map(|edge| edge.condition).map(code));
        for rule in rules.iter() {
            words.extend([
                u64::from(rule.choice),
                rule.head.len() as u64,
                rule.body.len() as u64,
                rule.bound() as u64,
            ]);
            words.extend(rule.head.iter().map(|head| u64::from(head.0)));
            words.extend(rule.weighted_body().flat_map(|(lit, weight)| [code(lit), weight as u64]));
        }
        for Choice { picks, chances, .. } in choices {
            words.push(Arc::as_ptr(chances).addr() as u64);
            words.extend(picks.iter().map(|pick| pick.map_or(u64::MAX, |atom| atom.0.into())));
        }
        words
    }
}
