//! Each format's statements on the way in, and on the way out and back.

use crate::support::{Folder, answer_sets, run};

#[test]
fn aspif_statements_mean_what_they_do_to_clingo() {
    let cases: [(&str, &[&str]); 8] = [
        // Sparse numbers, a string with a space, and a fact's output.
        ("1 1 1 2147483647 0 0\n4 8 s(\"a b\") 1 2147483647\n4 1 f 0", &["f", "f s(\"a b\")"]),
        // Repeats add up, zero weights drop out, and a bound below 1 is true.
        ("1 1 1 1 0 0\n1 0 1 2 1 2 3 1 1 1 1 3 0\n1 0 1 4 1 -5 0\n4 1 b 1 2\n4 1 d 1 4", &["b d", "d"]),
        // Weights are summed in 64 bits.
        (
            "1 1 2 1 2 0 0\n1 0 0 1 2147483647 2 1 2147483646 2 2147483646\n4 1 a 1 1\n4 1 b 1 2",
            &["", "a", "b"],
        ),
        // The last #external wins, a release is final, and a rule cancels it.
        (
            "5 1 2\n5 1 1\n5 2 3\n5 2 1\n5 3 1\n1 0 1 3 0 1 9\n5 4 0\n4 1 a 1 1\n4 1 b 1 2\n4 1 c 1 3\n4 1 d 1 4",
            &["a", "a d"],
        ),
        ("1 1 2 1 2 0 0\n6 2 1 -2\n4 1 a 1 1\n4 1 b 1 2", &["a"]),
        ("1 1 2 1 2 0 0\n8 0 1 1 1\n8 1 0 1 2\n7 1 1 1 0 0\n10 note\n4 1 a 1 1\n4 1 b 1 2", &["", "a", "b"]),
        ("1 1 2 1 2 0 0\n4 1 x 2 1 -2\n4 1 y 2 1 -2", &["", "", "", "x y"]),
        // `-a` is only text here, and excludes nothing.
        ("1 1 2 1 2 0 0\n4 1 a 1 1\n4 2 -a 1 2", &["", "-a", "-a a", "a"]),
    ];
    for (statements, expected) in cases {
        let program = format!("asp 1 0 0 incremental\n{statements}\n0\n");
        assert_eq!(answer_sets(&program), expected, "{program}");
        assert_eq!(answer_sets(&run("kernel --standalone", &program).exits(0).out), expected, "{program}");
    }
    assert_eq!(
        answer_sets("asp 2 0 0\n1 1 2 1 2 0 0\n4 0 1 1 a\n4 1 0 1 t\n4 2 0 1 1\n4 2 0 1 2\n0\n"),
        ["", "a t", "a t", "t"]
    );
}

#[test]
fn numeric_input_may_be_laid_out_as_clasp_allows() {
    for program in [
        "asp 1 0 0\n+1 1 1 +1 0 0\n4 1 a 1 +1\n0\n",
        "asp 1 0 0\n1 1 1 1 0 0 4 1 a 1 1 0\n",
        "asp 1 0 0\n1 1 1\n1 0 0\n4 1 a\n1 1\n0\n",
        "asp 1 0 0\n9 1 0 3 x y 9 2 1 0 1 0 1 1 1 1 0 0\n4 1 a 1 1\n0\n",
        "3 1\n+2 0 0 0\n2 a\n0\nB+\n0\nB-\n0\n1\n",
    ] {
        assert_eq!(answer_sets(program), ["", "a"], "{program}");
    }
}

#[test]
fn smodels_rule_types_and_compute_statement() {
    let rules = "3 2 1 2 0 0\n2 3 2 0 2 1 2\n5 4 3 2 1 1 2 1 2\n8 2 5 6 1 0 3\n6 0 1 0 1 1\n91 7 1\n0\n";
    let symbols = "1 a\n2 b\n3 both\n4 heavy\n5 x\n6 y\n7 on\n0\n";
    assert_eq!(
        answer_sets(&format!("{rules}{symbols}B+\n2\n0\nB-\n6\n0\n1\n")),
        ["a b both on x", "b heavy on"]
    );
}

#[test]
fn every_output_format_reads_back_with_the_same_answer_sets_and_costs() {
    let program = "{ s(\"a, b\"; 2); -t; t } 2. aux(1) :- t. u :- 1 { s(2); t }. :~ u. [3@1] :~ not t. [1] #show s/1. #show -t/0. #show (1,aux) : aux(1), u.";
    let costs = |text: &str| {
        let report = run("solve 0 --outf=2 --opt-mode=enum", text).json();
        let mut costs: Vec<_> = report["Call"][0]["Witnesses"]
            .as_array()
            .unwrap()
            .iter()
            .map(|witness| witness["Costs"].to_string())
            .collect();
        costs.sort();
        costs
    };
    for (form, to) in
        ["kernel", "3kernel"].into_iter().flat_map(|form| ["lp", "aspif", "smodels"].map(|to| (form, to)))
    {
        let standalone = run(&format!("{form} --to {to} --standalone"), program).exits(0).out;
        assert_eq!(
            (answer_sets(&standalone), costs(&standalone)),
            (answer_sets(program), costs(program)),
            "{form} {to}"
        );
        let line = format!(
            "aspkern {form} p.lp --to {to} --expansion rest.lp | aspkern solve 0 | aspkern expand --expansion rest.lp --outf=2"
        );
        assert_eq!(
            Folder::with(&[("p.lp", program)]).run(&line).answer_sets(),
            answer_sets(program),
            "{form} {to}"
        );
        run(&format!("check --form {form}"), &run(&format!("{form} --to {to}"), program).out).exits(0);
    }
}

#[test]
fn a_projection_survives_even_if_all_its_atoms_are_false() {
    let standalone = run("kernel --standalone", "{ a; b }. c :- a, not a. #project c/0.").out;
    assert_eq!(run("count --project", &standalone).out, "1\n");
    run("kernel --standalone --to smodels", "{ a }. #project a/0.").exits(65).says("#project");
}

#[test]
fn a_sat_solvers_model_is_expanded_by_the_order_of_the_variables() {
    let folder = Folder::with(&[("p.lp", "a :- not b. b :- not a. c :- a.")]);
    folder.run("aspkern kernel p.lp --to dimacs --expansion rest.lp").says("c 1 a\nc 2 b\np cnf 2");
    assert_eq!(
        folder
            .run("printf 's SATISFIABLE\\nv 1\\nv -2 0\\n' | aspkern expand --expansion rest.lp --outf=2")
            .answer_sets(),
        ["a c"]
    );
    folder.run("echo s UNSATISFIABLE | aspkern expand --expansion rest.lp").exits(0).says("UNSATISFIABLE");
    folder.run("echo v 1 0 | aspkern expand --expansion rest.lp").exits(65).says("variable 2");
    folder
        .run("aspkern solve 0 p.lp | aspkern expand --expansion rest.lp")
        .exits(65)
        .says("`c` is not an atom of the core");
    folder.run("echo v 1 -2 0 | aspkern expand --expansion p.lp").exits(65).says("not an expansion");
}

#[test]
fn clingos_text_is_read_however_it_is_laid_out() {
    let folder = Folder::with(&[("p.lp", "{ a; b }. c :- a, b.")]);
    folder.run("aspkern kernel p.lp --expansion rest.lp").exits(0);
    let expand = |answers: &str| {
        folder.write("answers", answers);
        folder.run("aspkern expand answers --expansion rest.lp --outf=2")
    };

    let one_atom_a_line = "Solving...\nAnswer: 1\na\nb\nAnswer: 2\na\nnon(b)\nSATISFIABLE\n";
    assert_eq!(expand(one_atom_a_line).answer_sets(), ["a", "a b c"]);
    let with_progress = "Answer: 1\na b\n------|\nAnswer: 2\na non(b)\nreal 0m1s\nSATISFIABLE\n";
    assert_eq!(expand(with_progress).answer_sets(), ["a", "a b c"]);
    let terse_with_statistics = "a b\nSATISFIABLE\n\nModels       : 1+\nCalls        : 1\n";
    assert_eq!(expand(terse_with_statistics).answer_sets(), ["a b c"]);

    expand("a\nb\nSATISFIABLE\n\nModels       : 1+\n").exits(65).says("more lines than answer sets");
    expand("a\nb\nSATISFIABLE\n").says("warning: each line is taken as an answer set");
    expand("Answer: 1\na\nb\n").exits(65).says("truncated");
}

/// Stored files must open in every later release, so this text must never be updated.
#[test]
fn a_core_and_expansion_from_release_0_1_still_work() {
    let core = "non(a) :- not a.\na :- not non(a).\n";
    let rest = "#external a.\n#external non(a).\nb :- 1 <= #sum { 1,0 : a; 1,1 : not a }.\n#minimize { 0@0 }.\n#minimize { 2@0,0 : a }.\n#show.\n#show b/0.\n#show t : a.\n";
    let folder = Folder::with(&[("core.lp", core), ("rest.lp", rest)]);
    assert_eq!(
        folder.run("aspkern solve 0 core.lp | aspkern expand --expansion rest.lp --outf=2").answer_sets(),
        ["b", "b t"]
    );
    folder.run("echo v 1 -2 0 | aspkern expand --expansion rest.lp").says("b t\nOptimization: 2");
}

#[test]
fn files_that_release_0_1_wrote_give_the_sources_answer_sets() {
    let folder = Folder::with(&[]);
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/format-1");
    let run = |line: &str| folder.run(&format!("cd '{stored}'; {line} --outf=2"));
    let expected = run("aspkern solve 0 --opt-mode=ignore source.lp").answer_sets();
    assert_eq!(expected.len(), 10);

    assert_eq!(run("aspkern solve 0 --opt-mode=ignore core.lp expansion.lp").answer_sets(), expected);
    for format in ["lp", "aspif", "smodels"] {
        let expanded =
            run(&format!("aspkern solve 0 core.{format} | aspkern expand --expansion expansion.lp"));
        assert_eq!((expanded.answer_sets(), expanded.errors.as_str()), (expected.clone(), ""));
    }
}

#[test]
fn the_well_founded_model_is_that_of_the_program_as_written() {
    let model =
        run("wfs --json", "a :- not b. b :- c. c :- b. p :- not p. q :- p, not p. { x } :- a. :- x.").json();
    assert_eq!(model, serde_json::json!({"true": ["a"], "false": ["b", "c"], "undefined": ["p", "q", "x"]}));
}

#[test]
fn aspif_never_shows_a_text_beside_its_negation() {
    let program = "{ p; a }. #show p/0. #show -p : a. #show neg(1).";
    let written = run("kernel --standalone --to aspif", program).exits(0).out;
    assert_eq!(answer_sets(&written), answer_sets(program));

    // Without our comment it is read as clingo prints it.
    let bare: String = written.split_inclusive('\n').filter(|line| !line.starts_with("10 ")).collect();
    assert_eq!(answer_sets(&bare), ["-p neg(1)", "neg(1)", "neg(1) neg1(p) p", "neg(1) p"]);

    let folder = Folder::with(&[("p.lp", "p. #show -p.")]);
    folder
        .run("aspkern split p.lp --parts 1 --dir d; grep -v '^10 ' d/part-1.aspif | aspkern solve")
        .says("neg(p)");
    assert!(!run("kernel --standalone --to aspif", "{ p; -p }.").exits(0).out.contains("neg"));
}

#[test]
fn an_expansion_has_no_atom_without_a_rule() {
    let folder =
        Folder::with(&[("p.lp", "{ a; b; c }. :- a. :- b, not c. d :- a, c. e :- not d, c. f :- d.")]);
    folder.run("aspkern kernel p.lp -o core.lp --expansion rest.lp").exits(0);
    let rest = folder.read("rest.lp");
    assert_eq!(Vec::from_iter(rest.lines().filter(|line| !line.starts_with('#'))), ["e :- c."]);
}
