//! The premises of a point, each with where it is from.

use super::atoms::{fitting, joined};
use super::sentence::{Wording, split};
use crate::diagnose::explain::argument::{Literal, Point, Premise};

/// With more sources than this, the premises are one list and their sources another.
const MAX_SOURCES: usize = 3;

/// Some of the premises of a point.
#[derive(Clone)]
pub(super) struct Premises<'p> {
    point: &'p Point,
    premises: Vec<&'p Premise>,
}

impl<'p> Premises<'p> {
    pub fn of(point: &'p Point) -> Self {
        Self { point, premises: point.premises.iter().collect() }
    }

    /// Those that pass the test, and the others.
    pub fn divided(&self, test: impl Fn(&Literal) -> bool) -> (Self, Self) {
        let (passing, others) = self.premises.iter().partition(|premise| test(&premise.literal));
        (Self { premises: passing, ..*self }, Self { premises: others, ..*self })
    }

    /// Those about these atoms, which a sentence names anyway, and the others.
    pub fn about<S: AsRef<str>>(&self, atoms: &[S]) -> (Self, Self) {
        let atoms: std::collections::BTreeSet<_> =
            atoms.iter().map(|atom| atom.as_ref().trim_start_matches("not ")).collect();
        self.divided(|literal| atoms.contains(literal.atom.as_str()))
    }

    pub fn is_empty(&self) -> bool {
        self.premises.is_empty()
    }

    pub fn literals(&self) -> impl Iterator<Item = &'p Literal> + Clone {
        self.premises.iter().map(|premise| &premise.literal)
    }

    pub fn atoms(&self) -> Vec<&'p str> {
        self.literals().map(|literal| literal.atom.as_str()).collect()
    }

    /// In the order of the argument, with what the user expects first.
    fn by_source(&self) -> Vec<Self> {
        let mut premises = self.premises.clone();
        let numbers =
            |label: &String| label.split('.').map(|part| part.parse().unwrap_or(0)).collect::<Vec<u32>>();
        premises.sort_by_cached_key(|premise| premise.step.as_ref().map(numbers));
        premises
            .chunk_by(|a, b| a.step == b.step)
            .map(|own| Self { premises: own.to_vec(), ..*self })
            .collect()
    }

    /// ` (steps 1 and 2)`, or nothing.
    pub fn sources(&self) -> String {
        let (mut labels, mut parts) = (Vec::new(), Vec::new());
        for own in self.by_source() {
            match &own.premises[0].step {
                None => parts.push("as expected".to_owned()),
                Some(label) if self.point.label.starts_with(&format!("{label}.")) => {
                    parts.push("as supposed".into())
                }
                Some(label) => labels.push((label.clone(), 1)),
            }
        }
        parts.dedup();
        if !labels.is_empty() {
            let word = if labels.len() == 1 { "step" } else { "steps" };
            parts.insert(0, format!("{word} {}", fitting(labels, 30, "and")));
        }
        if parts.is_empty() { String::new() } else { format!(" ({})", parts.join(", and ")) }
    }

    fn told(&self, wording: Wording, tell: impl Fn(Wording, &Self) -> String) -> String {
        let groups = self.by_source();
        if groups.len() > MAX_SOURCES {
            return tell(Wording::new(wording.width / 2), self) + &self.sources();
        }
        let narrow = Wording::new(wording.width / groups.len().max(1));
        joined(&groups.iter().map(|own| tell(narrow, own) + &own.sources()).collect::<Vec<_>>(), "and")
    }

    /// `a holds (step 1) and b does not hold (step 2)`.
    pub fn stated(&self, wording: Wording) -> String {
        self.told(wording, |wording, own| wording.state(own.literals()))
    }

    /// `a (step 1) and b (step 2)`, for premises of one sign.
    pub fn named(&self, wording: Wording) -> String {
        self.told(wording, |wording, own| wording.all(&own.atoms()))
    }

    /// `, since a holds (step 1)`, or nothing.
    pub fn since(&self, wording: Wording) -> String {
        if self.is_empty() { String::new() } else { format!(", since {}", self.stated(wording)) }
    }

    /// `with a (step 1) and without b (step 2), `, or nothing.
    pub fn setting(&self, wording: Wording) -> String {
        let tell = |wording: Wording, own: &Self| {
            let (holding, failing) = split(own.literals());
            let parts =
                [("with", holding), ("without", failing)].into_iter().filter(|(_, atoms)| !atoms.is_empty());
            parts
                .map(|(word, atoms)| format!("{word} {}", wording.all(&atoms)))
                .collect::<Vec<_>>()
                .join(" and ")
        };
        if self.is_empty() { String::new() } else { self.told(wording, tell) + ", " }
    }
}
