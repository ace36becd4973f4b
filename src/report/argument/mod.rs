//! Puts an argument into words, as a headline and numbered steps that fit on a screen.

mod atoms;
mod count;
mod facts;
mod headline;
mod layout;
mod picture;
mod premises;
mod remarks;
mod sentence;
mod tally;

pub(super) use atoms::list;
pub(super) use facts::{by_kind, place};
pub(super) use layout::{DETAILS, Page, WIDTH, hanging, one_line};
pub(super) use sentence::Wording;
pub(super) use tally::reached;

use crate::base::Colour;
use crate::diagnose::explain::argument::Argument;

/// No more steps than this can fit, so more are not tried.
const MAX_POINTS: usize = 16;

impl Argument {
    /// At most about `height` lines. Detail goes first, and then the steps after the first.
    pub(crate) fn lines(&self, height: usize, colour: Colour) -> Vec<String> {
        let count = self.points.len();
        let whole = DETAILS.into_iter().filter(|_| count <= MAX_POINTS).map(|detail| (detail, 0..0));
        let tight = DETAILS[DETAILS.len() - 1];
        let ends = || (count.saturating_sub(MAX_POINTS).max(2)..count).filter(|_| count > 2);
        let abridged =
            ends().filter(|&end| end > 2).map(|end| (tight, 1..end)).chain(ends().map(|end| (tight, 0..end)));

        let mut lines = Vec::new();
        for (detail, hidden) in whole.chain(abridged) {
            let mut page = Page::new(detail, colour);
            for (position, point) in self.points.iter().enumerate() {
                if !hidden.contains(&position) {
                    page.point(point, 2, count == 1);
                } else if position == hidden.start {
                    page.summary(&self.points[hidden.clone()], &self.points[hidden.end..]);
                }
            }
            self.add_suspects(&mut page);
            lines = page.lines;
            if lines.len() <= height {
                return lines;
            }
        }

        lines.truncate(height - 1);
        lines.push("     ... and more, which --json lists".into());
        lines
    }

    fn add_suspects(&self, page: &mut Page) {
        if !self.suspects.is_empty() {
            page.lines.push(String::new());
            page.paragraph("", "note: these steps depend on a rule that never applies", 1);
            page.quotes(&self.suspects, 7);
        }
    }
}
