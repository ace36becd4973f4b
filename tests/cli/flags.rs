//! clingo's flags. The Python tests hold their effect against clingo itself.

use crate::support::{Folder, run};

#[test]
fn an_abbreviation_is_taken_if_it_is_clear() {
    run("solve --heu=Domain --conf crafty --opt-m=ignore --en=brave --time 9 --verb=0", "{ a }.").exits(30);
    run("count --proj --marg", "{ a }.").exits(0);
    run("solve --opt-s=usc", "a.").exits(2).says("--opt-strategy, --opt-stop");
}

#[test]
fn a_flag_that_is_not_taken_is_refused_as_clingos() {
    let cases = [
        ("solve --text", "run clingo itself"),
        ("solve --supp", "answer sets only"),
        ("solve --enable-python", "--grounder"),
        ("count --configuration=crafty", "only with `aspkern solve`"),
        ("count -n 0", "only with `aspkern solve`"),
        ("explain --outf=2", "--json"),
    ];
    for (arguments, advice) in cases {
        let outcome = run(arguments, "a.").exits(2).says("flag of clingo's").says(advice);
        assert!(!outcome.errors.contains("tip:"), "{}", outcome.errors);
    }
}

#[test]
fn a_search_flag_selects_clasp_which_judges_its_value() {
    run("solve --stats --seed=3", "{ a }.").exits(10).says("engine    : clasp");
    run("solve --heuristic=Best", "a.").exits(2).says("'Best' invalid value");
    run("solve --engine kernel --sign-def=pos", "a.").exits(2).says("--engine kernel");
    run("solve --heuristic=Domain --dom-mod=false,disj", "a; b.").exits(2).says("disjunctions");
}

#[test]
fn threads_take_a_mode() {
    run("solve 0 -q -t2,split", "{ p(1..10) }. a; b. a :- b. b :- a.").exits(30).says("Models       : 1024");
    assert_eq!(run("count -t2,compete", "{ a }.").out, "2\n");
}

#[test]
fn each_kind_of_warning_can_be_switched() {
    let kinds = |flags: &str| {
        let errors = run(&format!("count {flags}"), "a :- b. p(1/0).").errors;
        ["rule head", "operation undefined"].map(|words| errors.contains(words))
    };
    assert_eq!(kinds(""), [true, true]);
    assert_eq!(kinds("-W no-atom-undefined"), [false, true]);
    assert_eq!(kinds("-Wnone --warn=atom-undefined"), [true, false]);
    assert_eq!(kinds("-W no-atom-undefined -W no-operation-undefined"), [false, false]);
}

#[test]
fn a_projection_takes_a_mode_and_a_number() {
    let program = "{ a; b; c }. #show a/0. #show b/0. #project c/0.";
    assert_eq!(run("count --project=show,3", program).out, "4\n");
    assert_eq!(run("count --project", program).out, "2\n");
    run("solve 0 --project=show,3", program).says("Models       : 4");
}

#[test]
fn the_level_of_verbose_may_be_a_word_of_its_own() {
    assert_eq!(run("solve -V 0", "a.").out, "a\nSATISFIABLE\n");
    run("solve --verbose", "a.").exits(30).says("Answer: 1");
}

#[test]
fn flags_may_stand_before_the_command_and_together() {
    for arguments in
        ["-n0 solve -q", "-n 0 -q solve", "--heuristic=Domain --number=0 solve", "solve 0 -qV1 -s2,1"]
    {
        run(arguments, "{ a; b }.").exits(30).says("Models       : 4");
    }
    run("--project count", "{ a; b }. #show a/0.").exits(0).says("2");
    run("solve -n -1 --seed -1 --no-project", "{ a }.").exits(10);
    run("solve --help=3", "").exits(0).says("search flags");
}

#[test]
fn a_configuration_file_cannot_ask_for_other_models() {
    let folder = Folder::with(&[("p.lp", "a :- a."), ("own", "[x]: --supp-models")]);
    folder.run("aspkern solve --configuration=own p.lp").exits(2).says("answer sets only");
}

#[test]
fn domrec_without_atoms_is_pointed_out() {
    run("solve 0 --heuristic=Domain -e domRec", "{ a }.").exits(30).says("need not be minimal");
    let outcome = run("solve -e domRec", "#include <incmode>. { a }.").exits(10);
    assert!(!outcome.errors.contains("error"), "{}", outcome.errors);
}

#[test]
fn choices_are_never_translated() {
    let program = "-p :- not not -p, h. b :- not q. { -b; h; b }.";
    let outcome = run("solve --outf=2 -q1 -e brave --heuristic=Berkmin --trans-ext=all", program);
    assert_eq!(outcome.answer_sets(), ["-p b h"]);
    run("solve --time-limit 20 --trans-ext=choice", "{ a }. { a; a } :- not a, b. b :- a.").exits(10);
}

#[test]
fn a_bound_beyond_32_bits_rules_nothing_out() {
    let program = "{ r }. #maximize { 2147483647 : r }.";
    run("solve 0 --opt-mode=enum,3,3 --seed=1", program).says("Models       : 2");
}

#[test]
fn a_program_whose_name_starts_with_a_dash_is_no_flag() {
    let folder = Folder::with(&[("-x.lp", "{ a }.")]);
    assert_eq!(folder.run("aspkern count *.lp").exits(0).out, "2\n");
    folder.run("aspkern count -y.lp").exits(2);
}
