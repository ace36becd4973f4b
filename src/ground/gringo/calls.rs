//! Answers gringo's calls for Prolog's arithmetic. Only the grounder process runs this.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr;

use super::messages::NAMELESS;
use super::observer::{list, print};
use crate::base::clingo::ffi::*;
use crate::syntax::prolog::arithmetic::Failure;
use crate::syntax::prolog::calls::{Reply, reply};

/// The most messages about calls without a value.
const MOST_MESSAGES: usize = 20;

/// # Safety
///
/// It is for libclingo to call, with a pointer to the `Vec<String>` of its messages as `messages`.
pub(super) unsafe extern "C" fn answer(
    location: *const clingo_location_t,
    name: *const c_char,
    arguments: *const clingo_symbol_t,
    count: usize,
    messages: *mut c_void,
    give: clingo_symbol_callback_t,
    receiver: *mut c_void,
) -> bool {
    // SAFETY: libclingo's pointers are valid during the call, and it logs nothing meanwhile.
    let (location, name, symbols, messages) = unsafe {
        (&*location, CStr::from_ptr(name), list(arguments, count), &mut *messages.cast::<Vec<String>>())
    };
    let clingo_location { begin_line, begin_column, end_line, end_column, .. } = *location;
    let place = || format!("{NAMELESS}{begin_line}:{begin_column}-{end_line}:{end_column}");

    match value(&name.to_string_lossy(), symbols) {
        Ok(None) => true,
        // SAFETY: the symbol outlives the call.
        Ok(Some(symbol)) => give.is_some_and(|give| unsafe { give(&symbol, 1, receiver) }),
        Err(Failure::Undefined) => {
            let message = format!("{}: info: an instance is left out, as this has no value there", place());
            if messages.len() < MOST_MESSAGES && !messages.contains(&message) {
                messages.push(message);
            }
            true
        }
        Err(Failure::Refused(cause)) => {
            messages.push(format!("{}: error: {cause}", place()));
            // SAFETY: the message is a C string, which is copied.
            unsafe { clingo_set_error(clingo_error_runtime as clingo_error_t, c"a call failed".as_ptr()) };
            false
        }
    }
}

fn value(name: &str, symbols: &[clingo_symbol_t]) -> Result<Option<clingo_symbol_t>, Failure> {
    let mut buffer = vec![0; 256];
    let printed = symbols.iter().map(|&symbol| print(symbol, &mut buffer).map(str::to_owned));
    let arguments = printed.collect::<Option<Vec<_>>>().ok_or(Failure::Undefined)?;
    let unknown = || Err(Failure::Refused(format!("the function @{name} is not defined")));

    let text = match (reply(name, &arguments).unwrap_or_else(unknown)?, symbols) {
        (Reply::Term(text), _) => text,
        (Reply::Nothing, _) => return Ok(None),
        (Reply::OrderOfTerms, &[left, right]) => {
            // SAFETY: both are symbols of libclingo's.
            let is_less = |a, b| i8::from(unsafe { clingo_symbol_is_less_than(a, b) });
            (is_less(right, left) - is_less(left, right)).to_string()
        }
        (Reply::OrderOfTerms, _) => return Err(Failure::Undefined),
    };

    let (text, mut symbol) = (CString::new(text).map_err(|_| Failure::Undefined)?, 0);
    // SAFETY: the text outlives the call.
    let is_parsed = unsafe { clingo_parse_term(text.as_ptr(), None, ptr::null_mut(), 0, &mut symbol) };
    is_parsed.then_some(Some(symbol)).ok_or(Failure::Undefined)
}
