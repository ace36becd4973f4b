//! Room for C++ code that recurses over its input.

use corosensei::stack::DefaultStack;

use crate::error::{Error, Result};

/// Runs the work on this thread, with a stack of its own that lasts only as long.
pub(crate) fn with_stack<T>(bytes: usize, work: impl FnOnce() -> T) -> Result<T> {
    let stack = DefaultStack::new(bytes).map_err(|_| Error::budget(super::OUT_OF_MEMORY))?;
    Ok(corosensei::on_stack(stack, work))
}
