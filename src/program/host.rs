//! Lets the application that embeds aspkern supply the grounder. Only the Python package does so, and this is not
//! part of the public interface.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

#[doc(hidden)]
pub struct HostRequest {
    pub text: String,
    /// For clingo's control.
    pub arguments: Vec<String>,
    /// For each call of the grounder: its parts, each with the value of its parameter if it has one.
    pub calls: Vec<Vec<(String, Option<u32>)>>,
    /// The most statements.
    pub limit: u64,
    pub is_spent: Box<dyn Fn() -> bool + Send + Sync>,
}

/// How a run of gringo has ended, in a host or in our own grounder process.
#[doc(hidden)]
#[derive(Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum GrounderStatus {
    Grounded,
    Rejected,
    BadConstant,
    TooLarge,
    Crashed { signal: i32 },
}

#[doc(hidden)]
pub struct HostReply {
    pub status: GrounderStatus,
    /// It has comments for names and steps, as that of our own grounder process has.
    pub aspif: Vec<u8>,
    pub messages: Vec<String>,
}

#[doc(hidden)]
#[derive(Clone)]
pub struct Host(Arc<dyn Fn(HostRequest) -> HostReply + Send + Sync + UnwindSafe + RefUnwindSafe>);

impl Host {
    pub fn new(
        ground: impl Fn(HostRequest) -> HostReply + Send + Sync + UnwindSafe + RefUnwindSafe + 'static,
    ) -> Self {
        Self(Arc::new(ground))
    }

    pub(crate) fn ground(&self, request: HostRequest) -> HostReply {
        self.0(request)
    }
}

impl fmt::Debug for Host {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Host").finish_non_exhaustive()
    }
}
