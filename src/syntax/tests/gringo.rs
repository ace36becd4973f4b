//! gringo's own parser, as the oracle.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr;

use crate::base::clingo::LIBRARY;
use crate::base::clingo::ffi::*;

unsafe extern "C" fn collect(ast: *mut clingo_ast_t, statements: *mut c_void) -> bool {
    // SAFETY: the tree is valid during the call, the buffer has the size that libclingo asks for, and the
    // pointer is the one that `statements` passes.
    unsafe {
        let mut size = 0;
        clingo_ast_to_string_size(ast, &mut size);
        let mut buffer = vec![0; size];
        clingo_ast_to_string(ast, buffer.as_mut_ptr(), size);
        (*statements.cast::<Vec<String>>()).push(CStr::from_ptr(buffer.as_ptr()).to_string_lossy().into());
    }
    true
}

unsafe extern "C" fn ignore(_: clingo_warning_t, _: *const c_char, _: *mut c_void) {}

/// The statements as gringo prints its trees of them, or nothing if it rejects the text.
pub(super) fn statements(text: &str) -> Option<Vec<String>> {
    let text = CString::new(text).ok()?;
    let mut statements: Vec<String> = Vec::new();
    let _symbols = LIBRARY.read().unwrap();
    // SAFETY: the text and the vector outlive the call, and the control may be null.
    let is_valid = unsafe {
        let sink = (&raw mut statements).cast();
        clingo_ast_parse_string(
            text.as_ptr(),
            Some(collect),
            sink,
            ptr::null_mut(),
            Some(ignore),
            ptr::null_mut(),
            1,
        )
    };
    statements.retain(|statement| !statement.starts_with('%') && !statement.starts_with("#!"));
    is_valid.then_some(statements)
}
