//! `equiv` on programs with costs.

use serde_json::json;

use crate::compare::equiv;
use crate::snapshot::snapshot;
use crate::support::Folder;

const PICK: &str = "{ in(1..3) } = 1. #show in/1.\n";

fn picking(flags: &str, old: &str, new: &str) -> crate::support::Outcome {
    equiv(flags, &format!("{PICK}{old}"), &format!("{PICK}{new}"))
}

/// The exit codes under `same`, `optima` and `ignore`.
fn verdicts(flags: &str, old: &str, new: &str, codes: [i32; 3]) {
    for (costs, code) in ["same", "optima", "ignore"].into_iter().zip(codes) {
        picking(&format!("{flags} --no-fixes --costs {costs}"), old, new).exits(code);
    }
}

#[test]
fn a_difference_in_costs_is_told_with_both_costs_and_the_statements() {
    let (old, new) =
        (":~ in(2). [7@1]\n#minimize { X : in(X) }.", "#maximize { X : in(X) }.\n:~ in(2). [7@1]");
    picking("", old, new).exits(1).says("Cost in old.lp").says("new.lp:2 | #maximize { X : in(X) }.");
    picking("--costs ignore", old, new).exits(0).says("costs were not compared");

    let report = picking("--json", old, new).exits(1).json();
    let costs = &report["counterexample"]["costs"];
    assert_eq!(costs["priorities"], json!([1, 0]));
    assert_eq!(costs["first"][1], json!(-costs["second"][1].as_i64().unwrap()));
    let lines: Vec<_> = costs["statements"].as_array().unwrap().iter().map(|it| it["line"].clone()).collect();
    assert_eq!(lines, [3, 2]);
    assert_eq!(report["fixes"][0]["edits"][0]["text"], "#minimize");
}

#[test]
fn levels_go_by_priority_and_optima_by_order_alone() {
    let plain = "#minimize { X : in(X) }.";
    verdicts("", plain, "#maximize { X : in(X) }.", [1, 1, 0]);
    verdicts("", plain, "#maximize { -X : in(X) }. :~ in(1). [0@4]", [0, 0, 0]);
    verdicts("", plain, ":~ not in(X), X = 1..3. [-X] :~ . [6]", [0, 0, 0]);
    verdicts("", plain, "#minimize { X@2 : in(X) }.", [1, 0, 0]);
    verdicts("", plain, "#minimize { 3*X+1 : in(X) }.", [1, 0, 0]);
    verdicts("", plain, "#minimize { X*X : in(X) }.", [1, 0, 0]);
    verdicts("", plain, "#minimize { X : in(X) }. :- in(3).", [1, 0, 1]);
    verdicts("", plain, "", [1, 1, 0]);
}

#[test]
fn the_least_cost_of_a_shown_answer_set_counts() {
    let plain = "#minimize { X : in(X) }.";
    let paying = "{ pay(1..5) } = 1. :- in(X), pay(Y), Y < X.";
    verdicts("", plain, &format!("{paying} #minimize {{ Y : pay(Y) }}."), [0, 0, 0]);
    verdicts("", plain, &format!("{paying} #minimize {{ Y : pay(Y) }}. :- pay(2)."), [1, 0, 0]);
}

#[test]
fn sums_have_64_bits() {
    // These two differ by 2^32.
    let heavy = |count: u32| format!("{{ h }}. :- in(1), not h. :~ h, N = 1..{count}. [1073741824,N]");
    snapshot!([picking("--no-fixes", &heavy(2), &heavy(6)).exits(1)]);
    picking("", &heavy(6), ":~ in(1), N = 1..12. [536870912,N]").exits(0);
}

#[test]
fn a_subset_keeps_the_optimum_and_the_costs() {
    let plain = "#minimize { X : in(X) }.";
    verdicts("--subset", plain, "#minimize { X : in(X) }. :- in(2).", [0, 0, 0]);
    verdicts("--subset", plain, "#minimize { X : in(X) }. :- in(1).", [1, 1, 0]);
    verdicts("--subset", plain, "#minimize { X*X : in(X) }. :- in(2).", [1, 0, 0]);
}

#[test]
fn each_instance_and_all_inputs_are_compared_with_their_costs() {
    let (old, new) =
        ("#external e(1..3). :~ in(X), e(X). [X]", "#external e(1..3). :~ in(X), e(X), X < 3. [X]");
    verdicts("", old, new, [0, 0, 0]);
    verdicts("--inputs", old, new, [1, 1, 0]);
    assert_eq!(picking("--inputs --json", old, new).json()["counterexample"]["instance"], json!(["e(3)"]));

    let [old, new] = [old, new].map(|costs| format!("{PICK}{costs}"));
    let folder = Folder::with(&[("old.lp", &old), ("new.lp", &new), ("i.lp", "e(1)."), ("j.lp", "e(3).")]);
    snapshot!([folder.run("aspkern equiv old.lp new.lp --each i.lp --each j.lp").exits(1)]);
}

#[test]
fn strongly_equivalent_programs_pay_the_same_tuples() {
    let strong = |flags: &str, old: &str, new: &str| equiv(&format!("--strong --no-fixes {flags}"), old, new);
    strong("", "{ a; b }. :~ a. [1,x] :~ b. [1,x]", "{ a; b }. #maximize { -1,x : b; -1,x : a, not b }.")
        .exits(0);
    strong("", ":- b. :~ b. [1]", ":- b.").exits(0);
    strong("", ":~ b. [1]", "").exits(1).says("Rules to add to both:\nb.");
    strong("", "{ a }. :~ a. [1,x]", "{ a }. :~ a. [1,y]").exits(1).says(":~ . [1@0,x]").says("new.lp:1");
    strong("--costs optima", "{ a }. :~ a. [1,x]", "{ a }. :~ a. [1,y]").exits(1).says("is optimal in");
    strong("", "{ p(1) }. :~ p(X). [X]", "{ p(1) }.").exits(65);
    strong("--costs ignore", "{ p(1) }. :~ p(X). [X]", "{ p(1) }.").exits(0);
}

#[test]
fn long_sums_that_are_written_otherwise_cancel() {
    let sizes = "item(1..40). { size(X,1..4) } = 1 :- item(X). #show size/2.";
    let direct = format!("{sizes} #minimize {{ S*X,X : size(X,S) }}.");
    let stepwise = format!("{sizes} big(X,1..T) :- size(X,T). #minimize {{ X,S : big(X,S) }}.");
    let negated = format!(
        "{sizes} is(X,S) :- item(X), S = 1..4, not size(X,T) : T = 1..4, T != S. :~ is(X,S). [S*X,X]"
    );
    equiv("--time-limit 60", &direct, &stepwise).exits(0);
    equiv("--time-limit 60", &direct, &negated).exits(0);
    equiv(
        "--no-fixes --time-limit 60",
        &direct,
        &stepwise.replace("big(X,S) }", "big(X,S), (X,S) != (17,4) }"),
    )
    .exits(1);
}

#[test]
fn a_fix_edits_a_cost_statement_and_holds_with_costs() {
    let old = "{ in(1..4) } = 2. #minimize { 1,X : in(X), X > 1 }.";
    for (new, fixed) in [
        ("{ in(1..4) } = 2. :~ in(Y), Y > 1. [1]", "[1,Y]"),
        ("{ in(1..4) } = 2. :~ in(Y), Y > 1. [2,Y]", "[1,Y]"),
        ("{ in(1..4) } = 2. :~ in(Y), Y > 1. [1@1,Y]", "[1"),
        ("{ in(1..4) } = 2. #minimize { 1,Y : in(Y) }.", "Y > 1"),
    ] {
        let folder = Folder::with(&[("old.lp", old), ("new.lp", &format!("{new}\n"))]);
        folder.run("aspkern equiv old.lp new.lp --diff 1 | git apply; cat new.lp").says(fixed).says("in(Y)");
        folder.run("aspkern equiv old.lp new.lp").exits(0);
    }
}

#[test]
fn strong_equivalence_refuses_a_tuple_that_a_constant_could_bring_to_life() {
    let mut reports = Vec::new();
    for tuple in ["w", "1@p", "w+1", "(1;w)", "1,w+1"] {
        let [old, new] = ["min", "max"].map(|way| format!("{{ a }}.\n#{way}imize {{ {tuple} : a }}."));
        reports.push(equiv("--strong", &old, &new).exits(65));
        equiv("--strong --no-fixes -c w=1 -c p=1", &old, &new).exits(1);
        equiv("--strong --costs ignore", &old, &new).exits(0);
    }
    snapshot!(reports);
}

#[test]
fn cost_statements_that_ground_to_nothing_are_said_to_be_untested() {
    let (old, new) = ("#minimize { w : in(1) }.", ":~ in(X), price(X,P). [P]");
    snapshot!([picking("", old, new).exits(0), picking("", "", new).exits(0)]);
    for (flags, untested) in [("", true), ("-c w=1", false), ("--costs ignore", false)] {
        let report = picking(&format!("--json {flags}"), old, old).exits(0).json();
        assert_eq!(report["costs_untested"], json!([untested, untested]));
    }
}

#[test]
fn hidden_guesses_with_costs_need_no_round_for_each_answer_set() {
    let shown = "{ z(1..20); y(1..20) }. #show z/1. #show y/1. :~ h. [1,h] :~ g. [1,g]";
    let old = format!("{shown} :~ z(X). [X,z,X] {{ h; g }}.");
    let new = format!(
        "{shown} k(X) :- z(X), y(X). l(X) :- z(X), not y(X). :~ k(X). [X,k,X] :~ l(X). [X,l,X] {{ h }}. {{ g }} :- h."
    );
    equiv("--time-limit 60", &old, &new).exits(0);
}

#[test]
fn the_fixes_for_a_subset_are_said_to_keep_the_optimum() {
    let old = "{ a; b }. :~ a. [1] :~ b. [2]";
    let new = format!("{old} :- not a.");
    equiv("--subset", old, &new).exits(1).says("keeps the costs and the optimum of old.lp");
    equiv("--subset --costs optima", old, &new).exits(1).says("keep some of the optimal answer sets");
}

#[test]
fn a_tuple_that_is_already_paid_is_named_as_the_cause() {
    let mut reports = Vec::new();
    let old = "{ a; b }.\n:~ a. [1,x]\n:~ b. [1,y]";
    for new in ["{ a; b }.\n:~ a. [1,x]\n:~ b. [1,x]", "{ a; b }.\n:~ b. [1,x]\n:~ a. [1,x]"] {
        reports.push(equiv("--no-fixes", old, new).exits(1));
        let report = equiv("--no-fixes --json", old, new).json();
        let last = report["counterexample"]["costs"]["statements"].as_array().unwrap().last().unwrap();
        assert_eq!([&last["line"], &last["already_paid"][0]["by"]["line"]], [3, 2]);
    }
    snapshot!(reports);
}

#[test]
fn no_fix_writes_a_number_beyond_32_bits() {
    let (least, most) = ("{ a; b }. :~ a. [-2147483648,1]", "{ a; b }. :~ a. [2147483647,1]");
    for (old, new) in [(least, most), (most, least), (least, &most.replace("47,", "46,"))] {
        let report = equiv("--costs optima --json", old, new).exits(1).json();
        let fixes = report["fixes"].as_array().unwrap();
        assert!(!fixes.is_empty());
        for edit in fixes.iter().flat_map(|fix| fix["edits"].as_array().unwrap()) {
            let number = edit["text"].as_str().unwrap().parse::<i64>().unwrap_or(0);
            assert!(i32::try_from(number).is_ok(), "{edit}");
        }
    }
}
