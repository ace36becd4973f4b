//! Entry points for the fuzz targets in `.fuzz`, one for each parser. None may panic, whatever the bytes.

use crate::base::{Budget, Colour, Diagnostic, Mark};
use crate::program::Program;
use crate::program::format::text::rule_text;
use crate::program::format::{Export, Format, answers, aspif, decode, family, smodels, text};
use crate::syntax;
use crate::syntax::Predicate;

/// What was read must survive reduction, and being written and read again.
fn exercise(program: &Program) {
    crate::well_founded_model(program);
    let Program { rules, edges, names, texts, .. } = program;

    let export = Export {
        parts: vec![rules],
        edges,
        inputs: &[],
        atoms: rules.atoms().collect(),
        names,
        texts,
        directives: Some(program),
    };
    let mut written = Vec::new();
    aspif::write(&export, &mut written).expect("memory can be written to");
    let again = aspif::read("again", &written, aspif::Names::Output, &Budget::default())
        .expect("our own aspif can be read");
    assert_eq!(again.written, rules.len());
}

/// What can be read in two pieces can be read at once.
pub fn aspif(bytes: &[u8]) {
    let whole = aspif::read("fuzz", bytes, aspif::Names::Output, &Budget::default());
    let (mut stream, (first, second)) =
        (aspif::Stream::new("fuzz", aspif::Names::Output), bytes.split_at(bytes.len() / 2));
    let pieces = stream.feed(first).and_then(|()| stream.feed(second)).and_then(|()| stream.finish());
    assert!(whole.is_ok() || pieces.is_err());
    if let Ok(program) = whole {
        exercise(&program);
    }
}

/// The smodels reader.
pub fn smodels(bytes: &[u8]) {
    if let Ok(program) = smodels::read("fuzz", bytes, &Budget::default()) {
        exercise(&program);
    }
}

/// Decoding, and then the reader of variable-free text, whose rules must read back as they print.
pub fn text(bytes: &[u8]) {
    let Ok(decoded) = decode::read("fuzz", bytes, 0) else { return };
    Format::detect(&decoded);
    let Some(program) = text::read([(1, String::from_utf8_lossy(&decoded).as_ref())], &Budget::default())
    else {
        return;
    };
    let printed: String = program
        .rules
        .iter()
        .take(program.written)
        .map(|rule| rule_text(rule, |atom| program.label(atom)))
        .collect();
    assert_eq!(
        text::read([(1, printed.as_str())], &Budget::default()).map(|again| again.written),
        Some(program.written)
    );
    exercise(&program);
}

/// The parser, with all that is asked of its trees. What it prints must parse to the same again.
pub fn syntax(bytes: &[u8]) {
    let source = String::from_utf8_lossy(bytes);
    syntax::canonical_term(&source);
    Predicate::of(&source);

    for statement in syntax::statements(&source) {
        if let Some(mistake) = syntax::mistake(&statement) {
            let mark = Mark { bytes: mistake.span.range(), label: mistake.label, is_primary: true };
            Diagnostic::warning(mistake.cause).marking("fuzz", &source, vec![mark]).render(Colour::Off);
            continue;
        }

        statement.defined_predicates();
        for literal in statement.premises() {
            literal.written();
        }
        let printed = statement.to_string();
        let again: Vec<_> = syntax::statements(&printed).collect();
        assert!(again.len() == 1 && again[0].kind() == statement.kind(), "{printed}");
        assert_eq!(again[0].global_variables(), statement.global_variables());
    }
}

/// Other solvers' output, and families of sets.
pub fn answers(bytes: &[u8]) {
    let source = String::from_utf8_lossy(bytes);
    drop((answers::read("fuzz", &source), family::read("fuzz", &source)));
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_string_does_not_start_on_the_next_line() {
        let bytes = b"asp 1 0 0\n4 2\n3  0\n0\n";
        super::aspif(bytes);
        assert!(
            super::aspif::read("p", bytes, super::aspif::Names::Output, &crate::Budget::default()).is_err()
        );
    }

    #[test]
    fn every_prefix_of_a_sample_is_read_or_refused() {
        type Target = fn(&[u8]);
        let samples: [(Target, &str); 5] = [
            (
                super::aspif,
                "asp 2 0 0\n1 1 1 7 1 2 2 3 1 -9 2\n4 1 0 3 a b\n4 2 0 1 7\n5 3 0\n8 0 1 1 7\n2 0 1 7 -1\n0\n",
            ),
            (super::smodels, "3 1 2 0 0\n5 3 2 2 1 2 4 1 1\n91 4 2\n0\n2 a\n0\nB+\n3\n0\nB-\n0\n1\n"),
            (super::text, "{ a; -a } :- not b(\"é\", (1,)). b; c. #show -a/0. %* x *%"),
            (
                super::syntax,
                "1 { p(X;Y) : q(Y) } :- #sum { W,X : r(X,W) } > 2; s : t. #include \"é\". :~ a. [1]",
            ),
            (super::answers, "Answer: 1\na(\"x y\")\nSATISFIABLE\nModels : 1\ns SATISFIABLE\nv 1 0\n"),
        ];
        for (target, sample) in samples {
            for len in 0..=sample.len() {
                target(&sample.as_bytes()[..len]);
            }
        }
    }
}
