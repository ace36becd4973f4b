//! How `solve` ends: its exit code, its summary and its statistics.

use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::{Folder, PIGEONS, run};

const MANY: &str = "{ p(1..60) }.";

fn figure(report: &Value, path: &str) -> u64 {
    report.pointer(path).and_then(Value::as_u64).unwrap_or_else(|| panic!("no {path} in {report:#}"))
}

#[test]
fn an_enumeration_that_is_cut_short_does_not_look_like_a_success() {
    let folder = Folder::with(&[("p.lp", MANY)]);
    folder.run("aspkern solve p.lp 0 -q --outf=2 --time-limit 1 -o out.json").exits(11);
    let report: Value = serde_json::from_str(&folder.read("out.json")).unwrap();
    assert_eq!((&report["Result"], &report["TIME LIMIT"]), (&json!("SATISFIABLE"), &json!(1)));

    let mut child =
        folder.shell("exec aspkern solve p.lp 0 2> /dev/null").stdout(Stdio::piped()).spawn().unwrap();
    let mut out = BufReader::new(child.stdout.take().unwrap());
    assert!(out.by_ref().lines().any(|line| line.unwrap().starts_with("Answer")));
    folder.run(&format!("kill -TERM {}", child.id())).exits(0);
    assert!(std::io::read_to_string(out).unwrap().contains("SATISFIABLE\n\nINTERRUPTED  : 1"));
    assert_eq!(child.wait().unwrap().code(), Some(11));
}

#[test]
fn another_limit_is_not_taken_for_the_time_limit() {
    let report =
        run("solve --outf=2 --ground-limit 50 --time-limit 60", "{ time(1..99,1..9) }. t(X,Y) :- time(X,Y).")
            .exits(75)
            .json();
    assert_eq!((&report["Result"], &report["TIME LIMIT"]), (&json!("UNKNOWN"), &Value::Null));
}

#[test]
fn the_output_is_whole_after_an_error() {
    // clasp refuses the last of these only once the search has begun.
    let heavy = "{ a }. #minimize { 2147483647,1 : a; 2147483647,2 : a }.";
    for program in ["a :- .. b.", "#include <incmode>. p(X) :- q.", heavy] {
        let report = run("solve --outf=2 --stats --seed=1", program).exits(65).json();
        assert_eq!((&report["Result"], &report["Models"]["More"]), (&json!("UNKNOWN"), &json!("yes")));
        assert_eq!((figure(&report, "/Calls"), figure(&report, "/Stats/Core/Choices")), (1, 0));
    }
    run("solve", "a :- .. b.").exits(65).says("Reading from p.lp\nUNKNOWN\n\nModels       : 0+");

    let folder = Folder::with(&[("p.lp", "a :- .. b."), ("out", "old")]);
    folder.run("aspkern solve p.lp -o out").exits(65);
    assert_eq!(folder.read("out"), "old");
}

#[test]
fn threads_are_reported_where_several_were_asked_for() {
    for flags in ["-t2", "-t2 0", "-t2,split"] {
        let report = run(&format!("solve --outf=2 {flags}"), "{ a }.").json();
        assert!(figure(&report, "/Threads") == 2 && figure(&report, "/Winner") < 2);
    }
    run("solve -t3", "{ a }.").says("Threads      : 3        (Winner: 0)");
    let plain = run("solve --outf=2", "{ a }.").json();
    assert_eq!((&plain["Threads"], &plain["Stats"]), (&Value::Null, &Value::Null));
}

#[test]
fn the_statistics_count_the_work_of_every_engine() {
    let few_pigeons = PIGEONS.replace("19", "4").replace("20", "5");
    let in_steps = format!("#include <incmode>. #const imax = 2. {few_pigeons}");
    let cases = [
        ("--engine clasp", &few_pigeons[..], 20),
        ("--engine clasp 0", &few_pigeons, 20),
        ("--engine kernel", &few_pigeons, 20),
        ("", &in_steps, 20),
        ("--time-limit 1", PIGEONS, 1),
    ];
    for (flags, program, code) in cases {
        let report = run(&format!("solve --outf=2 --stats {flags}"), program).exits(code).json();
        for path in ["Core/Choices", "Core/Conflicts", "Problem/Variables", "Problem/Constraints/Sum"] {
            assert!(figure(&report, &format!("/Stats/{path}")) > 0, "{flags}: {report:#}");
        }
    }
}

#[test]
fn the_statistics_give_the_size_of_the_program() {
    let program = "{ a; b }. c :- d. d :- c. c :- a. :- not d, not b. e :- c. #minimize { 1 : a }.";
    let sizes = &run("solve --outf=2 --stats --seed=1", program).json()["Stats"]["LP"];
    assert_eq!((figure(sizes, "/Atoms"), figure(sizes, "/Rules/Original")), (5, 7));
    assert_eq!((figure(sizes, "/Rules/Choice/Original"), figure(sizes, "/SCCs")), (1, 1));
    run("solve --stats -V0", program).says("Models       : ").says("\nChoices      : ").says("(Original: 7)");
}
