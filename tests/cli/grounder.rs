//! `--grounder`. Its stand-in here prints stored aspif; the Python tests use clingo itself.

use crate::support::Folder;

const PRINTS_OK: &str = "printf 'asp 1 0 0\\n4 2 ok 0\\n0\\n'";

#[test]
fn it_gets_the_constants_and_clean_files() {
    let script = format!("[ \"$1 $2\" = '-c n=3' ] && [ \"$(cat \"$3\")\" = 'a.' ] && {PRINTS_OK}");
    let folder = Folder::with(&[("ground.sh", &script), ("p.lp", "\u{feff}a.\r\n")]);
    assert_eq!(
        folder.run("aspkern solve --outf=2 -c n=3 --grounder 'sh ground.sh' p.lp").answer_sets(),
        ["ok"]
    );
    folder.run("aspkern solve --grounder 'sh ground.sh' p.lp").exits(65).says("failed");
    folder.run("aspkern solve --grounder echo p.lp").exits(65).says("did not write aspif");
    folder.run("aspkern solve --grounder no-such-grounder p.lp").exits(2).says("cannot run the grounder");
    assert_eq!(folder.names().len(), 3);
}

#[test]
fn one_that_takes_no_further_file_still_works() {
    let folder = Folder::with(&[("ground.sh", &format!("[ $# = 1 ] && {PRINTS_OK}")), ("p.lp", "a.")]);
    folder.run("aspkern wfs --grounder 'sh ground.sh' p.lp").exits(0).says("true: ok");
}

#[test]
fn a_question_about_atoms_that_it_did_not_name_is_refused() {
    let folder = Folder::with(&[("ground.sh", PRINTS_OK), ("p.lp", "ok. { q }. #show ok/0.")]);
    for command in ["count --assume q", "explain --expect q", "equiv --on q/0 p.lp"] {
        let line = format!("aspkern {command} p.lp --grounder 'sh ground.sh'");
        folder.run(&line).exits(65).says("add `#show q/0.`");
    }
}

#[test]
fn no_file_that_it_reads_is_overwritten() {
    let folder = Folder::with(&[
        ("ground.sh", PRINTS_OK),
        ("top.lp", "#script (python)\nx = '%*'\n#end.\n#include \"lib/inc.lp\"."),
        ("lib/inc.lp", "#include \"deep.lp\"."),
        ("lib/deep.lp", "a."),
    ]);
    for file in ["top.lp", "lib/inc.lp", "lib/deep.lp", "ground.sh"] {
        let before = folder.read(file);
        folder
            .run(&format!("aspkern kernel top.lp -o {file} --grounder 'sh ground.sh'"))
            .exits(2)
            .says("will not be overwritten");
        assert_eq!(folder.read(file), before);
    }
}

#[test]
fn its_children_count_towards_the_memory_limit() {
    let folder = Folder::with(&[
        ("ground.sh", "head -c 400M /dev/zero | { cat; sleep 30; } | tail -c 400M"),
        ("p.lp", "a."),
    ]);
    folder
        .run("aspkern solve --memory-limit 100M --grounder 'sh ground.sh' p.lp")
        .exits(75)
        .says("memory limit");
}

#[test]
fn both_grounders_work_with_sigchld_ignored() {
    let folder = Folder::with(&[("ground.sh", PRINTS_OK), ("p.lp", "p(1..2).")]);
    for flags in ["", "--grounder 'sh ground.sh'"] {
        folder.run(&format!("trap '' CHLD; exec aspkern solve p.lp {flags}")).exits(30);
    }
}

#[test]
fn the_refusal_of_a_script_names_a_grounder_that_can_run_it() {
    let folder = Folder::with(&[("p.lp", "#script (lua)\nfunction f() return 1 end\n#end.\np(@f()).")]);
    for (version, advice) in [("with Lua 5.4", "Add --grounder 'clingo"), ("without Lua", "built with lua")] {
        folder.write("bin/clingo", format!("#!/bin/sh\necho '{version}'"));
        folder.write("bin/gringo", "#!/bin/sh");
        folder.run("chmod +x bin/*; PATH=$PWD/bin:$PATH aspkern solve p.lp").exits(65).says(advice);
    }
}

#[test]
fn a_missing_temporary_folder_is_named() {
    let folder = Folder::with(&[("ground.sh", PRINTS_OK), ("p.lp", "a.")]);
    let outcome = folder.run("TMPDIR=$PWD/missing aspkern count p.lp --grounder 'sh ground.sh'");
    outcome.exits(74).says("/missing: No such file").says("TMPDIR");
}
