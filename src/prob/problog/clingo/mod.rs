//! Reads clingo's language with ProbLog's additions: probabilities, decimals, quoted atoms, and Prolog's
//! spellings for negation, comparisons and arithmetic. All else keeps clingo's meaning.

mod expression;
mod goal;
mod statement;

use super::{Language, Translation};
use crate::source::{Rewrite, Source};
use crate::syntax::prolog::arithmetic::is_whole_function;
use crate::syntax::prolog::lexer::{Class, Lexer, Word, is_evaluation};
use crate::syntax::{Edits, Kind, Mistake};

/// Of all files together.
#[derive(Clone, Copy, Default)]
pub(super) struct Traits {
    /// Whether a term can be a decimal.
    pub has_decimals: bool,
    /// Whether a probability can come from a term.
    has_open_probability: bool,
}

impl Traits {
    fn new(files: &[Source]) -> Self {
        let (mut traits, mut has_fraction) = (Self::default(), false);
        for words in files.iter().flat_map(|file| Lexer::new(&file.text).statements()) {
            let mut follows_is = false;
            let in_probability = in_probability(&words);
            for (at, word) in words.iter().enumerate() {
                if in_probability[at] {
                    traits.has_open_probability |= word.is(Kind::Variable) || word.is(Kind::Name);
                    continue;
                }

                let may_give_decimal = matches!(word.text, "/" | "**" | "^")
                    || word.is(Kind::Name) && is_whole_function(word.text) == Some(false);
                traits.has_decimals |= word.class == Class::Decimal || follows_is && may_give_decimal;
                has_fraction |= word.text == "/" && at > 0 && words[at - 1].is(Kind::Number);
                follows_is |= is_evaluation(&words, at);
            }
        }
        traits.has_decimals |= traits.has_open_probability && has_fraction;
        traits
    }
}

/// By word: whether it stands before the `::` of a head.
fn in_probability(words: &[Word<'_>]) -> Vec<bool> {
    let mut marks = vec![false; words.len()];
    let mut start = 0;
    for (at, word) in words.iter().enumerate().filter(|(_, word)| word.depth == 0) {
        match word.text {
            "::" => marks[start..at].fill(true),
            ";" => start = at + 1,
            _ => {}
        }
    }
    marks
}

/// Translates the files that are in clingo's language.
pub(super) fn translate(rewrite: &mut Rewrite<'_>, translation: &mut Translation) {
    if !translation.languages.contains(&Language::Clingo) {
        return;
    }

    let files = rewrite.sources.files();
    let traits = Traits::new(files);
    translation.is_strict = traits.has_decimals;
    for index in (0..files.len()).filter(|&index| translation.languages[index] == Language::Clingo) {
        match translate_text(&files[index].text, traits, &mut rewrite.edits[index]) {
            Ok(rounds_down) => translation.rounds_down |= rounds_down,
            Err(mistake) => translation.mistakes.push((index, mistake)),
        }
    }
}

/// Says whether gringo is left to divide somewhere, and so to round down.
pub(super) fn translate_text<'a>(
    text: &'a str,
    traits: Traits,
    edits: &mut Edits<'a>,
) -> Result<bool, Mistake> {
    let mut rounds_down = false;
    let mut lexer = Lexer::new(text);
    while let Some(words) = lexer.next_statement() {
        statement::Rewriter { text, traits, edits, rounds_down: &mut rounds_down }.rewrite(&words)?;
    }
    for &comment in &lexer.foreign_comments {
        edits.replace_in_lines(comment, " ".into());
    }
    Ok(rounds_down)
}
