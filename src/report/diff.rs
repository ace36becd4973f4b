//! A fix as a unified diff, for `patch -p1` or `git apply`.

use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::base::printable::printable_line;
use crate::base::{Error, Result};
use crate::diagnose::explain::fixes::Fix;
use crate::program::format::Saved;
use crate::source::Sources;

/// The lines are those of the files as they were saved, byte for byte.
pub(crate) fn unified(fix: &Fix, sources: &Sources) -> Result<Vec<u8>> {
    let mut diff = Vec::new();
    for source in sources.files() {
        let edits: Vec<_> = fix.edits.iter().filter(|edit| edit.file == source.name).collect();
        if edits.is_empty() {
            continue;
        }
        let saved = Saved::of(source);
        if saved.is_packed() {
            return Err(Error::refused(format!(
                "{} is compressed, so no diff applies to it; unpack it first",
                source.name
            )));
        }

        let edited = saved.edited(edits.iter().map(|edit| (edit.start..edit.end, edit.text.as_str())));
        let patch = diffy::create_patch_bytes(saved.bytes, &edited).to_bytes();
        let path = from_here(&source.name)?;
        diff.extend(format!("--- {}\n+++ {}\n", header_name("a", &path), header_name("b", &path)).bytes());
        diff.extend(patch.splitn(3, |&byte| byte == b'\n').nth(2).unwrap_or_default());
    }
    Ok(diff)
}

/// Neither tool takes a path that leaves the working folder or goes through a symbolic link.
fn from_here(name: &str) -> Result<PathBuf> {
    let shown = printable_line(name);
    let file = Path::new(name).canonicalize().ok().filter(|file| name != "-" && file.is_file());
    let file = file.ok_or_else(|| {
        let what = if name == "-" { "standard input" } else { &shown };
        Error::refused(format!(
            "{what} is no file, so no diff applies to it; save the program in a file first"
        ))
    })?;

    let here = Path::new(".").canonicalize().unwrap_or_default();
    match file.strip_prefix(&here) {
        Ok(relative) if relative.is_relative() => Ok(relative.to_owned()),
        _ => Err(Error::refused(format!(
            "{shown} lies outside the working folder, where `patch` and `git apply` change nothing; run aspkern in \
             {}, or in a folder above that",
            printable_line(&file.parent().unwrap_or(&file).to_string_lossy())
        ))),
    }
}

/// As git writes it: in quotes and with octal escapes if it has unusual characters.
fn header_name(side: &str, path: &Path) -> String {
    let is_plain =
        |name: &&str| printable_line(name) == *name && !name.contains(['"', '\\']) && !name.ends_with(' ');
    match path.to_str().filter(is_plain) {
        // A tab ends a name with a space in it.
        Some(name) => format!("{side}/{name}{}", if name.contains(' ') { "\t" } else { "" }),
        None => {
            let escaped = |&byte: &u8| match byte {
                b' '..=b'~' if !b"\"\\".contains(&byte) => char::from(byte).to_string(),
                _ => format!("\\{byte:03o}"),
            };
            format!("\"{side}/{}\"", path.as_os_str().as_bytes().iter().map(escaped).collect::<String>())
        }
    }
}
