//! Looks through source text for what gringo must not be handed: includes, which we read ourselves so
//! that they are decoded, and the features that are refused by name.

use std::borrow::Cow;
use std::ops::Range;

use super::Placed;
use crate::error::{Error, Result};
use crate::format::aspif::THEORY_ADVICE;
use crate::format::text::{Kind, Lexer, Token, unquote};
use crate::program::{Source, Sources};

pub(crate) struct Include {
    pub file: String,
    /// The whole statement.
    pub span: Range<usize>,
}

/// Each directive with one of these names, and the tokens after it.
fn directives<'a>(text: &'a str, names: &'a [&str]) -> impl Iterator<Item = (Token<'a>, Lexer<'a>)> {
    let may_occur = names.iter().any(|name| text.contains(name));
    let mut tokens = Lexer::new(if may_occur { text } else { "" });
    std::iter::from_fn(move || Some((tokens.find(|token| names.contains(&token.text))?, tokens.clone())))
}

pub(crate) fn includes(text: &str) -> Vec<Include> {
    let include = |(directive, mut rest): (Token<'_>, Lexer<'_>)| {
        let (file, stop) = (rest.next()?, rest.next()?);
        (file.kind == Kind::String && stop.text == ".")
            .then(|| Include { file: unquote(file.text), span: directive.start..stop.end() })
    };
    directives(text, &["#include"]).filter_map(include).collect()
}

/// The sources with their includes blanked out, since each included file is a source of its own.
pub(crate) fn texts(sources: &Sources) -> Vec<Placed<'_>> {
    sources.files().iter().map(|source| (source.first_line, without_includes(&source.text))).collect()
}

fn without_includes(original: &str) -> Cow<'_, str> {
    let mut text = Cow::Borrowed(original);
    includes(original).into_iter().for_each(|include| blank(text.to_mut(), include.span));
    text
}

/// The text with its `#script` blocks blanked out, as those are in another language.
pub(crate) fn without_scripts(original: &str) -> Cow<'_, str> {
    let mut text = Cow::Borrowed(original);
    let mut from = 0;
    loop {
        let Some((directive, _)) = directives(&original[from..], &["#script"]).next() else { return text };
        let start = from + directive.start;
        from = original[start..].find("#end").map_or(original.len(), |end| start + end + "#end".len());
        blank(text.to_mut(), start..from);
    }
}

/// Overwrites a part of a text with spaces, so that offsets and line numbers stay as they are.
pub(crate) fn blank(text: &mut String, span: Range<usize>) {
    let spaces: String =
        text[span.clone()].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }).collect();
    text.replace_range(span, &spaces);
}

pub(crate) fn refuse_unsupported(source: &Source) -> Result<()> {
    const ONE_STEP: &str = "Put the rules of a fixed number of steps in the base part, with `time(1..n).`";
    for (directive, mut rest) in directives(&source.text, &["#script", "#program", "#include"]) {
        let [first, second] = [rest.next(), rest.next()].map(|token| token.map_or("", |token| token.text));
        let cause = match (directive.text, first, second) {
            ("#script", ..) => {
                "#script needs an outside grounder, because the embedded gringo runs no Python or \
                Lua. Add --grounder 'clingo --mode=gringo'"
                    .to_owned()
            }
            ("#include", "<", _) => {
                format!("multi-step programs (#include <{second}>) are not supported. {ONE_STEP}")
            }
            ("#program", "base", ".") => continue,
            ("#program", part, _) => format!(
                "multi-step programs (#program {part}) are not supported. {ONE_STEP} To ignore this part, as \
                 plain clingo does, add --grounder 'clingo --mode=gringo'"
            ),
            _ => continue,
        };
        return Err(Error::refused(cause).at(source.locate(directive.start)));
    }
    Ok(())
}

pub(super) fn theory_refusal(sources: &Sources) -> Error {
    let first_use = sources.files().iter().find_map(|source| {
        let tokens: Vec<_> = Lexer::new(&source.text).collect();
        let starts_literal =
            |at: usize| at == 0 || matches!(tokens[at - 1].text, "." | ":-" | "," | ";" | "not");
        let is_use = |&at: &usize| {
            // A definition in `#theory` reads `&name/arity`.
            tokens[at].text == "&"
                && starts_literal(at)
                && tokens.get(at + 2).is_some_and(|token| token.text != "/")
        };
        (0..tokens.len()).find(is_use).map(|at| source.locate(tokens[at].start))
    });
    Error::refused(THEORY_ADVICE).at(first_use)
}
