//! Lets the library ground through `Grounder` in `_grounder.py`.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use aspkern::{GrounderStatus, Host, HostReply, HostRequest};
use pyo3::prelude::*;
use pyo3::types::PyCFunction;

use crate::work::on_calling_thread;

/// Read from `Reply` in `_grounder.py`, by the names of its fields.
#[derive(FromPyObject)]
struct Reply {
    status: String,
    aspif: Vec<u8>,
    messages: Vec<String>,
}

pub fn host(grounder: Py<PyAny>) -> Host {
    let grounder = AssertUnwindSafe(Arc::new(grounder));
    Host::new(move |request| {
        let grounder = Arc::clone(&grounder);
        // Without a reply, the caller has an exception and has stopped waiting for us.
        on_calling_thread(move |py| ask(grounder.bind(py), request)).unwrap_or(HostReply {
            status: GrounderStatus::Rejected,
            aspif: Vec::new(),
            messages: Vec::new(),
        })
    })
}

fn ask(grounder: &Bound<'_, PyAny>, request: HostRequest) -> PyResult<HostReply> {
    let HostRequest { text, arguments, calls, limit, is_spent } = request;
    let is_spent = PyCFunction::new_closure(grounder.py(), None, None, move |_, _| is_spent())?;
    let Reply { status, aspif, messages } =
        grounder.call_method1("ground", (text, arguments, calls, limit, is_spent))?.extract()?;

    let status = match status.as_str() {
        "grounded" => GrounderStatus::Grounded,
        "bad constant" => GrounderStatus::BadConstant,
        "too large" => GrounderStatus::TooLarge,
        _ => GrounderStatus::Rejected,
    };
    Ok(HostReply { status, aspif, messages })
}
