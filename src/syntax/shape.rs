//! Questions about a statement's shape: what kind it is, what it derives and what it reads.

use super::lexer::tokens;
use super::pattern::Pattern;
use super::predicate::Predicate;
use super::token::Kind;
use super::tree::{Aggregate, BodyPart, Core, Cost, Directive, Element, Head, Literal, TheoryAtom, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StatementKind {
    /// One atom, perhaps with pools and intervals, and no body.
    Fact,
    Rule,
    /// A rule whose head can derive nothing.
    Constraint,
    Edge,
    External,
    /// `#show`, `#minimize` and the like, which decide nothing.
    Other,
    Opaque,
}

impl<'a> Literal<'a> {
    pub fn is_atom(&self) -> bool {
        matches!(self.core, Core::Atom(_))
    }

    /// An atom's predicates. A pool can give it several.
    pub fn predicates(&self) -> Vec<Predicate<'a>> {
        let mut predicates: Vec<_> = Pattern::of(self).iter().map(|member| member.predicate).collect();
        predicates.dedup();
        predicates
    }

    /// The user's text without the `not`s, on one line and without comments. `replace` may give another
    /// text for a variable, a `_` or a name without arguments, whose offset it is also told.
    pub fn spelled(&self, replace: impl Fn(&str, usize) -> Option<String>) -> String {
        let written = match &self.core {
            Core::Boolean(value) => return format!("#{value}"),
            Core::Atom(term) | Core::Comparison(term, _) => self.span.of(term.source),
        };

        let mut text = String::new();
        let mut last_end = 0;
        for token in tokens(written) {
            if token.span.start() > last_end {
                text.push(' ');
            }
            let own = token.span.of(written);
            let is_constant = token.kind == Kind::Name && !written[token.span.end()..].starts_with('(');
            let is_leaf = is_constant || matches!(token.kind, Kind::Variable | Kind::Anonymous);
            let replacement = is_leaf.then(|| replace(own, self.span.start() + token.span.start())).flatten();
            text.push_str(replacement.as_deref().unwrap_or(own));
            last_end = token.span.end();
        }
        text
    }

    /// As [`Self::spelled`], with nothing replaced.
    pub fn written(&self) -> String {
        self.spelled(|_, _| None)
    }
}

impl<'a> Element<'a> {
    pub fn conditions(&self) -> &[Literal<'a>] {
        self.condition.as_deref().unwrap_or_default()
    }

    pub fn literals(&self) -> impl Iterator<Item = &Literal<'a>> {
        self.subject.iter().chain(self.conditions())
    }

    /// The atom that this element of a head can derive.
    pub fn derived(&self) -> Option<&Literal<'a>> {
        self.subject.as_ref().filter(|subject| subject.negations == 0 && subject.is_atom())
    }
}

impl<'a> TheoryAtom<'a> {
    /// As in `&diff/0`.
    pub fn predicate(&self) -> String {
        let name = self.name.root();
        let arity = name.children().first().map_or(0, |group| group.children_backwards().count());
        format!("&{}/{arity}", name.token())
    }

    pub fn conditions(&self) -> impl Iterator<Item = &Literal<'a>> {
        self.elements.iter().flatten().flat_map(|element| element.condition.iter().flatten())
    }
}

impl Directive<'_> {
    pub fn starts_base_part(&self) -> bool {
        matches!(self, Directive::Program { name: "base", parameters } if parameters.is_empty())
    }
}

impl<'a> Tree<'a> {
    pub fn text(&self) -> &'a str {
        self.span.of(self.source)
    }

    pub fn directive(&self) -> Option<&Directive<'a>> {
        match &self.head {
            Head::Directive(directive) => Some(directive),
            _ => None,
        }
    }

    pub fn kind(&self) -> StatementKind {
        match (&self.head, self.directive()) {
            (Head::Opaque(_), _) => StatementKind::Opaque,
            (_, Some(Directive::Edge(_))) => StatementKind::Edge,
            (_, Some(Directive::External { .. })) => StatementKind::External,
            (_, Some(_)) => StatementKind::Other,
            (Head::Aggregate(_) | Head::Theory(_), _) => StatementKind::Rule,
            _ if self.plain_head().is_some() && self.neck.is_none() => StatementKind::Fact,
            _ if self.head_elements().iter().any(|element| element.derived().is_some()) => {
                StatementKind::Rule
            }
            _ => StatementKind::Constraint,
        }
    }

    /// Whether the text ends before the statement does.
    pub fn is_cut_off(&self) -> bool {
        let Head::Opaque(fault) = &self.head else { return false };
        matches!(fault.found.kind, Kind::End | Kind::Unknown) && fault.found.span.end() == self.source.len()
    }

    /// Whether it would need more text to be whole, and has no other fault.
    pub fn is_unfinished(&self) -> bool {
        matches!(&self.head, Head::Opaque(fault) if fault.found.span.start() >= self.span.end())
    }

    pub fn is_choice(&self) -> bool {
        matches!(self.head, Head::Aggregate(_))
    }

    /// Those of a disjunction or an aggregate, or the atom that `#external` declares.
    pub fn head_elements(&self) -> &[Element<'a>] {
        match (&self.head, self.directive()) {
            (Head::Disjunction(elements), _) => elements,
            (Head::Aggregate(aggregate), _) => &aggregate.elements,
            (_, Some(Directive::External { declared, .. })) => std::slice::from_ref(declared),
            _ => &[],
        }
    }

    /// The head, if it is a single atom.
    pub fn plain_head(&self) -> Option<&Literal<'a>> {
        match self.head_elements() {
            [only] if !self.is_choice() && only.conditions().is_empty() => only.derived(),
            _ => None,
        }
    }

    /// The predicates that the statement can derive.
    pub fn defined_predicates(&self) -> Vec<Predicate<'a>> {
        self.head_elements().iter().filter_map(Element::derived).flat_map(Literal::predicates).collect()
    }

    /// The atoms and comparisons that stand in the body by themselves.
    pub fn body_literals(&self) -> impl Iterator<Item = &Literal<'a>> {
        self.body.iter().filter_map(|part| match part {
            BodyPart::Literal(literal) => Some(literal),
            _ => None,
        })
    }

    /// The body's conditional literals, and the elements of its aggregates.
    pub fn body_elements(&self) -> impl Iterator<Item = &Element<'a>> {
        self.body.iter().flat_map(|part| match part {
            BodyPart::Conditional(element) => std::slice::from_ref(&**element),
            BodyPart::Aggregate { aggregate, .. } => &aggregate.elements[..],
            _ => &[],
        })
    }

    /// That of the head, and those of the body.
    pub fn aggregates(&self) -> impl Iterator<Item = &Aggregate<'a>> {
        let in_head = match &self.head {
            Head::Aggregate(aggregate) => Some(&**aggregate),
            _ => None,
        };
        let in_body = self.body.iter().filter_map(|part| match part {
            BodyPart::Aggregate { aggregate, .. } => Some(&**aggregate),
            _ => None,
        });
        in_head.into_iter().chain(in_body)
    }

    /// Whether the body has an aggregate or a conditional literal.
    pub fn has_aggregate(&self) -> bool {
        self.body.iter().any(|part| matches!(part, BodyPart::Conditional(_) | BodyPart::Aggregate { .. }))
    }

    /// Whether the head has a bound, or the body an aggregate.
    pub fn has_bound(&self) -> bool {
        let is_in_head =
            matches!(&self.head, Head::Aggregate(head) if head.left.is_some() || head.right.is_some());
        is_in_head || self.body.iter().any(|part| matches!(part, BodyPart::Aggregate { .. }))
    }

    /// Every literal that the statement reads: in the body, in its aggregates, and in the head's conditions.
    pub fn premises(&self) -> impl Iterator<Item = &Literal<'a>> {
        let in_head = self.head_elements().iter().flat_map(Element::conditions);
        self.body_literals().chain(self.body_elements().flat_map(Element::literals)).chain(in_head)
    }

    /// The premises, the literals under `not` in a head, and the conditions of costs and theory atoms.
    pub fn read_literals(&self) -> Vec<&Literal<'a>> {
        let mut literals: Vec<_> = self.premises().collect();
        let subjects = self.head_elements().iter().filter_map(|element| element.subject.as_ref());
        literals.extend(subjects.filter(|subject| subject.negations > 0 || !subject.is_atom()));
        literals.extend(self.theory_atoms().flat_map(|atom| atom.conditions()));
        literals.extend(self.cost_conditions());
        literals
    }

    /// Each cost of a statement, with its own condition. That of a weak constraint has the body instead.
    pub fn costs(&self) -> Vec<(&Cost<'a>, &[Literal<'a>])> {
        match self.directive() {
            Some(Directive::Weak(cost)) => vec![(cost, &[])],
            Some(Directive::Optimize { elements, .. }) => {
                elements.iter().map(|(cost, condition)| (cost, &condition[..])).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn cost_conditions(&self) -> impl Iterator<Item = &Literal<'a>> {
        self.costs().into_iter().flat_map(|(_, conditions)| conditions)
    }

    pub fn theory_atoms(&self) -> impl Iterator<Item = &TheoryAtom<'a>> {
        let in_head = match &self.head {
            Head::Theory(atom) => Some(&**atom),
            _ => None,
        };
        let in_body = self.body.iter().filter_map(|part| match part {
            BodyPart::Theory { atom, .. } => Some(&**atom),
            _ => None,
        });
        in_head.into_iter().chain(in_body)
    }
}
