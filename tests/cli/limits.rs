//! Limits on time, memory and the stack.

use crate::support::{Folder, run};

/// It has a bound, so that it is not refused at once.
const ENDLESS: &str = "p(0). p(X+1) :- p(X), X < 2000000000.";

#[test]
fn endless_grounding_obeys_each_limit() {
    run("kernel --time-limit 0.3", ENDLESS).exits(75).says("time limit");
    run("kernel --ground-limit 1000", ENDLESS).exits(75).says("--ground-limit");
    run("kernel --memory-limit 60M", ENDLESS).exits(75).says("memory limit");
    run("solve --time-limit 0.3", ENDLESS).exits(1).says("UNKNOWN");
}

#[test]
fn a_count_that_runs_out_gives_a_marked_bound_and_no_number() {
    let outcome = run("count --time-limit 1 -c n=20", include_str!("../../examples/queens.lp"))
        .exits(75)
        .says("lower bound: at least ");
    assert_eq!(outcome.out, "");
}

#[test]
fn a_command_that_is_stuck_outside_our_loops_still_says_what_it_knows() {
    let folder = Folder::with(&[]);
    folder.run("mkfifo stuck").exits(0);
    folder.run("aspkern solve stuck --time-limit 0.1").exits(1).says("UNKNOWN\n\nTIME LIMIT");
    folder.run("echo a. | aspkern solve -o stuck --time-limit 0.1").exits(1);
    folder.run("aspkern count stuck --time-limit 0.1").exits(75).says("lower bound: at least 0");
}

#[test]
fn consequences_that_are_cut_short_are_not_passed_off_as_verified() {
    let program = "{ hard }. { in(P,1..19) } = 1 :- P = 1..20, hard. :- in(P,H), in(Q,H), P < Q.";
    run("solve -e brave --verify --time-limit 2", program).exits(11).says("have not been verified");
}

#[test]
fn a_long_chain_is_counted_in_memory_that_grows_with_its_length() {
    let chain = "d(1..100000). { c(X) } :- d(X). :- c(X), c(X+1).";
    let (mut shorter, mut longer) = (aspkern::BigUint::from(1u8), aspkern::BigUint::from(2u8));
    for _ in 1..100_000 {
        (shorter, longer) = (longer.clone(), shorter + longer);
    }

    // Keeping every count would take 870 MB.
    let line = "ulimit -d 700000; aspkern count p.lp --threads 1";
    assert_eq!(Folder::with(&[("p.lp", chain)]).run(line).exits(0).out, format!("{longer}\n"));
}

#[test]
fn a_wide_cardinality_constraint_is_counted_in_time_that_grows_with_its_width() {
    let program = "{ p(1..12000) }. goal :- 2 { p(X) }. :- 4 { p(X) }. :- not goal, p(1).";
    let n = 12_000u64;
    let expected = n + n * (n - 1) / 2 + n * (n - 1) * (n - 2) / 6;
    assert_eq!(run("count --threads 1 --time-limit 120", program).exits(0).out, format!("{expected}\n"));
}

#[test]
fn on_one_thread_the_search_leaves_clasp_its_share() {
    let program = "guest(1..13). car(1..6). club(1..3).
        1 { ride(G,C) : car(C) } 1 :- guest(G). 1 { in(G,K) : club(K) } 1 :- guest(G).
        :- car(C), 3 { ride(G,C) }. :- ride(G,C), G < C.
        :- ride(G,C), ride(H,C), G < H, in(G,K), in(H,L), K != L.";
    assert_eq!(run("count --threads 1 --time-limit 15", program).exits(0).out, "0\n");
}

#[test]
fn a_chain_of_negations_needs_no_deep_stack() {
    let chain: String = (0..200_000).map(|i| format!("a({}) :- not a({i}).\n", i + 1)).collect();
    let folder = Folder::with(&[("p.lp", &(chain + "a(0) :- not a(199999). { b }. :- b, a(200000)."))]);
    for command in ["kernel", "3kernel", "wfs", "count", "solve --engine kernel", "solve --engine clasp"] {
        assert!(
            [0, 10]
                .contains(&folder.run(&format!("ulimit -s 1024; aspkern {command} p.lp > /dev/null")).code),
            "{command}"
        );
    }
}

#[test]
fn samples_that_are_cut_short_leave_the_count_and_whole_json() {
    let outcome = run("count --sample 10000000 --json --time-limit 2", "{ p(1..300) }. #show.").exits(75);
    assert_eq!(outcome.json()["count"], (aspkern::BigUint::from(1u8) << 300u32).to_string());
    assert!(!outcome.json()["samples"].as_array().unwrap().is_empty());
    assert!(outcome.says("the count is 2.037e90, but").errors.len() < 200);
}

#[test]
fn marginals_that_are_cut_short_leave_the_count() {
    // Nothing depends on the sums, so the plain count drops them.
    let program = "{ p(1..200) }. s(K) :- K = 1..30, #sum { (X*X*K)\\9973, X : p(X) } > 500000.";
    let outcome =
        run("count --marginals --time-limit 3 -Wnone", program).exits(75).says("the count is 1.606e60");
    assert_eq!(outcome.out, format!("{}\n", aspkern::BigUint::from(1u8) << 200u32));
}
