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
    Aggregate, BodyPart, Core, Cost, Directive, Element, Head, Literal, TheoryAtom, TheoryTerms, Tree,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Scope {
    #[default]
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
    /// Whether it stands outside all elements, and in every member of the pools around it.
    is_in_every_instance: bool,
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

/// The variables that a term has whichever members of its pools are taken. Nothing if it has no pool.
fn common_variables<'a>(term: Subterm<'_, 'a>) -> Option<BTreeSet<&'a str>> {
    let is_pool =
        |part: Subterm<'_, '_>| part.has_several_values() && !matches!(part.kind(), NodeKind::Binary(_));
    term.descendants().find(|&part| is_pool(part))?;

    let mut stack: Vec<BTreeSet<&str>> = Vec::new();
    for part in term.descendants() {
        let children = stack.split_off(stack.len() - part.children_backwards().count());
        let merged = children.into_iter().reduce(|a, b| if is_pool(part) { &a & &b } else { &a | &b });
        let mut variables = merged.unwrap_or_default();
        if part.kind() == NodeKind::Variable {
            variables.insert(part.token());
        }
        stack.push(variables);
    }
    stack.pop()
}

impl<'a> Tree<'a> {
    fn walk(&self) -> Walk<'a> {
        let mut walk = Walk::default();
        walk.head(&self.head);
        for part in &self.body {
            walk.body_part(part);
        }
        walk
    }

    /// Where a name stands as a term, so that `#const` would replace it. An atom's own name is not among them.
    pub fn constants(&self) -> Vec<Span> {
        self.walk().constants
    }

    /// Whether a term is a call such as `@f(X)`.
    pub fn has_call(&self) -> bool {
        self.walk().has_call
    }

    /// In the order of the text.
    pub fn occurrences(&self) -> Vec<Occurrence<'a>> {
        let mut walk = self.walk();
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

    /// Each once, in the order of their first occurrences. One that some members of a pool lack is left out, as
    /// it has no value in their instances.
    pub fn global_variables(&self) -> Vec<&'a str> {
        let occurrences = self.occurrences();
        let certain = occurrences.iter().filter(|occurrence| occurrence.is_in_every_instance);
        let mut left: BTreeSet<_> = certain.map(|occurrence| occurrence.name).collect();
        left.remove("_");
        occurrences.iter().map(|occurrence| occurrence.name).filter(|name| left.remove(name)).collect()
    }
}

/// Collects the occurrences, each with the scope of the place where it stands.
#[derive(Default)]
struct Walk<'a> {
    found: Vec<Occurrence<'a>>,
    constants: Vec<Span>,
    has_call: bool,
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

    fn term(&mut self, term: Subterm<'_, 'a>, is_negated: bool) {
        let common = common_variables(term);
        for leaf in term.descendants() {
            match leaf.kind() {
                NodeKind::Constant => self.constants.push(leaf.span()),
                NodeKind::Call => self.has_call = true,
                NodeKind::Variable | NodeKind::Anonymous => {
                    let is_common = common.as_ref().is_none_or(|common| common.contains(leaf.token()));
                    self.variable(leaf.token(), leaf.span(), is_negated, is_common);
                }
                _ => {}
            }
        }
    }

    fn variable(&mut self, name: &'a str, span: Span, is_negated: bool, is_common: bool) {
        let is_in_every_instance = is_common && self.scope == Scope::Global;
        self.found.push(Occurrence { name, span, scope: self.scope, is_negated, is_in_every_instance });
    }

    fn atom(&mut self, atom: &Term<'a>, is_negated: bool) {
        if atom.root().unsigned_atom().is_none_or(|unsigned| unsigned.kind() != NodeKind::Constant) {
            self.term(atom.root(), is_negated);
        }
    }

    fn terms<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term<'a>>)
    where
        'a: 't,
    {
        for term in terms {
            self.term(term.root(), false);
        }
    }

    fn literals(&mut self, literals: &[Literal<'a>]) {
        for literal in literals {
            if let Core::Atom(atom) = &literal.core {
                self.atom(atom, literal.negations > 0);
                continue;
            }
            for term in literal.terms() {
                self.term(term, literal.negations > 0);
            }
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
        for (position, token) in terms.tokens.iter().enumerate() {
            let is_applied = terms.tokens.get(position + 1).is_some_and(|next| next.kind == Kind::OpenParen);
            match token.kind {
                Kind::Variable => self.variable(token.span.of(terms.source), token.span, false, true),
                Kind::Name if !is_applied => self.constants.push(token.span),
                _ => {}
            }
        }
    }

    fn theory_atom(&mut self, atom: &TheoryAtom<'a>) {
        self.atom(&atom.name, false);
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
        self.terms(cost.terms());
    }

    fn head(&mut self, head: &Head<'a>) {
        match head {
            Head::Empty | Head::Opaque(_) => {}
            Head::Disjunction(elements) => {
                for element in elements.iter() {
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
            Directive::ShowTerm(term) | Directive::Const { value: term, .. } => self.terms([term]),
            Directive::ProjectAtom(atom) => self.atom(atom, false),
            Directive::Edge(pairs) => self.terms(pairs.iter().flatten()),
            Directive::Heuristic { atom, advice } => {
                self.atom(atom, false);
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
