//! `--help`, the man page and the completions.

use crate::support::Folder;

fn commands(folder: &Folder) -> Vec<String> {
    let help = folder.run("COLUMNS=110 aspkern --help").out;
    let lines =
        help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.contains("  help "));
    let commands: Vec<_> =
        lines.filter_map(|line| line.split_whitespace().next()).map(String::from).collect();
    assert!(commands.len() >= 15);
    commands
}

/// Whether the second line goes on with a paragraph or a description that the first has begun.
fn goes_on(first: &str, second: &str) -> bool {
    let text = second.trim_start();
    let indent = second.len() - text.len();
    let starts_in_that_column = first.get(indent..).is_some_and(|rest| rest.starts_with(|it| it != ' '))
        && (indent == 0 || indent >= 10 && first[..indent].ends_with("  "));
    starts_in_that_column && !text.is_empty() && !text.starts_with("- ")
}

#[test]
fn every_command_has_an_example_a_man_section_and_completions() {
    let folder = Folder::with(&[]);
    let (man, bash) = (folder.run("aspkern man").out, folder.run("aspkern completions bash").out);
    for command in commands(&folder) {
        folder.run(&format!("aspkern {command} --help")).exits(0).says("\n\nExample:\n  ");
        assert!(man.contains(&format!("ASPKERN {}", command.to_uppercase())) && bash.contains(&command));
    }
}

#[test]
fn a_line_of_the_help_is_broken_only_where_it_is_full_and_an_example_never() {
    let folder = Folder::with(&[]);
    for command in commands(&folder).into_iter().chain([String::new()]) {
        let examples = [110, 100, 80, 60].map(|width| {
            let help = folder.run(&format!("COLUMNS={width} aspkern {command} --help")).exits(0).out;
            let (text, example) = help.split_once("Example:\n").unwrap();
            for (first, second) in text.lines().zip(text.lines().skip(1)) {
                let joined = format!("{first} {}", second.split_whitespace().next().unwrap_or_default());
                assert!(!goes_on(first, second) || joined.len() > width, "at {width}:\n{first}\n{second}");
            }
            example.to_owned()
        });
        assert!(examples.iter().all(|example| *example == examples[0]), "{examples:#?}");
    }
}

#[test]
fn the_man_page_keeps_only_its_examples_from_being_filled() {
    let man = Folder::with(&[]).run("aspkern man").out;
    let blocks: Vec<_> =
        man.split("\n.nf\n").skip(1).map(|rest| rest.split_once("\n.fi\n").unwrap().0).collect();
    assert!(blocks.len() > 15);
    for block in blocks {
        assert!(block.lines().all(|line| line == "Example:" || line.starts_with("  ")), "{block}");
    }
}
