//! A fix as a unified diff, for `patch -p1` or `git apply`.

use std::path::{Component, Path, PathBuf};

use crate::error::{Error, Result};
use crate::explain::fixes::Fix;
use crate::format::Saved;
use crate::program::Sources;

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
        let name = from_here(&source.name);
        // A tab ends a name with a space in it.
        let end = if name.contains(' ') { "\t" } else { "" };
        diff.extend(format!("--- a/{name}{end}\n+++ b/{name}{end}\n").bytes());
        diff.extend(patch.splitn(3, |&byte| byte == b'\n').nth(2).unwrap_or_default());
    }
    Ok(diff)
}

/// Neither tool takes an absolute path, or one that goes down and up again, and git takes no `./`.
fn from_here(name: &str) -> String {
    let path = Path::new(name);
    let relative = std::env::current_dir().ok().and_then(|here| path.strip_prefix(here).ok()).unwrap_or(path);
    let mut plain = PathBuf::new();
    for part in relative.components() {
        match part {
            Component::CurDir | Component::RootDir => {}
            Component::ParentDir if plain.file_name().is_some() && !plain.is_symlink() => _ = plain.pop(),
            part => plain.push(part),
        }
    }
    plain.display().to_string()
}
