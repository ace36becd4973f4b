//! Signals, and the processes that must end with ours.

use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use crate::support::{Folder, PIGEONS};

/// Grounding it makes no output and does not end.
const ENDLESS: &str = ":- X = 1..2000000000, Y = 1..2000000000, (X * Y) \\ 7 = 9.";

/// Commands that print the numbers of our grounder's processes.
const SERVER: &str = "pgrep -P {}";
const WORKER: &str = "pgrep -P $(pgrep -P {})";

/// Starts a hopeless search, and returns once it is under way.
fn start_search(folder: &Folder, prelude: &str, flags: &str) -> Child {
    let line = format!("{prelude} exec aspkern solve --stats p.lp {flags}");
    let mut child = folder.shell(&line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut messages = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(messages.any(|line| line.unwrap().contains("reduced")));
    child
}

#[track_caller]
fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        match attempt() {
            Some(value) => return value,
            None => assert!(start.elapsed() < Duration::from_secs(30), "it never happened"),
        }
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[test]
fn a_signal_prints_what_is_known_and_leaves_no_file() {
    let folder = Folder::with(&[("p.lp", PIGEONS)]);
    for signal in ["INT", "TERM", "HUP"] {
        for (flags, is_printed) in [("", true), ("-o out.txt", false)] {
            let child = start_search(&folder, "", flags);
            folder.run(&format!("kill -{signal} {}", child.id())).exits(0);

            let output = child.wait_with_output().unwrap();
            assert_eq!(output.status.code(), Some(1));
            assert_eq!(
                String::from_utf8_lossy(&output.stdout).contains("UNKNOWN\n\nINTERRUPTED"),
                is_printed
            );
            assert_eq!(folder.names().len(), 2);
        }
    }
}

#[test]
fn other_commands_exit_as_the_signal_would_have_them() {
    let folder = Folder::with(&[("p.lp", PIGEONS)]);
    for (signal, code) in [("INT", 130), ("TERM", 143), ("HUP", 129)] {
        let line = "exec aspkern count --stats p.lp";
        let mut child = folder.shell(line).stderr(Stdio::piped()).spawn().unwrap();
        let mut messages = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(messages.any(|line| line.unwrap().contains("ground")));
        folder.run(&format!("kill -{signal} {}", child.id())).exits(0);
        assert_eq!(child.wait().unwrap().code(), Some(code));
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let folder = Folder::with(&[("p.lp", PIGEONS)]);
    let child = start_search(&folder, "trap '' INT;", "--time-limit 2");
    folder.run(&format!("kill -INT {}", child.id())).exits(0);
    let output = child.wait_with_output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("TIME LIMIT"));
}

#[test]
fn the_grounder_ignores_what_we_ignore() {
    let folder = Folder::with(&[("p.lp", ENDLESS)]);
    let line = "trap '' TERM; exec aspkern kernel p.lp --time-limit 2 2> /dev/null";
    let mut child = folder.shell(line).process_group(0).spawn().unwrap();
    eventually(|| (folder.run(&WORKER.replace("{}", &child.id().to_string())).code == 0).then_some(()));

    folder.run(&format!("kill -TERM -- -{}", child.id())).exits(0);
    assert_eq!(child.wait().unwrap().code(), Some(75));
}

#[test]
fn the_grounder_and_its_children_end_with_us() {
    let folder = Folder::with(&[("p.lp", ENDLESS), ("slow.sh", "sleep 60 & echo $! > worker; wait")]);
    for kill in ["kill -INT", "kill -KILL", "kill -KILL -- -"] {
        for (flags, find) in [("", WORKER), ("", SERVER), ("--grounder 'sh slow.sh'", "cat worker")] {
            folder.write("worker", "");
            let line = format!("exec aspkern kernel p.lp --time-limit 60 {flags} 2> /dev/null");
            let mut child = folder.shell(&line).process_group(0).spawn().unwrap();
            let find = find.replace("{}", &child.id().to_string());
            let worker: u32 = eventually(|| folder.run(&find).out.trim().parse().ok());

            let gap = if kill.ends_with('-') { "" } else { " " };
            folder.run(&format!("{kill}{gap}{}", child.id())).exits(0);
            child.wait().unwrap();
            let state = || folder.run(&format!("ps -o stat= -p {worker}")).out;
            eventually(|| matches!(state().trim().chars().next(), None | Some('Z')).then_some(()));
        }
    }
}

#[test]
fn the_warnings_of_a_batch_system_leave_whole_json() {
    let folder = Folder::with(&[("p.lp", PIGEONS)]);
    for signal in ["USR1", "XCPU"] {
        let child = start_search(&folder, "", "--outf=2");
        folder.run(&format!("kill -{signal} {}", child.id())).exits(0);

        let output = child.wait_with_output().unwrap();
        let json: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!((output.status.code(), json["Result"].as_str()), (Some(1), Some("UNKNOWN")));
    }
}
