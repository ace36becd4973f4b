//! The statements and the goals that a ProbLog file may have. All else is refused.
//!
//! A body becomes its *cases*, each of which is a conjunction:
//!
//! ```text
//! b(X), (c ; \+ (d ; e))          b(X), c
//!                                 b(X), \+ d, \+ e
//! ```

use super::beyond;
use super::parser::{Form, Statement, Term};
use super::terms::unsupported;
use crate::base::Place;
use crate::prob::problog::builtins::{advice_on_builtin, is_reserved};
use crate::prob::problog::refusal;
use crate::syntax::prolog::operators::clingos_relation as relation;
use crate::syntax::{Mistake, Predicate};

const MOST_CASES: usize = 1000;

/// Loading one of these only defines its predicates, which are refused where they are called.
const LIBRARIES: [&str; 3] = ["lists", "apply", "cut"];

/// The predicates that state the queries and the evidence.
pub(super) fn targets() -> [Predicate<'static>; 3] {
    [Predicate::new("query", 1), Predicate::new("evidence", 1), Predicate::new("evidence", 2)]
}

/// A variable's name, and for `_` where it stands.
pub(super) type Variable<'a> = (&'a str, usize);

pub(super) fn variable<'a>(term: &Term<'a>) -> Variable<'a> {
    (term.text, if term.text == "_" { term.span.start() } else { 0 })
}

/// Each occurrence.
pub(super) fn variables<'t, 'a: 't>(
    terms: impl IntoIterator<Item = &'t Term<'a>>,
) -> impl Iterator<Item = &'t Term<'a>> {
    terms.into_iter().flat_map(Term::parts).filter(|part| part.form == Form::Variable)
}

#[derive(Clone, Debug)]
pub(super) enum Action<'t, 'a> {
    Truth(bool),
    Call,
    /// The call of a query or an observation whose variables have values. The body holds whatever it finds.
    Ask,
    /// `=`
    Unify,
    /// `==`
    Same,
    /// `is`
    Evaluate,
    /// Compares numbers, with this relation of clingo's.
    Compare(&'a str),
    /// `@<` and its kin.
    Precede(&'a str),
    Between,
    /// Holds if these do not hold together.
    Not(Vec<Goal<'t, 'a>>),
}

#[derive(Clone, Debug)]
pub(super) struct Goal<'t, 'a> {
    pub action: Action<'t, 'a>,
    pub term: &'t Term<'a>,
}

impl<'t, 'a> Goal<'t, 'a> {
    pub fn is_negation(&self) -> bool {
        matches!(self.action, Action::Not(_))
    }

    /// The arguments that must have values when it runs, and those to which it then gives values.
    pub fn inputs_and_outputs(&self) -> (&'t [Term<'a>], &'t [Term<'a>]) {
        let arguments = &self.term.arguments[..];
        match self.action {
            Action::Truth(_) | Action::Ask | Action::Not(_) => (&[], &[]),
            Action::Call | Action::Unify => (&[], arguments),
            Action::Same | Action::Compare(_) | Action::Precede(_) => (arguments, &[]),
            Action::Evaluate => (&arguments[1..], &arguments[..1]),
            Action::Between => arguments.split_at(2),
        }
    }

    /// The goal itself, or those under its negations.
    pub fn leaves(&self) -> Vec<&Self> {
        match &self.action {
            Action::Not(inner) => inner.iter().flat_map(Self::leaves).collect(),
            _ => vec![self],
        }
    }
}

pub(super) type Case<'t, 'a> = Vec<Goal<'t, 'a>>;

/// The variables of the goals that are no negations. These are not local to any negation among the goals.
pub(super) fn shared_variables<'t, 'a>(goals: &[Goal<'t, 'a>]) -> impl Iterator<Item = &'t Term<'a>> {
    variables(goals.iter().filter(|goal| !goal.is_negation()).map(|goal| goal.term))
}

pub(super) struct Head<'t, 'a> {
    pub probability: Option<&'t Term<'a>>,
    pub is_negated: bool,
    pub atom: &'t Term<'a>,
}

pub(super) struct Clause<'t, 'a> {
    pub place: Place,
    pub heads: Vec<Head<'t, 'a>>,
    pub cases: Vec<Case<'t, 'a>>,
}

impl<'t, 'a> Clause<'t, 'a> {
    pub fn head_variables(&self) -> impl Iterator<Item = &'t Term<'a>> {
        variables(self.heads.iter().flat_map(|head| head.probability.into_iter().chain([head.atom])))
    }

    pub fn is_probabilistic(&self) -> bool {
        self.heads[0].probability.is_some()
    }

    /// The literal that it asks for or observes.
    pub fn target(&self) -> Option<&'t Term<'a>> {
        let atom = self.heads[0].atom;
        targets().contains(&atom.predicate()).then(|| &atom.arguments[0])
    }

    /// The atom of that literal.
    pub fn target_atom(&self) -> Option<&'t Term<'a>> {
        self.target().map(|literal| literal.negated().unwrap_or(literal))
    }

    pub fn calls(&self) -> impl Iterator<Item = &'t Term<'a>> {
        let goals = self.cases.iter().flatten().flat_map(Goal::leaves);
        goals.filter(|goal| matches!(goal.action, Action::Call | Action::Ask)).map(|goal| goal.term)
    }
}

pub(super) enum Meaning<'t, 'a> {
    Clause(Clause<'t, 'a>),
    LoadsLibrary,
    /// `unknown/1` says whether a predicate without clauses is false.
    UnknownFails(bool),
    Nothing,
}

pub(super) fn meaning<'t, 'a>(statement: &'t Statement<'a>, file: usize) -> Result<Meaning<'t, 'a>, Mistake> {
    let term = &statement.term;
    let (head, body) = match term.operands(":-").or(term.operands("<-")) {
        Some([goal]) => return directive(goal),
        Some([head, body]) => (head, Some(body)),
        _ => (term, None),
    };

    let heads = head.chain(";").iter().map(read_head).collect::<Result<Vec<_>, _>>()?;
    if let Some(bare) = heads.iter().find(|it| it.probability.is_none()) {
        if heads.len() > 1 {
            let cause = "each head of an annotated disjunction needs a probability and an atom";
            return Err(refusal(cause, bare.atom.span, "as in `0.3::a; 0.7::b.`"));
        }
        if bare.is_negated && body.is_none() {
            return Err(refusal(
                "a negated head needs a probability or a body",
                head.span,
                "write `:- true` after it",
            ));
        }
    }
    let is_target = |head: &&Head<'_, '_>| targets().contains(&head.atom.predicate());
    if let Some(head) = heads.iter().filter(is_target).find(|it| it.probability.is_some() || it.is_negated) {
        return Err(refusal(
            "a query or an observation cannot be uncertain or negated here",
            head.atom.span,
            "",
        ));
    }

    let cases = body.map_or(Ok(vec![Case::new()]), cases)?;
    let clause = Clause { place: Place { file, span: statement.span }, heads, cases };
    if let Some(atom) = clause.target_atom().filter(|atom| atom.form != Form::Variable) {
        check_atom(atom)?;
        if is_reserved(atom.predicate()) {
            return Err(beyond(
                "a query or an observation cannot be a built-in",
                atom.span,
                "give it a rule of its own",
            ));
        }
    }
    Ok(Meaning::Clause(clause))
}

fn directive<'t, 'a>(goal: &Term<'a>) -> Result<Meaning<'t, 'a>, Mistake> {
    let only = match &goal.arguments[..] {
        [only] if goal.form == Form::Name => Some((only.text, &only.arguments[..])),
        _ => None,
    };
    match (goal.text, only) {
        ("true", _) if goal.arguments.is_empty() => Ok(Meaning::Nothing),
        ("unknown", Some((mode @ ("fail" | "error"), []))) => Ok(Meaning::UnknownFails(mode == "fail")),
        ("use_module", Some(("library", [name])))
            if name.arguments.is_empty() && LIBRARIES.contains(&name.name()) =>
        {
            Ok(Meaning::LoadsLibrary)
        }
        ("use_module" | "consult", _) | ("[", _) => Err(beyond(
            "this directive loads Prolog or Python code",
            goal.span,
            "delete it, or name the file beside this one",
        )),
        _ => {
            let advice = "to rule out worlds, derive an atom here and observe that it is false; for clingo's constraints, say \
                          `--dialect clingo`";
            Err(beyond(
                "in ProbLog, `:- goal.` is a directive that runs the goal, and no constraint",
                goal.span,
                advice,
            ))
        }
    }
}

fn read_head<'t, 'a>(term: &'t Term<'a>) -> Result<Head<'t, 'a>, Mistake> {
    let (probability, literal) = match term.operands("::") {
        Some([probability, literal]) => (Some(probability), literal),
        _ => (None, term),
    };
    let negated = literal.negated().filter(|_| literal.form == Form::Operator);
    let atom = negated.unwrap_or(literal);
    check_atom(atom)?;

    if is_reserved(atom.predicate()) {
        let cause = format!("{} is a built-in of ProbLog's, and cannot be defined", atom.predicate());
        return Err(refusal(cause, atom.span, "choose another name"));
    }
    Ok(Head { probability, is_negated: negated.is_some(), atom })
}

fn check_atom(term: &Term<'_>) -> Result<(), Mistake> {
    if term.form == Form::Name { Ok(()) } else { Err(unsupported(term)) }
}

fn cases<'t, 'a>(term: &'t Term<'a>) -> Result<Vec<Case<'t, 'a>>, Mistake> {
    let too_many = || {
        let cause = format!("this body has more than {MOST_CASES} cases");
        beyond(cause, term.span, "give each group with a `;` a predicate of its own")
    };
    if let Some(alternatives) = term.operands(";") {
        let all = alternatives.iter().map(cases).collect::<Result<Vec<_>, _>>()?.concat();
        return if all.len() > MOST_CASES { Err(too_many()) } else { Ok(all) };
    }
    let Some(members) = term.operands(",") else { return Ok(vec![goals(term)?]) };

    let mut all = vec![Case::new()];
    for member in members {
        match &cases(member)?[..] {
            [only] => all.iter_mut().for_each(|case| case.extend_from_slice(only)),
            endings if all.len() * endings.len() > MOST_CASES => return Err(too_many()),
            endings => {
                all =
                    all.iter().flat_map(|case| endings.iter().map(|end| [&case[..], end].concat())).collect()
            }
        }
    }
    Ok(all)
}

/// For a term that is no conjunction and no disjunction.
fn goals<'t, 'a>(term: &'t Term<'a>) -> Result<Case<'t, 'a>, Mistake> {
    let goal = |action| Goal { action, term };
    if let Some(inner) = term.negated() {
        return Ok(cases(inner)?.into_iter().map(Action::Not).map(goal).collect());
    }

    let action = match (term.form, term.text, term.arguments.len()) {
        (Form::Name, "true", 0) => Action::Truth(true),
        (Form::Name, "fail" | "false", 0) => Action::Truth(false),
        (Form::Name, "between", 3) => Action::Between,
        (Form::Name, ..) if is_reserved(term.predicate()) => return Err(builtin(term)),
        (Form::Name, ..) => Action::Call,
        (Form::Operator, "=", 2) => Action::Unify,
        (Form::Operator, "\\=", 2) => Action::Not(vec![goal(Action::Unify)]),
        (Form::Operator, "==", 2) => Action::Same,
        (Form::Operator, "\\==", 2) => Action::Not(vec![goal(Action::Same)]),
        (Form::Operator, "is", 2) => Action::Evaluate,
        (Form::Operator, sign @ ("<" | ">" | "=<" | ">=" | "=:=" | "=\\="), 2) => {
            Action::Compare(relation(sign))
        }
        (Form::Operator, sign @ ("@<" | "@>" | "@=<" | "@>="), 2) => Action::Precede(relation(&sign[1..])),
        _ => return Err(unsupported(term)),
    };
    Ok(vec![goal(action)])
}

pub(super) fn builtin(call: &Term<'_>) -> Mistake {
    let cause = format!("{} is a built-in of Prolog's, which gringo cannot ground", call.predicate());
    // Some advice needs what only clingo's language has.
    let is_problogs = |advice: &&str| !advice.contains(['#', '=']);
    beyond(cause, call.span, advice_on_builtin(call.predicate()).filter(is_problogs).unwrap_or_default())
}
