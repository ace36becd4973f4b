//! Terms, as flat lists of nodes in which each node follows its children.
//!
//! `f(X+1;a)` has two groups of arguments, which the `;` of its pool separates:
//!
//! ```text
//! node   X  1  +  group  a  group  f
//! size   1  1  3  4      1  2      7
//! ```
//!
//! A node's size counts itself and all below it, so its subterm is a slice that ends with it.

use smallvec::SmallVec;

use super::token::{Operator, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NodeKind {
    Number,
    String,
    /// `#inf` or `#sup`.
    Extreme,
    Variable,
    Anonymous,
    Constant,
    /// Its children are groups.
    Function,
    /// `@f`, with groups if it has parentheses.
    Call,
    /// Parentheses without a name, around groups. A group of one term and no comma is just that term.
    Tuple,
    /// Terms between commas.
    Group {
        has_trailing_comma: bool,
    },
    /// `|X|`, with a child for each member of its pool.
    Absolute,
    Minus,
    Complement,
    Binary(Operator),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub kind: NodeKind,
    pub span: Span,
    /// The name or the operator.
    pub token: Span,
    pub size: u32,
}

/// Most atoms fit without an allocation.
pub(super) type Nodes = SmallVec<[Node; 4]>;

#[derive(Clone, Debug)]
pub(crate) struct Term<'a> {
    pub(super) source: &'a str,
    pub(super) nodes: Nodes,
}

/// A view of a term, or of a part of one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Subterm<'t, 'a> {
    source: &'a str,
    nodes: &'t [Node],
}

impl<'a> Term<'a> {
    #[inline]
    pub fn root(&self) -> Subterm<'_, 'a> {
        Subterm { source: self.source, nodes: &self.nodes }
    }

    #[inline]
    pub fn span(&self) -> Span {
        self.root().span()
    }
}

impl<'t, 'a> Subterm<'t, 'a> {
    #[inline]
    fn node(self) -> &'t Node {
        &self.nodes[self.nodes.len() - 1]
    }

    #[inline]
    pub fn kind(self) -> NodeKind {
        self.node().kind
    }

    #[inline]
    pub fn span(self) -> Span {
        self.node().span
    }

    /// As it is written, with any comments.
    #[inline]
    pub fn text(self) -> &'a str {
        self.span().of(self.source)
    }

    /// The name of a function, the sign of an operation, or the whole of a leaf.
    #[inline]
    pub fn token(self) -> &'a str {
        self.node().token.of(self.source)
    }

    #[inline]
    fn ending_at(self, last: usize) -> Self {
        Self { nodes: &self.nodes[last + 1 - self.nodes[last].size as usize..=last], ..self }
    }

    #[inline]
    pub fn children_backwards(self) -> impl Iterator<Item = Self> {
        let mut end = self.nodes.len() - 1;
        std::iter::from_fn(move || {
            let child = self.ending_at(end.checked_sub(1)?);
            end -= child.nodes.len();
            Some(child)
        })
    }

    pub fn children(self) -> Vec<Self> {
        let mut children: Vec<_> = self.children_backwards().collect();
        children.reverse();
        children
    }

    #[inline]
    pub fn only_child(self) -> Option<Self> {
        self.children_backwards().next().filter(|child| child.nodes.len() + 1 == self.nodes.len())
    }

    /// Itself and all below it, each after its children. The leaves come in the order of the text.
    #[inline]
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        (0..self.nodes.len()).map(move |last| self.ending_at(last))
    }

    /// Its value, if it is a decimal number without a sign.
    pub fn number(self) -> Option<i64> {
        (self.kind() == NodeKind::Number).then(|| self.text().parse().ok()).flatten()
    }

    /// Whether it is a variable or `_`.
    pub fn is_open(self) -> bool {
        matches!(self.kind(), NodeKind::Variable | NodeKind::Anonymous)
    }

    /// Whether it is a pool or an interval.
    pub fn has_several_values(self) -> bool {
        match self.kind() {
            NodeKind::Function | NodeKind::Call | NodeKind::Tuple | NodeKind::Absolute => {
                self.children_backwards().nth(1).is_some()
            }
            kind => kind == NodeKind::Binary(Operator::Interval),
        }
    }

    /// If it has the shape of an atom: that atom without the `-` of classical negation.
    #[inline]
    pub fn unsigned_atom(self) -> Option<Self> {
        let unsigned = if self.kind() == NodeKind::Minus { self.only_child()? } else { self };
        matches!(unsigned.kind(), NodeKind::Constant | NodeKind::Function).then_some(unsigned)
    }
}
