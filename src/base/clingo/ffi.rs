//! libclingo's C declarations, as `build.rs` takes them from `clingox-sys`.
#![allow(unsafe_code, dead_code, non_camel_case_types, non_upper_case_globals, non_snake_case)]
#![allow(clippy::all, rustdoc::all)]

include!(concat!(env!("OUT_DIR"), "/clingo.rs"));
