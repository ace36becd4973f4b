//! Proves that rule bodies are mutually exclusive, as `a, b` and `not a` are, and lists the cases that none covers.

use rustc_hash::FxHashMap;

use crate::program::{Atom, Lit};

/// The proof may look at each literal this often.
const EFFORT: usize = 1000;

/// The many-valued variables that are known so far. Any other atom is a variable of its own.
#[derive(Default)]
pub(super) struct Variables {
    /// By their first values: atoms of which at most one is true, and whether one always is.
    variables: FxHashMap<Atom, (Vec<Atom>, bool)>,
    first_from_value: FxHashMap<Atom, Atom>,
}

/// Some cases, and the bodies that can still hold in them.
struct Region {
    conditions: Vec<Lit>,
    /// The variables that the conditions give a value.
    decided: Vec<Atom>,
    bodies: Vec<usize>,
}

impl Variables {
    pub fn add(&mut self, values: &[Atom], is_total: bool) {
        self.first_from_value.extend(values.iter().map(|&value| (value, values[0])));
        self.variables.insert(values[0], (values.to_vec(), is_total));
    }

    /// A variable goes by its first value.
    pub fn of(&self, atom: Atom) -> Atom {
        self.first_from_value.get(&atom).copied().unwrap_or(atom)
    }

    /// The gaps that the bodies leave, each as a conjunction. Nothing unless the bodies exclude each other.
    /// Without `is_thorough`, the gaps may also take in parts of bodies.
    pub fn gaps(&self, bodies: &[&[Lit]], is_thorough: bool) -> Option<Vec<Vec<Lit>>> {
        let mut effort_left = EFFORT * bodies.iter().map(|body| body.len() + 1).sum::<usize>();
        let mut gaps = Vec::new();
        let mut todo =
            vec![Region { conditions: Vec::new(), decided: Vec::new(), bodies: (0..bodies.len()).collect() }];
        while let Some(region) = todo.pop() {
            let first =
                region.bodies.first().map(|&first| bodies[first].iter().map(|lit| self.of(lit.atom())));
            let open = first.and_then(|mut variables| variables.find(|it| !region.decided.contains(it)));
            match (region.bodies.len(), open) {
                (0, _) => gaps.push(region.conditions),
                (1, None) => {}
                (1, Some(_)) if !is_thorough => gaps.push(region.conditions),
                (_, None) => return None,
                (_, Some(variable)) => {
                    let parts = self.split(&region, variable, bodies);
                    let size = region.conditions.len()
                        + region.bodies.iter().map(|&it| bodies[it].len()).sum::<usize>();
                    effort_left = effort_left.checked_sub(parts.len() * size)?;
                    todo.extend(parts);
                }
            }
        }
        Some(gaps)
    }

    /// A part for each value of a variable, and one for none of them if that can be.
    fn split(&self, region: &Region, variable: Atom, bodies: &[&[Lit]]) -> Vec<Region> {
        let alone = (vec![variable], false);
        let (values, is_total) = self.variables.get(&variable).unwrap_or(&alone);

        let part = |value: Option<Atom>| {
            let agrees = |lit: &Lit| {
                self.of(lit.atom()) != variable || lit.is_positive() == (Some(lit.atom()) == value)
            };
            let mut conditions = region.conditions.clone();
            match value {
                Some(value) => conditions.push(value.positive()),
                None => conditions.extend(values.iter().map(|value| value.negative())),
            }
            Region {
                conditions,
                decided: [&region.decided[..], &[variable]].concat(),
                bodies: region
                    .bodies
                    .iter()
                    .copied()
                    .filter(|&body| bodies[body].iter().all(agrees))
                    .collect(),
            }
        };
        values.iter().copied().map(Some).chain((!is_total).then_some(None)).map(part).collect()
    }
}
