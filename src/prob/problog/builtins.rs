//! The predicates that Prolog and ProbLog bring along. To gringo they would be false.

use crate::syntax::Predicate;

/// By kind: what to do instead, and the names.
const BUILTINS: [(&str, &str); 7] = [
    ("write `X = Low..High`", "between/3 numlist/3"),
    ("write `Y is ...`", "succ/2 plus/3"),
    (
        "use an aggregate, such as `N = #count { X : p(X) }`, or a condition, as in `q(X) : p(X)`",
        "findall/3 findall/4 all/3 all_or_none/3 bagof/3 setof/3 forall/2 aggregate_all/3 aggregate/3 aggregate/5",
    ),
    (
        "there are no lists; write a fact for each member",
        "length/2 member/2 memberchk/2 append/2 append/3 select/3 permutation/2 reverse/2 nth0/3 nth1/3 last/2 \
         sort/2 msort/2 sum_list/2 max_list/2 min_list/2 is_list/1 select_uniform/4 select_weighted/4 \
         select_weighted/5 maplist/2 maplist/3",
    ),
    (
        "delete it, or put what it loads into a file beside this one",
        "use_module/1 use_module/2 consult/1 ensure_loaded/1 load_external/1 module/2 dynamic/1 discontiguous/1 \
         table/1 initialization/1 set_prolog_flag/2 unknown/1 trace/0 notrace/0 nocache/2 seq/1 cmd_args/1",
    ),
    (
        "delete it",
        "write/* writenl/* writeln/* print/1 format/* nl/0 debugprint/* error/* dbg_printdb/0 halt/0 \
         print_state/0",
    ),
    (
        "",
        "call/* call_nc/* try_call/* call_in_scope/* once/1 ignore/1 catch/3 throw/1 subquery/* \
         subquery_in_scope/* find_scope/2 create_scope/2 clause/2 clause/3 possible/1 probabilityX/1 condition/1 \
         set_state/1 reset_state/0 check_state/1 sample_uniform1/3 assert/1 asserta/1 assertz/1 retract/1 \
         retractall/1 cut/1 cut/2 var/1 nonvar/1 ground/1 atom/1 atomic/1 compound/1 number/1 integer/1 float/1 \
         rational/1 simple/1 callable/1 primitive/1 dbreference/1 string/1 functor/3 arg/3 copy_term/2 compare/3 \
         dif/2 subsumes_term/2 subsumes_chk/2 numbervars/2 numbervars/3 varnumbers/2 atom_number/2 atom_concat/3 \
         atom_length/2 atom_chars/2 atom_codes/2 sub_atom/5 random/1",
    ),
];

/// Those that ProbLog 2 has without any library, and does not let a program define.
const RESERVED: &str = "true/0 fail/0 false/0 is/2 not/1 findall/3 all/3 all_or_none/3 forall/2 var/1 atom/1 atomic/1 \
    compound/1 float/1 rational/1 integer/1 nonvar/1 number/1 simple/1 callable/1 dbreference/1 primitive/1 ground/1 \
    is_list/1 arg/3 functor/3 compare/3 length/2 sort/2 between/3 succ/2 plus/3 consult/* use_module/* module/2 \
    unknown/1 once/1 call/+ call_nc/+ try_call/+ call_in_scope/+ subquery/2 subquery/3 subquery/5 \
    subquery_in_scope/+ sample_uniform1/3 debugprint/+ write/+ writenl/+ writeln/+ error/+ nl/0 cmd_args/1 \
    atom_number/2 nocache/2 numbervars/2 numbervars/3 varnumbers/2 subsumes_term/2 subsumes_chk/2 possible/1 \
    clause/2 clause/3 create_scope/2 find_scope/2 dbg_printdb/0 set_state/1 reset_state/0 check_state/1 \
    print_state/0 probabilityX/1 condition/1 seq/1 trace/0 notrace/0";

/// What the libraries `lists`, `apply` and `cut` define beside the built-ins above.
const IN_LIBRARIES: &str = "prefix/2 select/4 selectchk/3 selectchk/4 nextto/3 delete/3 nth0/4 nth1/4 proper_length/2 \
    same_length/2 flatten/2 max_member/2 min_member/2 is_set/1 list_to_set/2 intersection/3 union/3 subset/2 \
    subtract/3 include/3 exclude/3 partition/4 partition/5 maplist/+ convlist/3 foldl/+ scanl/+ foldl_noinit/3";

/// In a list, `*` stands for any arity and `+` for any but 0.
fn is_listed(list: &str, Predicate { name, arity, is_negated }: Predicate<'_>) -> bool {
    let mut entries = list.match_indices(name).filter(|&(at, _)| at == 0 || list[..at].ends_with(' '));
    let has_arity = |(at, _): (usize, &str)| {
        let own = list[at + name.len()..].split(' ').next().and_then(|rest| rest.strip_prefix('/'));
        own.is_some_and(|own| own.parse() == Ok(arity) || own == "*" || own == "+" && arity > 0)
    };
    !is_negated && entries.any(has_arity)
}

pub(crate) fn is_builtin(predicate: Predicate<'_>) -> bool {
    BUILTINS.iter().any(|(_, names)| is_listed(names, predicate))
}

pub(crate) fn is_reserved(predicate: Predicate<'_>) -> bool {
    is_listed(RESERVED, predicate)
}

pub(super) fn is_in_library(predicate: Predicate<'_>) -> bool {
    is_listed(IN_LIBRARIES, predicate) || is_defined_by_loading(predicate)
}

/// Whether `library(lists)` defines it in Python, and so beside a program's own clauses.
pub(super) fn is_defined_by_loading(predicate: Predicate<'_>) -> bool {
    is_listed("ground_list/2 memberchk_ground/2 enum_groups/3 enum_groups/4", predicate)
}

pub(crate) fn advice_on_builtin(predicate: Predicate<'_>) -> Option<&'static str> {
    let &(advice, _) = BUILTINS.iter().find(|(_, names)| is_listed(names, predicate))?;
    (!advice.is_empty()).then_some(advice)
}
