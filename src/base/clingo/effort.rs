//! How much work a search has taken, in clasp's statistics.

use std::collections::BTreeMap;
use std::ffi::{CStr, c_char, c_void};
use std::ptr;

use serde::{Deserialize, Serialize};

use super::Control;
use super::ffi::clingo_control_clasp_facade;

/// The figures that do not add up over several solvers: extremes, the size of a solver's problem, and a thread.
const MAXIMA: [&str; 12] = [
    "restarts_last",
    "max",
    "max_executed",
    "max_bounded",
    "vars",
    "vars_eliminated",
    "vars_frozen",
    "constraints",
    "constraints_binary",
    "constraints_ternary",
    "acyc_edges",
    "winner",
];

type Note = unsafe extern "C" fn(effort: *mut c_void, key: *const c_char, value: u64);

unsafe extern "C" {
    fn aspkern_clasp_effort(facade: *mut c_void, note: Note, effort: *mut c_void);
}

/// Figures by their keys in clingo's `Control.statistics`, without the path that leads there.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Effort(BTreeMap<String, u64>);

impl Effort {
    /// Zero for what no solver has counted.
    pub fn get(&self, key: &str) -> u64 {
        self.0.get(key).copied().unwrap_or(0)
    }

    /// Takes in a figure of one more solver.
    pub fn note(&mut self, key: &str, value: u64) {
        let known = self.0.entry(key.to_owned()).or_default();
        *known = if MAXIMA.contains(&key) { value.max(*known) } else { value + *known };
    }

    pub fn add(&mut self, other: &Self) {
        for (key, &value) in &other.0 {
            self.note(key, value);
        }
    }
}

impl Control {
    /// The flag without which clasp counts only choices, conflicts and restarts.
    pub const COUNTS_EFFORT: &str = "--stats=1";

    /// That of the latest step. No search may be under way.
    pub fn effort(&self) -> Effort {
        unsafe extern "C" fn note(effort: *mut c_void, key: *const c_char, value: u64) {
            // SAFETY: the bridge passes our pointer back, with a C string.
            unsafe { (*effort.cast::<Effort>()).note(&CStr::from_ptr(key).to_string_lossy(), value) }
        }

        let (mut effort, mut facade) = (Effort::default(), ptr::null_mut());
        // SAFETY: the control is valid, and `effort` outlives the call.
        unsafe {
            if clingo_control_clasp_facade(self.raw(), &mut facade) {
                aspkern_clasp_effort(facade, note, ptr::from_mut(&mut effort).cast());
            }
        }
        effort
    }
}
