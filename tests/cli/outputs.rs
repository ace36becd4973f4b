//! Output files and streams: nothing is lost, cut off or overwritten.

use crate::support::{Folder, PIGEONS};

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
    folder.run("aspkern kernel p.lp -o p.lp").exits(2).says("will not be overwritten");
    folder.run("aspkern solve hard.lp -o core.lp --time-limit 0.2").exits(1);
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
fn outputs_that_meet_in_one_stream_both_arrive() {
    let folder = Folder::with(&[("p.lp", "{ a }. b :- a.")]);
    let both = folder.run("aspkern kernel p.lp --expansion -").out;
    assert!(both.contains("b :- a.") && both.contains("a :- not non(a)."));
    for flags in [
        "--expansion /dev/stdout",
        "--expansion all.lp",
        "--expansion /dev/fd/3 3>&1",
        "--expansion - -o all.lp",
    ] {
        folder.run(&format!("aspkern > all.lp kernel p.lp {flags}")).exits(0);
        assert_eq!(folder.read("all.lp"), both, "{flags}");
    }

    folder.run("aspkern kernel p.lp --stats -o log 2> log").exits(0);
    assert!(["ground    :", "a :- not non(a).", "done"].iter().all(|text| folder.read("log").contains(text)));
}

#[test]
fn no_output_replaces_another_or_an_input() {
    let folder = Folder::with(&[("p.lp", "{ a }."), ("none.lp", ":- ."), ("old", "old")]);
    for line in [
        "aspkern kernel p.lp --expansion old -o /dev/fd/3 3>> old",
        "aspkern kernel p.lp --expansion /dev/fd/3 -o old 3>> old",
        "aspkern split p.lp --parts 2 --dir parts -o parts/part-1.aspif",
        "mkdir proof; aspkern solve none.lp --proof proof > proof/kernel.cnf",
    ] {
        folder.run(line).exits(2).says("two different outputs");
    }
    for line in [
        "aspkern kernel -o p.lp < p.lp",
        "aspkern equiv - none.lp -o p.lp < p.lp",
        "aspkern kernel p.lp -o /dev/fd/3 3< p.lp",
    ] {
        folder.run(line).exits(2).says("will not be overwritten");
    }
    assert_eq!([folder.read("p.lp"), folder.read("old")], ["{ a }.", "old"]);
}

#[test]
fn a_forgotten_output_name_costs_no_program() {
    let sources = [
        "edge(1,2).\nedge(2,3).\n",
        "% Mine.\na :- not b.\n",
        "% a :- b.",
        "p(X) :- q(X).",
        "node(1..3).",
        "p(X) :- q(X)\nr :- p(1)",
        "0.5::rain. query(rain).",
    ];
    let (reports, programs) = (
        ["analyze --html", "count -o", "solve -o", "lint --json -o", "kernel --to dimacs -o"],
        ["kernel -o", "3kernel --expansion", "explain --no-fixes --core"],
    );
    let folder = Folder::with(&[("data.lp", "a :- not a.")]);
    let is_kept = |text: &str, command: &str, file: &str| {
        folder.write(file, text);
        let outcome = folder.run(&format!("aspkern {command} {file} data.lp"));
        assert_eq!(outcome.code == 2, folder.read(file) == text, "{command}: {outcome:?}");
        outcome.code == 2
    };
    for command in reports.iter().chain(&programs) {
        assert!(sources.iter().all(|text| is_kept(text, command, "encoding.lp")), "{command}");
        for ground in ["edge(1,2).\n#show.\n", "asp 1 0 0\n0\n"] {
            assert_eq!(is_kept(ground, command, "edges"), reports.contains(command), "{command}");
        }
    }
    folder.run("echo 'p(X) :- q(X).' | gzip > packed; aspkern count -o packed data.lp").exits(2);
}

#[test]
fn every_output_replaces_that_of_an_earlier_run() {
    let folder = Folder::with(&[
        ("p.lp", "d(1..9). { p(X) } :- d(X). q(X) :- p(X). #minimize { X : q(X) }."),
        ("none.lp", "d(1). d(2). d(3). d(4).\ne(1). e(2). e(3). e(4).\nb(X) :- dd(X).\n:- not b(1)."),
    ]);
    let commands = [
        "analyze none.lp --html",
        "solve p.lp --outf=1 -o",
        "solve p.lp -V0 --out-atomf=%s. -o",
        "count p.lp --marginals -o",
        "lint none.lp --short -o",
        "lint none.lp -o",
        "explain none.lp --no-fixes -o",
        "explain none.lp --diff 1 -o",
        "explain none.lp --no-fixes --core",
        "graph p.lp -o",
        "kernel p.lp --standalone -o",
        "kernel p.lp --to smodels -o",
    ];
    for command in commands {
        let outcome =
            folder.run(&format!("rm -f out; aspkern {command} out; test -s out && aspkern {command} out"));
        assert!(outcome.code != 2 && folder.path("out").exists(), "{command}: {outcome:?}");
    }
}

#[test]
fn the_command_carries_the_notices_of_what_it_links() {
    let notices = Folder::with(&[]).run("aspkern licenses").exits(0);
    notices
        .says("Roland Kaminski")
        .says("Armin Biere")
        .says("Ben Strasser")
        .says("WHATWG")
        .says("Apache License");
}

#[test]
fn a_dangling_link_gets_its_target() {
    let folder = Folder::with(&[("p.lp", "a :- not a."), ("out/keep", "")]);
    folder.run("ln -s core.lp out/inner; ln -s out/inner link; aspkern kernel p.lp -o link").exits(0);
    assert!(folder.path("link").is_symlink());
    assert_eq!(folder.read("out/core.lp"), "a :- not a.\n");
}

#[test]
fn clingos_output_formats_are_not_taken_for_files() {
    let folder = Folder::with(&[("p.lp", "a.")]);
    for flag in ["--output=reify", "--output=smodels", "-o intermediate", "-o text"] {
        folder.run(&format!("aspkern solve p.lp {flag}")).exits(2).says("one of clingo's output formats");
    }
    assert_eq!(folder.names().len(), 2);
    folder.run("aspkern solve p.lp -V0 --output=./reify").exits(30);
    assert_eq!(folder.read("reify"), "a\nSATISFIABLE\n");
}

#[test]
fn a_slow_reader_gets_the_whole_result_after_the_time_limit() {
    let folder = Folder::with(&[("p.lp", "{ p(1..60) }."), ("wide.lp", "{ p(1..9000) }.")]);
    let slowly = |command: &str| {
        folder.run(&format!("set -o pipefail; aspkern {command} --time-limit 2 | (sleep 3; cat)"))
    };
    assert_eq!(slowly("solve 0 p.lp --outf=2").exits(11).json()["TIME LIMIT"], 1);
    assert_eq!(slowly("kernel wide.lp").exits(0).out.lines().count(), 18_000);
}
