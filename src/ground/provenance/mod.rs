//! Where each ground rule came from: its statement, and the values of that statement's variables.
//!
//! gringo keeps no such record, so a program is grounded a second time with a marker in every body. What
//! gringo simplifies away, which is often the very thing to blame, is brought back by `matcher`.
//!
//! Take this program, whose statements are numbered from 0:
//!
//! ```text
//! bird(tux). heavy(tux). bird(pip).
//! { wet(X) } :- bird(X).
//! fly(X) :- bird(X), not heavy(X), not wet(X).
//! ```
//!
//! 1. `marked` adds `&__aspkern(4,v(X)) {}` to the body of the last rule, and likewise to the choice. gringo
//!    gives `fly(pip) :- not wet(pip), &__aspkern(4,v(pip))`. The marker is taken out again, and leaves the
//!    rule's [`Origin`]: statement 4, with `X` as `pip`.
//! 2. gringo has dropped `bird(pip)` and `not heavy(pip)` from that body, as it knew them to hold. If the rule
//!    is to be quoted, `restore` puts them back.
//! 3. `fly(tux)` has no rule at all. If it is needed, `near_miss` finds the instance that `not heavy(tux)`
//!    blocks, and adds it as a ground rule.
//! 4. `derivation` traces each fact to the statement that states or derives it, here `heavy(tux)` to
//!    statement 1.
//!
//! An argument needs more than ground rules have, and takes the matcher's `opened` instances as they are.

mod derivation;
mod evaluate;
mod marked;
mod matched;
pub(crate) mod matcher;
mod near_miss;
pub(crate) mod opened;
mod predicates;
mod restore;
mod statements;

use std::borrow::Cow;
use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub(crate) use evaluate::{Obstacle, View};
pub(crate) use predicates::Predicates;
pub(crate) use statements::{cost_statements, editable_statements, statements};

use crate::base::{Budget, Error, ErrorKind, Location, Result};
use crate::ground::gringo::{OUTPUT_NAME, theory};
use crate::program::{Atom, Lit, Program, Rule, Text};
use crate::source::Statement;
use crate::syntax::{StatementKind, arguments_of};
use matcher::Matcher;
use opened::{Opened, Source};

/// What the user is told of an atom that gringo has made.
pub(crate) const AUXILIARY: &str = "<aggregate or condition>";

/// A statement with values for its global variables and the parameter of its part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Instance {
    pub statement: usize,
    /// A term such as `v(1,a)`, with a value for each of those, or `_` where none is known.
    pub values: Text,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Instance(Instance),
    /// An atom that gringo found to be a fact. [`Traced::derivations`] tells from what.
    Fact,
    /// A line of aspif or smodels, or of text that stands for an external.
    Line(u32),
    /// A line of an outside grounder's output that a script has added, or a statement that we cannot parse.
    Output(u32),
    /// `:- a, -a.`
    ClassicalNegation,
    /// What the user asked about.
    Expectation,
    /// A definition that gringo made for an aggregate or a condition.
    Auxiliary,
}

impl Origin {
    /// The text of an `#external`, which is quoted as it is written, and not as the rule that stands for it.
    pub fn external<'a>(self, statements: &[&Statement<'a>]) -> Option<&'a str> {
        let mut externals = statements.iter().filter(|it| it.kind == StatementKind::External);
        externals.find(|it| self == Self::Line(it.line)).map(|it| it.text)
    }
}

/// A ground program whose rules know their origins. It has the source's answer sets.
pub(crate) struct Traced<'p> {
    pub source: &'p Program,
    pub statements: Rc<[&'p Statement<'p>]>,
    /// Its rules, edges, names and shows. The sources are those of `source`.
    pub program: Program,
    pub origins: Vec<Origin>,
    pub edge_origins: Vec<Origin>,
    /// Why the origins are just lines of a grounder's output, if they are.
    pub untraced_because: Option<String>,
    /// What to call the atoms without a name that a question has added.
    pub descriptions: FxHashMap<Atom, String>,
    /// Built at the first look-up.
    atom_from_name: Option<FxHashMap<String, Atom>>,
    matcher: OnceCell<Rc<Matcher<'p>>>,
}

impl<'p> Traced<'p> {
    pub fn new(source: &'p Program, budget: &Budget) -> Result<Self> {
        let statements: Rc<[_]> = statements(source).into();
        let traced = match &source.grounding {
            Some(grounding) => match marked::ground(source, &statements, grounding, budget) {
                Err(error) if error.kind() == ErrorKind::Refused => {
                    return Ok(Self::by_output(source, &error));
                }
                outcome => outcome?,
            },
            None => Self::as_read(source),
        };
        Ok(Self { statements, ..traced })
    }

    fn of(source: &'p Program, program: Program, origins: Vec<Origin>, edge_origins: Vec<Origin>) -> Self {
        let (statements, untraced_because, descriptions, atom_from_name, matcher) = Default::default();
        Self {
            source,
            statements,
            program,
            origins,
            edge_origins,
            untraced_because,
            descriptions,
            atom_from_name,
            matcher,
        }
    }

    fn as_read(source: &'p Program) -> Self {
        let origins = (0..source.rules.len()).map(|index| origin_as_read(source, index)).collect();
        let edge_origins = source.edge_lines.iter().map(|&line| Origin::Line(line)).collect();
        Self::of(source, source.clone(), origins, edge_origins)
    }

    /// For a grounder of the user's that fails with the markers, or gives another program each time.
    fn by_output(source: &'p Program, cause: &Error) -> Self {
        let line = |index: usize| source.output_lines.get(index).copied().unwrap_or(index as u32 + 1);
        Self {
            origins: (0..source.rules.len()).map(|index| Origin::Output(line(index))).collect(),
            untraced_because: Some(cause.message().to_owned()),
            ..Self::unplaced(source)
        }
    }

    /// Without origins, for when there is no time to ground again.
    pub fn unplaced(source: &'p Program) -> Self {
        let origins = vec![Origin::Auxiliary; source.rules.len()];
        Self::of(source, source.clone(), origins, vec![Origin::Auxiliary; source.edges.len()])
    }

    /// Whether gringo may have simplified facts and rules away, and can be asked about them.
    pub fn is_grounded(&self) -> bool {
        self.source.grounding.is_some() && self.untraced_because.is_none()
    }

    /// It numbers the atoms as the source does, and not as the traced program.
    pub fn matcher(&self) -> Rc<Matcher<'p>> {
        Rc::clone(
            self.matcher.get_or_init(|| Rc::new(Matcher::new(self.source, Rc::clone(&self.statements)))),
        )
    }

    /// A literal of the matcher's in the numbering here.
    fn own(&mut self, lit: Lit) -> Option<Lit> {
        let name = self.matcher().domain.name(lit.atom())?;
        Some(lit.on(self.atom(&name)))
    }

    fn instance_of(&mut self, opened: &Opened) -> Option<Instance> {
        let values = match &opened.source {
            Source::Statement(matched) => self.program.texts.add(&tuple(matched.values())),
            Source::Ground(_) => Text::default(),
        };
        Some(Instance { statement: opened.statement()?, values })
    }

    /// Whether the user knows this atom. In text, the nameless ones are gringo's.
    pub fn is_visible(&self, atom: Atom) -> bool {
        self.program.name(atom).is_some() || !self.source.is_from_text
    }

    pub fn label(&self, atom: Atom) -> String {
        if self.is_visible(atom) { theory::spelled(self.program.label(atom)) } else { AUXILIARY.into() }
    }

    /// For an atom without a name, whose rules have these origins.
    pub fn description(&self, atom: Atom, mut origins: impl Iterator<Item = Origin>) -> String {
        if let Some(description) = self.descriptions.get(&atom) {
            return description.clone();
        }
        let shown = self.program.shows.iter().find(|show| show.condition == Some(atom.positive()));
        match (shown, origins.find_map(|origin| self.location(origin))) {
            (Some(show), _) => self.program.texts[show.text].to_owned(),
            (None, Some(location)) => format!("#part({},{})", location.line, atom.0 + 1),
            (None, None) => format!("#part({})", atom.0 + 1),
        }
    }

    pub fn literal_label(&self, lit: Lit) -> String {
        format!("{}{}", if lit.is_negative() { "not " } else { "" }, self.label(lit.atom()))
    }

    pub fn location(&self, origin: Origin) -> Option<Location> {
        match origin {
            Origin::Instance(instance) => Some(self.statements[instance.statement].location()),
            Origin::Line(line) => self.source.sources.locate(line),
            Origin::Output(line) => Some(Location { file: OUTPUT_NAME.into(), line }),
            _ => None,
        }
    }

    pub fn values(&self, instance: Instance) -> Vec<&str> {
        arguments_of(&self.program.texts[instance.values])
    }

    pub fn find(&mut self, name: &str) -> Option<Atom> {
        let program = &self.program;
        let index = self.atom_from_name.get_or_insert_with(|| {
            program.named_atoms().map(|(atom, name)| (name.to_owned(), atom)).collect()
        });
        index.get(name).copied()
    }

    /// The atom of this name. One that the ground program lacks is added, and has no rule.
    pub fn atom(&mut self, name: &str) -> Atom {
        self.find(name).unwrap_or_else(|| {
            let atom = self.program.rules.fresh();
            self.program.names.resize(atom.index(), Text::default());
            self.program.names.push(self.program.texts.add(name));
            self.atom_from_name.get_or_insert_default().insert(name.to_owned(), atom);
            atom
        })
    }

    /// Gives the rules that have been added since the last call their origin.
    pub fn attribute_new_rules(&mut self, origin: Origin) {
        self.origins.resize(self.program.rules.len(), origin);
    }
}

/// A program with the same answer sets that has a line for each rule, or 0 where there is none.
pub(crate) fn located<'p>(source: &'p Program, budget: &Budget) -> Result<Cow<'p, Program>> {
    if source.grounding.is_none() {
        return Ok(Cow::Borrowed(source));
    }
    let mut traced = Traced::new(source, budget)?;
    let is_fact = traced.program.facts();
    let facts: Vec<_> =
        traced.program.named_atoms().map(|(atom, _)| atom).filter(|atom| is_fact[atom.index()]).collect();
    let derivations = traced.derivations(facts, budget);
    let line = |(rule, origin): (Rule<'_>, &Origin)| match *origin {
        Origin::Instance(instance) => traced.statements[instance.statement].line,
        Origin::Fact => {
            derivations.get(&rule.head[0]).map_or(0, |instance| traced.statements[instance.statement].line)
        }
        Origin::Line(line) => line,
        _ => 0,
    };
    let lines = traced.program.rules.iter().zip(&traced.origins).map(line).collect();
    Ok(Cow::Owned(Program { lines, sources: source.sources.clone(), is_from_text: true, ..traced.program }))
}

/// Our own readers keep every rule as written, and in text each is one statement.
pub(crate) fn origin_as_read(source: &Program, index: usize) -> Origin {
    match (source.is_from_text, index < source.written) {
        (true, true) => Origin::Instance(Instance { statement: index, values: Text::default() }),
        (true, false) => Origin::ClassicalNegation,
        (false, _) => Origin::Line(source.lines[index]),
    }
}

/// `v(X,Y)`, a term that holds the values of variables.
fn tuple<S: AsRef<str>>(items: impl IntoIterator<Item = S>) -> String {
    let items: Vec<_> = items.into_iter().collect();
    // A constant could be replaced through `-c`, and a function cannot.
    if items.is_empty() {
        return "v(0)".into();
    }
    format!("v({})", items.iter().map(AsRef::as_ref).collect::<Vec<_>>().join(","))
}
