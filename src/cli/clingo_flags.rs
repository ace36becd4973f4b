//! The tables of clingo's flags. `solve` passes the search flags on to clasp, and a flag that aspkern does not take is
//! refused with advice.

use clap::{Arg, ArgAction, ArgMatches, Command};

/// The name of a search flag, of its value, and what `--help` says.
const PROMINENT: [(&str, &str, &str); 7] = [
    ("configuration", "NAME", "A preset such as crafty or jumpy, or a file of them"),
    ("heuristic", "NAME", "The decision heuristic, such as Vsids or Domain"),
    ("dom-mod", "MODIFIER[,PICK]", "What the domain heuristic does by default, as in false,show"),
    ("opt-strategy", "STRATEGY", "Search for the optimum by models (bb) or by cores (usc)"),
    ("sign-def", "SIGN", "The default sign: asp, pos, neg or rnd"),
    ("seed", "N", "The seed of clasp's random numbers"),
    ("rand-freq", "P", "Decide at random with this probability"),
];

// The other search flags, with spaces between them.
const WITH_VALUE: &str = "share trans-ext eq solve-limit global-restarts distribute integrate opt-stop \
    opt-usc-shrink opt-heuristic score-res score-other vsids-progress init-watches update-mode sign-def-disj \
    rand-prob forget-on-step strengthen update-lbd contraction loops restarts reset-restarts counter-restarts \
    block-restarts shuffle deletion del-grow del-cfl del-init del-max del-glue del-on-restart";
const WITH_OPTIONAL_VALUE: &str =
    "sat-prepro lookahead save-progress acyc-prop partial-check otfs reverse-arcs del-estimate";
const SWITCHES: &str = "learn-explicit backprop no-gamma eq-dfs restart-on-model init-moms sign-fix berk-huang \
    vsids-acids nant no-lookback update-act local-restarts \
    no-backprop no-restart-on-model no-init-moms no-sign-fix no-berk-huang no-vsids-acids no-nant \
    no-local-restarts no-share no-sat-prepro no-trans-ext no-distribute no-lookahead no-rand-freq no-strengthen \
    no-update-lbd no-contraction no-restarts no-shuffle no-deletion no-del-grow no-del-cfl no-del-max";

/// Those of clingo's flags that aspkern has a definition of its own for.
const SHARED: &str = "stats parallel-mode enum-mode project no-project models number opt-mode const output warn help verbose \
    time-limit quiet outf out-atomf out-ifs";

/// The rest, with what to do instead.
const REFUSED: [(&str, &str); 10] = [
    (
        "text pre output-debug reify-sccs reify-steps preserve-facts keep-facts",
        "for the ground program run clingo itself, or for a smaller one `aspkern kernel --standalone`",
    ),
    ("supp-models no-ufs-check", "aspkern gives answer sets only, so run clingo itself for other models"),
    ("show-preds out-hide-aux", "say what to show with #show statements"),
    ("compute", "add a constraint such as `:- not a.` instead"),
    ("fast-exit single-shot rewrite-minimize", "it would change nothing here, so leave it out"),
    (
        "enable-python",
        "give it to the grounder, as in --grounder 'python3 -m clingo --mode=gringo --enable-python'",
    ),
    (
        "mode",
        "aspkern tells the format from the content, so leave it out; for the ground program run clingo itself",
    ),
    ("version", "run `aspkern --version`"),
    (
        "parse-ext no-parse-ext parse-maxsat no-parse-maxsat",
        "aspkern reads only clingo's language, aspif and smodels",
    ),
    (
        "tester print-portfolio hcc-out lemma-in lemma-out lemma-out-lbd lemma-out-max lemma-out-dom lemma-out-txt",
        "leave it out, or run clingo itself",
    ),
];

/// The search flags that were given, each as `--name` or `--name=value`.
#[derive(Clone, Default)]
pub(super) struct SearchWords(pub Vec<String>);

fn search_names() -> impl Iterator<Item = &'static str> {
    let others = [WITH_VALUE, WITH_OPTIONAL_VALUE, SWITCHES].into_iter().flat_map(str::split_whitespace);
    PROMINENT.iter().map(|&(name, ..)| name).chain(others)
}

/// Every long flag of clingo 5.8.
pub(super) fn names() -> impl Iterator<Item = &'static str> {
    let refused = REFUSED.iter().flat_map(|(names, _)| names.split_whitespace());
    search_names().chain(SHARED.split_whitespace()).chain(refused)
}

/// The long name for one of clingo's letters.
pub(super) fn name_of_letter(letter: char) -> Option<&'static str> {
    Some(match letter {
        'd' => "deletion",
        'e' => "enum-mode",
        'n' => "models",
        'q' => "quiet",
        'r' => "restarts",
        'v' => "version",
        'V' => "verbose",
        _ => return None,
    })
}

/// For a flag that no command takes.
pub(super) fn advice(name: &str) -> Option<&'static str> {
    let is_among = |names: &str| names.split_whitespace().any(|other| other == name);
    REFUSED.iter().find(|(names, _)| is_among(names)).map(|&(_, advice)| advice)
}

impl clap::Args for SearchWords {
    fn augment_args(mut command: Command) -> Command {
        let flag = |name: &'static str| Arg::new(name).long(name).hide(true);
        let valued = |name: &'static str| flag(name).allow_negative_numbers(true);
        for (name, value, help) in PROMINENT {
            let heading = "clasp's search flags";
            command =
                command.arg(valued(name).value_name(value).help(help).help_heading(heading).hide(false));
        }
        for name in WITH_VALUE.split_whitespace() {
            let letter = ['d', 'r'].into_iter().find(|&letter| name_of_letter(letter) == Some(name));
            command = command.arg(valued(name).short(letter));
        }
        for name in WITH_OPTIONAL_VALUE.split_whitespace() {
            command = command.arg(flag(name).num_args(0..=1).require_equals(true).default_missing_value(""));
        }
        for name in SWITCHES.split_whitespace() {
            command = command.arg(flag(name).action(ArgAction::Set).num_args(0).default_missing_value(""));
        }
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for SearchWords {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let word = |name: &str| match matches.get_one::<String>(name)?.as_str() {
            "" => Some(format!("--{name}")),
            value => Some(format!("--{name}={value}")),
        };
        Ok(Self(search_names().filter_map(word).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
