//! The samples of one component, drawn a batch at a time so that a million of them take no more memory than a few.

use crate::base::{Budget, Result};

/// Gives that many further samples, one after the other, each by atom.
pub(super) trait Draw: FnMut(usize, &Budget) -> Result<Vec<bool>> + Send + 'static {}

impl<F: FnMut(usize, &Budget) -> Result<Vec<bool>> + Send + 'static> Draw for F {}

#[derive(Default)]
pub(super) struct Samples {
    /// The current batch, as [`Draw`] gives it.
    pub batch: Vec<bool>,
    /// It holds what the count has found out, so it is only kept if one batch is not enough.
    draw: Option<Box<dyn Draw>>,
}

impl Samples {
    pub fn new(request: &super::Request, mut draw: impl Draw, budget: &Budget) -> Result<Self> {
        let batch = draw(request.samples, budget)?;
        Ok(Self { batch, draw: request.has_further_batches.then(|| Box::new(draw) as _) })
    }

    pub fn refill(&mut self, samples: usize, budget: &Budget) -> Result<()> {
        self.batch = Vec::new();
        self.batch = self.draw.as_mut().expect("further batches were requested")(samples, budget)?;
        Ok(())
    }
}
