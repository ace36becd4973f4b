//! Runs gringo in the current process and writes what it emits as aspif. Only the forked grounder
//! process calls this.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_char, c_int, c_uint, c_void};
use std::io::{self, Write};
use std::{mem, ptr};

use crate::clingo::ffi::*;

use super::block::without_octals;
use super::steps;
use crate::clingo::{Control, Failure, call, last_error};
use crate::format::aspif::{Lines, NAME_COMMENT, STEP_COMMENT};
use crate::program::Grounding;

/// A rule counts as one statement for each this many literals, so that few but huge rules hit the limit.
const LITERALS_PER_STATEMENT: usize = 16;

/// The longest that one printed atom may be.
const MAX_SYMBOL_BYTES: usize = 1 << 28;

/// How grounding ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Grounded = 1,
    Rejected,
    BadConstant,
    TooLarge,
    OutOfMemory,
}

struct Observer<'a> {
    lines: Lines<&'a mut dyn Write>,
    statements_left: u64,
    /// Why the observer stopped gringo, if it did.
    stop: Option<Status>,
    /// Whether an external is true or free. A warning may have to name it.
    has_valued_external: bool,
    has_step_ended: bool,
    symbol: Vec<u8>,
}

pub(super) fn ground(
    text: &str,
    settings: &Grounding,
    out: &mut dyn Write,
    messages: &mut Vec<String>,
) -> Status {
    let lines = Lines::new(out);
    let mut observer = Observer {
        lines,
        statements_left: settings.limit,
        stop: None,
        has_step_ended: false,
        has_valued_external: false,
        symbol: vec![0; 1 << 12],
    };
    let constants = settings.constants.iter().map(|constant| format!("--const={}", without_octals(constant)));
    let warnings = settings.warnings.iter().map(|switch| format!("--warn={switch}"));
    let arguments: Vec<_> = constants.chain(warnings).collect();
    // SAFETY: `messages` is not touched again until the control's last use.
    let (outcome, fallback) = match unsafe { Control::new(&arguments, messages) } {
        Ok(control) => {
            let outcome = drive(&control, text, settings, &mut observer);
            // The process is about to end, which is much faster than freeing.
            mem::forget(control);
            (outcome, Status::Rejected)
        }
        Err(failure) => (Err(failure), Status::BadConstant),
    };
    let Err(failure) = outcome else { return Status::Grounded };
    if !messages.iter().any(|message| message.contains("error: ")) {
        messages.push(failure.message);
    }
    observer.stop.unwrap_or(if failure.out_of_memory { Status::OutOfMemory } else { fallback })
}

fn drive(
    control: &Control,
    text: &str,
    settings: &Grounding,
    observer: &mut Observer<'_>,
) -> Result<(), Failure> {
    let broken = |error: io::Error| Failure { out_of_memory: false, message: error.to_string() };
    observer.lines.word("asp 1 0 0").end().map_err(broken)?;
    // SAFETY: every pointer outlives the calls, and only the callbacks use the observer during them.
    unsafe {
        call(clingo_control_register_observer(
            control.raw(),
            &CALLBACKS,
            true,
            ptr::from_mut(observer).cast(),
        ))?;
        let text = CString::new(text).map_err(|error| broken(error.into()))?;
        call(clingo_control_add(control.raw(), c"base".as_ptr(), ptr::null(), 0, text.as_ptr()))?;
        drop(text);
        match settings.steps {
            None => ground_parts(control, &[("base".into(), None)])?,
            Some(last) => {
                for step in 0..=last {
                    ground_parts(control, &steps::parts_at(step))?;
                    observer.lines.word("10").word(STEP_COMMENT).end().map_err(broken)?;
                }
            }
        }
        if settings.names_hidden_atoms || observer.has_valued_external {
            name_atoms(control, observer)?;
        }
        // Some statements are only emitted when the step ends. The observer then fails the call, which
        // spares clasp the preparation of a program that has no rules.
        let mut handle = ptr::null_mut();
        let solving =
            call(clingo_control_solve(control.raw(), 0, ptr::null(), 0, None, ptr::null_mut(), &mut handle));
        if !observer.has_step_ended {
            solving?;
        }
    }
    observer.lines.word("0").end().and_then(|()| observer.lines.flush()).map_err(broken)
}

fn ground_parts(control: &Control, parts: &[steps::Instance]) -> Result<(), Failure> {
    let names: Vec<_> =
        parts.iter().map(|(name, _)| CString::new(name.as_str()).unwrap_or_default()).collect();
    let mut values = vec![0; parts.len()];
    let mut list = Vec::new();
    // SAFETY: the names and values outlive the call that reads them.
    unsafe {
        for (((_, parameter), name), value) in parts.iter().zip(&names).zip(&mut values) {
            clingo_symbol_create_number(parameter.unwrap_or(0) as c_int, value);
            list.push(clingo_part { name: name.as_ptr(), params: value, size: parameter.iter().len() });
        }
        call(clingo_control_ground(control.raw(), list.as_ptr(), list.len(), None, ptr::null_mut()))
    }
}

fn name_atoms(control: &Control, observer: &mut Observer<'_>) -> Result<(), Failure> {
    let (mut atoms, mut position, mut valid, mut symbol, mut literal) = (ptr::null(), 0, false, 0, 0);
    // SAFETY: the iterator is only dereferenced while libclingo says that it is valid.
    unsafe {
        call(clingo_control_symbolic_atoms(control.raw(), &mut atoms))?;
        call(clingo_symbolic_atoms_begin(atoms, ptr::null(), &mut position))?;
        while call(clingo_symbolic_atoms_is_valid(atoms, position, &mut valid)).map(|()| valid)? {
            call(clingo_symbolic_atoms_symbol(atoms, position, &mut symbol))?;
            call(clingo_symbolic_atoms_literal(atoms, position, &mut literal))?;
            if literal > 0 {
                let name = print(symbol, &mut observer.symbol).ok_or_else(last_error)?;
                call(observer.lines.word("10").word(NAME_COMMENT).number(literal).word(name).end().is_ok())?;
            }
            call(clingo_symbolic_atoms_next(atoms, position, &mut position))?;
        }
    }
    Ok(())
}

fn print(symbol: clingo_symbol_t, buffer: &mut Vec<u8>) -> Option<&str> {
    // SAFETY: libclingo writes at most the stated length, and fails if that is too little.
    while !unsafe { clingo_symbol_to_string(symbol, buffer.as_mut_ptr().cast(), buffer.len()) } {
        (buffer.len() < MAX_SYMBOL_BYTES).then(|| buffer.resize(buffer.len() * 4, 0))?;
    }
    CStr::from_bytes_until_nul(buffer).ok()?.to_str().ok()
}

/// C passes a null pointer for an empty list, which a slice must not have.
unsafe fn list<'a, T>(items: *const T, len: usize) -> &'a [T] {
    // SAFETY: the caller has `len` items at `items`.
    if len == 0 { &[] } else { unsafe { std::slice::from_raw_parts(items, len) } }
}

unsafe fn numbers<'a, T: Copy + 'a>(items: *const T, len: usize) -> impl ExactSizeIterator<Item = T> + 'a {
    // SAFETY: as for `list`.
    unsafe { list(items, len).iter().copied() }
}

unsafe fn pairs<'a>(items: *const clingo_weighted_literal_t, len: usize) -> impl Iterator<Item = i32> + 'a {
    // SAFETY: as for `list`.
    unsafe { list(items, len).iter().flat_map(|term| [term.literal, term.weight]) }
}

impl<'a> Observer<'a> {
    /// Writes one statement of about `literals` literals, and says whether gringo may go on.
    fn emit(&mut self, literals: usize, write: impl FnOnce(&mut Lines<&'a mut dyn Write>)) -> bool {
        let Some(left) = self.statements_left.checked_sub(1 + (literals / LITERALS_PER_STATEMENT) as u64)
        else {
            self.stop = Some(Status::TooLarge);
            return false;
        };
        self.statements_left = left;
        write(&mut self.lines);
        self.lines.end().is_ok()
    }

    fn output(&mut self, symbol: clingo_symbol_t, condition: &[i32]) -> bool {
        let Some(text) = print(symbol, &mut self.symbol) else { return false };
        self.lines.word("4").number(text.len()).word(text).counted(condition.iter().copied()).end().is_ok()
    }

    /// Elements and guards are left out, as no theory is known here.
    fn theory_atom(&mut self, atom: clingo_id_t, term: clingo_id_t) -> bool {
        self.lines.word("9 5").numbers([atom, term, 0]).end().is_ok()
    }
}

/// Defines a C callback whose last argument is the observer.
macro_rules! callback {
    (|$observer:ident $(, $argument:ident: $type:ty)*| $body:expr) => {{
        unsafe extern "C" fn callback($($argument: $type,)* observer: *mut c_void) -> bool {
            // SAFETY: libclingo passes the pointer that `drive` registered, and lists with their lengths.
            unsafe {
                let $observer = &mut *observer.cast::<Observer<'_>>();
                $body
            }
        }
        Some(callback)
    }};
}

const CALLBACKS: clingo_ground_program_observer_t = clingo_ground_program_observer_t {
    init_program: None,
    begin_step: None,
    end_step: callback!(|observer| {
        observer.has_step_ended = true;
        false
    }),
    rule: callback!(|observer,
                     choice: bool,
                     head: *const u32,
                     heads: usize,
                     body: *const i32,
                     len: usize| {
        observer.emit(heads + len, |line| {
            line.word("1").number(u8::from(choice)).counted(numbers(head, heads));
            line.word("0").counted(numbers(body, len));
        })
    }),
    weight_rule: callback!(|observer,
                            choice: bool,
                            head: *const u32,
                            heads: usize,
                            bound: i32,
                            body: *const clingo_weighted_literal_t,
                            len: usize| {
        observer.emit(heads + len, |line| {
            line.word("1").number(u8::from(choice)).counted(numbers(head, heads));
            line.word("1").number(bound).number(len).numbers(pairs(body, len));
        })
    }),
    minimize: callback!(|observer, priority: i32, terms: *const clingo_weighted_literal_t, len: usize| {
        observer.emit(len, |line| _ = line.word("2").number(priority).number(len).numbers(pairs(terms, len)))
    }),
    project: callback!(|observer, atoms: *const u32, len: usize| {
        observer.emit(len, |line| _ = line.word("3").counted(numbers(atoms, len)))
    }),
    output_atom: callback!(|observer, symbol: clingo_symbol_t, atom: u32| {
        observer.output(symbol, Some(atom as i32).filter(|&atom| atom != 0).as_slice())
    }),
    output_term: callback!(|observer, symbol: clingo_symbol_t, condition: *const i32, len: usize| {
        observer.output(symbol, list(condition, len))
    }),
    external: callback!(|observer, atom: u32, value: c_int| {
        observer.has_valued_external |= value != clingo_external_type_false as c_int;
        observer.emit(0, |line| _ = line.word("5").number(atom).number(value))
    }),
    assume: callback!(|observer, literals: *const i32, len: usize| {
        observer.emit(len, |line| _ = line.word("6").counted(numbers(literals, len)))
    }),
    heuristic: callback!(|observer,
                          atom: u32,
                          modifier: c_int,
                          bias: c_int,
                          priority: c_uint,
                          condition: *const i32,
                          len: usize| {
        observer.emit(len, |line| {
            line.word("7").number(modifier).number(atom).number(bias).number(priority);
            line.counted(numbers(condition, len));
        })
    }),
    acyc_edge: callback!(|observer, from: c_int, to: c_int, condition: *const i32, len: usize| {
        observer.emit(len, |line| _ = line.word("8").numbers([from, to]).counted(numbers(condition, len)))
    }),
    theory_term_number: callback!(|observer, id: clingo_id_t, number: c_int| {
        observer.lines.word("9 0").number(id).number(number).end().is_ok()
    }),
    theory_term_string: callback!(|observer, id: clingo_id_t, name: *const c_char| {
        let name = CStr::from_ptr(name).to_string_lossy();
        observer.lines.word("9 1").number(id).number(name.len()).word(&name).end().is_ok()
    }),
    theory_term_compound: callback!(|observer,
                                     id: clingo_id_t,
                                     name: c_int,
                                     arguments: *const u32,
                                     len: usize| {
        observer.lines.word("9 2").number(id).number(name).counted(numbers(arguments, len)).end().is_ok()
    }),
    theory_element: None,
    theory_atom: callback!(|observer,
                            atom: clingo_id_t,
                            term: clingo_id_t,
                            _elements: *const u32,
                            _len: usize| { observer.theory_atom(atom, term) }),
    theory_atom_with_guard: callback!(|observer,
                                       atom: clingo_id_t,
                                       term: u32,
                                       _elements: *const u32,
                                       _len: usize,
                                       _operator: u32,
                                       _guard: u32| {
        observer.theory_atom(atom, term)
    }),
};
