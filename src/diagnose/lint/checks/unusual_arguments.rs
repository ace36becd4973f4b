//! Atoms that break with the way in which the program writes their predicate everywhere else.
//!
//! People keep to one name for one kind of thing: `T` or `T1` for a time, `B` for a block. So if `on(B,T)` is the
//! habit, `on(T,B)` and `on(T,T)` are likely mistakes, even where both arguments are numbers.

use std::collections::{BTreeMap, BTreeSet};

use super::{Check, Entry, Finding, MAX_PAIRED, MAX_PAIRS, Place, Survey};
use crate::source::Sorts;
use crate::syntax::{
    Kind, NodeKind, Pattern, StatementKind, Subterm, Token, atoms, heads, positive_body, tokens,
};

pub(crate) const CHECK: Check =
    Check::new("unusual-arguments", "`on(T,B)` or `on(T,T)` where all other atoms are written `on(B,T)`");

/// A predicate with more atoms than this in rules was written by a program.
const MAX_ATOMS: usize = 200;

/// An atom of a rule.
struct Use<'s, 'a> {
    entry: &'s Entry<'a>,
    atom: Pattern<'s, 'a>,
    /// By argument: its one variable, if it has just one.
    variables: Vec<Option<&'a str>>,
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

pub(crate) fn check(survey: &Survey<'_>) -> Vec<Finding> {
    let (mut uses_from_predicate, mut count) = (BTreeMap::<_, Vec<_>>::new(), 0);
    for entry in survey.entries.iter().filter(|it| it.statement.kind != StatementKind::Fact) {
        for atom in atoms(&entry.tree) {
            let variables: Vec<_> = atom.arguments.iter().map(|&term| only_variable(term)).collect();
            count += 1;
            if !entry.is_long && variables.len() <= MAX_PAIRED && variables.iter().any(Option::is_some) {
                uses_from_predicate.entry(atom.predicate).or_default().push(Use { entry, atom, variables });
            }
        }
    }

    // To tell whether two swapped arguments are of one sort takes a pass over all atoms.
    let (mut findings, mut passes) = (Vec::new(), 0..=MAX_PAIRS / count.max(1));
    for uses in uses_from_predicate.values().filter(|uses| uses.len() <= MAX_ATOMS) {
        for own in uses {
            let others: Vec<_> = uses.iter().filter(|it| it.place() != own.place()).collect();
            // The members of a pool are written side by side, so they differ on purpose.
            let arity = if others.len() + 1 == uses.len() { own.variables.len() } else { 0 };
            let mut pairs = (0..arity).flat_map(|first| (0..arity).map(move |second| [first, second]));
            let mut swapped = |pair| own.swapped(survey, &others, pair, &mut passes);
            findings.extend(pairs.find_map(|pair| swapped(pair).or_else(|| own.doubled(&others, pair))));
        }
    }
    findings
}

impl<'a> Use<'_, 'a> {
    fn place(&self) -> Place {
        self.entry.at(self.atom.span)
    }

    fn stem(&self, argument: usize) -> Option<&'a str> {
        self.variables[argument].map(stem)
    }

    /// Whether each of two variables stands where the other atoms have the other, and never itself.
    fn is_crossed(&self, others: &[&Self], [first, second]: [usize; 2]) -> bool {
        let is_at =
            |own, at| self.stem(own).is_some() && others.iter().any(|it| it.stem(at) == self.stem(own));
        first < second
            && is_at(first, second)
            && is_at(second, first)
            && !is_at(first, first)
            && !is_at(second, second)
    }

    /// The finding for two crossed arguments, unless there is an excuse.
    fn swapped(
        &self,
        survey: &Survey<'a>,
        others: &[&Self],
        pair @ [first, second]: [usize; 2],
        passes: &mut impl Iterator,
    ) -> Option<Finding> {
        self.is_crossed(others, pair).then_some(())?;
        // In `edge(X,Y)` and `edge(A,B)`, the letters just number the arguments.
        let names = [self.stem(first)?, self.stem(second)?];
        let are_neighbours = matches!(names.map(str::as_bytes), [[a], [b]] if a.abs_diff(*b) == 1);
        let is_input =
            survey.facts(self.atom.predicate).count > 0 || !survey.usage(self.atom.predicate).is_defined();
        let usual = self.atom.with_swapped(first, second);
        let is_excused = are_neighbours
            && (is_input || others.iter().chain([&self]).any(|it| it.is_inverse(pair)))
            || self.is_symmetric(others)
            || self.has_mirror_image(&usual, others)
            || passes.next().is_none()
            || self.are_one_sort(survey, pair);
        let message = "these variables stand the other way round everywhere else";
        let reason = "swapped arguments still ground, and quietly match other atoms";
        (!is_excused).then(|| CHECK.warning(self.place(), message, reason).or_meant(Some(usual)))
    }

    /// As in `back(B,A) :- forth(A,B).`, where the head turns an atom of the body round.
    fn is_inverse(&self, pair: [usize; 2]) -> bool {
        let is_reversed = |atom: Pattern<'_, 'a>| {
            let [first, second] =
                pair.map(|at| atom.arguments.iter().position(|&it| only_variable(it) == self.variables[at]));
            first.zip(second).is_some_and(|(first, second)| first > second)
        };
        let tree = &self.entry.tree;
        heads(tree).any(|head| head.span == self.atom.span) && positive_body(tree).any(is_reversed)
    }

    /// As in `edge(Y,X) :- edge(X,Y).`
    fn is_symmetric(&self, others: &[&Self]) -> bool {
        let sorted = |it: &Self| it.variables.iter().copied().collect::<BTreeSet<_>>();
        others.iter().any(|it| std::ptr::eq(it.entry, self.entry) && sorted(it) == sorted(self))
    }

    /// Whether another statement is just this one with the atom turned round, so that the two cover both directions.
    fn has_mirror_image(&self, turned: &str, others: &[&Self]) -> bool {
        let (tree, span) = (&self.entry.tree, self.atom.span);
        let [before, after] = [tree.span.start()..span.start(), span.end()..tree.span.end()];
        let mirrored = [&tree.source[before], turned, &tree.source[after]].concat();
        let shape = with_numbered_variables(&mirrored);
        others.iter().any(|it| {
            !std::ptr::eq(it.entry, self.entry) && with_numbered_variables(it.entry.statement.text) == shape
        })
    }

    /// Whether the rest of the program takes the same things at two arguments, as at the ends of an edge.
    fn are_one_sort(&self, survey: &Survey<'a>, [first, second]: [usize; 2]) -> bool {
        let own = (self.entry.statement.id, survey.usage(self.atom.predicate).id);
        let sorts = Sorts::new(survey.model, |statement, predicate| (statement, predicate) == own);
        sorts.of(own.1)[first] == sorts.of(own.1)[second]
    }

    /// One variable twice, where the other atoms have a variable that this statement also has.
    fn doubled(&self, others: &[&Self], [first, second]: [usize; 2]) -> Option<Finding> {
        let is_doubled = |it: &Self| {
            let [a, b] = [first, second].map(|at| it.atom.arguments[at]);
            a.kind() == NodeKind::Variable && a.text() == b.text()
        };
        if first == second || !is_doubled(self) || others.iter().any(|other| is_doubled(other)) {
            return None;
        }

        let occurrences = self.entry.tree.occurrences();
        let is_free = |name: &&str| {
            occurrences.iter().any(|it| it.name == *name) && !self.variables.contains(&Some(name))
        };
        let usual = others.iter().filter_map(|other| other.variables[first]).find(is_free)?;
        let (own, number) = (self.variables[first]?, first + 1);
        let message = format!("{own} stands twice here, and argument {number} is {usual} elsewhere");
        let reason = "this only gives or matches atoms whose two arguments are equal";
        Some(CHECK.warning(self.place(), message, reason).or_meant(Some(usual)))
    }
}
