//! Rewrites the goals of a body: negation, `is` and the comparisons.

use super::dialect::Dialect;
use super::expression::symbolic;
use super::group::{inside, negated_group, parts, without_negations};
use super::lexer::{Class, Word, is_evaluation, span_of};
use super::names::{GUARD, ORDER, SAME, VALUE};
use super::order::local_variables;
use super::refusal;
use super::statement::Rewriter;
use crate::syntax::{Kind, Mistake};

const WHAT_IS_PROLOG: &str =
    "A file is Prolog if its name ends in .pl, and it has no constraint, `{`, `#`, `..` or `!=`";

fn is_order(word: &Word<'_>) -> bool {
    matches!(word.text, "<" | ">" | "=<" | "<=" | ">=")
}

impl<'a> Rewriter<'_, 'a> {
    /// A body comes with its `head`, whose variables may have values from the start. Without one, the words are a
    /// head or a directive, in which conditions are goals too.
    pub fn goals(&mut self, head: Option<&[Word<'a>]>, body: &[Word<'a>]) -> Result<(), Mistake> {
        let is_plain = !body.iter().any(|word| matches!(word.text, ":" | "{"));
        let semicolon = body.iter().find(|word| word.is(Kind::Semicolon) && word.depth == 0);
        if let Some(word) = semicolon.filter(|_| is_plain && self.dialect != Dialect::Clingo)
            && head.is_some()
        {
            return Err(refusal(
                "`;` in a body is \"or\" to Prolog, and \"and\" to clingo",
                word.span,
                &format!("write one rule for each case, or `,` if both must hold. {WHAT_IS_PROLOG}"),
            ));
        }

        let body = match head {
            Some(head) if is_plain && self.dialect != Dialect::Clingo => {
                &self.with_locals_unnamed(head, body)?
            }
            _ => body,
        };

        let is_separator =
            |word: &Word<'_>| word.depth == 0 && matches!(word.text, "," | ";" | ":" | "{" | "}");
        let mut start = 0;
        for goal in body.split(is_separator) {
            let (before, after) = (&body[..start], &body[start + goal.len()..]);
            start += goal.len() + 1;
            if goal.is_empty() {
                continue;
            }

            let is_guard = before.last().is_some_and(|it| it.text == "}")
                || after.first().is_some_and(|it| it.text == "{");
            if is_guard {
                self.guard(goal)?;
            } else if let Some(group) = negated_group(goal)
                && head.is_some()
                && self.dialect == Dialect::Prolog
            {
                self.denial(goal, group)?;
                if let Some(comma) = after.first() {
                    self.edits.replace(comma.span, ";");
                }
            } else {
                self.goal(goal)?;
            }
        }
        Ok(())
    }

    /// `\+ (a, b)` becomes `#false : a, b`, in which the variables without a value so far are local too.
    fn denial(&mut self, goal: &[Word<'a>], group: &[Word<'a>]) -> Result<(), Mistake> {
        let opening = (goal.len() - group.len()).div_ceil(2);
        self.edits.replace(goal[0].span, "#false : ");
        for parenthesis in goal[1..opening].iter().chain(&goal[opening + group.len()..]) {
            self.edits.replace(parenthesis.span, " ");
        }

        parts(group, ",").filter(|member| !member.is_empty()).try_for_each(|member| self.goal(member))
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
                self.edits.replace(only.span, format!("@{GUARD}({})", self.spelling(only)));
                self.terms(&rest[..at])?;
                self.terms(&rest[at + 1..])
            }
            _ => self.terms(rest),
        }
    }

    /// The body, with `_` for each variable that belongs to one negated atom.
    fn with_locals_unnamed(
        &mut self,
        head: &[Word<'a>],
        body: &[Word<'a>],
    ) -> Result<Vec<Word<'a>>, Mistake> {
        let locals = local_variables(head, body, self.dialect, |variable| (self.is_given)(variable, head))?;
        let mut body = body.to_vec();
        for word in body.iter_mut().filter(|word| locals.contains(&word.span.start())) {
            self.edits.replace(word.span, "_");
            (word.class, word.text) = (Class::Clingo(Kind::Anonymous), "_");
        }
        Ok(body)
    }

    fn without_negations<'w>(&mut self, words: &'w [Word<'a>]) -> &'w [Word<'a>] {
        let rest = without_negations(words);
        for word in &words[..words.len() - rest.len()] {
            self.edits.replace(word.span, "not ");
        }
        rest
    }

    fn goal(&mut self, mut words: &[Word<'a>]) -> Result<(), Mistake> {
        let is_negated = words[0].is_negation();
        words = self.without_negations(words);
        while inside(words).is_some() && (is_negated || self.dialect == Dialect::Prolog) {
            let inner = &words[1..words.len() - 1];
            if let Some(word) =
                inner.iter().find(|it| it.depth == inner[0].depth && matches!(it.text, "," | ";"))
            {
                return Err(self.misplaced_group(word));
            }
            self.edits.replace(words[0].span, " ");
            self.edits.replace(words[words.len() - 1].span, " ");
            words = self.without_negations(inner);
        }

        let depth = words.first().map_or(0, |first| first.depth);
        let is_compared = words.iter().any(|word| is_order(word) && word.depth == depth);
        if let Some(word) = words.iter().find(|word| matches!(word.text, "/" | "^"))
            && is_compared
            && self.dialect == Dialect::Unclear
        {
            let cause = format!(
                "Prolog and clingo compute this `{}` differently, and the file could be either",
                word.text
            );
            let advice = "compute it first: as Prolog does with `Y is ...`, or as clingo does with `Y = ...`";
            return Err(refusal(cause, word.span, advice));
        }

        let is_prologs = |&at: &usize| {
            let word = &words[at];
            let is_numeric = is_order(word) && (self.dialect == Dialect::Prolog || self.traits.has_decimals);
            let is_test = word.text == "==" && self.dialect == Dialect::Prolog;
            word.depth == depth
                && (is_evaluation(words, at) || is_numeric || is_test || matches!(word.text, "=:=" | "=\\="))
        };
        match (1..words.len().saturating_sub(1)).find(is_prologs) {
            Some(at) => self.relation(&words[..at], words[at], &words[at + 1..]),
            None => self.terms(words),
        }
    }

    fn misplaced_group(&self, separator: &Word<'a>) -> Mistake {
        let advice = "give the group a predicate of its own, with one rule for each case of a `;`";
        if self.dialect == Dialect::Prolog {
            return refusal(
                "a group in parentheses cannot stand under two negations",
                separator.span,
                advice,
            );
        }
        let cause = "only a Prolog file can group goals in parentheses";
        refusal(cause, separator.span, &format!("{advice}. {WHAT_IS_PROLOG}"))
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

        let spell = |word: &Word<'_>| self.spelling(word);
        if sign.text == "is" {
            let value = format!("= @{VALUE}({})", symbolic(right, &spell)?);
            self.edits.replace_in_lines(sign.span.to(span_of(right)), value);
            return self.terms(left);
        }

        let test = match sign.text {
            "==" => "= 1".to_owned(),
            "=:=" => "= 0".to_owned(),
            "=\\=" => "!= 0".to_owned(),
            _ => format!("{} 0", self.spelling(&sign)),
        };
        if sign.text != "==" && (self.dialect == Dialect::Prolog || !is_order(&sign)) {
            let call = format!("@{ORDER}({},{}) {test}", symbolic(left, &spell)?, symbolic(right, &spell)?);
            self.edits.replace_in_lines(span_of(left).to(span_of(right)), call);
            return Ok(());
        }

        // The sides are terms, and any arithmetic in them is clingo's.
        self.edits
            .insert(left[0].span.start(), format!("@{}(", if sign.text == "==" { SAME } else { ORDER }));
        self.terms(left)?;
        self.edits.replace(sign.span, ",");
        self.terms(right)?;
        self.edits.insert(span_of(right).end(), format!(") {test}"));
        Ok(())
    }
}
