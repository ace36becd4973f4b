//! `aspkern wfs`.

use std::path::PathBuf;

use super::{Context, code};
use crate::base::error::Result;
use crate::kernel::wfs::well_founded_model;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The program
    files: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: &Arguments, context: &mut Context) -> Result<u8> {
    let model = well_founded_model(&context.load(&arguments.files)?);
    if arguments.json {
        context.write_json(&model)?;
    } else {
        context.write(|out| {
            for (value, atoms) in [
                ("true", &model.true_atoms),
                ("false", &model.false_atoms),
                ("undefined", &model.undefined_atoms),
            ] {
                write!(out, "{value}:")?;
                for atom in atoms {
                    write!(out, " {atom}")?;
                }
                writeln!(out)?;
            }
            Ok(())
        })?;
    }
    Ok(code::DONE)
}
