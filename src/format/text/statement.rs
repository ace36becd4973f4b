//! The outline of statements with variables: where they start and end, and which literals they hold.
//!
//! This is not a parser. gringo has already accepted the text, and terms stay runs of tokens.

use std::ops::Range;

use super::{Kind, Lexer, Signature, Token};

/// How the statements start that are no rule, edge or external. Any other `#` word starts a rule.
const OTHER_STATEMENTS: [&str; 15] = [
    "",
    ":~",
    "#const",
    "#defined",
    "#heuristic",
    "#include",
    "#maximise",
    "#maximize",
    "#minimise",
    "#minimize",
    "#program",
    "#project",
    "#script",
    "#show",
    "#theory",
];

/// Each statement's bytes, with the line that it starts on.
pub(crate) fn statement_spans(text: &str) -> Vec<(Range<usize>, u32)> {
    let mut spans: Vec<(Range<usize>, u32)> = Vec::new();
    let mut tokens = Lexer::new(text);
    while let Some(first) = tokens.next() {
        let closer = if first.text == "[" { "]" } else { "." };
        let end = [first]
            .into_iter()
            .chain(&mut tokens)
            .find(|token| token.text == closer)
            .map_or(text.len(), |token| token.end());
        match spans.last_mut() {
            // Weights and modifiers follow their statement's full stop.
            Some(previous) if first.text == "[" => previous.0.end = end,
            _ => spans.push((first.start..end, first.line)),
        }
    }
    spans
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StatementKind {
    /// One atom, perhaps with pools and intervals, and no body.
    Fact,
    Rule,
    Constraint,
    Edge,
    External,
    /// `#show`, `#minimize` and the like, which decide nothing.
    Other,
}

#[derive(Clone, Debug)]
pub(crate) struct Literal<'a> {
    /// Without the leading `not`s.
    pub tokens: Vec<Token<'a>>,
    pub negations: usize,
}

/// Literals under a condition: an element of an aggregate, a choice or a disjunction, or `a : b` in a body.
#[derive(Clone, Debug)]
pub(crate) struct Element<'a> {
    /// What stands before the condition, if that is a literal.
    pub subject: Option<Literal<'a>>,
    pub condition: Vec<Literal<'a>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Outline<'a> {
    pub kind: StatementKind,
    pub head: Vec<Element<'a>>,
    pub is_choice: bool,
    /// The body's atoms and comparisons, and the elements of everything else in it.
    pub body: Vec<Literal<'a>>,
    pub body_elements: Vec<Element<'a>>,
    /// The global variables, in the order of their first occurrence.
    pub variables: Vec<&'a str>,
    /// Whether an aggregate in the head or body is compared with something.
    pub has_bound: bool,
    /// The offset of the neck, which is `:-` in a rule and `:` in a directive, and where the last token ends.
    pub neck: Option<Range<usize>>,
    pub stop: usize,
}

/// Splits at the separators that stand outside all brackets.
fn split<'t, 'a>(
    tokens: &'t [Token<'a>],
    mut is_separator: impl FnMut(&str) -> bool,
) -> Vec<&'t [Token<'a>]> {
    let mut depth = 0;
    let at_top = |token: &Token<'_>| {
        depth += i32::from(matches!(token.text, "(" | "{")) - i32::from(matches!(token.text, ")" | "}"));
        depth == 0 && is_separator(token.text)
    };
    tokens.split(at_top).collect()
}

/// Splits a head or body into its parts. After a `:`, commas belong to the condition.
fn parts<'t, 'a>(tokens: &'t [Token<'a>], is_head: bool) -> Vec<&'t [Token<'a>]> {
    let mut in_condition = false;
    let mut parts = split(tokens, |text| {
        let ends = text == ";" || text == "|" && is_head || text == "," && !in_condition;
        in_condition = (in_condition || text == ":") && !ends;
        ends
    });
    parts.retain(|part| !part.is_empty());
    parts
}

impl<'a> Literal<'a> {
    fn new(tokens: &[Token<'a>]) -> Self {
        let negations = tokens.iter().take_while(|token| token.text == "not").count();
        Self { tokens: tokens[negations..].to_vec(), negations }
    }

    fn arguments(&self) -> Option<&[Token<'a>]> {
        let tokens = &self.tokens[usize::from(self.tokens.first()?.text == "-")..];
        tokens.first().filter(|name| name.is_name())?;
        match &tokens[1..] {
            [] => Some(&[]),
            // The parenthesis that closes the arguments is the only token outside all brackets.
            [open, inside @ .., _] if open.text == "(" && split(&tokens[1..], |_| true).len() == 2 => {
                Some(inside)
            }
            _ => None,
        }
    }

    pub fn is_atom(&self) -> bool {
        self.arguments().is_some()
    }

    /// An atom's predicates, as `name/arity`. A pool can give it several.
    pub fn predicates(&self) -> Vec<String> {
        let Some(arguments) = self.arguments() else { return Vec::new() };
        let name: String =
            self.tokens.iter().map(|token| token.text).take_while(|&text| text != "(").collect();
        let arity =
            |tuple: &[Token<'_>]| if tuple.is_empty() { 0 } else { split(tuple, |text| text == ",").len() };
        let mut predicates: Vec<_> = split(arguments, |text| text == ";")
            .into_iter()
            .map(|tuple| Signature { name: &name, arity: arity(tuple) }.to_string())
            .collect();
        predicates.dedup();
        predicates
    }

    pub fn variables(&self) -> impl Iterator<Item = &'a str> {
        self.tokens.iter().filter(|token| token.kind == Kind::Variable).map(|token| token.text)
    }

    pub fn has_anonymous(&self) -> bool {
        self.tokens.iter().any(|token| token.kind == Kind::Anonymous)
    }

    /// The tokens with their spacing, and without the `not`s. `replace` may give another text for each.
    pub fn spelled(&self, replace: impl Fn(&Token<'a>) -> Option<String>) -> String {
        let mut text = String::new();
        for (index, token) in self.tokens.iter().enumerate() {
            text.extend((index > 0 && self.tokens[index - 1].end() < token.start).then_some(' '));
            text.push_str(replace(token).as_deref().unwrap_or(token.text));
        }
        text
    }
}

impl<'a> Element<'a> {
    /// `subject_at` is the subject's position among the pieces between colons. The condition follows it.
    fn new(tokens: &[Token<'a>], subject_at: Option<usize>) -> Self {
        let pieces = split(tokens, |text| text == ":");
        let condition = pieces
            .get(subject_at.unwrap_or(0) + 1)
            .map_or(Vec::new(), |tokens| split(tokens, |text| text == ","));
        Self {
            subject: subject_at
                .and_then(|at| pieces.get(at))
                .filter(|tokens| !tokens.is_empty())
                .map(|tokens| Literal::new(tokens)),
            condition: condition.into_iter().filter(|tokens| !tokens.is_empty()).map(Literal::new).collect(),
        }
    }

    pub fn literals(&self) -> impl Iterator<Item = &Literal<'a>> {
        self.subject.iter().chain(&self.condition)
    }

    /// The atom that this element of a head can derive.
    pub fn derived(&self) -> Option<&Literal<'a>> {
        self.subject.as_ref().filter(|subject| subject.negations == 0 && subject.is_atom())
    }
}

/// The elements between the braces, and the tokens outside them.
fn aggregate<'a>(tokens: &[Token<'a>], is_head: bool) -> Option<(Vec<Element<'a>>, Vec<Token<'a>>)> {
    let (open, close) = (
        tokens.iter().position(|token| token.text == "{")?,
        tokens.iter().rposition(|token| token.text == "}")?,
    );
    let is_function = |token: &Token<'_>| ["#count", "#sum", "#min", "#max"].contains(&token.text);
    let subject_at = if tokens[..open].iter().any(is_function) { is_head.then_some(1) } else { Some(0) };
    let elements = split(tokens.get(open + 1..close)?, |text| text == ";")
        .into_iter()
        .map(|tokens| Element::new(tokens, subject_at));
    Some((
        elements.collect(),
        tokens[..open]
            .iter()
            .chain(&tokens[close + 1..])
            .filter(|token| !is_function(token))
            .copied()
            .collect(),
    ))
}

impl<'a> Outline<'a> {
    pub fn new(statement: &'a str) -> Self {
        let tokens: Vec<_> = Lexer::new(statement).take_while(|token| token.text != ".").collect();
        let stop = tokens.last().map_or(0, Token::end);
        let (kind, tokens, neck_text) = match tokens.first().map_or("", |token| token.text) {
            "#edge" => (StatementKind::Edge, &tokens[1..], ":"),
            "#external" => (StatementKind::External, &tokens[1..], ":"),
            first if OTHER_STATEMENTS.contains(&first) => (StatementKind::Other, &[][..], ""),
            _ => (StatementKind::Rule, &tokens[..], ":-"),
        };
        let head = split(tokens, |text| text == neck_text)[0];
        let (neck, body) = tokens[head.len()..].split_first().unzip();
        let (body_elements, variables, neck) =
            (Vec::new(), Vec::new(), neck.map(|neck| neck.start..neck.end()));
        let mut outline = Self {
            kind,
            head: Vec::new(),
            is_choice: false,
            body: Vec::new(),
            body_elements,
            variables,
            has_bound: false,
            neck,
            stop,
        };
        if let Some((elements, guards)) = aggregate(head, true) {
            (outline.head, outline.is_choice, outline.has_bound) = (elements, true, !guards.is_empty());
        } else if kind != StatementKind::Edge {
            outline.head =
                parts(head, true).into_iter().map(|tokens| Element::new(tokens, Some(0))).collect();
        }
        parts(body.unwrap_or_default(), false).into_iter().for_each(|part| outline.add_to_body(part));
        outline.variables.sort_by_key(|&variable| tokens.iter().position(|token| token.text == variable));
        outline.variables.dedup();
        if kind == StatementKind::Rule
            && !outline.is_choice
            && !outline.head.iter().any(|element| element.derived().is_some())
        {
            outline.kind = StatementKind::Constraint;
        } else if kind == StatementKind::Rule && outline.plain_head().is_some() && outline.neck.is_none() {
            outline.kind = StatementKind::Fact;
        }
        outline
    }

    fn add_to_body(&mut self, part: &[Token<'a>]) {
        if let Some((elements, guards)) = aggregate(part, false) {
            self.body_elements.extend(elements);
            self.has_bound = true;
            self.variables.extend(Literal::new(&guards).variables());
        } else if split(part, |text| text == ":").len() > 1 {
            self.body_elements.push(Element::new(part, Some(0)));
        } else {
            self.variables.extend(Literal::new(part).variables());
            self.body.push(Literal::new(part));
        }
    }

    /// The head, if it is a single atom.
    pub fn plain_head(&self) -> Option<&Literal<'a>> {
        match &self.head[..] {
            [only] if !self.is_choice && only.condition.is_empty() => only.derived(),
            _ => None,
        }
    }

    /// The predicates that the statement can derive.
    pub fn defined_predicates(&self) -> Vec<String> {
        self.head.iter().filter_map(Element::derived).flat_map(Literal::predicates).collect()
    }

    /// Every literal that the statement reads: in the body, in its aggregates, and in the head's conditions.
    pub fn premises(&self) -> impl Iterator<Item = &Literal<'a>> {
        let in_head = self.head.iter().flat_map(|element| &element.condition);
        self.body.iter().chain(self.body_elements.iter().flat_map(Element::literals)).chain(in_head)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn statements_end_at_full_stops_and_keep_their_weights() {
        let text = "p(1..2). % a.\n:~ p(X). [X@1]\nq(\"a. b\").";
        let found: Vec<_> =
            statement_spans(text).into_iter().map(|(span, line)| (&text[span], line)).collect();
        assert_eq!(found, [("p(1..2).", 1), (":~ p(X). [X@1]", 2), ("q(\"a. b\").", 3)]);
    }

    #[test]
    fn only_variables_outside_elements_are_global() {
        let outline = Outline::new(
            "1 { q(X,Y) : n(Y), Y < Z } N :- n(X), N = #count { A : m(A) }, r(B) : s(B), t; not -u(Z;X,_), Z = 1.",
        );
        assert_eq!(outline.variables, ["X", "Z", "N"]);
        assert_eq!(outline.defined_predicates(), ["q/2"]);
        let read: Vec<_> = outline.premises().flat_map(Literal::predicates).collect();
        assert_eq!(read, ["n/1", "-u/1", "-u/2", "m/1", "r/1", "s/1", "t/0", "n/1"]);
    }

    #[test]
    fn kinds_follow_the_head() {
        use StatementKind::*;
        let cases = [
            ("p(1;2).", Fact),
            ("a; b.", Rule),
            ("{a}.", Rule),
            ("not a :- b.", Constraint),
            (":- f(X) = g(Y).", Constraint),
        ];
        for (text, kind) in cases.into_iter().chain([
            ("#edge (X,Y) : e(X,Y).", Edge),
            ("#external e.", External),
            ("#show a : b.", Other),
        ]) {
            assert_eq!(Outline::new(text).kind, kind, "{text}");
        }
    }
}
