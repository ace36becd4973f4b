//! The terms by which a recursion might grow. Nearly all programs have none, and need no further look.

use std::collections::BTreeMap;

use crate::base::graph::components;
use crate::source::Sources;
use crate::syntax::{
    self, Core, Element, Literal, NodeKind, Pattern, PlainRule, Predicate, Relation, Span, Subterm, Tree,
};

/// A term of a recursive rule that computes with a variable or wraps it, where only the recursion gives that
/// variable its values.
pub(super) struct GrowingTerm<'a> {
    pub file: usize,
    pub span: Span,
    pub variable: &'a str,
    pub head: Predicate<'a>,
}

pub(super) fn growing_terms(sources: &Sources) -> Vec<GrowingTerm<'_>> {
    let rules = rules_with_variables(sources);
    let elements =
        || rules.iter().flat_map(|(file, tree)| tree.head_elements().iter().map(move |it| (*file, tree, it)));
    let links = elements().flat_map(|(_, tree, element)| {
        derived(element)
            .flat_map(move |head| needed(tree, element).map(move |it| [head.predicate, it.predicate]))
    });
    let component = components(links);

    let mut terms = Vec::new();
    for (file, tree, element) in elements() {
        for head in derived(element) {
            for (span, variable) in growing_in(tree, element, &head, &component) {
                terms.push(GrowingTerm { file, span, variable, head: head.predicate });
            }
        }
    }
    terms
}

/// Those of the base part, with their files.
fn rules_with_variables(sources: &Sources) -> Vec<(usize, Tree<'_>)> {
    let (mut rules, mut plain) = (Vec::new(), PlainRule::default());
    for (file, source) in sources.files().iter().enumerate() {
        // Each variable has a capital letter, and needs a body or a condition to bind it.
        if !source.text.contains(':') || !has_capital(&source.text) {
            continue;
        }
        let mut statements = syntax::statements(&source.text);
        loop {
            while statements.take_plain_rule(&mut plain) {}
            let Some(tree) = statements.next() else { break };
            let has_variable = tree.premises().any(|literal| literal.variables().next().is_some());
            if has_variable && !tree.head_elements().is_empty() && source.part_at(tree.span.start()).is_base()
            {
                rules.push((file, tree));
            }
        }
    }
    rules
}

/// Without an early exit within a chunk, the compiler tests many bytes at once.
fn has_capital(text: &str) -> bool {
    text.as_bytes()
        .chunks(256)
        .any(|chunk| chunk.iter().fold(false, |has, byte| has | byte.is_ascii_uppercase()))
}

fn derived<'t, 'a>(element: &'t Element<'a>) -> impl Iterator<Item = Pattern<'t, 'a>> {
    element.derived().into_iter().flat_map(Pattern::of)
}

fn premises<'t, 'a>(tree: &'t Tree<'a>, element: &'t Element<'a>) -> impl Iterator<Item = &'t Literal<'a>> {
    tree.body_literals().chain(element.conditions()).filter(|literal| literal.negations == 0)
}

fn needed<'t, 'a>(tree: &'t Tree<'a>, element: &'t Element<'a>) -> impl Iterator<Item = Pattern<'t, 'a>> {
    premises(tree, element).filter_map(Pattern::single)
}

fn variables<'a>(term: Subterm<'_, 'a>) -> impl Iterator<Item = &'a str> {
    term.descendants().filter(|part| part.kind() == NodeKind::Variable).map(Subterm::token)
}

fn growing_in<'t, 'a>(
    tree: &'t Tree<'a>,
    element: &'t Element<'a>,
    head: &Pattern<'t, 'a>,
    component: &BTreeMap<Predicate<'a>, usize>,
) -> Vec<(Span, &'a str)> {
    let (recursive, others): (Vec<_>, Vec<_>) =
        needed(tree, element).partition(|atom| component[&atom.predicate] == component[&head.predicate]);
    if recursive.is_empty() {
        return Vec::new();
    }
    let bounded: Vec<_> =
        others.iter().flat_map(|atom| &atom.arguments).flat_map(|&it| variables(it)).collect();

    // `p(X) :- p(X-1).` counts upwards too, whereas `p(X) :- p(f(X)).` only takes terms apart.
    let computes =
        |term: &Subterm<'_, '_>| term.descendants().any(|it| matches!(it.kind(), NodeKind::Binary(_)));
    let in_body = recursive.into_iter().flat_map(|atom| atom.arguments).filter(computes);
    let is_equation = |literal: &&Literal<'_>| matches!(&literal.core, Core::Comparison(_, guards) if guards[0].relation == Some(Relation::Equal));
    let in_equations = premises(tree, element).filter(is_equation).flat_map(Literal::terms);

    let terms = head.arguments.iter().copied().chain(in_equations).chain(in_body);
    let compound = terms.filter(|term| term.kind() != NodeKind::Variable);
    let uses = compound.flat_map(|term| variables(term).map(move |variable| (term.span(), variable)));
    uses.filter(|(_, variable)| !bounded.contains(variable)).collect()
}
