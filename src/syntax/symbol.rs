//! Terms that need no evaluation, spelled exactly as gringo prints them, so that equal terms are equal
//! strings.

use std::borrow::Cow;

use super::parser::parse_term;
use super::term::{NodeKind, Subterm, Term};

impl<'a> Term<'a> {
    /// Gives nothing for a term that gringo would have to evaluate or respell.
    #[inline]
    pub fn canonical(&self) -> Option<Cow<'a, str>> {
        let root = self.root();
        let mut nodes = root.descendants().peekable();
        while let Some(node) = nodes.next() {
            // The parent of an only child comes right after it.
            let is_negated = nodes.peek().is_some_and(|next| next.kind() == NodeKind::Minus);
            if !is_canonical(node, is_negated) {
                return None;
            }
        }

        let is_tight = root.text().bytes().all(|byte| byte > b' ' && byte != b'%');
        Some(if is_tight { Cow::Borrowed(root.text()) } else { Cow::Owned(self.to_string()) })
    }
}

/// Whether this node is, given that its children are.
#[inline]
fn is_canonical(term: Subterm<'_, '_>, is_negated: bool) -> bool {
    match term.kind() {
        NodeKind::Constant | NodeKind::String | NodeKind::Group { .. } => true,
        NodeKind::Extreme => matches!(term.token(), "#inf" | "#sup"),
        NodeKind::Number => {
            term.token().parse().is_ok_and(|value: u32| value <= i32::MAX as u32 + u32::from(is_negated))
        }
        NodeKind::Function => {
            term.only_child().is_some_and(|group| group.children_backwards().next().is_some())
        }
        NodeKind::Tuple => term.only_child().is_some_and(|group| {
            // Just the tuple of one term has a trailing comma.
            (group.kind() == NodeKind::Group { has_trailing_comma: true }) == group.only_child().is_some()
        }),
        NodeKind::Minus => term.only_child().is_some_and(|operand| match operand.kind() {
            NodeKind::Number => operand.token() != "0",
            kind => matches!(kind, NodeKind::Constant | NodeKind::Function | NodeKind::Tuple),
        }),
        _ => false,
    }
}

/// The spelling that gringo gives a ground term, if the text is one that needs no evaluation.
pub(crate) fn canonical_term(text: &str) -> Option<String> {
    parse_term(text)?.canonical().map(Cow::into_owned)
}

/// Whether the text is a ground atom in gringo's spelling.
pub(crate) fn is_atom(text: &str) -> bool {
    let atom = parse_term(text).filter(|term| term.root().unsigned_atom().is_some());
    atom.and_then(|atom| atom.canonical()).is_some_and(|canonical| canonical == text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terms_are_respelled_or_left_to_gringo() {
        for (text, canonical) in [
            ("f( a , -1 )", "f(a,-1)"),
            ("( a , )", "(a,)"),
            ("- p( (), \"x y\")", "-p((),\"x y\")"),
            ("- 2147483648", "-2147483648"),
        ] {
            assert_eq!(canonical_term(text).as_deref(), Some(canonical));
        }
        for text in [
            "f()",
            "(a)",
            "f(a,)",
            "(a,b,)",
            "(,)",
            "-0",
            "0x1",
            "01",
            "2147483648",
            "1+1",
            "f(X)",
            "not",
            "--a",
            "a %",
        ] {
            assert_eq!(canonical_term(text), None, "{text}");
        }
    }
}
