//! Puts a command line as clingo's users write it into the form that clap needs.

use std::ffi::OsString;

use clap::{Arg, Command};

/// Changes two things, and never a flag's value or a file's name:
///
/// - The command's name moves before the common flags. clap would let the `-c` after it replace those
///   before it.
/// - `-q1` becomes `-q=1`, as clap takes an optional value only after an equals sign.
pub(super) fn normalize(mut words: Vec<OsString>, mut root: Command) -> Vec<OsString> {
    root.build();
    let mut command = &root;
    let mut are_flags_common = true;
    let mut position = 1;
    while let Some(word) = words.get(position).map(|word| word.to_string_lossy().into_owned()) {
        if word == "--" {
            break;
        }
        if let Some((flag, attached)) = last_flag(&word, command) {
            are_flags_common &= flag.is_global_set();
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
            if takes_value(flag) && !flag.is_require_equals_set() && attached.is_empty() {
                position += 1;
            }
        } else if let Some(named) = command.find_subcommand(&word) {
            command = named;
            if are_flags_common && word != "help" {
                words[1..=position].rotate_right(1);
            }
            are_flags_common = false;
        }
        position += 1;
    }
    words
}

fn takes_value(flag: &Arg) -> bool {
    flag.get_action().takes_values()
}

/// The flag that a word gives, or the last of several short ones, and the rest of the word.
fn last_flag<'c, 'w>(word: &'w str, command: &'c Command) -> Option<(&'c Arg, &'w str)> {
    if let Some(long) = word.strip_prefix("--") {
        let (name, attached) = long.split_at(long.find('=').unwrap_or(long.len()));
        let has_name = |flag: &&Arg| {
            flag.get_long() == Some(name) || flag.get_all_aliases().is_some_and(|all| all.contains(&name))
        };
        return Some((command.get_arguments().find(has_name)?, attached));
    }

    let mut letters = word.strip_prefix('-')?.chars();
    loop {
        let letter = letters.next()?;
        let flag = command.get_arguments().find(|flag| flag.get_short() == Some(letter))?;
        if takes_value(flag) || letters.as_str().is_empty() {
            return Some((flag, letters.as_str()));
        }
    }
}
