//! The variables of a statement, and their scopes.
//!
//! A variable is global if it occurs outside all elements. Otherwise each element that has it has a local
//! variable of its own. In
//!
//! ```text
//! { pick(X,Y) : size(Y) } = 1 :- item(X), #count { Y : rival(X,Y) } < 2.
//! ```
//!
//! `X` is global, and there are two local variables `Y`.

use std::collections::BTreeSet;

use super::term::{NodeKind, Subterm, Term};
use super::token::{Kind, Span};
use super::tree::{
    Aggregate, BodyPart, Core, Cost, Directive, Element, Head, Literal, Statement, TheoryAtom, TheoryTerms,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Global,
    /// In the element with this number.
    Local(usize),
}

/// A variable, or a `_`, where it stands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Occurrence<'a> {
    pub name: &'a str,
    pub span: Span,
    pub scope: Scope,
    /// Whether it stands in a literal under `not`.
    pub is_negated: bool,
}

impl<'a> Literal<'a> {
    pub fn terms(&self) -> impl Iterator<Item = Subterm<'_, 'a>> {
        let (first, guards) = match &self.core {
            Core::Atom(atom) => (Some(atom), &[][..]),
            Core::Comparison(first, guards) => (Some(first), &guards[..]),
            Core::Boolean(_) => (None, &[][..]),
        };
        first.into_iter().chain(guards.iter().map(|guard| &guard.term)).map(Term::root)
    }

    /// All the parts of all its terms.
    pub fn subterms(&self) -> impl Iterator<Item = Subterm<'_, 'a>> {
        self.terms().flat_map(Subterm::descendants)
    }

    /// With repeats, and without `_`.
    pub fn variables(&self) -> impl Iterator<Item = &'a str> {
        self.subterms().filter(|term| term.kind() == NodeKind::Variable).map(Subterm::token)
    }

    pub fn has_anonymous(&self) -> bool {
        self.subterms().any(|term| term.kind() == NodeKind::Anonymous)
    }
}

impl<'a> Statement<'a> {
    /// In the order of the text.
    pub fn occurrences(&self) -> Vec<Occurrence<'a>> {
        let mut walk = Walk { found: Vec::new(), scope: Scope::Global, elements: 0 };
        walk.head(&self.head);
        for part in &self.body {
            walk.body_part(part);
        }

        let is_global =
            |occurrence: &&Occurrence<'a>| occurrence.scope == Scope::Global && occurrence.name != "_";
        let globals: BTreeSet<_> =
            walk.found.iter().filter(is_global).map(|occurrence| occurrence.name).collect();
        for occurrence in walk.found.iter_mut().filter(|occurrence| globals.contains(occurrence.name)) {
            occurrence.scope = Scope::Global;
        }
        walk.found.sort_by_key(|occurrence| occurrence.span);
        walk.found
    }

    /// Each once, in the order of their first occurrences.
    pub fn global_variables(&self) -> Vec<&'a str> {
        let mut seen = BTreeSet::from(["_"]);
        let globals = self.occurrences().into_iter().filter(|occurrence| occurrence.scope == Scope::Global);
        globals.map(|occurrence| occurrence.name).filter(|name| seen.insert(name)).collect()
    }
}

/// Collects the occurrences, each with the scope of the place where it stands.
struct Walk<'a> {
    found: Vec<Occurrence<'a>>,
    scope: Scope,
    elements: usize,
}

impl<'a> Walk<'a> {
    fn locally(&mut self, visit: impl FnOnce(&mut Self)) {
        self.scope = Scope::Local(self.elements);
        self.elements += 1;
        visit(self);
        self.scope = Scope::Global;
    }

    fn leaves<'t>(&mut self, parts: impl Iterator<Item = Subterm<'t, 'a>>, is_negated: bool) {
        for leaf in parts.filter(|part| matches!(part.kind(), NodeKind::Variable | NodeKind::Anonymous)) {
            self.found.push(Occurrence {
                name: leaf.token(),
                span: leaf.span(),
                scope: self.scope,
                is_negated,
            });
        }
    }

    fn terms<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term<'a>>)
    where
        'a: 't,
    {
        self.leaves(terms.into_iter().flat_map(|term| term.root().descendants()), false);
    }

    fn literals(&mut self, literals: &[Literal<'a>]) {
        for literal in literals {
            self.leaves(literal.subterms(), literal.negations > 0);
        }
    }

    fn element(&mut self, element: &Element<'a>) {
        self.terms(&element.tuple);
        self.literals(element.subject.as_slice());
        self.literals(element.conditions());
    }

    fn aggregate(&mut self, aggregate: &Aggregate<'a>) {
        self.terms(aggregate.left.iter().chain(&aggregate.right).map(|guard| &guard.term));
        for element in &aggregate.elements {
            self.locally(|walk| walk.element(element));
        }
    }

    fn theory_terms(&mut self, terms: &TheoryTerms<'a>) {
        for token in terms.tokens.iter().filter(|token| token.kind == Kind::Variable) {
            let name = token.span.of(terms.source);
            self.found.push(Occurrence { name, span: token.span, scope: self.scope, is_negated: false });
        }
    }

    fn theory_atom(&mut self, atom: &TheoryAtom<'a>) {
        self.terms([&atom.name]);
        if let Some(guard) = &atom.guard {
            self.theory_terms(guard);
        }
        for element in atom.elements.iter().flatten() {
            self.locally(|walk| {
                walk.theory_terms(&element.terms);
                walk.literals(element.condition.as_deref().unwrap_or_default());
            });
        }
    }

    fn cost(&mut self, cost: &Cost<'a>) {
        self.terms([&cost.weight].into_iter().chain(&cost.priority).chain(&cost.tuple));
    }

    fn head(&mut self, head: &Head<'a>) {
        match head {
            Head::Empty | Head::Opaque(_) => {}
            Head::Disjunction(elements) => {
                for element in elements {
                    if element.conditions().is_empty() {
                        self.element(element);
                    } else {
                        self.locally(|walk| walk.element(element));
                    }
                }
            }
            Head::Aggregate(aggregate) => self.aggregate(aggregate),
            Head::Theory(atom) => self.theory_atom(atom),
            Head::Directive(directive) => self.directive(directive),
        }
    }

    fn directive(&mut self, directive: &Directive<'a>) {
        match directive {
            Directive::Weak(cost) => self.cost(cost),
            Directive::Optimize { elements, .. } => {
                for (cost, condition) in elements {
                    self.locally(|walk| {
                        walk.cost(cost);
                        walk.literals(condition);
                    });
                }
            }
            Directive::ShowTerm(term) | Directive::ProjectAtom(term) => self.terms([term]),
            Directive::Edge(pairs) => self.terms(pairs.iter().flatten()),
            Directive::Heuristic { atom, advice } => {
                self.terms([atom]);
                self.cost(advice);
            }
            Directive::External { declared, value } => {
                self.element(declared);
                self.terms(value);
            }
            _ => {}
        }
    }

    fn body_part(&mut self, part: &BodyPart<'a>) {
        match part {
            BodyPart::Literal(literal) => self.literals(std::slice::from_ref(literal)),
            BodyPart::Conditional(element) => self.locally(|walk| walk.element(element)),
            BodyPart::Aggregate { aggregate, .. } => self.aggregate(aggregate),
            BodyPart::Theory { atom, .. } => self.theory_atom(atom),
        }
    }
}
