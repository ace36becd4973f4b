//! Words the remarks that stand under a sentence: missing atoms, what a rule lacks, and notes.

use super::sentence::{Wording, verb};
use crate::diagnose::explain::argument::{Absence, Absent, Lack, Note};

fn hint(absences: &[&Absence]) -> String {
    let similar = absences.iter().find_map(|absence| absence.similar.as_ref());
    similar.map_or(String::new(), |similar| format!("; did you mean {similar}?"))
}

/// Where a rule looks for one atom and the program gives a similar one, the slip may be in either.
fn two_sided_hint(absences: &[&Absence]) -> String {
    let pair = absences.iter().find_map(|absence| Some((&absence.atom, absence.similar.as_ref()?)));
    pair.map_or(String::new(), |(needed, given)| format!("; should {given} be {needed}, or the reverse?"))
}

impl Wording {
    /// A phrase such as `without a, which no fact gives` for each cause.
    pub fn without(self, absent: &[Absence]) -> Vec<String> {
        let mut absent: Vec<_> = absent.iter().collect();
        absent.sort_by_key(|absence| absence.cause);
        let phrase = |own| format!("without {}{}", self.with_cause(own), hint(own));
        absent.chunk_by(|a, b| a.cause == b.cause).map(phrase).collect()
    }

    fn with_cause(self, absences: &[&Absence]) -> String {
        let atoms: Vec<_> = absences.iter().map(|absence| &absence.atom).collect();
        let cause = match absences[0].cause {
            Absent::Undefined => "which nothing defines",
            Absent::NotGiven => "which no fact gives",
            Absent::NotDerived => "which no rule derives",
        };
        format!("{}, {cause}", self.all(&atoms))
    }

    pub fn lack(self, lack: &Lack) -> String {
        match lack {
            Lack::Atoms { atoms } if atoms[0].cause == Absent::Undefined => {
                format!("this needs {}, which nothing defines{}", atoms[0].predicate, hint(&[&atoms[0]]))
            }
            Lack::Atoms { atoms } => {
                let absences: Vec<_> = atoms.iter().collect();
                format!("this needs {}{}", self.with_cause(&absences), two_sided_hint(&absences))
            }
            Lack::Later { atom } => format!("this needs {atom} from a later step, which a rule cannot see"),
            Lack::Comparison { comparison } => format!("this needs {comparison}, which is false"),
            Lack::Blocked { fact } => format!("this needs `not {fact}`, but that is a fact"),
            Lack::External => {
                "an #external atom is false unless it is assigned, or declared with [true] or [free]".into()
            }
        }
    }

    pub fn note(self, note: &Note) -> String {
        match note {
            Note::Global { variable } => format!(
                "{variable} is global, as it also occurs outside the braces. So there is one rule for each \
                 {variable}, and its braces hold just that {variable}."
            ),
            Note::Local { variable, atoms } => format!(
                "{variable} is local to each element, as it does not occur outside the braces. So they count {} \
                 together, whatever {variable} is.",
                self.all(atoms)
            ),
            Note::SameTuple { atoms, tuple, longer } => format!(
                "{} {} the same tuple ({tuple}), which counts only once. With the tuple {longer}, each would count.",
                self.all(atoms),
                verb(atoms, "gives", "give")
            ),
            Note::Pool { written, comparison } => format!(
                "the pool in `{written}` makes one rule for each of its members. This one has {comparison}."
            ),
            Note::SameValue { variables: [first, second], atom } => format!(
                "{first} and {second} have the same value here, so {atom} matches twice. Nothing says \
                 {first} != {second}."
            ),
            Note::Sizes { least, bound } => {
                format!("each of them adds at least {least} to a sum whose bound is {bound}, so no more fit.")
            }
            Note::Similar { atom, similar } => {
                format!("unlike {atom}, the similar {similar} has a rule or a fact.")
            }
        }
    }
}
