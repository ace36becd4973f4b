//! Rewrites the goals of a body: negation, `is` and the comparisons.

use super::expression::symbolic;
use super::statement::Rewriter;
use crate::prob::problog::refusal;
use crate::syntax::prolog::lexer::{Class, Word, is_evaluation, span_of};
use crate::syntax::prolog::names::{COMPARE, GUARD, ORDER, VALUE};
use crate::syntax::prolog::operators::clingos_relation;
use crate::syntax::{Kind, Mistake};

fn is_order(word: &Word<'_>) -> bool {
    matches!(word.text, "<" | ">" | "=<" | "<=" | ">=")
}

/// What one pair of parentheses around all the words holds, if that is anything.
fn inside<'w, 'a>(words: &'w [Word<'a>]) -> Option<&'w [Word<'a>]> {
    let [open, inner @ .., close] = words else { return None };
    let is_pair = open.is(Kind::OpenParen) && close.is(Kind::CloseParen);
    (is_pair && !inner.is_empty() && inner.iter().all(|word| word.depth > open.depth)).then_some(inner)
}

impl<'a> Rewriter<'_, 'a> {
    /// For a body, a head or a directive. Conditions are goals too.
    pub fn goals(&mut self, body: &[Word<'a>]) -> Result<(), Mistake> {
        let mut start = 0;
        for goal in body.split(Word::ends_goal) {
            let (before, after) = (&body[..start], &body[start + goal.len()..]);
            start += goal.len() + 1;
            if goal.is_empty() {
                continue;
            }

            let is_guard = before.last().is_some_and(|it| it.text == "}")
                || after.first().is_some_and(|it| it.text == "{");
            if is_guard {
                self.guard(goal)?;
            } else {
                self.goal(goal)?;
            }
        }
        Ok(())
    }

    /// The words beside an aggregate's braces.
    fn guard(&mut self, words: &[Word<'a>]) -> Result<(), Mistake> {
        if let Some(word) = words.iter().find(|word| word.class == Class::Decimal) {
            return Err(refusal("an aggregate can only be compared with whole numbers", word.span, ""));
        }
        let rest = self.without_negations(words);

        // Whether a variable or a constant stands for a decimal only shows in grounding.
        let is_ordered = !rest.iter().any(|word| matches!(word.text, "=" | "==" | "!="));
        let mut operands = rest.iter().filter(|word| word.ends_operand());
        match (operands.next(), operands.next()) {
            (Some(only), None) if self.traits.has_decimals && is_ordered && !only.is(Kind::Number) => {
                let at = rest.partition_point(|word| word.span.start() < only.span.start());
                self.edits.replace(only.span, format!("@{GUARD}({})", Self::spelling(only)));
                self.terms(&rest[..at])?;
                self.terms(&rest[at + 1..])
            }
            _ => self.terms(rest),
        }
    }

    fn without_negations<'w>(&mut self, words: &'w [Word<'a>]) -> &'w [Word<'a>] {
        let (negations, rest) = words.split_at(words.iter().take_while(|it| it.is_negation()).count());
        for word in negations {
            self.edits.replace(word.span, "not ");
        }
        rest
    }

    fn goal(&mut self, mut words: &[Word<'a>]) -> Result<(), Mistake> {
        if let [number] = words
            && number.class == Class::Decimal
        {
            let advice = "a probability stands before its head, with two colons, as in `0.5::a`";
            return Err(refusal("a number is no atom, and a probability needs `::`", number.span, advice));
        }
        let is_negated = words[0].is_negation();
        words = self.without_negations(words);
        while is_negated && let Some(inner) = inside(words) {
            if let Some(word) =
                inner.iter().find(|it| it.depth == inner[0].depth && matches!(it.text, "," | ";"))
            {
                let advice = "give the group a predicate of its own, or say `--dialect problog`";
                return Err(refusal(
                    "clingo's language has no groups of goals in parentheses",
                    word.span,
                    advice,
                ));
            }
            self.edits.replace(words[0].span, " ");
            self.edits.replace(words[words.len() - 1].span, " ");
            words = self.without_negations(inner);
        }

        let depth = words.first().map_or(0, |first| first.depth);
        let is_prologs = |&at: &usize| {
            let word = &words[at];
            let is_numeric =
                is_order(word) && self.traits.has_decimals || matches!(word.text, "=:=" | "=\\=");
            word.depth == depth && (is_evaluation(words, at) || is_numeric)
        };
        match (1..words.len().saturating_sub(1)).find(is_prologs) {
            Some(at) => self.relation(&words[..at], words[at], &words[at + 1..]),
            None => self.terms(words),
        }
    }

    fn relation(&mut self, left: &[Word<'a>], sign: Word<'a>, right: &[Word<'a>]) -> Result<(), Mistake> {
        let is_relation =
            |word: &&Word<'_>| is_order(word) || matches!(word.class, Class::Clingo(Kind::Relation(_)));
        if let Some(second) = left.iter().chain(right).find(is_relation) {
            return Err(refusal(
                "with decimals, a comparison has just two sides",
                second.span,
                "write two of them",
            ));
        }

        if sign.text == "is" {
            let value = format!("= @{VALUE}({})", symbolic(right)?);
            self.edits.replace_in_lines(sign.span.to(span_of(right)), value);
            return self.terms(left);
        }

        let test = format!("{} 0", clingos_relation(sign.text));
        if !is_order(&sign) {
            let call = format!("@{COMPARE}({},{}) {test}", symbolic(left)?, symbolic(right)?);
            self.edits.replace_in_lines(span_of(left).to(span_of(right)), call);
            return Ok(());
        }

        // The sides are terms, and any arithmetic in them is clingo's.
        self.edits.insert(left[0].span.start(), format!("@{ORDER}("));
        self.terms(left)?;
        self.edits.replace(sign.span, ",");
        self.terms(right)?;
        self.edits.insert(span_of(right).end(), format!(") {test}"));
        Ok(())
    }
}
