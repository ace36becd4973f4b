//! The notations of other systems for probabilistic logic programs. Each is refused with our spelling of it.

use super::refusal;
use crate::syntax::prolog::lexer::{Class, Lexer, Word, span_of, split_at_neck};
use crate::syntax::{Kind, Mistake};

const ON_QUERIES: &str = "write `query(a).`, and `evidence(b).` for what it is conditioned on";

/// The first statement of a text that is in such a notation.
pub(super) fn first_foreign(text: &str) -> Option<Mistake> {
    Lexer::new(text).statements().find_map(|words| foreign(&words))
}

/// Whether a text has `&problog` or `&query`. The other theory atoms of plingo have names that any theory may use.
pub(crate) fn is_plingos(text: &str) -> bool {
    let is_telling = |mistake: Mistake| matches!(mistake.span.of(text), "&problog" | "&query");
    text.contains('&') && Lexer::new(text).statements().filter_map(|words| plingos(&words)).any(is_telling)
}

fn foreign(words: &[Word<'_>]) -> Option<Mistake> {
    let [head, ..] = split_at_neck(words);
    let texts: Vec<_> = head.iter().map(|word| word.text).collect();
    let is_name = |at: usize| head.get(at).is_some_and(|word| word.is(Kind::Name));
    let is_operand = |at: usize| head.get(at).is_some_and(|word| word.ends_operand() || word.text == "[");
    let is_decimal = |at: usize| head.get(at).is_some_and(|word| word.class == Class::Decimal);

    let (cause, advice) = match texts[..] {
        ["#query", ..] => ("`#query` is dPASP's".to_owned(), ON_QUERIES),
        ["#semantics", ..] => {
            ("`#semantics` is dPASP's".into(), "delete it; `query(a).` always has the credal semantics")
        }
        ["#learn" | "#python", ..] => (
            format!("`{}` is dPASP's, and nothing is learnt here", texts[0]),
            "give each probability, as in `0.3::a.`",
        ),
        [_, "?", "::", ..] | ["!", "::", ..] => {
            ("this is dPASP's notation for what is learnt".into(), "give the probability, as in `0.3::a.`")
        }
        ["[", _, ",", _, "]", "::", ..] => (
            "an interval as a probability is dPASP's and PASTA's".into(),
            "for `[0.2,0.6]::a.` write `0.2::a; 0.4::open. { a } :- open.` in clingo's language, which has the same bounds",
        ),
        ["map", ..] if is_operand(1) => {
            ("the keyword `map` is PASTA's".into(), "write `0.3::a.`; --mpe gives the most probable world")
        }
        [keyword @ ("abducible" | "decision" | "optimizable" | "reducible" | "learnable"), ..]
            if is_operand(1) =>
        {
            (
                format!("the keyword `{keyword}` is PASTA's"),
                "write `0.3::a.` for a probability, or `{ a }.` for a free choice",
            )
        }
        ["(", .., ")", "[", _, ",", _, "]"] | ["(", .., ")", "[", _, "]"] => (
            "this is a statistical statement of PASTA's".into(),
            "write a choice rule, as in `{ fly(X) } :- bird(X).`, and a constraint on the two counts",
        ),
        [.., ":", "gaussian" | "beta" | "gamma" | "uniform" | "exponential", "(", _, ",", _, ")"]
            if is_name(0)
                && (is_decimal(texts.len() - 2)
                    || is_decimal(texts.len() - 4)
                    || texts[texts.len() - 6] == "gaussian") =>
        {
            (
                "a continuous distribution is PASTA's".into(),
                "give each range of values a probability, as in `0.3::low; 0.7::high.`",
            )
        }
        _ => return plingos(words),
    };
    Some(refusal(cause, span_of(head), advice))
}

fn plingos(words: &[Word<'_>]) -> Option<Mistake> {
    words.windows(2).enumerate().find_map(|(at, pair)| {
        let follows_operand = at > 0 && words[at - 1].ends_operand() && !words[at - 1].is_negation();
        let advice = match (pair[0].text, pair[1].text) {
            _ if follows_operand => return None,
            ("&", "problog") => {
                "for `a :- &problog(\"0.3\"), b.` write `0.3::a :- b.`, and for a fact `0.3::a.`"
            }
            ("&", "query") => "write `query(a).`",
            ("&", "evidence" | "obs") => "write `evidence(a).` or `evidence(a,false).`",
            ("&", "weight" | "log") => {
                "there are no weights here; give a rule a probability, as in `0.3::a :- b.`"
            }
            ("&", "random" | "pr") => "write an annotated disjunction, as in `0.3::a; 0.7::b.`",
            _ => return None,
        };
        Some(refusal(format!("the theory atom `&{}` is plingo's", pair[1].text), span_of(pair), advice))
    })
}
