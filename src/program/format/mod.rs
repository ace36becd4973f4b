//! Reading and writing: text, aspif, smodels, DIMACS and other solvers' output.

pub(crate) mod answers;
pub(crate) mod aspif;
mod content;
pub(crate) mod decode;
pub(crate) mod dimacs;
mod export;
pub(crate) mod family;
mod numeric;
mod saved;
mod shown_names;
pub(crate) mod smodels;
pub(crate) mod text;

pub(crate) use content::Content;
pub(crate) use export::Export;
pub(crate) use saved::Saved;

/// A format that a normal form can be written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// clingo's own syntax, without variables.
    #[default]
    Lp,
    /// The ASP intermediate format, version 1.
    Aspif,
    /// The numeric format of lparse and smodels.
    Smodels,
    /// CNF with one model for each answer set.
    Dimacs,
}

impl Format {
    /// Tells the format from the content.
    pub(crate) fn detect(content: &[u8]) -> Self {
        let content = content.trim_ascii_start();
        let first_line = content.split(|&byte| byte == b'\n').next().unwrap_or_default();
        let words = || first_line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        let is_number = |word: &[u8]| {
            word != b"+" && word.strip_prefix(b"+").unwrap_or(word).iter().all(u8::is_ascii_digit)
        };
        if words().next() == Some(b"asp") && words().nth(1).is_some_and(is_number) {
            Self::Aspif
        } else if words().next().is_some() && words().all(is_number) {
            // A lone number may also be the bound of a choice rule that goes on in the next line.
            let has_compute = || memchr::memmem::find(content, b"\nB+").is_some();
            if words().count() > 1 || has_compute() { Self::Smodels } else { Self::Lp }
        } else {
            let mut lines = content.split(|&byte| byte == b'\n');
            let header = lines.find(|line| !line.starts_with(b"c ") && *line != b"c");
            if header.is_some_and(|line| line.starts_with(b"p cnf ")) { Self::Dimacs } else { Self::Lp }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Format;

    #[test]
    fn formats_are_told_from_the_content() {
        let cases = [
            ("asp 1 0 0\n0\n", Format::Aspif),
            ("asp :- not b.", Format::Lp),
            ("1 2 0 0\n0\n", Format::Smodels),
            ("0\n0\nB+\n0\nB-\n0\n1\n", Format::Smodels),
            ("1\n{ a; b } 1.", Format::Lp),
            ("c 1 a\np cnf 1 1\n", Format::Dimacs),
            ("c :- d.", Format::Lp),
            ("", Format::Lp),
        ];
        for (content, format) in cases {
            assert_eq!(Format::detect(content.as_bytes()), format, "{content}");
        }
    }
}
