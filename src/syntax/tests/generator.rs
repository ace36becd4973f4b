//! Random texts in clingo's language, and slips in them.

use fastrand::Rng;

/// What each `$word` may become. The first choice ends soonest.
const GRAMMAR: &[(&str, &[&str])] = &[
    (
        "statement",
        &["$head .", "$head :- $body .", "$head :- $body .", ":- $body .", "$head :- .", "$directive"],
    ),
    ("head", &["$literal", "$atom", "$disjunction", "$left $choice $right", "$choice", "$theory"]),
    (
        "disjunction",
        &["$conditional", "$conditional ; $disjunction", "$literal | $disjunction", "$literal , $literal"],
    ),
    (
        "choice",
        &["{ }", "{ $conditionals }", "$function { $terms : $conditional ; : $literal }", "$function { }"],
    ),
    ("conditionals", &["$conditional", "$conditional ; $conditionals"]),
    ("conditional", &["$literal", "$literal : $literals", "$literal :"]),
    ("body", &["$part", "$part , $body", "$part ; $body", "$conditional ; $body", "$conditional"]),
    ("part", &["$literal", "$literal", "$literal", "$not $left $aggregate $right", "$not $theory"]),
    ("aggregate", &["{ $conditionals }", "$function { $elements }", "$function { }"]),
    ("elements", &["$terms", "$terms : $literals", ": $literals", ":", "$terms : $literals ; $elements"]),
    ("function", &["#count", "#sum", "#sum+", "#min", "#max"]),
    ("left", &["", "$term", "$term $relation"]),
    ("right", &["", "$term", "$relation $term"]),
    ("relation", &["=", "==", "!=", "<>", "<", "<=", ">", ">="]),
    ("not", &["", "", "", "not", "not not"]),
    ("literals", &["$literal", "$literal , $literals"]),
    ("literal", &["$atom", "$not $atom", "$not $atom", "$not $comparison", "$not #true", "#false"]),
    ("comparison", &["$term $relation $term", "$term $relation $comparison"]),
    ("atom", &["$name", "$name ( $pool )", "$name ( $term )", "- $name", "- $name ( $terms )"]),
    ("name", &["a", "b", "p", "q", "_r'", "nota", "default", "binary"]),
    ("pool", &["$terms", "", "$terms ; $pool"]),
    ("terms", &["$term", "$term", "$term , $terms"]),
    (
        "term",
        &["$leaf", "$leaf", "$leaf", "$leaf", "$term $operator $term", "$term $operator $term", "$compound"],
    ),
    (
        "compound",
        &[
            "- $term",
            "~ $term",
            "( $pool )",
            "( $terms , )",
            "$name ( $pool )",
            "| $term ; $term |",
            "| $term |",
            "$call",
        ],
    ),
    ("call", &["@ $name", "@ $name ( $pool )"]),
    ("operator", &["+", "-", "*", "/", "\\", "**", "..", "&", "?", "^"]),
    ("leaf", &["1", "2", "0", "3", "$name", "$name", "$rare"]),
    ("rare", &["X", "_Y'", "_", "0x1F", "0b11", "0o17", "#inf", "#supremum", "\"é%\\\".\"", "(,)"]),
    ("signature", &["$name / 1", "- $name / 0", "$name/2"]),
    ("if", &["", ": $body", ":"]),
    ("cost", &["$term", "$term @ $term", "$term @ $term , $terms", "$term , $terms"]),
    (
        "directive",
        &[
            "#show .",
            "#show $signature .",
            "#show $term .",
            "#show $term : $body .",
            "#defined $signature .",
            "#project $signature .",
            "#project $atom $if .",
            "#external $atom $if .",
            "#external $atom $if . [ $term ]",
            "#edge ( $term , $term ; $term , $term ) $if .",
            "#heuristic $atom $if . [ $term @ $term , $term ]",
            "#heuristic $atom $if . [ $term , $name ]",
            ":~ $body . [ $cost ]",
            ":~ . [ $cost ]",
            "#minimize { $cost : $literals ; $cost } .",
            "#maximise { } .",
            "#const $name = $term .",
            "#const $name = 1 . [ override ]",
            "#program $name .",
            "#program $name ( $name , $name ) .",
            "#program base ( ) .",
            "#script ( lua ) x = \"%*\" . #end .",
            "#theory $name { $definition ; $definition } .",
            "#theory $name { } .",
        ],
    ),
    (
        "theory",
        &[
            "& $name",
            "& $name ( $terms )",
            "& $name { }",
            "& $name { $items }",
            "& $name { $items } $sign $sum",
        ],
    ),
    ("items", &["$sums", "$sums : $literals", ": $literals", "$sums : $literals ; $items"]),
    ("sums", &["$sum", "$sum , $sums"]),
    ("sum", &["$operand", "$operand", "$sign $sum", "$operand $sign $sum"]),
    (
        "operand",
        &[
            "1",
            "X",
            "$name",
            "#inf",
            "$name ( $sums )",
            "( $sums )",
            "( $sum , )",
            "[ $sums ]",
            "{ $sums }",
            "( )",
        ],
    ),
    ("sign", &["+", "<=", "not", "..", ":~", "-", ";;", "@|"]),
    (
        "definition",
        &[
            "$name { }",
            "$name { $sign : 1 , unary ; $sign : 2 , binary , left }",
            "& $name / 0 : $name , any",
            "& $name / 1 : $name , { $sign , $sign } , $name , directive",
        ],
    ),
];

/// What may stand between two tokens.
const GAPS: &[&str] =
    &[" ", " ", " ", " ", " ", " ", " ", " ", "\n", "\t", "\r\n", " % x.\n", " %* %* . *% *% "];

/// What a slip may put in, beside the words of the grammar.
const STRAYS: &[&str] =
    &["!", "$", "#", "'", "\"", "%", "%*", "*%", "::", "0.5", "007", "é", "#end", "#shown", "\\+"];

const MAX_DEPTH: usize = 9;

fn pick<'a>(choices: &[&'a str], rng: &mut Rng) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn expand(pattern: &'static str, depth: usize, rng: &mut Rng, tokens: &mut Vec<&'static str>) {
    for word in pattern.split_whitespace() {
        match GRAMMAR.iter().find(|(name, _)| word.strip_prefix('$') == Some(name)) {
            Some((_, choices)) if depth < MAX_DEPTH => expand(pick(choices, rng), depth + 1, rng, tokens),
            Some((_, choices)) => expand(choices[0], depth + 1, rng, tokens),
            None => tokens.push(word),
        }
    }
}

/// The tokens of up to three statements, nearly all of them valid.
pub(super) fn tokens(rng: &mut Rng) -> Vec<&'static str> {
    let mut tokens = Vec::new();
    for _ in 0..rng.usize(1..=3) {
        expand(pick(&["$statement", "$statement", "$directive"], rng), 0, rng, &mut tokens);
    }
    tokens
}

fn any_token(rng: &mut Rng) -> &'static str {
    if rng.usize(..8) == 0 { pick(STRAYS, rng) } else { pick(&tokens(rng), rng) }
}

/// Drops, doubles, replaces, adds or swaps a token.
pub(super) fn slip(tokens: &mut Vec<&'static str>, rng: &mut Rng) {
    let at = rng.usize(..tokens.len());
    match rng.usize(..5) {
        0 => drop(tokens.remove(at)),
        1 => tokens.insert(at, tokens[at]),
        2 => tokens[at] = any_token(rng),
        3 => tokens.insert(at, any_token(rng)),
        _ => tokens.swap(at, at.saturating_sub(1)),
    }
}

/// Some texts leave out gaps, so that neighbours may run together into another token.
pub(super) fn text(tokens: &[&str], rng: &mut Rng) -> String {
    let is_dense = rng.usize(..4) == 0;
    let mut text = String::new();
    for token in tokens {
        text.push_str(token);
        if !is_dense || rng.usize(..3) > 0 {
            text.push_str(pick(GAPS, rng));
        }
    }
    text
}
