//! What `#const` and `-c` define.

use rustc_hash::FxHashMap;

use crate::base::error::Location;
use crate::program::Program;
use crate::syntax::{self, Directive, Term};

#[derive(Clone, Debug)]
pub(crate) struct Constant {
    /// The defining term.
    pub value: String,
    /// The statement with its place. Nothing for `-c`.
    pub statement: Option<(Location, String)>,
}

impl Constant {
    pub(super) fn term(&self) -> Option<Term<'_>> {
        syntax::parse_term(&self.value)
    }
}

#[derive(Default)]
pub(crate) struct Constants(FxHashMap<String, Constant>);

impl Constants {
    pub fn new(program: &Program) -> Self {
        let mut constants = FxHashMap::default();
        for source in program.sources.files().iter().filter(|source| source.text.contains("#const")) {
            for statement in syntax::statements(&source.text) {
                let Some(Directive::Const { name, value, mode }) = statement.directive() else { continue };
                if *mode == Some("override") || !constants.contains_key(*name) {
                    let location = Location { file: source.name.clone(), line: statement.line };
                    let statement = Some((location, statement.text().to_owned()));
                    constants.insert(
                        (*name).to_owned(),
                        Constant { value: value.root().text().into(), statement },
                    );
                }
            }
        }

        let given = program.grounding.iter().flat_map(|grounding| &grounding.constants);
        for (name, value) in given.filter_map(|definition| definition.split_once('=')) {
            constants
                .insert(name.trim().to_owned(), Constant { value: value.trim().into(), statement: None });
        }
        Self(constants)
    }

    pub fn get(&self, name: &str) -> Option<&Constant> {
        self.0.get(name)
    }
}
