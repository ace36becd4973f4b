//! Reads the flag `--project` as clingo does.

use crate::program::Program;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Projection {
    Off,
    /// On the atoms of `#project` if there is one, and else on those that are shown.
    Auto,
    Shown,
    Declared,
}

impl Projection {
    /// The number after the mode only tunes how clasp backtracks, so it is dropped.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        const EXPECTED: &str =
            "expected auto, show, project or no, and perhaps a comma and a number from 0 to 3";
        let text = text.to_ascii_lowercase();
        let mode = match text.split_once(',') {
            Some((mode, "0" | "1" | "2" | "3")) => mode,
            Some(_) => return Err(EXPECTED),
            None => &text,
        };
        match mode {
            "no" | "off" | "0" => Ok(Self::Off),
            "auto" | "1" | "2" | "3" | "4" | "5" | "6" | "7" => Ok(Self::Auto),
            "show" => Ok(Self::Shown),
            "project" => Ok(Self::Declared),
            _ => Err(EXPECTED),
        }
    }

    /// Makes the program's own projection the one that is meant.
    pub fn impose_on(self, program: &mut Program) {
        match self {
            Self::Shown => program.projection = None,
            Self::Declared => _ = program.projection.get_or_insert_default(),
            Self::Off | Self::Auto => {}
        }
    }
}
