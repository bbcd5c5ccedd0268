//! What a result's comment says of the files that it was made from, and of the head whose cues it has.

use std::fs::File;
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};
use std::thread;

use anyhow::{Context, Result, anyhow};
use sha2::{Digest, Sha256};

/// The SHA-256 of some bytes, as `sha256sum` prints it.
pub fn sha256(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

/// Whether none is a pipe, which can be read only once.
pub fn are_files(inputs: &[PathBuf]) -> bool {
    inputs.iter().all(|input| input != Path::new("-") && input.is_file())
}

type Lazy<T> = LazyLock<T, Box<dyn FnOnce() -> T + Send>>;

/// The comment's part on a take's files, which is worked out when it is first needed, or beside the other work.
pub struct InputHashes {
    files: usize,
    part: Arc<Lazy<Result<String>>>,
}

impl InputHashes {
    /// There are none if an input is a pipe.
    pub fn new(inputs: &[PathBuf]) -> Option<Self> {
        let paths = inputs.to_vec();
        are_files(inputs)
            .then(|| Self { files: inputs.len(), part: Arc::new(Lazy::new(Box::new(move || of_files(&paths)))) })
    }

    /// Starts on them in another thread, if there is one to be had.
    pub fn start(&self) {
        let part = Arc::clone(&self.part);
        thread::Builder::new().spawn(move || _ = LazyLock::force(&part)).ok();
    }

    /// A text of the result's length, to hold its place.
    pub fn placeholder(&self) -> String {
        part(&vec!["0".repeat(2 * Sha256::output_size()); self.files])
    }

    pub fn wait(&self) -> Result<String> {
        LazyLock::force(&self.part).as_ref().cloned().map_err(|error| anyhow!("{error:#}"))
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
    let is_of_ears =
        ["stereo", "pair", "mid-side", "spacing", "close-mics", "mic"].iter().all(|name| value(name).is_none());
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
