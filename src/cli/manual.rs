//! The help, the man page and the completions, which all come from the definitions of the flags, and the licences.

use clap::CommandFactory;
use clap_mangen::Man;

use super::{Cli, Context, code};
use crate::base::Result;

#[derive(clap::Args)]
pub(super) struct CompletionArguments {
    /// The shell to complete for
    shell: clap_complete::Shell,
}

pub(super) fn completions(arguments: &CompletionArguments, context: &mut Context) -> Result<u8> {
    // The generator panics at a failed write, so it gets memory to write to.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Cli::command(), "aspkern", &mut script);
    context.write(|out| Ok(out.write_all(&script)?))?;
    Ok(code::DONE)
}

pub(super) fn licences(context: &mut Context) -> Result<u8> {
    context.write_text(concat!(
        include_str!("../../LICENSE"),
        "\n",
        include_str!("../../THIRD-PARTY-NOTICES")
    ))?;
    Ok(code::DONE)
}

/// One page, with a section for each command.
pub(super) fn man(context: &mut Context) -> Result<u8> {
    let command = Cli::command();
    let page = Man::new(command.clone());
    context.write(|out| {
        page.render_title(out)?;
        page.render_name_section(out)?;
        page.render_synopsis_section(out)?;
        writeln!(out, ".SH DESCRIPTION\n{}", closing_in_roff(&command))?;
        page.render_options_section(out)?;
        for subcommand in command.get_subcommands().filter(|it| !it.is_hide_set()) {
            write_section(subcommand, out)?;
        }
        Ok(())
    })?;
    Ok(code::DONE)
}

fn write_section(command: &clap::Command, out: &mut dyn std::io::Write) -> std::io::Result<()> {
    let name = command.get_name().to_uppercase();
    let about = command.get_about().map(ToString::to_string).unwrap_or_default();
    writeln!(out, ".SH \"ASPKERN {name}\"\n{about}.\n.PP\n{}", closing_in_roff(command))?;

    let mut options = Vec::new();
    Man::new(command.clone().disable_help_flag(true)).render_options_section(&mut options)?;
    for line in String::from_utf8_lossy(&options).lines().filter(|line| !line.starts_with(".SH")) {
        writeln!(out, "{line}")?;
    }
    Ok(())
}

/// The paragraphs that follow the flags in a command's help, and then the lines of its example.
fn closing(command: &clap::Command) -> (String, String) {
    let mut prose = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let example = prose.split_off(prose.find("Example:").unwrap_or(prose.len()));
    (prose, example)
}

fn closing_in_roff(command: &clap::Command) -> String {
    let (prose, example) = closing(command);
    let text = format!("{}.nf\n{example}\n.fi", prose.replace("\n\n", "\n.PP\n"));
    text.replace('\\', "\\e").replace('-', "\\-").replace('\'', "\\(aq")
}

/// Moves each example into the template of the help, where clap does not wrap it. A wrapped command cannot be pasted.
pub(super) fn with_whole_examples(command: clap::Command) -> clap::Command {
    let (prose, example) = closing(&command);
    let prose_tag = if prose.is_empty() { "" } else { "{after-help}" };
    let template =
        format!("{{about}}\n\n{{usage-heading}} {{usage}}\n\n{{all-args}}{prose_tag}\n\n{example}");
    command.after_help(prose).help_template(template).mut_subcommands(with_whole_examples)
}
