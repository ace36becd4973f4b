//! This module finds out what `#script` blocks do without running them, and which installed command could run them.

use std::ffi::OsString;
use std::time::Duration;

use super::{keeper, refusal};
use crate::base::{Budget, Error};
use crate::source::{Sources, Statement};
use crate::syntax::Directive;

/// How long a program on this machine may take to say what it can do.
const PATIENCE: Duration = Duration::from_secs(3);

/// It leaves the working folder out of the path, so that none of the user's files is run.
const HAS_CLINGO: &str = "import sys; del sys.path[0]; import clingo.script; print('yes')";

pub(crate) const MAIN_IS_SKIPPED: &str = "`python3 -m clingo` does not call the script's main, and just grounds the \
    base part. If main does more than that, name a grounder that calls it, such as a clingo built with Python";

pub(crate) struct Script<'a> {
    pub statement: &'a Statement<'a>,
    language: &'a str,
    code: &'a str,
}

pub(crate) fn find<'a>(sources: &'a Sources) -> Vec<Script<'a>> {
    let script = |statement: &'a Statement<'a>| match statement.tree().directive()? {
        &Directive::Script { language, code } => Some(Script { statement, language, code }),
        _ => None,
    };
    sources.statements_with("#script").filter_map(script).collect()
}

/// Whether a script may take over from the grounder, and ground other parts or add rules.
pub(crate) fn has_main(sources: &Sources) -> bool {
    find(sources).iter().any(|script| defines_main(script.code))
}

/// Whether the command is PyPI's clingo.
pub(crate) fn skips_main(command: &str) -> bool {
    shlex::split(command).is_some_and(|words| words.windows(2).any(|pair| pair == ["-m", "clingo"]))
}

pub(super) fn defines_main(code: &str) -> bool {
    code.split(|character: char| !character.is_alphanumeric() && character != '_').any(|word| word == "main")
}

/// Whether any term calls a function of a script.
pub(crate) fn has_calls(sources: &Sources) -> bool {
    sources.statements_with("@").any(|statement| statement.tree().has_call())
}

impl Script<'_> {
    /// For want of a grounder. `alternative` ends the message.
    pub fn refusal(&self, alternative: &str, budget: &Budget) -> Error {
        let advice = match (grounder_for(self.language, budget), self.language) {
            (Some(command), _) => format!("Add --grounder '{command}'"),
            (None, "python") => {
                format!(
                    "Run `python3 -m pip install clingo`, and add --grounder '{}'",
                    python_module("python3")
                )
            }
            (None, language) => {
                format!(
                    "Install a clingo that is built with {language}, and add --grounder 'clingo --mode=gringo'"
                )
            }
        };
        let cause =
            format!("aspkern runs no #script unless you name a grounder for it. {advice}{alternative}");
        refusal(cause, self.statement.source, self.statement.place.span.range())
    }
}

fn python_module(python: &str) -> String {
    format!("{python} -m clingo --mode=gringo --enable-python")
}

fn grounder_for(language: &str, budget: &Budget) -> Option<String> {
    let supported = format!("with {language}");
    for (program, flags) in [("clingo", " --mode=gringo"), ("gringo", "")] {
        if output_of(&[program, "--version"], budget).to_lowercase().contains(&supported) {
            return Some(format!("{program}{flags}"));
        }
    }
    let mut pythons = ["python3", "python"].into_iter().filter(|_| language == "python");
    pythons
        .find(|python| output_of(&[python, "-c", HAS_CLINGO], budget).starts_with("yes"))
        .map(python_module)
}

/// Empty if the command cannot be run.
fn output_of(words: &[&str], budget: &Budget) -> String {
    let words: Vec<OsString> = words.iter().map(Into::into).collect();
    let budget = budget.fraction(0.2).with_time_limit(PATIENCE);
    let finished = keeper::run(&words, &budget, |_| Ok(()));
    finished.map(|finished| String::from_utf8_lossy(&finished.output).into_owned()).unwrap_or_default()
}
