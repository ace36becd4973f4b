//! Prolog's operators and their priorities.

/// The highest priority that an argument may have without parentheses.
pub(crate) const ARGUMENT: u16 = 999;

/// An infix operator's priority, and the highest that its left and its right operand may have.
pub(crate) fn infix(sign: &str) -> Option<[u16; 3]> {
    let (own, left, right) = match sign {
        ":-" | "<-" | "-->" => (1200, 1, 1),
        ";" | "|" => (1100, 1, 0),
        "->" | "*->" => (1050, 1, 0),
        "," | "&" => (1000, 1, 0),
        "::" | "~" => (1000, 1, 1),
        "=" | "\\=" | "==" | "\\==" | "<" | ">" | "=<" | ">=" | "=:=" | "=\\=" | "@<" | "@>" | "@=<"
        | "@>=" | "=.." | "=@=" | "\\=@=" | "=>" | "~=" | "is" | "as" => (700, 1, 1),
        ":" => (600, 1, 0),
        "+" | "-" | "/\\" | "\\/" | "xor" | "><" | "#" => (500, 0, 1),
        "*" | "/" | "//" | "mod" | "rem" | "div" | "rdiv" | "<<" | ">>" => (400, 0, 1),
        "**" => (200, 1, 1),
        // This is standard Prolog's priority. Where ProbLog's would give another term, the term is refused.
        "^" => (200, 1, 0),
        _ => return None,
    };
    Some([own, own - left, own - right])
}

/// A prefix operator's priority, and the highest that its operand may have.
pub(crate) fn prefix(sign: &str) -> Option<[u16; 2]> {
    match sign {
        ":-" | "?-" => Some([1200, 1199]),
        "\\+" | "not" => Some([900, 900]),
        "-" | "+" | "\\" => Some([200, 200]),
        _ => None,
    }
}

/// How clingo spells a comparison of numbers.
pub(crate) fn clingos_relation(sign: &str) -> &str {
    match sign {
        "=<" => "<=",
        "=:=" => "=",
        "=\\=" => "!=",
        same => same,
    }
}
