//! What a result's comment says of the files that it was made from, and of the head whose cues it has.

use std::fs::File;
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};

use anyhow::{Context, Result};
use sha2::{Digest, Sha256};

use crate::batch::Mode;

/// The SHA-256 of some bytes, as `sha256sum` prints it.
pub fn sha256(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

/// The comment's part on a take's files, which is worked out beside the other work.
pub enum InputHashes {
    Due(Vec<PathBuf>),
    Running { files: usize, thread: JoinHandle<Result<String>> },
}

impl InputHashes {
    /// There are none if an input is a pipe, which can be read only once. A batch has no core to spare for them.
    pub fn start(inputs: &[PathBuf], mode: Mode) -> Option<Self> {
        if inputs.iter().any(|input| input == Path::new("-") || !input.is_file()) {
            return None;
        }
        let (files, paths) = (inputs.len(), inputs.to_vec());
        let thread = (mode == Mode::Single).then(|| thread::Builder::new().spawn(move || of_files(&paths)).ok());
        Some(thread.flatten().map_or_else(|| Self::Due(inputs.into()), |thread| Self::Running { files, thread }))
    }

    /// A text of the result's length, to hold its place.
    pub fn placeholder(&self) -> String {
        let files = match self {
            Self::Due(paths) => paths.len(),
            Self::Running { files, .. } => *files,
        };
        part(&vec!["0".repeat(2 * Sha256::output_size()); files])
    }

    pub fn wait(self) -> Result<String> {
        match self {
            Self::Due(paths) => of_files(&paths),
            Self::Running { thread, .. } => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        }
    }
}

fn part(hashes: &[String]) -> String {
    format!("input-sha256={}", hashes.join(","))
}

fn of_files(paths: &[PathBuf]) -> Result<String> {
    let hash = |path: &PathBuf| {
        let mut hasher = Sha256::new();
        File::open(path)
            .and_then(|file| io::copy(&mut BufReader::with_capacity(1 << 17, file), &mut hasher))
            .with_context(|| format!("cannot read {}", path.display()))?;
        Ok(format!("{:x}", hasher.finalize()))
    };
    Ok(part(&paths.iter().map(hash).collect::<Result<Vec<_>>>()?))
}

/// The name and the hash of the head whose cues a result of Earspan's has, if it has a head's.
pub fn head_of(comment: &str) -> Option<(&str, &str)> {
    let parts = comment.strip_prefix("earspan ")?.split("; ");
    let value = |name: &str| parts.clone().find_map(|part| part.strip_prefix(name)?.strip_prefix('='));
    if let Some(hash) = value("heard-as-sha256") {
        return Some((value("heard-as")?, hash));
    }
    let is_of_ears = ["stereo", "pair", "mid-side", "spacing", "mic"].iter().all(|name| value(name).is_none());
    let has_head = value("heard-as").map_or(is_of_ears, |cues| cues == "head");
    value("head").zip(value("head-sha256")).filter(|_| has_head)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_result_has_the_head_that_it_is_heard_as() {
        for (settings, head) in [
            ("place=off", Some(("A", "1"))),
            ("place=on", Some(("A", "1"))),
            ("place=on; stereo=on", None),
            ("stereo=on", None),
            ("heard-as=stereo", None),
            ("spacing=0.2; heard-as=head", Some(("A", "1"))),
            ("mid-side=on", None),
            ("heard-as=B; heard-as-sha256=2", Some(("B", "2"))),
        ] {
            assert_eq!(head_of(&format!("earspan 0.1.0 expand; {settings}; head=A; head-sha256=1")), head);
        }
        assert_eq!(head_of("a note; head=A; head-sha256=1"), None);
    }
}
