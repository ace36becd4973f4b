//! The limits that the system sets, as on a cluster.

use crate::support::{Folder, PIGEONS};

fn run_under(limit: &str, arguments: &str, program: &str) -> crate::support::Outcome {
    Folder::with(&[("p.lp", program)]).run(&format!("ulimit {limit}; aspkern {arguments} p.lp"))
}

#[test]
fn a_cap_on_memory_is_a_limit_in_gringo_in_rust_and_in_the_solvers() {
    let chain = "{ p(1..300000) }. :- p(X), p(X+1).";
    let aggregate = "a :- #count { X : X = 1..2000000000 } > 3.";
    for cap in ["-v 120000", "-d 70000"] {
        run_under(cap, "count", aggregate).exits(75).says("p.lp:1: error: the memory limit");
        for command in ["kernel -o core.lp", "solve --engine kernel", "solve --engine clasp"] {
            run_under(cap, command, chain).exits(75).says("the memory limit");
        }
    }
}

#[test]
fn one_request_beyond_the_cap_still_gives_what_is_known() {
    let folder = Folder::with(&[]);
    let line = "ulimit -v 100000; yes 'a.' | head -c 200000000 | aspkern count";
    folder.run(line).exits(75).says("the memory limit").says("lower bound: at least 0");
}

#[test]
fn the_threads_of_a_portfolio_fit_under_a_gigabyte() {
    let knapsacks = "part(1..10). item(1..20). { take(P,I) } :- part(P), item(I).
        :- part(P), #sum { (P*37+I*I*11)\\89+10, I : take(P,I) } > 400.
        #maximize { (P*53+I*I*I*7)\\83+10, P, I : take(P,I) }.";
    run_under("-v 1000000", "solve -q -t8", knapsacks).exits(30).says("OPTIMUM FOUND");
}

#[test]
fn a_cap_on_processor_time_is_a_limit_in_gringo_and_in_the_search() {
    let join = "p(1..3000). :- p(X), p(Y), p(Z), X+Y+Z < 0, X*Y*Z = 7.";
    for (cap, program) in [("-S -t 1", join), ("-t 1", join), ("-t 3", PIGEONS)] {
        run_under(cap, "solve", program).exits(75).says("limit on processor time").says("UNKNOWN");
    }
}

#[test]
fn samples_take_no_memory_in_proportion_to_their_number() {
    let program = "{ p(1..8) }. long_name_of_a_shown_atom(X,1..12) :- p(X).";
    let line = "ulimit -v 150000; aspkern count p.lp -t1 --sample 60000 | grep -c Answer";
    assert_eq!(Folder::with(&[("p.lp", program)]).run(line).out, "60000\n");
}

#[test]
fn a_count_whose_cache_cannot_fit_ends_with_its_bound() {
    let line = "ulimit -v 150000; aspkern count examples/reliability.lp examples/grid.lp -c n=11 -t1";
    Folder::with(&[]).run(line).exits(75).says("the memory limit").says("lower bound: at least");
}
