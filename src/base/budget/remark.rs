//! What a piece of work knows so far, such as a count's lower bound, for whoever has to stop waiting for it.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::base::error::Error;

type Amend = Arc<dyn Fn(Error) -> Error + Send + Sync>;

/// Adds to the budget's error. Of nested pieces of work, the outermost speaks.
#[derive(Clone, Default)]
pub(super) struct Remarks(Arc<Mutex<Option<Amend>>>);

/// Withdraws its remark when dropped.
pub(crate) struct Remark(Option<Remarks>);

impl Remarks {
    fn lock(&self) -> MutexGuard<'_, Option<Amend>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn add(&self, amend: Amend) -> Remark {
        let mut current = self.lock();
        if current.is_some() {
            return Remark(None);
        }
        *current = Some(amend);
        Remark(Some(self.clone()))
    }

    pub fn amend(&self, error: Error) -> Error {
        let current = self.lock().clone();
        match current {
            Some(amend) => amend(error),
            None => error,
        }
    }
}

impl Drop for Remark {
    fn drop(&mut self) {
        if let Some(remarks) = &self.0 {
            *remarks.lock() = None;
        }
    }
}

impl fmt::Debug for Remarks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Remarks").finish_non_exhaustive()
    }
}
