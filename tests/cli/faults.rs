//! Limits, signals and output that cannot be written.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::{Folder, PIGEONS, run};

const ENDLESS: &str = "p(0). p(X+1) :- p(X).";

#[test]
fn endless_grounding_obeys_each_limit() {
    run("kernel --time-limit 0.3", ENDLESS).exits(75).says("time limit");
    run("kernel --ground-limit 1000", ENDLESS).exits(75).says("--ground-limit");
    run("kernel --memory-limit 60M", ENDLESS).exits(75).says("memory limit");
    run("solve --time-limit 0.3", ENDLESS).exits(75).says("UNKNOWN");
}

#[test]
fn a_count_that_runs_out_gives_a_marked_bound_and_no_number() {
    let outcome = run("count --time-limit 1 -c n=20", include_str!("../../examples/queens.lp"))
        .exits(75)
        .says("lower bound: at least ");
    assert_eq!(outcome.out, "");
}

#[test]
fn a_failed_run_leaves_every_existing_file_as_it_was() {
    let folder = Folder::with(&[
        ("core.lp", "old"),
        ("rest.lp", "old"),
        ("bad.lp", "a :- "),
        ("p.lp", "{ a(1..9999) }."),
        ("hard.lp", PIGEONS),
    ]);
    let before = folder.names();
    folder.run("aspkern kernel bad.lp -o core.lp --expansion rest.lp").exits(65);
    folder.run("aspkern kernel p.lp -o /dev/full --expansion rest.lp").exits(74).says("No space left");
    folder.run("aspkern kernel p.lp --expansion rest.lp > /dev/full").exits(74);
    folder.run("aspkern kernel p.lp -o missing/core.lp --expansion rest.lp").exits(74);
    folder.run("ulimit -f 8; aspkern kernel p.lp -o core.lp").exits(74);
    folder.run("aspkern kernel p.lp -o core.lp --expansion ./core.lp").exits(2);
    folder.run("aspkern kernel p.lp -o p.lp").exits(2).says("is an input");
    folder.run("aspkern solve hard.lp -o core.lp --time-limit 0.2").exits(75);
    assert_eq!(
        (folder.read("core.lp"), folder.read("rest.lp"), folder.names()),
        ("old".into(), "old".into(), before)
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for command in ["solve 0", "kernel"] {
        let outcome = Folder::with(&[("p.lp", "{ a(1..99999) }.")])
            .run(&format!("set -o pipefail; aspkern {command} p.lp | head -c 1"));
        assert_eq!(outcome.exits(141).errors, "");
    }
}

#[test]
fn ctrl_c_prints_what_is_known_and_leaves_no_file() {
    let folder = Folder::with(&[("p.lp", PIGEONS)]);
    for (flags, printed) in [("", true), ("-o out.txt", false)] {
        let mut child = folder
            .shell(&format!("exec aspkern solve --stats p.lp {flags}"))
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut messages = BufReader::new(child.stderr.take().unwrap()).lines();
        messages.find(|line| line.as_ref().unwrap().contains("reduced"));
        folder.run(&format!("kill -INT {}", child.id())).exits(0);
        let output = child.wait_with_output().unwrap();
        assert_eq!(
            (
                output.status.code(),
                String::from_utf8_lossy(&output.stdout).contains("UNKNOWN\n\nINTERRUPTED")
            ),
            (Some(130), printed)
        );
        assert_eq!(folder.names().len(), 2);
    }
}

#[test]
fn ctrl_c_ends_the_grounder_too() {
    let folder = Folder::with(&[
        ("p.lp", ":- X = 1..2000000000, Y = 1..2000000000, (X * Y) \\ 7 = 9."),
        ("slow.sh", "sleep 600"),
    ]);
    for flags in ["", "--grounder 'sh slow.sh'"] {
        let line = format!(
            "aspkern kernel p.lp {flags} & parent=$!; until child=$(pgrep -P $parent); do kill -0 $parent || exit; sleep 0.02; done
             kill -INT $parent; wait $parent; echo $?; kill -0 $child"
        );
        assert_eq!(folder.run(&line).exits(1).out, "130\n");
    }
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
