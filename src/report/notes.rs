//! What a graph says about itself, in words.

use std::fmt::{self, Formatter};

use serde::{Serialize, Serializer};

use super::counted;
use crate::diagnose::graph::model::Note;

impl fmt::Display for Note {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Note::FocusedOn(names) => write!(f, "focused on {}", names.join(", ")),
            Note::FocusedOnConflict => f.write_str("focused on the conflict"),
            Note::NoColouring => f.write_str("there is no answer set, and so no admissible colouring"),
            Note::FreeTheory => f.write_str("the theory atoms are taken as free choices"),
            Note::CyclesCapped(cap) => {
                write!(f, "cycles are listed shortest first, under a cap of {cap}; others are left out")
            }
            Note::LeftOut { nodes, edges } => {
                write!(f, "left out: {} and {}", counted(*nodes, "node"), counted(*edges, "edge"))
            }
        }
    }
}

impl Serialize for Note {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
