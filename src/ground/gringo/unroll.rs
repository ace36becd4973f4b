//! Writes the steps of an incremental program out, for a grounder that only grounds the base part.
//!
//! With two steps, `#program step(t). on(t) :- on(t-1).` gets the copies `on(1) :- on(1-1).` and
//! `on(2) :- on(2-1).` in the base part.
//!
//! They are all grounded at once, but as in clingo's loop no rule may see a later step. So a literal that could,
//! such as `on(T)` at step 1, reads a view in its place. Each rule for `on` stamps its atom with its step:
//!
//! ```text
//! stamp(2,on(2)) :- on(2-1).
//! view_1_on(X) :- on(X), stamp(K,on(X)), K <= 1.
//! ```

use std::collections::BTreeSet;

use super::look_ahead::Timing;
use super::{steps, too_large};
use crate::base::{Budget, Error, Result};
use crate::program::Grounding;
use crate::source::ProgramPart;
use crate::syntax::{self, BodyPart, Core, Directive, Edits, Literal, Predicate, Span, StatementKind, Tree};

const STAMP: &str = "__aspkern_stamp";
const BODY: &str = "__aspkern_body";

/// A block, and after it the copies.
#[derive(Default)]
pub(super) struct Unrolled {
    pub text: String,
    /// The number of the first line after the block.
    first_line: u32,
    /// For each line from there on, the line of the block that it comes from.
    original_lines: Vec<u32>,
}

struct Unroller<'a> {
    unrolled: Unrolled,
    timing: Timing<'a>,
    /// The predicates that have a view, and the step and predicate of each view.
    stamped: BTreeSet<Predicate<'a>>,
    views: BTreeSet<(u32, Predicate<'a>)>,
}

impl Unrolled {
    pub fn new(block: &str, settings: &Grounding, budget: &Budget) -> Result<Self> {
        let first_line = block.matches('\n').count() as u32 + 2;
        let Some(last_step) = settings.steps else {
            return Ok(Self { text: block.to_owned(), first_line, original_lines: Vec::new() });
        };

        let mut unroller = Unroller::new(block, settings)?;
        unroller.unrolled.first_line = first_line;
        unroller.unrolled.add(0, &ProgramPart::BASE.header());
        let mut base = Edits::new(block);
        for (statement, part) in with_parts(block) {
            if steps::is_own_part(&part) {
                unroller.unrolled.add(statement.line, statement.text());
            } else if part.is_base() {
                let instance = unroller.instance(&statement, &part, 0);
                if instance != statement.text() {
                    base.replace(statement.span, instance);
                }
            }
            for step in part.first_step().into_iter().flat_map(|first| first..=last_step) {
                let instance = unroller.instance(&statement, &part, step);
                unroller.unrolled.add(statement.line, &instance);
                budget.check_at(unroller.unrolled.original_lines.len())?;
                if unroller.unrolled.original_lines.len() as u64 > settings.limit {
                    return Err(too_large(settings));
                }
            }
        }

        let mut unrolled = unroller.with_views(last_step);
        unrolled.text.insert_str(0, &base.apply());
        Ok(unrolled)
    }

    fn add(&mut self, original_line: u32, text: &str) {
        self.text.extend(["\n", text]);
        self.original_lines.extend((original_line..).take(text.lines().count()));
    }

    pub fn original_line(&self, line: u32) -> u32 {
        let copied =
            line.checked_sub(self.first_line).and_then(|index| self.original_lines.get(index as usize));
        copied.copied().unwrap_or(line)
    }
}

/// Each statement with its part, but for those that hold in whichever part they stand.
fn with_parts(block: &str) -> impl Iterator<Item = (Tree<'_>, ProgramPart)> {
    let mut part = ProgramPart::BASE.clone();
    syntax::statements(block).filter_map(move |statement| match statement.directive() {
        Some(Directive::Program { name, parameters }) => {
            part = ProgramPart::new(name, parameters);
            None
        }
        Some(Directive::Const { .. } | Directive::Script { .. } | Directive::Theory { .. }) => None,
        _ => Some((statement, part.clone())),
    })
}

fn view_prefix(step: u32) -> String {
    format!("__aspkern_view_{step}_")
}

/// The atom of a pattern, in the view of a step.
fn in_view(atom: &str, step: u32) -> String {
    let unsigned = atom.trim_start_matches('-');
    format!("{}{}{unsigned}", &atom[..atom.len() - unsigned.len()], view_prefix(step))
}

impl<'a> Unroller<'a> {
    fn new(block: &'a str, settings: &Grounding) -> Result<Self> {
        let mut definitions: Vec<_> =
            settings.constants.iter().filter_map(|text| text.split_once('=')).collect();
        for statement in syntax::statements(block) {
            if let Some(Directive::Const { name, value, .. }) = statement.directive() {
                definitions.push((name, value.span().of(block)));
            }
        }

        let (mut timing, mut parameters) = (Timing::new(), BTreeSet::new());
        for (statement, part) in with_parts(block).filter(|(_, part)| part.first_step().is_some()) {
            timing.see(&statement, &part.parameters[0]);
            parameters.extend(part.parameters);
        }
        for (name, value) in definitions {
            let mut words = syntax::tokens(value).map(|token| token.span.of(value)).chain([name]);
            if let Some(parameter) = words.find(|&word| parameters.contains(word)) {
                return Err(Error::refused(format!(
                    "{parameter} is the parameter of the steps, so under --grounder it cannot also be part of the \
                     definition of the constant {name}; rename one of them"
                )));
            }
        }

        let mut stamped = BTreeSet::new();
        for (statement, part) in with_parts(block) {
            if part.is_base() || part.first_step().is_some() {
                stamped.extend(
                    timing.looking_ahead(&statement, &part).into_iter().flat_map(Literal::predicates),
                );
                stamped.extend(projected_predicate(&statement).filter(|&name| timing.is_of_the_steps(name)));
            }
        }
        Ok(Self { unrolled: Unrolled::default(), timing, stamped, views: BTreeSet::new() })
    }

    /// The statement as it is at a step. Its stamps are added to the copies.
    fn instance(&mut self, statement: &Tree<'a>, part: &ProgramPart, step: u32) -> String {
        let text = statement.text();
        let own = |span: Span| {
            Span::new(span.start() - statement.span.start(), span.end() - statement.span.start())
        };
        let mut edits = Edits::new(text);
        for span in statement.constants().into_iter().map(own) {
            if part.parameters.iter().any(|name| name == span.of(text)) {
                edits.replace(span, step.to_string());
            }
        }

        for literal in self.timing.looking_ahead(statement, part) {
            if let Core::Atom(atom) = &literal.core
                && let Some(unsigned) = atom.root().unsigned_atom()
            {
                edits.insert(own(unsigned.span()).start(), view_prefix(step));
                self.views.extend(literal.predicates().into_iter().map(|predicate| (step, predicate)));
            }
        }

        if let Some(predicate) = projected_predicate(statement).filter(|name| self.stamped.contains(name)) {
            let atom = predicate.general_atom();
            self.views.insert((step, predicate));
            edits = Edits::new(text);
            edits.replace_in_lines(
                own(statement.span),
                format!("#project {atom} : {}.", in_view(&atom, step)),
            );
        }

        let instance = edits.apply().into_owned();
        if statement.defined_predicates().iter().any(|predicate| self.stamped.contains(predicate)) {
            for rule in syntax::statements(&instance) {
                self.stamp(&rule, statement.line, step);
            }
        }
        instance
    }

    /// A stamp may hold where its atom does not, so theory atoms, and with them our markers, are left out.
    fn stamp(&mut self, rule: &Tree<'_>, line: u32, step: u32) {
        let parts = rule.body.iter().filter(|part| !matches!(part, BodyPart::Theory { .. }));
        let mut body = parts.map(ToString::to_string).collect::<Vec<_>>().join("; ");
        // A variable that is local to an element of the head must not meet one of the body's.
        if rule.has_aggregate() && rule.kind() != StatementKind::External {
            let atom = format!(
                "{BODY}({},v({}))",
                self.unrolled.original_lines.len(),
                rule.global_variables().join(",")
            );
            self.unrolled.add(line, &format!("{atom} :- {body}."));
            body = atom;
        }

        for element in rule.head_elements() {
            let Some(head) = element.derived() else { continue };
            let conditions = element.conditions().iter().map(ToString::to_string);
            let premises: Vec<_> =
                [body.clone()].into_iter().chain(conditions).filter(|text| !text.is_empty()).collect();
            let (stamp, premises) = (format!("{STAMP}({step},{})", head.written()), premises.join("; "));
            let text = match rule.kind() {
                StatementKind::External => format!("#external {stamp} : {premises}. [true]"),
                _ => format!("{stamp} :- {premises}."),
            };
            self.unrolled.add(line, &text);
        }
    }

    fn with_views(mut self, last_step: u32) -> Unrolled {
        if !self.views.is_empty() {
            self.unrolled.add(0, &format!("{STAMP}({last_step},query({last_step}))."));
        }
        for (step, predicate) in &self.views {
            let atom = predicate.general_atom();
            let view = in_view(&atom, *step);
            self.unrolled
                .add(0, &format!("{view} :- {atom}, {STAMP}(K,{atom}), K <= {step}. #defined {predicate}."));
        }
        self.unrolled
    }
}

/// That of `#project p/1.`, which is a rule over all its atoms.
fn projected_predicate<'a>(statement: &Tree<'a>) -> Option<Predicate<'a>> {
    match statement.directive()? {
        Directive::ProjectSignature(signature) => Some(*signature),
        _ => None,
    }
}
