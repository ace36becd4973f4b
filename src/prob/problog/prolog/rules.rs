//! Writes a clause as rules for gringo, on one line.
//!
//! Where Prolog would stop with an error, a goal just fails here. So each goal that can go wrong gets a second
//! rule, which derives a *fault* from the goals before it:
//!
//! ```text
//! b :- n(N), 1/N > 2.
//!
//! b :- n(N); @__p_try("compare",__p_op("/",1,N),2) > 0.
//! __p_fault(0,C) :- n(N); C = @__p_why("compare",__p_op("/",1,N),2).
//! ```
//!
//! A probabilistic rule stays one rule, as it is one choice however many of its cases hold.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::clause::{
    Action, Case, Clause, Goal, Head, Variable, builtin, shared_variables, variable, variables,
};
use super::integers::Integers;
use super::modes::Bound;
use super::parser::{Form, Term};
use super::terms::Speller;
use super::{Fault, Program, beyond, is_builtin};
use crate::syntax::prolog::names::{
    AGAINST, ANNOTATED, CASES, FAULT, FOR, NEGATIONS, TRY, UNDEFINED, VARIABLE, WHY,
};
use crate::syntax::{Mistake, Predicate, quote};

pub(super) struct Writer<'w, 't, 'a> {
    pub program: &'w Program<'a>,
    pub clause: &'w Clause<'t, 'a>,
    /// Each fault of the clause is like this one, but for its span.
    pub fault: Fault,
    pub faults: &'w mut Vec<Fault>,
}

/// What is known of the variables of one rule.
struct Scope<'a> {
    /// How often each occurs in the body and the heads.
    occurrences: FxHashMap<Variable<'a>, usize>,
    integers: Integers<'a>,
}

pub(super) fn named(term: &Term<'_>) -> String {
    match term.text {
        "_" => format!("{VARIABLE}_{}_", term.span.start()),
        name if name.starts_with('_') => format!("{VARIABLE}{name}"),
        name => name.to_owned(),
    }
}

fn rule(head: &str, body: &[String]) -> String {
    if body.is_empty() {
        return format!("{head}.");
    }
    // After a condition, a comma would continue it.
    let has_condition = body.iter().any(|literal| literal.starts_with("#false :"));
    format!("{head} :- {}.", body.join(if has_condition { "; " } else { ", " }))
}

impl<'t, 'a> Writer<'_, 't, 'a> {
    pub fn write(mut self) -> Result<String, Mistake> {
        let clause = self.clause;
        let heads = clause.heads.iter().map(|head| self.head(head)).collect::<Result<Vec<_>, _>>()?;
        let mut head = heads.join("; ");
        let mut rules = Vec::new();
        if clause.is_probabilistic() && clause.cases.len() > 1 {
            let either = self.either()?;
            rules.push(rule(&head, std::slice::from_ref(&either)));
            head = either;
        }

        for case in &clause.cases {
            let scope = self.scope(case);
            let shared = Bound::of_heads(clause).with_shared(case);
            let body = case
                .iter()
                .filter(|goal| !matches!(goal.action, Action::Ask))
                .map(|goal| self.literal(goal, &shared, &scope, 0));
            rules.push(rule(&head, &body.collect::<Result<Vec<_>, _>>()?));
            self.add_faults(case, &[], &[], &mut rules)?;
        }
        Ok(rules.join(" "))
    }

    fn speller(&self) -> Speller<'a, 'a> {
        Speller { variable: &named, is_beside_clingo: self.program.is_beside_clingo }
    }

    fn scope(&self, case: &Case<'t, 'a>) -> Scope<'a> {
        let mut counts = FxHashMap::default();
        let leaves = case.iter().flat_map(Goal::leaves).map(|leaf| leaf.term);
        for term in self.clause.head_variables().chain(variables(leaves)) {
            *counts.entry(variable(term)).or_default() += 1;
        }
        Scope { occurrences: counts, integers: self.program.types.integers(&Vec::from_iter(case)) }
    }

    fn head(&self, head: &Head<'t, 'a>) -> Result<String, Mistake> {
        let speller = self.speller();
        let mut atom = match self.clause.target() {
            Some(literal) => {
                let others = head.atom.arguments[1..].iter().map(|it| speller.data(it));
                let arguments: Result<Vec<_>, _> =
                    [target(literal, speller)].into_iter().chain(others).collect();
                format!("{}({})", head.atom.name(), arguments?.join(","))
            }
            None => speller.data(head.atom)?,
        };
        if self.program.contested.contains(&head.atom.predicate()) {
            atom.insert_str(0, if head.is_negated { AGAINST } else { FOR });
        }
        match head.probability {
            Some(probability) => {
                Ok(format!("{ANNOTATED}({},{atom})", speller.arithmetic(probability, true)?))
            }
            None => Ok(atom),
        }
    }

    /// The atom for "one of the cases holds". Its variables tell the instances apart, so all cases need them.
    fn either(&self) -> Result<String, Mistake> {
        let Clause { place, cases, .. } = self.clause;
        let names = |case: &Case<'t, 'a>| -> BTreeSet<_> { shared_variables(case).map(named).collect() };
        let first = names(&cases[0]);
        if cases.iter().any(|case| names(case) != first) {
            let cause = "the cases of this probabilistic rule differ in their variables, which tell its instances apart";
            return Err(beyond(
                cause,
                place.span,
                "give the cases a predicate of their own, with the variables that matter",
            ));
        }
        let name = format!("{CASES}{}_{}", place.file, place.span.start());
        Ok(if first.is_empty() { name } else { format!("{name}({})", Vec::from_iter(first).join(",")) })
    }

    /// `shared` are the variables that are not local to it, and `depth` counts the negations around it.
    fn literal(
        &self,
        goal: &Goal<'t, 'a>,
        shared: &Bound<'a>,
        scope: &Scope<'a>,
        depth: usize,
    ) -> Result<String, Mistake> {
        let (speller, arguments) = (self.speller(), &goal.term.arguments[..]);
        let data = |at: usize| speller.data(&arguments[at]);
        Ok(match &goal.action {
            Action::Truth(value) => format!("#{value}"),
            Action::Ask => "#true".into(),
            Action::Call => {
                let keeps_names = self.clause.is_probabilistic() && depth == 0;
                let is_alone =
                    |term: &Term<'a>| !keeps_names && scope.occurrences.get(&variable(term)) == Some(&1);
                let variable = |term: &Term<'a>| if is_alone(term) { "_".into() } else { named(term) };
                Speller { variable: &variable, ..speller }.data(goal.term)?
            }
            Action::Unify | Action::Same => format!("{} = {}", data(0)?, data(1)?),
            Action::Evaluate
                if arguments[0].form == Form::Variable
                    && let Some(sum) = scope.integers.sum(&arguments[1]) =>
            {
                format!("{} = {sum}", data(0)?)
            }
            Action::Compare(relation) if scope.integers.has_all(arguments) => {
                format!("{} {relation} {}", data(0)?, data(1)?)
            }
            Action::Evaluate => format!("{} = @{TRY}({})", data(0)?, self.request(goal)?),
            Action::Compare(relation) | Action::Precede(relation) => {
                format!("@{TRY}({}) {relation} 0", self.request(goal)?)
            }
            Action::Between => {
                let [low, high] = [data(0)?, data(1)?].map(|end| format!("@{TRY}(\"whole\",{end})"));
                format!("{} = {low}..{high}", data(2)?)
            }
            Action::Not(inner) => self.negation(goal, inner, shared, scope, depth)?,
        })
    }

    /// `\+ (a, b)` becomes `#false : a, b`, in which the variables that are not shared are local too.
    fn negation(
        &self,
        goal: &Goal<'t, 'a>,
        inner: &[Goal<'t, 'a>],
        shared: &Bound<'a>,
        scope: &Scope<'a>,
        depth: usize,
    ) -> Result<String, Mistake> {
        if let [only] = inner {
            let locals: Vec<_> = variables([only.term]).filter(|it| !shared.has(it)).map(variable).collect();
            let is_distinct = locals.iter().collect::<BTreeSet<_>>().len() == locals.len();
            match only.action {
                Action::Call if is_distinct => {
                    let variable = |term: &Term<'a>| if shared.has(term) { named(term) } else { "_".into() };
                    return Ok(format!(
                        "not {}",
                        Speller { variable: &variable, ..self.speller() }.data(only.term)?
                    ));
                }
                Action::Call | Action::Between | Action::Not(_) => {}
                _ if locals.is_empty() => {
                    return Ok(format!("not {}", self.literal(only, shared, scope, depth + 1)?));
                }
                _ => {}
            }
        }
        if depth > 0 {
            let advice = "give the inner goals a predicate of their own";
            return Err(beyond(
                "only an atom or a test can stand under two negations",
                goal.term.span,
                advice,
            ));
        }

        let shared = shared.clone().with_shared(inner);
        let members = inner.iter().map(|member| self.literal(member, &shared, scope, depth + 1));
        Ok(format!("#false : {}", members.collect::<Result<Vec<_>, _>>()?.join(", ")))
    }

    /// The arguments of the call that computes a built-in.
    fn request(&self, goal: &Goal<'t, 'a>) -> Result<String, Mistake> {
        let (speller, arguments) = (self.speller(), &goal.term.arguments[..]);
        let (name, terms, is_arithmetic) = match goal.action {
            Action::Evaluate => ("is", &arguments[1..], true),
            // Only plain numbers may be compared here, as clingo would not compute other terms.
            Action::Compare(_) if self.fault.is_neutral => ("compare numbers", arguments, true),
            Action::Compare(_) => ("compare", arguments, true),
            Action::Precede(_) => ("precede", arguments, false),
            _ => ("whole", &arguments[..2], false),
        };
        let spell = |term| if is_arithmetic { speller.arithmetic(term, false) } else { speller.data(term) };
        Ok(format!("\"{name}\",{}", terms.iter().map(spell).collect::<Result<Vec<_>, _>>()?.join(",")))
    }

    /// For a conjunction, which has these goals before and after it.
    fn add_faults(
        &mut self,
        goals: &[Goal<'t, 'a>],
        before: &[&Goal<'t, 'a>],
        after: &[&Goal<'t, 'a>],
        rules: &mut Vec<String>,
    ) -> Result<(), Mistake> {
        for (at, goal) in goals.iter().enumerate() {
            if goal.leaves().into_iter().all(|leaf| self.is_harmless(leaf)) {
                continue;
            }
            // Prolog runs all cases under one negation.
            let earlier = goals[..at].iter().filter(|other| other.term.span != goal.term.span);
            let before: Vec<_> = before.iter().copied().chain(earlier).collect();
            let after: Vec<_> = goals[at + 1..].iter().chain(after.iter().copied()).collect();
            match &goal.action {
                Action::Not(inner) => self.add_faults(inner, &before, &after, rules)?,
                Action::Compare(_) if self.program.types.integers(&before).has_all(&goal.term.arguments) => {}
                _ => rules.push(self.fault(goal, before, &after)?),
            }
        }
        Ok(())
    }

    fn is_harmless(&self, goal: &Goal<'t, 'a>) -> bool {
        match goal.action {
            Action::Call | Action::Ask => self.program.may_call(goal.term.predicate()),
            Action::Truth(_) | Action::Unify | Action::Same => true,
            _ => false,
        }
    }

    fn fault<'g>(
        &mut self,
        goal: &Goal<'t, 'a>,
        mut context: Vec<&'g Goal<'t, 'a>>,
        after: &[&'g Goal<'t, 'a>],
    ) -> Result<String, Mistake> {
        // What the caller gives to Prolog, gringo must take from later goals.
        let mut bound = Bound::default().close(&context);
        while !bound.can_run(goal) {
            let gives_value = |it: &&&Goal<'t, 'a>| {
                bound.can_run(it) && bound.first_missing(it.inputs_and_outputs().1).is_some()
            };
            let givers = after.iter().filter(gives_value);
            let Some(giver) = givers.min_by_key(|it| !matches!(it.action, Action::Call)) else { break };
            context.push(giver);
            bound = bound.close(&context);
        }

        let shared =
            self.clause.cases.iter().fold(Bound::of_heads(self.clause), |all, case| all.with_shared(case));
        let is_ready = |it: &Goal<'t, 'a>| match it.action {
            Action::Not(_) => variables([it.term]).all(|term| bound.has(term) || !shared.has(term)),
            _ => bound.can_run(it),
        };
        context.retain(|it| is_ready(it));
        let all_named =
            Scope { occurrences: FxHashMap::default(), integers: self.program.types.integers(&context) };
        let ready = context.iter();
        let mut body =
            ready.map(|it| self.literal(it, &bound, &all_named, 0)).collect::<Result<Vec<_>, _>>()?;

        let cause = VARIABLE;
        body.push(match goal.action {
            Action::Call | Action::Ask => format!("{cause} = {}", undefined(goal.term, self.program)?),
            Action::Between if bound.first_missing(&goal.term.arguments).is_none() => {
                let value = self.speller().data(&goal.term.arguments[2])?;
                format!("{cause} = @{WHY}({},{value})", self.request(goal)?)
            }
            _ => format!("{cause} = @{WHY}({})", self.request(goal)?),
        });
        self.faults.push(Fault { place: self.clause.place.with(goal.term.span), ..self.fault });
        Ok(rule(&format!("{FAULT}({},{cause})", self.faults.len() - 1), &body))
    }
}

/// The cause of the fault for a call that no clause answers, as a string term.
fn undefined(call: &Term<'_>, program: &Program<'_>) -> Result<String, Mistake> {
    let predicate = call.predicate();
    if is_builtin(predicate) {
        return Err(builtin(call));
    }
    if program.has_loaded(predicate) {
        let cause = format!("{predicate} is defined by a library, which gringo cannot ground");
        return Err(beyond(cause, call.span, ""));
    }
    Ok(quote(&format!("{UNDEFINED}{predicate}")))
}

/// The literal of a query or an observation.
pub(super) fn target<'a>(literal: &Term<'a>, speller: Speller<'_, 'a>) -> Result<String, Mistake> {
    let Some(atom) = literal.negated() else { return speller.data(literal) };
    let (name, _) = NEGATIONS[usize::from(literal.text == "not")];
    Ok(format!("{name}({})", speller.data(atom)?))
}

/// An atom with a negated head holds if some rule speaks for it and none against it (Meert and Vennekens 2014).
pub(super) fn contest(predicate: Predicate<'_>) -> String {
    let atom = predicate.general_atom();
    format!(" {atom} :- {FOR}{atom}, not {AGAINST}{atom}.")
}
