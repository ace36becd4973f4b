//! Runs the `console` blocks of the README and the manual. In their output, `...` stands for any text.

use std::path::Path;

use crate::support::Folder;

fn matches(pattern: &str, text: &str) -> bool {
    match pattern.split_once("...") {
        None => pattern == text,
        Some((start, rest)) => text.strip_prefix(start).is_some_and(|text| {
            (0..=text.len()).any(|at| text.get(at..).is_some_and(|tail| matches(rest, tail)))
        }),
    }
}

#[test]
fn every_example_prints_what_the_manual_says() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = std::fs::read_dir(root.join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain([root.join("README.md")]);
    let mut commands = 0;
    for page in pages {
        let (text, folder) = (std::fs::read_to_string(&page).unwrap(), Folder::with(&[]));
        let blocks = text.split("```console").skip(1).map(|rest| rest.split("\n```").next().unwrap());
        for example in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
            let (command, expected) = example.split_once('\n').unwrap_or((example, ""));
            let printed = folder.run(&format!("exec 2>&1; {command}")).out;
            assert!(
                matches(expected.trim_end(), printed.trim_end()),
                "{}: $ {command}\n{printed}",
                page.display()
            );
            commands += 1;
        }
    }
    assert!(commands > 20);
}
