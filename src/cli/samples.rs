//! Writes the samples of `count` and `prob`, each as soon as it is drawn.

use std::io::Write;

use serde_json::json;

use crate::base::Result;

/// Takes the atoms of one sample.
type Take<'a> = &'a mut dyn FnMut(&[&str]) -> Result<()>;

/// Writes the samples that `draw` gives. In text, each follows a line such as `Answer: 1`, which starts with the
/// label. In JSON they are the last field of an open object, which is closed even if a limit ends the drawing.
pub(super) fn write(
    label: &str,
    is_json: bool,
    out: &mut dyn Write,
    draw: impl FnOnce(Take<'_>) -> Result<()>,
) -> Result<()> {
    if is_json {
        write!(out, "\n  \"samples\": [")?;
    }
    let mut number = 0;
    let drawn = draw(&mut |atoms| {
        number += 1;
        match is_json {
            true => write!(out, "{}\n    {}", if number > 1 { "," } else { "" }, json!(atoms))?,
            false => writeln!(out, "{label}: {number}\n{}", atoms.join(" "))?,
        }
        Ok(())
    });
    if is_json {
        writeln!(out, "\n  ]\n}}")?;
    }
    drawn
}
