//! A single atom with variables that a user has asked about, such as `at(a,_)`.

use super::expression::{Expression, Slots};
use super::terms::Terms;
use crate::source::Constants;
use crate::syntax::{NodeKind, name_of, parse_term};

pub(crate) struct AtomPattern {
    /// Without its sign. Atoms of other names need not be read.
    name: String,
    atom: Expression,
    slots: Slots,
}

impl AtomPattern {
    /// Nothing without a variable, or if matching could not give each variable a value.
    pub fn parse(text: &str) -> Option<Self> {
        let pattern = Self::of_one_value(text).filter(|it| !it.slots.names.is_empty())?;
        pattern.atom.can_bind(&pattern.slots.unbound(), &pattern.slots.symbols).then_some(pattern)
    }

    /// A ground atom with its arithmetic done, as `p(2)` for `p(3-1)`.
    pub fn evaluated(text: &str) -> Option<String> {
        let Self { atom, slots, .. } = Self::of_one_value(text).filter(|it| it.slots.names.is_empty())?;
        Some(Expression::Value(atom.value(&[], &slots.symbols)?).spelled(&[], &slots))
    }

    fn of_one_value(text: &str) -> Option<Self> {
        let (term, constants) = (parse_term(text)?, Constants::default());
        let name = term.root().unsigned_atom()?.token().to_owned();
        let mut terms = Terms::new(&constants, [], &Default::default());
        let [atom] = terms.term(&term)?.try_into().ok()?;

        let has_one_value =
            !term.root().descendants().any(|it| it.has_several_values() || it.kind() == NodeKind::Call);
        has_one_value.then_some(Self { name, atom, slots: terms.slots })
    }

    pub fn matches(&self, atom: &str) -> bool {
        let is_named = name_of(atom).trim_start_matches('-') == self.name;
        let symbol = is_named.then(|| self.slots.symbols.borrow_mut().read(atom));
        symbol.is_some_and(|symbol| self.atom.bind(symbol, &mut self.slots.unbound(), &self.slots.symbols))
    }
}
