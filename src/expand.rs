//! Applies a stored expansion to the models that another solver found for its core.

use rustc_hash::FxHashMap;

use crate::error::{Error, Location, Result};
use crate::format::answers::Model;
use crate::format::text::{Lexer, canonical_term};
use crate::program::{Atom, Program};
use crate::reduce::Expander;

pub(crate) struct Expansion<'p> {
    program: &'p Program,
    expander: Expander,
    /// The core's atoms, in the order of the DIMACS variables.
    inputs: Vec<Atom>,
    input_from_name: FxHashMap<&'p str, Atom>,
    values: Vec<bool>,
}

impl<'p> Expansion<'p> {
    pub fn new(program: &'p Program) -> Result<Self> {
        let not_one = |location: Option<Location>| {
            let start = || program.sources.locate(1);
            Error::refused(
                "this is not an expansion, which only adds to a core; give the file that --expansion wrote",
            )
            .at(location.or_else(start))
        };
        let has_show = |text: &str| Lexer::new(text).any(|token| token.text == "#show");
        if !program.edges.is_empty() || !program.sources.files().iter().any(|source| has_show(&source.text)) {
            return Err(not_one(None));
        }
        // gringo adds the constraints of classical negation, which the core already takes care of.
        let expander = Expander::new(&program.rules.filtered(|rule| !rule.is_constraint()))
            .map_err(|_| not_one(None))?;
        let input_from_name: FxHashMap<_, _> =
            program.externals.iter().filter_map(|&atom| Some((program.name(atom)?, atom))).collect();
        let mut inputs = Vec::new();
        for source in program.sources.files() {
            let mut tokens = Lexer::new(&source.text);
            while let Some(directive) = tokens.find(|token| token.text == "#external") {
                let name = tokens
                    .find(|token| token.text == ".")
                    .and_then(|stop| canonical_term(&source.text[directive.end()..stop.start]));
                let atom = name.and_then(|name| input_from_name.get(name.as_str()).copied());
                inputs.push(atom.ok_or_else(|| not_one(Some(source.locate(directive.start))))?);
            }
        }
        Ok(Self {
            program,
            expander,
            inputs,
            input_from_name,
            values: vec![false; program.rules.atom_count()],
        })
    }

    /// The source's answer set, by atom of the expansion. `file` is where the model was read.
    pub fn apply(&mut self, model: &Model, file: &str) -> Result<&[bool]> {
        let (Model::Atoms(line, _) | Model::Literals(line, _)) = model;
        let refuse = |cause: String| {
            Error::refused(format!(
                "{cause}; give the solver's output for the core that belongs to this expansion, alone"
            ))
            .at(Location { file: file.to_owned(), line: *line })
        };
        self.inputs.iter().for_each(|atom| self.values[atom.index()] = false);
        match model {
            Model::Atoms(_, names) => {
                for name in names {
                    let atom = self
                        .input_from_name
                        .get(name.as_str())
                        .ok_or_else(|| refuse(format!("`{name}` is not an atom of the core")))?;
                    self.values[atom.index()] = true;
                }
            }
            Model::Literals(_, literals) => {
                let mut is_given = vec![false; self.inputs.len()];
                for (index, value) in
                    literals.iter().map(|literal| (literal.unsigned_abs() as usize - 1, *literal > 0))
                {
                    if let Some(atom) = self.inputs.get(index) {
                        (self.values[atom.index()], is_given[index]) = (value, true);
                    }
                }
                if let Some(index) = is_given.iter().position(|&given| !given) {
                    return Err(refuse(format!("the model gives variable {} no value", index + 1)));
                }
            }
        }
        self.expander.expand(&mut self.values);
        if self.program.rules.iter().any(|rule| rule.is_constraint() && rule.body_holds(&self.values)) {
            return Err(refuse("this is not an answer set of the core".into()));
        }
        Ok(&self.values)
    }
}
