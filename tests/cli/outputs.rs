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
    folder.run("aspkern kernel p.lp -o p.lp").exits(2).says("is an input");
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
        folder.run(line).exits(2).says("is an input");
    }
    assert_eq!([folder.read("p.lp"), folder.read("old")], ["{ a }.", "old"]);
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
