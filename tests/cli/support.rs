//! A scratch folder to run commands in.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const BINARY: &str = env!("CARGO_BIN_EXE_aspkern");
/// Hopeless for search. The switch hides the holes from the counting test.
pub const PIGEONS: &str = "{ in(P,1..19) } = 1 :- P = 1..20. { s }.
    :- in(P,H), in(Q,H), P < Q, s. :- in(P,H), in(Q,H), P < Q, not s.";

/// In seconds, for one command line.
const TIME_LIMIT: u32 = 300;

pub struct Folder {
    root: tempfile::TempDir,
    /// The names and texts of the files that it started with.
    files: Vec<(String, String)>,
}

#[derive(Debug)]
pub struct Outcome {
    pub line: String,
    pub files: Vec<(String, String)>,
    pub code: i32,
    pub out: String,
    pub errors: String,
}

impl Folder {
    /// It holds a link to the examples, and these files.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self {
            root: tempfile::tempdir().unwrap(),
            files: files.iter().map(|&(name, text)| (name.into(), text.into())).collect(),
        };
        std::os::unix::fs::symlink(
            Path::new(env!("CARGO_MANIFEST_DIR")).join("examples"),
            folder.path("examples"),
        )
        .unwrap();
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn names(&self) -> BTreeSet<String> {
        std::fs::read_dir(self.root.path())
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect()
    }

    /// A shell with `aspkern` on its path.
    pub fn shell(&self, line: &str) -> Command {
        let path =
            format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("env");
        // A shell cannot undo the ignoring of a signal, which tests that run in the background inherit.
        command
            .args(["--default-signal", "bash", "-c", line])
            .current_dir(self.root.path())
            .env("PATH", path)
            .stdin(Stdio::null());
        command
    }

    /// Both streams of `aspkern ARGUMENTS`, as a terminal gets them.
    pub fn on_terminal(&self, arguments: &str) -> String {
        let python = "import pty, sys; pty.spawn(sys.argv[1:])";
        let line = format!("TERM=xterm NO_COLOR= python3 -c '{python}' aspkern {arguments}");
        self.run(&line).out.replace("\r\n", "\n")
    }

    pub fn run(&self, line: &str) -> Outcome {
        // A command that hangs must fail its test, and not hold up all the others.
        let limited =
            format!("exec timeout --kill-after 5 {TIME_LIMIT} bash -c {}", shlex::try_quote(line).unwrap());
        let output = self.shell(&limited).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome {
            line: line.into(),
            files: self.files.clone(),
            code: output.status.code().unwrap(),
            out: text(output.stdout),
            errors: text(output.stderr),
        }
    }
}

/// Runs `aspkern ARGUMENTS p.lp` on a program.
pub fn run(arguments: &str, program: &str) -> Outcome {
    Folder::with(&[("p.lp", program)]).run(&format!("aspkern {arguments} p.lp"))
}

impl Outcome {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{self:#?}");
        self
    }

    /// Asserts that the output or the messages hold this text.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.out.contains(text) || self.errors.contains(text),
            "no {text:?} in\n{}\n{}",
            self.out,
            self.errors
        );
        self
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{self:#?}"))
    }

    /// From `--outf=2`: each with its atoms in order, all in order.
    #[track_caller]
    pub fn answer_sets(&self) -> Vec<String> {
        let atoms = |witness: &serde_json::Value| {
            let atoms: BTreeSet<_> =
                witness["Value"].as_array().unwrap().iter().map(|atom| atom.as_str().unwrap()).collect();
            Vec::from_iter(atoms).join(" ")
        };
        let mut sets: Vec<_> =
            self.json()["Call"][0]["Witnesses"].as_array().into_iter().flatten().map(atoms).collect();
        sets.sort();
        sets
    }
}

#[track_caller]
pub fn answer_sets(program: &str) -> Vec<String> {
    run("solve 0 --outf=2 --opt-mode=ignore", program).answer_sets()
}

/// Normal rules without strings, up to the order of rules and literals.
pub fn rules(text: &str) -> BTreeSet<(String, BTreeSet<String>)> {
    let rule = |rule: &str| {
        rule.split_once(" :- ")
            .map(|(head, body)| (head.trim().to_owned(), body.split(", ").map(str::to_owned).collect()))
    };
    text.split('.').filter_map(rule).collect()
}
