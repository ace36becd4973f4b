//! Whether the body of a statement has an instance at all.

use std::rc::Rc;

use super::join::{Join, Outcome, Reach};
use super::{LONG_JOIN, Matcher, compile};
use crate::base::Budget;
use crate::ground::join::{Bindings, Effort};
use crate::syntax::Head;

impl Matcher<'_> {
    /// Whether gringo would keep an instance of the body, given the atoms that it has settled.
    ///
    /// Nothing if the body cannot be matched, as with a theory atom, or if the search takes too long.
    pub fn has_instance(&self, index: usize, budget: &Budget) -> Option<bool> {
        let statement = self.statements[index];
        // Only a script knows the values of a parameter, unless that parameter is the step.
        let has_steps = statement.part.first_step().and(self.last_step).is_some();
        (statement.part.is_base() || has_steps).then_some(())?;

        let schemas = compile::schemas(index, statement, &Head::Empty, self)?;
        let schemas: Vec<_> = schemas.into_iter().map(Rc::new).collect();
        let view = self.settled_view();
        self.with_calls(budget, || {
            let effort = &Effort::new(LONG_JOIN, Some(budget));
            for schema in &schemas {
                let join = Join { matcher: self, schema, reach: Reach::Possible, effort };
                let is_sought = |bindings: &Bindings| {
                    let instance = join.open(bindings.to_vec(), None)?;
                    Ok(instance.is_some_and(|it| it.body_value(&view) != Some(false)))
                };
                let mut outcome = Outcome { is_sought: Some(&is_sought), ..Outcome::default() };
                let goals: Vec<_> = schema.body.iter().collect();
                if join.extend(&goals, &schema.aggregates, &schema.slots.unbound(), &mut outcome).is_err() {
                    return outcome.found.first().map(|_| true);
                }
            }
            Some(false)
        })
    }
}
