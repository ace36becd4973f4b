//! A phase says what the work is doing just now, for a display of its progress.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use crate::base::lock::Lock;

/// A phase is only worth telling of once it has lasted this long.
const NOTICEABLE: Duration = Duration::from_millis(500);

static IS_READING_STANDARD_INPUT: AtomicBool = AtomicBool::new(false);

type Describe = Box<dyn Fn() -> String + Send>;

struct Entry {
    start: Instant,
    describe: Lock<Describe>,
}

/// The phases that have begun, in that order. There are none unless somebody watches.
#[derive(Clone, Default)]
pub(super) struct Phases(Option<Arc<Lock<Vec<Weak<Entry>>>>>);

/// A phase lasts until this is dropped.
#[must_use]
pub(crate) struct Phase(Option<Arc<Entry>>);

impl Phases {
    pub fn watched() -> Self {
        Self(Some(Arc::default()))
    }

    pub fn begin(&self, describe: impl Fn() -> String + Send + 'static) -> Phase {
        Phase(self.0.as_ref().map(|entries| {
            let entry = Arc::new(Entry { start: Instant::now(), describe: Lock::new(Box::new(describe)) });
            let mut entries = entries.lock();
            entries.retain(|entry| entry.strong_count() > 0);
            entries.push(Arc::downgrade(&entry));
            entry
        }))
    }

    /// The words for the innermost phase that is noticeable.
    pub fn status(&self) -> Option<String> {
        let entries = self.0.as_ref().filter(|_| !IS_READING_STANDARD_INPUT.load(Ordering::Relaxed))?;
        let entry =
            entries.lock().iter().filter_map(Weak::upgrade).rfind(|it| it.start.elapsed() >= NOTICEABLE)?;
        Some(entry.describe.lock()())
    }
}

impl Phase {
    /// Changes the words. `describe` is only called if somebody watches.
    pub fn update(&self, describe: impl FnOnce() -> String) {
        if let Some(entry) = &self.0 {
            let words = describe();
            *entry.describe.lock() = Box::new(move || words.clone());
        }
    }
}

/// There is no status meanwhile, since the user may be typing, or another program may be printing.
pub(crate) fn reading_standard_input<T>(read: impl FnOnce() -> T) -> T {
    IS_READING_STANDARD_INPUT.store(true, Ordering::Relaxed);
    let content = read();
    IS_READING_STANDARD_INPUT.store(false, Ordering::Relaxed);
    content
}
