//! Rewrites a command line from clingo's spelling, such as `-q1`, to the spelling that clap needs, such as `-q=1`.

use std::ffi::OsString;
use std::path::Path;

use clap::{Arg, Command};

use super::clingo_flags;
use crate::base::{Error, Result};
use crate::report::listed;

/// Refuses those of clingo's flags that the command does not take. It changes these things, and never a flag's
/// value:
///
/// - The command's name comes first. clap would let the `-c` after it replace those before it.
/// - An abbreviated flag is written out, and one of clingo's other spellings becomes ours.
/// - A program such as `-x.lp` becomes `./-x.lp`, as pre-commit and a shell's `*.lp` pass it without `--`.
/// - `-q1` becomes `-q=1` and `-V 0` becomes `-V=0`, as clap takes an optional value only after an equals sign.
pub(super) fn normalize(mut words: Vec<OsString>, mut root: Command) -> Result<Vec<OsString>> {
    root.build();
    let Some((position, command)) = find_command(&words, &root) else { return Ok(words) };
    words[1..=position].rotate_right(1);

    let mut position = 2;
    while let Some(mut word) = words.get(position).map(|word| word.to_string_lossy().into_owned()) {
        if word == "--" {
            break;
        }
        if is_a_program_file(&word) {
            words[position] = Path::new(".").join(&words[position]).into();
            position += 1;
            continue;
        }
        if words[position].to_str().is_some() {
            word = respelled(written_out(&word, command)?.unwrap_or(word));
            words[position] = word.clone().into();
        }

        if let Some((flag, attached)) = last_flag(&word, command) {
            if flag.is_require_equals_set() && attached.starts_with(|first: char| first.is_ascii_digit()) {
                words[position] = format!("{}={attached}", &word[..word.len() - attached.len()]).into();
            }
            if flag.get_id() == "verbose"
                && attached.is_empty()
                && let Some(level) = words.get(position + 1).filter(|next| *next == "0" || *next == "1")
            {
                words[position] = format!("{word}={}", level.display()).into();
                words.remove(position + 1);
            }
            position += usize::from(takes_next_word(flag, attached));
        } else if let Some(name) = name_in_clingo(&word) {
            return Err(refusal(name, command, &root));
        }
        position += 1;
    }
    Ok(words)
}

fn is_a_program_file(word: &str) -> bool {
    word.starts_with('-')
        && [".lp", ".pl", ".problog"].iter().any(|it| word.ends_with(it))
        && Path::new(word).is_file()
}

/// Nothing if help or the version is asked for first.
fn find_command<'c>(words: &[OsString], root: &'c Command) -> Option<(usize, &'c Command)> {
    let mut position = 1;
    loop {
        let word = words.get(position)?.to_string_lossy().into_owned();
        if word == "--" || word == "help" {
            return None;
        }
        if let Some(command) = root.find_subcommand(&word) {
            return Some((position, command));
        }

        let word = written_out(&word, root).ok().flatten().unwrap_or(word);
        match last_flag(&word, root) {
            Some((flag, _)) if !flag.is_global_set() => return None,
            Some((flag, attached)) => position += 1 + usize::from(takes_next_word(flag, attached)),
            None => position += 1,
        }
    }
}

fn respelled(word: String) -> String {
    match word.as_str() {
        "--no-project" => "--project=no".into(),
        "--help=1" | "--help=2" | "--help=3" => "--help".into(),
        _ => word,
    }
}

fn takes_next_word(flag: &Arg, attached: &str) -> bool {
    takes_value(flag) && !flag.is_require_equals_set() && attached.is_empty()
}

fn takes_value(flag: &Arg) -> bool {
    flag.get_action().takes_values() && flag.get_num_args().is_none_or(|range| range.takes_values())
}

fn long_names(flag: &Arg) -> impl Iterator<Item = &str> {
    flag.get_long().into_iter().chain(flag.get_all_aliases().unwrap_or_default())
}

/// A long flag's name, and the rest of the word from the equals sign on.
fn split_long(word: &str) -> Option<(&str, &str)> {
    let long = word.strip_prefix("--")?;
    Some(long.split_at(long.find('=').unwrap_or(long.len())))
}

/// Nothing unless the word is an abbreviated flag. What clingo takes for one flag is not made ambiguous by
/// aspkern's own flags, nor the other way round.
fn written_out(word: &str, command: &Command) -> Result<Option<String>> {
    let Some((start, attached)) = split_long(word).filter(|(start, _)| !start.is_empty()) else {
        return Ok(None);
    };
    let own: Vec<_> =
        command.get_arguments().flat_map(long_names).filter(|name| name.starts_with(start)).collect();
    let clingos: Vec<_> = clingo_flags::names().filter(|name| name.starts_with(start)).collect();
    if own.contains(&start) || clingos.contains(&start) {
        return Ok(None);
    }

    let shared: Vec<_> = own.iter().filter(|name| clingos.contains(name)).copied().collect();
    let name = match (&own[..], &shared[..], &clingos[..]) {
        ([], _, []) => return Ok(None),
        ([name], ..) | (_, [name], _) | ([], _, [name]) => name,
        _ => {
            let names = if own.is_empty() { &clingos } else { &own };
            let flags: Vec<_> = names.iter().map(|name| format!("--{name}")).collect();
            return Err(Error::usage(format!(
                "--{start} is the start of several flags: {}",
                listed(&flags, 8)
            )));
        }
    };
    Ok(Some(format!("--{name}{attached}")))
}

/// The flag that a word gives, or the last of several short ones, and the rest of the word.
fn last_flag<'c, 'w>(word: &'w str, command: &'c Command) -> Option<(&'c Arg, &'w str)> {
    if let Some((name, attached)) = split_long(word) {
        let flag = command.get_arguments().find(|flag| long_names(flag).any(|own| own == name))?;
        return Some((flag, attached));
    }

    let mut letters = word.strip_prefix('-')?.chars();
    loop {
        let letter = letters.next()?;
        let flag = command.get_arguments().find(|flag| flag.get_short() == Some(letter))?;
        let is_another_next =
            flag.is_require_equals_set() && letters.as_str().starts_with(char::is_alphabetic);
        if takes_value(flag) && !is_another_next || letters.as_str().is_empty() {
            return Some((flag, letters.as_str()));
        }
    }
}

fn name_in_clingo(word: &str) -> Option<&'static str> {
    match split_long(word) {
        Some((name, _)) => clingo_flags::names().find(|&known| known == name),
        None => clingo_flags::name_of_letter(word.strip_prefix('-')?.chars().next()?),
    }
}

fn refusal(name: &str, command: &Command, root: &Command) -> Error {
    if let Some(advice) = clingo_flags::advice(name) {
        return Error::usage(format!("--{name} is a flag of clingo's that aspkern does not take; {advice}"));
    }

    let has =
        |command: &Command, name: &str| command.get_arguments().flat_map(long_names).any(|own| own == name);
    let advice = match name {
        "opt-mode" | "enum-mode" if command.get_name() == "count" => {
            "`aspkern solve 0 -q` with it says how many it finds, and `count --marginals` gives the consequences"
        }
        "outf" if has(command, "json") => "for JSON, use --json",
        _ => "leave it out",
    };
    let takers = root.get_subcommands().filter(|other| has(other, name));
    let takers: Vec<_> = takers.map(|other| format!("`aspkern {}`", other.get_name())).collect();
    Error::usage(format!(
        "--{name} is a flag of clingo's that goes only with {}; {advice}",
        takers.join(" or ")
    ))
}
