//! A remark tells what a piece of work knows so far, such as a count's lower bound, to whoever stops waiting for it.

use std::sync::Arc;

use crate::base::error::Error;
use crate::base::lock::Lock;

type Amend = Arc<dyn Fn(Error) -> Error + Send + Sync>;

/// Adds to the budget's error. Of nested pieces of work, the outermost speaks.
#[derive(Clone, Default)]
pub(super) struct Remarks(Arc<Lock<Option<Amend>>>);

/// Withdraws its remark when dropped.
pub(crate) struct Remark(Option<Remarks>);

impl Remarks {
    pub fn add(&self, amend: Amend) -> Remark {
        let mut current = self.0.lock();
        if current.is_some() {
            return Remark(None);
        }
        *current = Some(amend);
        Remark(Some(self.clone()))
    }

    pub fn amend(&self, error: Error) -> Error {
        let current = self.0.lock().clone();
        match current {
            Some(amend) => amend(error),
            None => error,
        }
    }
}

impl Drop for Remark {
    fn drop(&mut self) {
        if let Some(remarks) = &self.0 {
            *remarks.0.lock() = None;
        }
    }
}
