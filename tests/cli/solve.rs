//! `solve`, `count` and `split` as scripts see them.

use crate::support::{Folder, run};

const COSTS: &str = "1 { a; b; c }. :~ a. [1,a] :~ b. [1,b] :~ c. [2,c]";

#[test]
fn exit_codes_and_summaries_are_clingos() {
    for engine in ["auto", "kernel", "clasp"] {
        let solve = |flags: &str, program: &str| run(&format!("solve --engine {engine} {flags}"), program);
        solve("", "{ a; b }.").exits(10).says("\nSATISFIABLE\n\nModels       : 1+\n");
        solve("0 -q", "{ a; b }.").exits(30).says("Solving...\nSATISFIABLE\n\nModels       : 4\n");
        solve("--models=3", "{ a; b }.").exits(10).says("Answer: 3 (Time: ");
        solve("", "a.").exits(30);
        solve("", "a :- not a.").exits(20).says("UNSATISFIABLE");
        assert_eq!(
            solve("0 --project --outf=2", "{ a; b; _c }. #show a/0. #show _c/0.").exits(30).json()["Models"]
                ["Number"],
            2
        );
    }
    run("solve --stats --engine kernel", "{ a }.").says("engine    : kernel");
    assert_eq!(run("solve -V0", "a.").out, "a\nSATISFIABLE\n");
}

#[test]
fn optima_and_consequences_are_reported_as_clingo_does() {
    run("solve", COSTS).exits(30).says("OPTIMUM FOUND").says("  Optimum    : yes\nOptimization : 1\n");
    let all = run("solve --opt-mode=optN --quiet=1 --outf=2", COSTS).exits(30);
    assert_eq!(
        (all.answer_sets(), &all.json()["Models"]["Optimal"]),
        (vec!["a".into(), "b".into()], &2.into())
    );
    assert_eq!(run("solve 0 --opt-mode=enum,2 --outf=2", COSTS).answer_sets(), ["a", "a b", "b", "c"]);
    assert_eq!(run("solve -e brave -q1 --outf=2", "a; b. c. d :- a, b.").answer_sets(), ["a b c"]);
    run("solve --enum-mode=cautious", "a; b. c.").exits(30).says("  Cautious   : yes\nConsequences : 1\n");
}

#[test]
fn a_search_that_is_cut_short_gives_both_bounds() {
    let ruler = "aspkern solve ruler.lp -q1 --time-limit 2";
    let golomb = "{ mark(0..150) }. #maximize { 1,X : mark(X) }.
                  :- D = 1..150, #count { X : mark(X), mark(X+D) } > 1.";
    let folder = Folder::with(&[("ruler.lp", golomb)]);
    folder.run(ruler).exits(11).says("  Optimum    : unknown\n").says("Bounds       : [");

    let report = folder.run(&format!("{ruler} --outf=2")).exits(11).json();
    let (lower, upper) = (&report["Bounds"]["Lower"], &report["Bounds"]["Upper"]);
    assert_eq!(upper, &report["Models"]["Costs"]);
    assert!(lower[0].as_i64().unwrap() < upper[0].as_i64().unwrap());

    assert!(run("solve --outf=2", COSTS).exits(30).json().get("Bounds").is_none());
}

#[test]
fn optimal_answer_sets_are_listed_across_independent_parts() {
    // The knapsack takes cores very long, and outlasts the first member's head start.
    let program = "w(I,10+(I*I*37+11+I*5)\\53) :- I=1..21. { in(I) } :- w(I,_).
                   :- #sum { W,I : in(I), w(I,W) } > 357. #maximize { W+(I*7+1)\\10,I : in(I), w(I,W) }.
                   1 { c(I,1..3) } 1 :- I=1..10. :~ c(I,J). [J,I,c]";
    run("solve -q --opt-mode=optN", program)
        .exits(30)
        .says("  Optimal    : 2\n")
        .says("Optimization : -425\n");
}

#[test]
fn every_optimum_is_an_answer_set_however_large_the_program() {
    let program =
        "f(1..130000). { c(1..6) }. :- not 3 { c(X) }. d(X) :- c(X). :~ c(X). [1,X] #show c/1. #show d/1.";
    for models in [16, 17, 0] {
        let all = run(&format!("solve --opt-mode=optN -n {models} -q1 --outf=2"), program).answer_sets();
        assert_eq!(all.len(), if models == 0 { 20 } else { models });
        for atoms in all {
            let (chosen, derived) = atoms.split_at(atoms.len() / 2);
            assert_eq!(chosen.replace('c', "d"), derived.trim());
        }
    }
}

#[test]
fn costs_beyond_32_bits_are_kept_whole() {
    let program = "{ p(1..3) }. :~ p(X). [-2147483646,X]";
    for flags in ["--project --opt-mode=optN", "-e brave", "--opt-mode=opt,-4294967292"] {
        run(&format!("solve -q1 {flags}"), program).exits(30).says("Optimization : -6442450938\n");
    }
}

#[test]
fn the_last_answer_set_is_printed_with_its_costs() {
    for levels in ["1,0", "0,1"] {
        let outcome =
            run(&format!("solve -V0 --quiet={levels}"), "1 { bus; walk }. :~ bus. [3] :~ walk. [2]");
        assert!(outcome.out.ends_with("walk\nOptimization: 2\nOPTIMUM FOUND\n"), "{outcome:?}");
    }
}

#[test]
fn summaries_claim_only_what_is_known() {
    let listed = run("solve 0 --opt-mode=enum --outf=2", COSTS).json();
    assert_eq!(listed["Models"], serde_json::json!({"Number": 7, "More": "no"}));
    run("solve 1 -e brave", "f. 1 { a; b; c } 1.").says("  Brave      : unknown\nConsequences : 2+\n");
    run("solve 1 -e cautious", "f. 1 { a; b; c } 1.").says("Consequences: [1;2]\n");

    assert_eq!(run("solve --project=project -e brave -q1 --outf=2", "f. { a }.").answer_sets(), ["f"]);

    let cautious = run("solve -e cautious --opt-mode=optN -q1 -V0 --verify", &format!("f. {COSTS}"));
    assert_eq!(cautious.out, "f\nConsequences: [1;1]\nOptimization: 1\nOPTIMUM FOUND\n");
}

#[test]
fn a_bound_that_nothing_meets_has_no_proof() {
    let folder = Folder::with(&[("p.lp", "a. :~ a. [5]"), ("none.lp", "{ a }. :- a. :- not a. :~ a. [5]")]);
    folder.run("aspkern solve --opt-mode=opt,1 --proof d p.lp").exits(20).says("no proof was written");
    assert!(!folder.path("d").exists());
    folder.run("aspkern solve --opt-mode=opt,1 --proof d none.lp").exits(20);
    assert!(folder.path("d/proof.lrat").exists());
}

#[test]
fn every_engine_follows_heuristics() {
    let cases = [
        ("#heuristic seat(4). [1,true]", "seat(4)"),
        ("#heuristic seat(X) : X = 1..5. [X,false]", "seat(1)"),
        (
            "#heuristic seat(2). [1,true] #heuristic seat(3). [2,level] #heuristic seat(3). [1,sign]",
            "seat(3)",
        ),
        (
            "#heuristic seat(2). [2@1,true] #heuristic seat(2). [2@2,false] #heuristic seat(3). [1,true]",
            "seat(3)",
        ),
        (
            "{ x }. #heuristic x. [3,true] #heuristic seat(2) : x. [1,true] #heuristic seat(4) : not x. [2,true]",
            "seat(2)",
        ),
        ("late :- seat(X), X > 3, not seat(5). #heuristic late. [1,true]", "seat(4)"),
    ];
    for (hints, first) in cases {
        for engine in ["auto", "kernel", "clasp"] {
            let outcome = run(
                &format!("solve --outf=2 --engine {engine}"),
                &format!("1 {{ seat(1..5) }} 1. #show seat/1. {hints}"),
            );
            assert_eq!(outcome.answer_sets(), [first], "{engine}: {hints}");
        }
    }
}

#[test]
fn count_assumes_lists_marginals_and_repeats_its_samples() {
    let program = "{ p(1..3) }. q :- p(1), p(2). :~ q. [1]";
    assert_eq!(
        run("count --assume 'not p(3)' --marginals", program).says("#minimize is ignored").out,
        "4\n2 p(1)\n2 p(2)\n0 p(3)\n1 q\n"
    );
    assert_eq!(run("count --assume typo", program).says("typo is not an atom").out, "0\n");
    let sample = |seed: u32| {
        run(&format!("count --sample 20 --seed {seed} --json"), program).json()["samples"].clone()
    };
    assert!(sample(1) == sample(1) && sample(1) != sample(2));
    assert_eq!(run("count --assume 'p(X)'", program).out, "7\n");
    run("count --assume 'p(1'", program).exits(2);
}

#[test]
fn a_count_is_zero_even_if_another_component_is_out_of_reach() {
    let pigeons = "{ in(P,1..7) } = 1 :- P = 1..8. :- in(P,H), in(Q,H), P < Q.";
    assert_eq!(
        run("count -c n=30", &format!("{}{pigeons}", include_str!("../../examples/queens.lp"))).out,
        "0\n"
    );
}

#[test]
fn the_parts_of_a_split_add_up_and_are_balanced() {
    let folder = Folder::with(&[]);
    let counts = folder.run("for part in $(aspkern split examples/queens.lp -c n=10 --parts 4 --dir parts); do aspkern count $part; done").out;
    let counts: Vec<u32> = counts.lines().map(|count| count.parse().unwrap()).collect();
    assert!(
        counts.iter().sum::<u32>() == 724
            && counts.len() == 4
            && counts.iter().all(|&count| count > 724 / 12),
        "{counts:?}"
    );
    folder.run("aspkern split examples/queens.lp --parts 3 --dir parts").exits(2).says("part-4.aspif");
}

#[test]
fn what_counting_refutes_needs_no_search() {
    let guests = "{ sleeps(G,1..50) } = 1 :- G = 1..51. :- sleeps(G,B), sleeps(H,B), G < H.";
    run("solve --stats", guests).exits(20).says("counting");
    assert_eq!(run("count", guests).exits(0).out, "0\n");
    run("analyze", guests).exits(0).says("UNSATISFIABLE");
}
