//! The names, values and atoms that a program uses, from which its edits are made.

use std::collections::{BTreeMap, BTreeSet};

use super::census::{Census, Name, Subject, Tally};
use super::draft::Draft;
use crate::source::spelling::typo_distance;
use crate::syntax::{
    Anatomy, NodeKind, StatementKind, arguments_of, examine, name_of, natural_order, squeezed,
};

/// So many values of one argument are kept, from so many atoms of the ground program.
const MAX_VALUES: usize = 24;
const MAX_ATOMS: usize = 200_000;
/// Among more names than this, only one that is rare is taken for a typo.
const FEW_NAMES: usize = 300;
const MAX_SIMILAR: usize = 4;
const PROSE: usize = 10_000;

/// An argument of a predicate.
pub(super) type Place = (Name, usize);

/// An atom as a rule has it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Written {
    pub text: String,
    pub variables: BTreeSet<String>,
}

#[derive(Default)]
pub(super) struct Vocabulary {
    pub predicates: BTreeMap<Name, Tally>,
    pub symbols: BTreeMap<Name, Tally>,
    /// The names that `#const`, `-c` or a part defines.
    pub constants: BTreeSet<String>,
    pub atoms: BTreeSet<Written>,
    values: BTreeMap<Place, Vec<String>>,
    /// The start of each file, with its comments, in lower case.
    prose: String,
    /// The places that share a variable with each place, in some rule.
    joins: BTreeMap<Place, BTreeSet<Place>>,
}

impl Vocabulary {
    pub fn new(draft: &Draft<'_>, census: &Census) -> Self {
        let mut vocabulary = Self::default();
        for (subject, tally) in census.subjects() {
            match subject {
                Subject::Predicate(name) => _ = vocabulary.predicates.insert(name.clone(), tally),
                Subject::Symbol(name) => _ = vocabulary.symbols.insert(name.clone(), tally),
                Subject::Number(name) if tally.defines > 0 => _ = vocabulary.constants.insert(name.clone()),
                _ => {}
            }
        }
        for rule in draft.entries.iter().filter(|entry| entry.kind != StatementKind::Fact) {
            vocabulary.add_rule(rule.text);
        }
        for (_, atom) in draft.program.named_atoms().take(MAX_ATOMS) {
            vocabulary.add_values(atom);
        }
        for file in draft.program.sources.files() {
            vocabulary.prose += &file.text[..file.text.floor_char_boundary(PROSE)].to_ascii_lowercase();
        }
        for values in vocabulary.values.values_mut() {
            values.sort_by(|a, b| natural_order(a, b));
        }
        vocabulary
    }

    fn add_rule(&mut self, rule: &str) {
        examine(rule, |anatomy| {
            for (placed, _) in anatomy.atoms() {
                let variables = placed.literal.variables().map(str::to_owned).collect();
                self.atoms.insert(Written { text: squeezed(anatomy.text(placed.literal.span)), variables });
            }
            for places in places_of_variables(anatomy).into_values() {
                for place in &places {
                    self.joins.entry(place.clone()).or_default().extend(places.iter().cloned());
                }
            }
        });
    }

    fn add_values(&mut self, atom: &str) {
        let arguments = arguments_of(atom);
        for (position, argument) in arguments.iter().enumerate() {
            let place = ((name_of(atom).to_owned(), arguments.len()), position);
            let values = self.values.entry(place).or_default();
            if values.len() < MAX_VALUES && !values.iter().any(|value| value == argument) {
                values.push((*argument).to_owned());
            }
        }
    }

    /// Some values that the ground program has at a place, or at those that rules join it with.
    pub fn values_at(&self, place: &Place) -> Vec<&str> {
        let mut found: Vec<&str> = Vec::new();
        let places = [place].into_iter().chain(self.joins.get(place).into_iter().flatten());
        for value in places.filter_map(|place| self.values.get(place)).flatten() {
            if found.len() < MAX_VALUES && !found.contains(&value.as_str()) {
                found.push(value);
            }
        }
        found
    }

    /// Whether two places may well hold the same kind of thing.
    pub fn are_alike(&self, first: &Place, second: &Place) -> bool {
        let joined = self.joins.get(first).zip(self.joins.get(second));
        first == second || joined.is_some_and(|(own, other)| !own.is_disjoint(other))
    }

    pub fn defined_predicates(&self) -> impl Iterator<Item = &Name> {
        self.predicates.iter().filter(|(_, tally)| tally.defines > 0).map(|(name, _)| name)
    }

    pub fn names(&self, of_atoms: bool) -> &BTreeMap<Name, Tally> {
        if of_atoms { &self.predicates } else { &self.symbols }
    }

    /// Of two similar names, whether more of the first one's runs of three letters occur elsewhere in the text.
    pub fn is_better_spelt(&self, first: &str, second: &str) -> bool {
        let [first, second] = [first, second].map(str::to_ascii_lowercase);
        let words = self.prose.split(|it: char| !it.is_alphanumeric() && it != '_');
        let rest: Vec<_> = words.filter(|word| *word != first && *word != second).collect();
        let unknown = |name: &str| {
            let runs = (3..=name.len()).filter_map(|end| name.get(end - 3..end));
            runs.filter(|run| !rest.iter().any(|word| word.contains(run))).count()
        };
        unknown(&first) < unknown(&second)
    }

    /// False if the ground program has values at a place, and no number among them.
    pub fn may_be_number(&self, place: &Place) -> bool {
        self.values.get(place).is_none_or(|values| values.iter().any(|value| value.parse::<i64>().is_ok()))
    }

    /// The names of the same arity that this one may be a typo of, the nearest first.
    pub fn similar(&self, own: &Name, is_atom: bool) -> Vec<&str> {
        let names = self.names(is_atom);
        let uses = names.get(own).map_or(0, |tally| tally.total());
        if names.len() > FEW_NAMES && uses > 1 {
            return Vec::new();
        }

        let is_comparable = |other: &&Name| {
            other.1 == own.1 && other.0 != own.0 && other.0.starts_with('-') == own.0.starts_with('-')
        };
        let others = names.keys().filter(is_comparable).map(|(other, _)| other.as_str());
        let mut found: Vec<_> =
            others.filter_map(|other| Some((typo_distance(&own.0, other)?, other))).collect();
        found.sort_unstable();
        found.into_iter().take(MAX_SIMILAR).map(|(_, name)| name).collect()
    }
}

/// Where each variable is a whole argument of an atom.
pub(super) fn places_of_variables<'a>(anatomy: &Anatomy<'_, 'a>) -> BTreeMap<&'a str, Vec<Place>> {
    let mut places: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (_, atom) in anatomy.atoms() {
        for (position, argument) in atom.groups.iter().flat_map(|group| group.iter().enumerate()) {
            if argument.kind() == NodeKind::Variable {
                places
                    .entry(argument.text())
                    .or_default()
                    .push(((atom.name.clone(), atom.arity()), position));
            }
        }
    }
    places
}
