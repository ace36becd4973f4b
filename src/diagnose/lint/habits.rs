//! Atoms that break with the way in which the program writes their predicate everywhere else.
//!
//! People keep to one name for one kind of thing: `T` or `T1` for a time, `B` for a block. So if `on(B,T)` is the
//! habit, `on(T,B)` and `on(T,T)` are likely slips, even where both arguments are numbers.

use std::collections::{BTreeMap, BTreeSet};

use super::finding::{Finding, Flaw};
use super::survey::Survey;
use crate::syntax::{
    Kind, NodeKind, Pattern, Position, Predicate, StatementKind, Subterm, Token, heads, positive_body, tokens,
};

/// A predicate with more atoms than this in rules was written by a program.
const MAX_ATOMS: usize = 200;

/// An atom of a rule.
struct Use<'s, 'a> {
    entry: usize,
    atom: Pattern<'s, 'a>,
    /// By argument: its one variable, if it has just one.
    variables: Vec<Option<&'a str>>,
}

struct Habits<'s, 'a> {
    survey: &'s Survey<'a>,
    uses: BTreeMap<Predicate<'a>, Vec<Use<'s, 'a>>>,
    /// By entry and variable: the places where it is the whole argument.
    places: BTreeMap<(usize, &'a str), Vec<Position<'a>>>,
}

/// A variable's name without its number or primes.
fn stem(name: &str) -> &str {
    name.trim_end_matches(|it: char| it.is_ascii_digit() || it == '\'')
}

fn only_variable<'a>(term: Subterm<'_, 'a>) -> Option<&'a str> {
    let mut variables = term.descendants().filter(|part| part.kind() == NodeKind::Variable);
    variables.next().filter(|_| variables.next().is_none()).map(Subterm::token)
}

/// The tokens of a text, with each variable as the place where it first stands.
fn with_numbered_variables(text: &str) -> Vec<Result<usize, &str>> {
    let mut firsts = BTreeMap::new();
    let numbered = |(at, token): (usize, Token)| match token.kind {
        Kind::Variable => Ok(*firsts.entry(token.span.of(text)).or_insert(at)),
        _ => Err(token.span.of(text)),
    };
    tokens(text).enumerate().map(numbered).collect()
}

pub(super) fn check(survey: &Survey<'_>, findings: &mut Vec<Finding>) {
    let habits = Habits::new(survey);
    for uses in habits.uses.values().filter(|uses| uses.len() <= MAX_ATOMS) {
        // The members of a pool are written side by side, so they differ on purpose.
        let is_pool = |own: &Use<'_, '_>| {
            uses.iter().filter(|it| (it.entry, it.atom.span) == (own.entry, own.atom.span)).count() > 1
        };
        for own in uses.iter().filter(|own| !is_pool(own)) {
            let others: Vec<_> =
                uses.iter().filter(|it| (it.entry, it.atom.span) != (own.entry, own.atom.span)).collect();
            let arity = own.variables.len();
            let mut pairs = (0..arity).flat_map(|first| (0..arity).map(move |second| [first, second]));
            let flaw = pairs.find_map(|pair| {
                habits.swapped(own, &others, pair).or_else(|| habits.doubled(own, &others, pair))
            });
            findings.extend(flaw.map(|flaw| flaw.warning_at(survey.entries[own.entry].site(own.atom.span))));
        }
    }
}

impl<'s, 'a> Habits<'s, 'a> {
    fn new(survey: &'s Survey<'a>) -> Self {
        let mut habits = Self { survey, uses: BTreeMap::new(), places: BTreeMap::new() };
        let rules = survey.entries.iter().enumerate().filter(|(_, it)| it.tree.kind() != StatementKind::Fact);
        for (entry, rule) in rules {
            for atom in heads(&rule.tree).chain(rule.tree.read_literals().into_iter().flat_map(Pattern::of)) {
                for (place, term) in atom.positions().filter(|(_, term)| term.kind() == NodeKind::Variable) {
                    habits.places.entry((entry, term.token())).or_default().push(place);
                }
                let variables: Vec<_> = atom.arguments.iter().map(|&term| only_variable(term)).collect();
                if variables.iter().any(Option::is_some) {
                    habits.uses.entry(atom.predicate).or_default().push(Use { entry, atom, variables });
                }
            }
        }
        habits
    }

    /// Two variables, of which each stands where the other atoms have the other, and never itself.
    fn swapped(
        &self,
        own: &Use<'_, 'a>,
        others: &[&Use<'_, 'a>],
        [first, second]: [usize; 2],
    ) -> Option<Flaw> {
        let names = [stem(own.variables[first]?), stem(own.variables[second]?)];
        let count = |position: usize, name: &str| {
            others.iter().filter(|other| other.variables[position].map(stem) == Some(name)).count()
        };
        let is_crossed = count(first, names[1]) > 0 && count(second, names[0]) > 0;
        let is_new = count(first, names[0]) == 0 && count(second, names[1]) == 0;
        // In `edge(X,Y)` and `edge(A,B)`, the letters just number the arguments.
        let usage = &self.survey.predicates[&own.atom.predicate];
        let are_neighbours = matches!(names.map(str::as_bytes), [[a], [b]] if a.abs_diff(*b) == 1);
        let is_inverse = || others.iter().copied().chain([own]).any(|it| self.is_inverse(it, first, second));
        if are_neighbours && (usage.facts > 0 || !usage.is_defined() || is_inverse()) {
            return None;
        }
        if first >= second || !is_crossed || !is_new || self.are_one_sort(own, first, second) {
            return None;
        }
        let usual = own.atom.with_swapped(first, second);
        (!self.has_mirror_image(own, &usual, others)).then_some(Flaw::Swapped { usual })
    }

    /// As in `back(B,A) :- forth(A,B).`, where the head turns an atom of the body round.
    fn is_inverse(&self, own: &Use<'_, 'a>, first: usize, second: usize) -> bool {
        let tree = &self.survey.entries[own.entry].tree;
        let is_reversed = |atom: Pattern<'_, 'a>| {
            let [first, second] = [first, second]
                .map(|at| atom.arguments.iter().position(|&it| only_variable(it) == own.variables[at]));
            first.zip(second).is_some_and(|(first, second)| first > second)
        };
        heads(tree).any(|head| head.span == own.atom.span) && positive_body(tree).any(is_reversed)
    }

    /// Whether another statement is just this one with the atom turned round, so that the two cover both directions.
    fn has_mirror_image(&self, own: &Use<'_, 'a>, turned: &str, others: &[&Use<'_, 'a>]) -> bool {
        let tree = &self.survey.entries[own.entry].tree;
        let [before, after] =
            [tree.span.start()..own.atom.span.start(), own.atom.span.end()..tree.span.end()];
        let mirrored = [&tree.source[before], turned, &tree.source[after]].concat();
        let shape = with_numbered_variables(&mirrored);
        others.iter().any(|it| {
            it.entry != own.entry
                && with_numbered_variables(self.survey.entries[it.entry].tree.text()) == shape
        })
    }

    /// Whether rules other than this atom's take the same things at two arguments, as at the ends of an edge.
    fn are_one_sort(&self, own: &Use<'_, 'a>, first: usize, second: usize) -> bool {
        let predicate = own.atom.predicate;
        let is_own = |entry: usize, place: &Position<'_>| entry == own.entry && place.0 == predicate;
        let mut sort = BTreeSet::from([(predicate, first)]);
        loop {
            let size = sort.len();
            for (&(entry, _), places) in &self.places {
                let places = || places.iter().filter(|place| !is_own(entry, place));
                if places().any(|place| sort.contains(place)) {
                    sort.extend(places());
                }
            }
            if sort.len() == size {
                return sort.contains(&(predicate, second)) || self.is_symmetric(own);
            }
        }
    }

    /// As in `edge(Y,X) :- edge(X,Y).`
    fn is_symmetric(&self, own: &Use<'_, 'a>) -> bool {
        let sorted = |it: &Use<'_, 'a>| it.variables.iter().copied().collect::<BTreeSet<_>>();
        let mut siblings = self.uses[&own.atom.predicate].iter().filter(|it| it.entry == own.entry);
        siblings.any(|it| it.atom.span != own.atom.span && sorted(it) == sorted(own))
    }

    /// One variable twice, where the other atoms have a variable that this statement also has.
    fn doubled(
        &self,
        own: &Use<'_, 'a>,
        others: &[&Use<'_, 'a>],
        [first, second]: [usize; 2],
    ) -> Option<Flaw> {
        let is_doubled = |it: &Use<'_, '_>| {
            let [a, b] = [first, second].map(|position| it.atom.arguments[position]);
            a.kind() == NodeKind::Variable && a.text() == b.text()
        };
        if first == second || !is_doubled(own) || others.iter().any(|other| is_doubled(other)) {
            return None;
        }

        let occurrences = self.survey.entries[own.entry].tree.occurrences();
        let is_free = |name: &&str| {
            occurrences.iter().any(|it| it.name == *name) && !own.variables.contains(&Some(name))
        };
        let usual = others.iter().filter_map(|other| other.variables[first]).find(is_free)?;
        Some(Flaw::Doubled {
            variable: own.variables[first]?.to_owned(),
            position: first,
            usual: usual.to_owned(),
        })
    }
}
