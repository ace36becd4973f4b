//! Input as people save it, and input that must be refused.

use crate::snapshot::snapshot;
use crate::support::{Folder, answer_sets, run};

const SAMPLES: [&str; 4] = [
    "% é\n{ p(\"é\") }.\nq :- not p(\"é\").\n",
    "% é\n{ p(\"é\") }.\nq :- not p(X), X = \"é\".\n",
    "asp 1 0 0\n1 1 1 1 0 0\n4 7 p(\"é\") 1 1\n4 1 q 1 -1\n0\n",
    "3 1 2 0 0\n1 3 1 1 2\n0\n2 p(\"é\")\n3 q\n0\nB+\n0\nB-\n0\n1\n",
];

fn variants(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let utf16 = |to: fn(u16) -> [u8; 2]| format!("\u{feff}{windows}").encode_utf16().flat_map(to).collect();
    let plain =
        [format!("\u{feff}{text}"), text.replace('\n', "\r"), text.trim_end().into(), windows.clone()];
    plain
        .into_iter()
        .map(String::into_bytes)
        .chain([utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)])
        .collect()
}

#[test]
fn every_format_may_be_saved_in_any_way_under_any_name() {
    let folder = Folder::with(&[]);
    for bytes in SAMPLES.into_iter().flat_map(variants) {
        folder.write("dossier é/my file", &bytes);
        for line in [
            "aspkern solve 0 --outf=2 'dossier é/my file'",
            "gzip < 'dossier é/my file' | aspkern solve 0 --outf=2",
        ] {
            assert_eq!(folder.run(line).answer_sets(), ["p(\"é\")", "q"], "{bytes:?}");
        }
    }
}

#[test]
fn included_files_are_decoded_found_and_cited_by_their_own_lines() {
    let folder = Folder::with(&[(
        "src/main.dl",
        "#include \"lib/a.asp\". #include \"lib/a.asp\".\n% #include \"no\".\nmain.",
    )]);
    for bytes in variants("#include \"../main.dl\".\n\np(1..n).\n") {
        folder.write("src/lib/a.asp", bytes);
        assert_eq!(folder.run("aspkern solve --outf=2 src/main.dl -c n=2").answer_sets(), ["main p(1) p(2)"]);
    }
    for bytes in variants("a.\n\np(X) :- not q(X).\n") {
        folder.write("src/lib/a.asp", bytes);
        folder.run("aspkern solve src/main.dl").exits(65).says("src/lib/a.asp:3: error: unsafe variable X");
    }
    run("solve", "a.\n#include \"gone.lp\".").exits(65).says("p.lp:2: error: cannot find");
}

#[test]
fn a_legacy_code_page_is_harmless_in_a_comment_and_refused_in_a_string() {
    let folder = Folder::with(&[]);
    folder.write("comment.lp", b"% caf\xe9\n%* \xfc *% a.");
    folder.write("string.lp", b"a.\np(\"caf\xe9\").");
    assert_eq!(folder.run("aspkern solve --outf=2 comment.lp").answer_sets(), ["a"]);
    folder.run("aspkern solve string.lp").exits(65).says("string.lp:2: error: this string is not in UTF-8");
}

#[test]
fn a_carriage_return_on_its_own_ends_no_comment() {
    assert_eq!(answer_sets("a. % was\r:- a.\n"), ["a"]);
    assert_eq!(answer_sets("p(1..1). % was\r:- p(1).\r\nq.\rr.\r\r\n"), ["p(1) q r"]);
}

#[test]
fn refusals_name_the_line_the_cause_and_what_to_do() {
    let programs = [
        "a.\nb ← a.",
        "a.\np(“x”).",
        "a.\nb\u{a0}:- a.",
        "a.\n#hide.",
        "a.\n#domain n(X).",
        "a.\nb v c.",
        "a.\nb :- a",
        "a.\n&sum { x } <= 3.",
        "#theory t { n {}; &d/0 : n, any }.\n&d { 1 }.",
        "a.\n#script (python)\nx = '%*'\n#end.",
        "a.\n#include <incmode>.",
        "asp 1 0 0\n9 5 0 0 0\n0",
        "asp 1 0 0\n1 0 1 1 0 2 2",
        "asp 1 0 0\n",
        "asp 1 0 0\n1 0 2000000000 1\n0\n",
        "asp 1 0 0\n4 2000000000 a 0\n0\n",
        "asp 1 0 0\n1 0 1 4000000000 0 0\n0\n",
        "asp 1 0 0\n1 0 1 1 1 1 1 2 99999999999\n0\n",
        "\nasp 1 0 0 future\n0\n",
        "1 2 0 0\n1 3 2000000000 0 2\n0\n",
    ];
    let mut reports = Vec::new();
    for program in programs {
        let folder = Folder::with(&[("p.lp", program)]);
        reports.push(folder.run("ulimit -v 2000000; aspkern kernel p.lp").exits(65));
    }
    reports.push(run("kernel", "asp 1 0 0 incremental\n0\n1 0 1 1 0 0\n0\n").exits(65));
    reports.push(run("kernel missing.lp", "").exits(65));
    run("kernel -c n", "").exits(2);
    run("kernel -c 'n=f('", "p(n).").exits(2);
    snapshot!(reports);
}

#[test]
fn a_file_neither_completes_nor_swallows_the_next() {
    for unfinished in ["a :- b,", "a. %* open", "a :- b", ":~ a."] {
        let folder = Folder::with(&[("p.lp", unfinished), ("q.lp", "c(1..2). % *%")]);
        folder.run("aspkern solve p.lp q.lp").exits(65).says("p.lp:1: error: syntax error");
    }

    let theory = "#theory t { n { :~ : 1, unary }; &d/0 : n, any }.";
    let folder = Folder::with(&[("p.lp", theory), ("q.lp", "c(1..2).")]);
    assert_eq!(folder.run("aspkern solve --outf=2 p.lp q.lp").answer_sets(), ["c(1) c(2)"]);
}

#[test]
fn an_unsafe_variable_is_marked_in_the_users_own_text() {
    let result = run("solve", "q(1).\np(X,Far) :- q(X), not r(_,Far), X < 1..3.");
    assert!(!result.errors.contains('#'), "{}", result.errors);
    snapshot!([result.exits(65)]);
}

#[test]
fn the_advice_fits_a_variable_that_arithmetic_hides() {
    snapshot!([run("solve", "q(1). p(X) :- q(X*X).").exits(65)]);
}

#[test]
fn a_warning_names_none_of_gringos_own_variables() {
    let result = run("count", "q(1). a :- q(X), not r(X,_). b :- s(1..2).");
    snapshot!([result.exits(0)]);
}

#[test]
fn only_a_terminal_gets_colour_and_no_color_declines_it() {
    let folder = Folder::with(&[("p.lp", "a :- b c.")]);
    let is_coloured = |setting: &str, line: &str| {
        let result = folder.run(&format!("TERM=xterm NO_COLOR={setting} {line} 2>&1"));
        assert!(result.out.contains("a comma is missing"), "{}", result.out);
        result.out.contains('\x1b')
    };
    let on_terminal = "python3 -c 'import pty; pty.spawn([\"aspkern\", \"solve\", \"p.lp\"])' </dev/null";
    assert!(is_coloured("", on_terminal));
    assert!(!is_coloured("1", on_terminal));
    assert!(!is_coloured("", "aspkern solve p.lp"));
}

#[test]
fn the_base_part_may_be_named_with_parentheses() {
    assert_eq!(run("count", "#program base().\n{ a(1..2) }.").out, "4\n");
}

#[test]
fn deep_nesting_is_answered_or_refused() {
    let term = format!("{}a{}", "f(".repeat(300_000), ")".repeat(300_000));
    assert_eq!(run("count", &format!("{{ p({term}) }}.")).out, "2\n");
    let grounded = run("count", &format!("{{ p({term},1..1) }}."));
    assert!(
        grounded.out == "2\n" || grounded.code == 65 && grounded.errors.contains("nested too deeply"),
        "{}",
        grounded.errors
    );
}

#[test]
fn constants_hold_wherever_they_are_given() {
    let folder = Folder::with(&[
        ("p.lp", "p(n,m)."),
        ("main.lp", "#include \"o.lp\". #const a = b. #const b = 1. p(a)."),
        ("first.lp", "#const a = b. #const b = 1. p(a)."),
        ("o.lp", "#const b = 2. [override]"),
    ]);
    assert_eq!(folder.run("aspkern -c n=5 solve p.lp -c m=7 --outf=2").answer_sets(), ["p(5,7)"]);
    for files in ["main.lp", "first.lp o.lp", "o.lp first.lp"] {
        assert_eq!(folder.run(&format!("aspkern solve --outf=2 {files}")).answer_sets(), ["p(2)"]);
    }
}

#[test]
fn one_file_does_not_complete_another() {
    for (first, second) in [("a.\nb :- a,", "a."), ("a.\n%* open", "*% b."), ("a.\n:~ a.", "[1]")] {
        let folder = Folder::with(&[("1.lp", first), ("2.lp", second)]);
        folder.run("aspkern solve 1.lp 2.lp").exits(65).says("1.lp:2: error");
    }
}

#[test]
fn a_value_that_looks_like_a_flag_is_taken_as_given() {
    let program = "{ -q1; -s2 }. :- -s2.";
    assert_eq!(run("count --assume -q1", program).out, "1\n");
    run("explain --expect -s2", program).says("UNSATISFIABLE with -s2");
    run("equiv p.lp --on -q1/0", program).exits(0);
    Folder::with(&[("-q1", "a.")]).run("aspkern solve -q1 -- -q1").exits(30).says("\na\n");
}

#[test]
fn an_external_with_rules_follows_clingo_or_warns() {
    let kept = run("solve 0 --outf=2", "#external a. [true] { b }. a; b :- b.");
    assert_eq!((kept.answer_sets(), kept.errors.as_str()), (vec!["a".into(), "a b".into()], ""));

    run("solve", "#external a. [true] #external a.")
        .says("warning: a is declared #external with two different values");

    let cancelled = run("solve 0 --outf=2", "#external a. [true] { b }. a :- b.");
    assert_eq!(
        cancelled.says("warning: a is a true or free #external and also heads a rule").answer_sets(),
        ["", "a b"]
    );
}

#[test]
fn an_external_whose_value_depends_on_the_order_of_grounding_is_refused() {
    let mut reports = Vec::new();
    for rules in [":- b. a :- b.", "a :- b, c. :- c, b.", "a :- b. :- a."] {
        let outcome = run("count", &format!("{{ b; c }}.\n#external a. [true]\n{rules}"));
        reports.push(outcome.exits(65));
    }
    let folder = Folder::with(&[("1.lp", "#external a."), ("2.lp", "#external a. [true]")]);
    reports.push(folder.run("aspkern count 1.lp 2.lp").exits(65));
    snapshot!(reports);
}

#[test]
fn an_external_that_clingos_order_of_files_may_cancel_is_refused() {
    let files = [("1.lp", "a. :- r(1)."), ("2.lp", "d(1). r(X) ; a :- d(X). #external r(1). [true]")];
    Folder::with(&files).run("aspkern count 1.lp 2.lp").exits(65).says("may be dropped for a fact");

    let files = [("1.lp", "a :- 1 < 2. r(2) :- not a. { r(3) }."), ("2.lp", "#external r(1). [true]")];
    assert_eq!(Folder::with(&files).run("aspkern count 1.lp 2.lp").exits(0).out, "2\n");
}

#[test]
fn our_reader_and_gringo_agree_on_variable_free_text() {
    let program = "{ p( 1 , -2 ); -p(1,-2); q((a,), \"x\\\"y\", #inf) }. r | s :- not q((a,),\"x\\\"y\",#inf); p(1,-2). #show p/2. #show -p/2. #show r/0.";
    assert_eq!(answer_sets(program), answer_sets(&format!("{program} :- 1 > 2.")));
    assert_eq!(answer_sets(program).len(), 7);
    assert_eq!(answer_sets("p(1). #show p/4294967297."), answer_sets("p(1). #show p/4294967297. :- 1 > 2."));
}

#[test]
fn an_include_inside_a_statement_is_an_error() {
    let folder = Folder::with(&[("p.lp", "c.\nb :- c,\n#include \"i.lp\".\nd."), ("i.lp", "a.")]);
    folder.run("aspkern solve p.lp").exits(65).says("p.lp:2: error: syntax error");
}
