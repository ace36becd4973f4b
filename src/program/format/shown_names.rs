//! Finds names for the atoms of aspif and smodels files. These formats name no atoms, and only say what to show.

use rustc_hash::FxHashMap;

use crate::program::{Builder, Lit, Show};
use crate::syntax::is_atom;

/// Shown text that is an atom, and that is shown once, becomes the name of its condition, unless an atom already
/// has that name.
pub(crate) fn name_shown_atoms(builder: &mut Builder) {
    let texts = std::mem::take(&mut builder.program.texts);
    let mut uses: FxHashMap<&str, u32> = FxHashMap::default();
    uses.reserve(builder.program.shows.len());
    for show in &builder.program.shows {
        *uses.entry(&texts[show.text]).or_default() += 1;
    }
    let mut has_repeats = uses.len() < builder.program.shows.len();
    for &name in builder.program.names.iter().filter(|name| !name.is_empty()) {
        *uses.entry(&texts[name]).or_default() += 1;
        has_repeats = true;
    }
    for index in 0..builder.program.shows.len() {
        let Show { text, condition } = builder.program.shows[index];
        if has_repeats && uses[&texts[text]] > 1 || !is_atom(&texts[text]) {
            continue;
        }
        let is_nameless =
            |lit: &Lit| builder.program.names.get(lit.atom().index()).is_none_or(|n| n.is_empty());
        let atom = match condition.filter(|lit| lit.is_positive()).filter(is_nameless) {
            Some(lit) => lit.atom(),
            None => builder.define(condition.as_slice()),
        };
        builder.set_name(atom, text);
        builder.program.shows[index].condition = condition.map(|_| atom.positive());
    }
    drop(uses);
    builder.program.texts = texts;
}
