//! libclingo's C interface, and the wrappers that the grounder and the clasp engine share.
#![allow(unsafe_code)]

mod effort;
pub(crate) mod ffi;

use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr;
use std::sync::RwLock;

pub(crate) use effort::Effort;
use ffi::*;

const MESSAGE_LIMIT: u32 = 20;

/// gringo's symbol table has locks of its own, and a forked process would wait for ever on one that
/// another thread held. So calls that may make symbols hold this to read, and forking the grounder
/// server holds it to write.
pub(crate) static LIBRARY: RwLock<()> = RwLock::new(());

/// A failed call: whether memory ran out, and libclingo's message.
pub(crate) struct Failure {
    pub out_of_memory: bool,
    pub message: String,
}

pub(crate) fn last_error() -> Failure {
    // SAFETY: both read thread-local state, and the message is null or a C string that is copied at once.
    unsafe {
        let message = clingo_error_message();
        Failure {
            out_of_memory: clingo_error_code() == clingo_error_bad_alloc as clingo_error_t,
            message: if message.is_null() {
                String::new()
            } else {
                CStr::from_ptr(message).to_string_lossy().into()
            },
        }
    }
}

/// Turns libclingo's success flag into a result.
pub(crate) fn call(succeeded: bool) -> Result<(), Failure> {
    if succeeded { Ok(()) } else { Err(last_error()) }
}

/// An owned `clingo_control_t`.
pub(crate) struct Control(*mut clingo_control_t);

impl Control {
    /// # Safety
    ///
    /// `messages` must be null, which discards them, or stay valid and unaliased while the control is used.
    pub unsafe fn new(arguments: &[String], messages: *mut Vec<String>) -> Result<Self, Failure> {
        unsafe extern "C" fn log(_: clingo_warning_t, message: *const c_char, messages: *mut c_void) {
            // SAFETY: libclingo passes a C string, and the pointer that `new` was promised is valid.
            unsafe {
                if let Some(messages) = messages.cast::<Vec<String>>().as_mut() {
                    messages.push(CStr::from_ptr(message).to_string_lossy().into());
                }
            }
        }
        let invalid = |_| Failure { out_of_memory: false, message: "an argument holds a NUL byte".into() };
        let arguments = arguments.iter().map(|argument| CString::new(argument.as_str()).map_err(invalid));
        let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
        let pointers: Vec<_> = arguments.iter().map(|argument| argument.as_ptr()).collect();
        let mut control = ptr::null_mut();
        // SAFETY: the arguments outlive the call, which copies them.
        call(unsafe {
            clingo_control_new(
                pointers.as_ptr(),
                pointers.len(),
                Some(log),
                messages.cast(),
                MESSAGE_LIMIT,
                &mut control,
            )
        })?;
        Ok(Self(control))
    }

    pub fn raw(&self) -> *mut clingo_control_t {
        self.0
    }
}

impl Drop for Control {
    fn drop(&mut self) {
        // SAFETY: the control came from `clingo_control_new` and is freed once.
        unsafe { clingo_control_free(self.0) }
    }
}
