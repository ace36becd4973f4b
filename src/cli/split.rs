//! `aspkern split` writes programs whose answer sets partition those of the input.

use std::path::PathBuf;

use super::content::Content;
use super::output::unwritable;
use super::projection::Projection;
use super::{Context, code};
use crate::base::{Error, Result};
use crate::solve::split::{MAX_PARTS, split};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The program
    files: Vec<PathBuf>,
    /// How many parts to write
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=MAX_PARTS as i64))]
    parts: u32,
    /// The folder for part-1.aspif, part-2.aspif and so on
    #[arg(long, value_name = "DIR")]
    dir: PathBuf,
    /// Also keep each projection within one part, for use with --project
    #[arg(long, value_name = "MODE", num_args = 0..=1, require_equals = true, default_value = "no", hide_default_value = true, default_missing_value = "auto", value_parser = Projection::parse)]
    project: Projection,
}

pub(super) fn run(arguments: &Arguments, context: &mut Context) -> Result<u8> {
    let Arguments { files, parts, dir, project } = arguments;
    let path = |number: u32| dir.join(format!("part-{number}.aspif"));
    // A batch job over part-*.aspif would count the leftovers of a larger split too.
    if path(parts + 1).exists() {
        return Err(Error::usage(format!(
            "{} is left from a split into more parts; remove those or use another folder",
            path(parts + 1).display()
        )));
    }
    let mut program = context.load_input(&context.input_of(files).without_hidden_names())?;
    project.impose_on(&mut program);
    let split = split(&program, *parts as usize, *project != Projection::Off, &context.budget)?;
    std::fs::create_dir_all(dir).map_err(|error| unwritable(dir, &error))?;
    for number in 1..=*parts {
        context.budget.check()?;
        context
            .outputs
            .write(Content::Program, &path(number), |out| split.write(number as usize - 1, out))?;
    }
    // Whoever reads the names from a stream may use the files at once.
    if !context.outputs.is_replaced(&context.destination())? {
        context.outputs.commit()?;
    }

    context.write_as(Content::Data, |out| {
        for number in 1..=*parts {
            writeln!(out, "{}", path(number).display())?;
        }
        Ok(())
    })?;
    Ok(code::DONE)
}
