//! Recognises why gringo rejected a line: pasted typography, or the syntax of an older system.

use super::{Kind, Lexer, Token};

/// The likely cause of a syntax error in `line`, with the modern spelling.
pub(crate) fn hint(line: &str) -> Option<String> {
    let tokens: Vec<_> = Lexer::new(line).collect();
    let pasted = tokens.iter().filter(|token| token.kind == Kind::Unknown).find_map(character_hint);
    pasted.or_else(|| (0..tokens.len()).find_map(|at| dialect_hint(&tokens, at)).map(str::to_owned))
}

fn character_hint(token: &Token<'_>) -> Option<String> {
    let character = token.text.chars().next()?;
    let (what, advice) = match character {
        '“' | '”' | '„' | '«' | '»' | '″' => {
            ("a curly quote", "write strings with straight quotes, \"like this\"")
        }
        '‘' | '’' | '′' => {
            ("a curly quote", "write strings with straight double quotes, and a prime as '")
        }
        '\u{a0}' | '\u{202f}' | '\u{2007}' => ("a non-breaking space", "replace it with an ordinary space"),
        '\u{feff}' => ("a byte-order mark inside the file", "delete it, or give the joined files separately"),
        '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{ad}' => ("an invisible character", "delete it"),
        '←' | '⟵' | '⇐' | '⟸' => ("an arrow", "write `:-`"),
        '¬' | '∼' => {
            ("a negation sign", "write `not` for default negation, or `-` for classical negation")
        }
        '∧' => ("a conjunction sign", "write `,`"),
        '∨' => ("a disjunction sign", "write `;`"),
        '≠' => ("a comparison sign", "write `!=`"),
        '≤' | '⩽' => ("a comparison sign", "write `<=`"),
        '≥' | '⩾' => ("a comparison sign", "write `>=`"),
        '−' | '–' | '—' | '‐' | '‑' => ("a typographic dash", "write `-`"),
        '×' | '∗' | '·' => ("a multiplication sign", "write `*`"),
        '…' | '‥' => ("an ellipsis", "write an interval as `..`"),
        '⊥' => ("the sign for falsity", "write `#false`, or leave the head empty"),
        '⊤' => ("the sign for truth", "write `#true`"),
        'ﬀ'..='ﬆ' => ("a ligature", "type its letters one by one"),
        '\u{ff01}'..='\u{ff5e}' => ("a full-width character", "type its ASCII form"),
        '"' => {
            return Some("a string must end on its line, and its only escapes are \\\", \\\\ and \\n".into());
        }
        '%' => return Some("this block comment is never closed with `*%`".into()),
        '\u{1b}' => ("an invisible terminal escape, as in a colour code", "save the program without colours"),
        _ if character.is_whitespace() => ("an unusual space", "replace it with an ordinary space"),
        _ if character.is_ascii() => return None,
        _ => (
            "not ASCII",
            "outside strings and comments only ASCII is allowed, so quote the name or respell it",
        ),
    };
    let shown = if character.is_whitespace() || what.contains("invisible") {
        String::new()
    } else {
        format!("`{character}` ")
    };
    Some(format!("{shown}(U+{:04X}) is {what}: {advice}", u32::from(character)))
}

fn dialect_hint(tokens: &[Token<'_>], at: usize) -> Option<&'static str> {
    let text = |offset: usize| tokens.get(at + offset).map_or("", |token| token.text);
    let before = at.checked_sub(1).map(|at| tokens[at]);
    let starts_statement = before.is_none_or(|token| token.text == ".");
    let follows_atom = before.is_some_and(|token| token.is_name() || token.text == ")");
    let name_follows = tokens.get(at + 1).is_some_and(Token::is_name);
    Some(match (text(0), text(1)) {
        ("#hide", _) => {
            "`#hide` is gringo 3 syntax: delete it and list what to show, as in `#show p/2.`; `#show.` hides all"
        }
        ("#domain", _) => {
            "`#domain` is gringo 3 syntax: delete it and add the domain atom, such as `node(X)`, to the body of \
             each rule that uses the variable"
        }
        ("hide" | "show" | "const", _) if starts_statement && name_follows => {
            "this is lparse syntax: write `#show p/2.` and `#const n = 3.`; `#show.` hides everything else"
        }
        ("#compute", _) | ("compute", "{" | "all") => {
            "`compute` is lparse syntax: write a constraint for each literal, as in `:- not a.`"
        }
        ("#base" | "#cumulative" | "#volatile", _) => {
            "this is iclingo syntax for multi-step programs: ground a fixed number of steps with `time(1..n).`"
        }
        ("#begin_lua", _) => "`#begin_lua` is gringo 3 syntax: write `#script (lua)` and use --grounder",
        ("#maxint" | "#int" | "#succ", _) => {
            "this is a DLV built-in: write `X = 0..n` for `#int(X)` and `Y = X+1` for `#succ(X,Y)`, with `#const n = 9.`"
        }
        ("#abs" | "#mod" | "#div" | "#pow", _) | ("mod", _)
            if text(0) != "mod" || before.is_some_and(|t| t.kind == Kind::Variable) =>
        {
            "this is gringo 3 arithmetic: write `|X|`, `X \\ Y`, `X / Y` and `X ** Y`"
        }
        ("#minimize" | "#maximize" | "minimize" | "maximize", "[") | ("minimize" | "maximize", "{") => {
            "this is gringo 3 syntax: write `#minimize { W,X : p(X,W) }.`, with the weight first"
        }
        ("[", _) if !starts_statement => {
            "square brackets are gringo 3 syntax for a sum: write `L #sum { W,X : p(X,W) } U`"
        }
        ("[", _) if text(2) == ":" || text(1) == ":" => {
            "`[weight:level]` is DLV syntax: write `[weight@level, X]`, with the terms that tell instances apart"
        }
        ("v", _) if follows_atom && (name_follows || text(1) == "-") => {
            "`v` is DLV syntax for a disjunction: write `a ; b`"
        }
        ("?", "") => "a query with `?` is DLV syntax: use --enum-mode=brave or cautious, or a constraint",
        ("\\", "+") => "`\\+` is Prolog syntax: write `not`",
        ("<", "-") if starts_statement || follows_atom && !tokens[..at].iter().any(|t| t.text == ":-") => {
            "write `:-` for the arrow of a rule"
        }
        ("/", "/" | "*") => "comments start with `%`, or stand between `%*` and `*%`",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::hint;

    #[test]
    fn hints_name_the_modern_spelling() {
        let cases = [
            ("a ← b.", "`:-`"),
            ("a :- ¬b.", "`not`"),
            ("p(“x”).", "straight quotes"),
            ("a\u{a0}:- b.", "non-breaking space"),
            ("#hide.", "#show"),
            ("\u{1b}[32ma.", "colour code"),
            ("#domain n(X).", "body"),
            ("a(X) v b(X) :- c(X).", "`a ; b`"),
            (":- 3 [ a=2, b=2 ].", "#sum"),
            (":~ a. [1:2]", "weight@level"),
        ];
        for (line, expected) in cases {
            assert!(hint(line).is_some_and(|hint| hint.contains(expected)), "{line}");
        }
        assert_eq!(hint("p(\"←\") :- v(X) q. % #hide"), None);
    }
}
