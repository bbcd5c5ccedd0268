//! Keeps a recording whose name an output is about to take.

use std::fs::{self, File};
use std::io::{self, BufReader, ErrorKind, Read, Seek};
use std::path::{Path, PathBuf};

use flac_codec::metadata::{VorbisComment, read_block};

/// How the name of the software begins in every version's results.
const OURS: &[u8] = b"Earspan ";
/// How much of a file tells its kind. No sound format stays plain text for so long.
const START_BYTES: u64 = 512;
/// Earspan's `INFO` list follows the chunks that it carries over, of which there are never more than this.
const MOST_CHUNKS: usize = 1 << 15;

/// What becomes of a sound file that Earspan did not write, when an output takes its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Foreign {
    /// It gets another name.
    Keep,
    /// It gets another name, and so does any other file, even a text or a result of Earspan's.
    KeepAny,
    /// It is replaced.
    Replace,
}

fn start(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(START_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn is_wav(start: &[u8]) -> bool {
    matches!(start.get(..4), Some(b"RIFF" | b"RF64" | b"BW64")) && start.get(8..12) == Some(b"WAVE")
}

/// Whether a file holds WAV or FLAC, whatever its name.
pub fn is_wav_or_flac(path: &Path) -> bool {
    path.is_file() && start(path).is_ok_and(|start| is_wav(&start) || start.starts_with(b"fLaC"))
}

/// Whether a file may be sound that Earspan did not write.
///
/// A take that is damaged, or in a format that Earspan cannot read, is as precious as any. So only text, pictures
/// and Earspan's own results are ruled out.
pub fn is_foreign_sound(path: &Path) -> bool {
    let Ok(start) = start(path) else { return path.exists() };
    let is_text = start.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace());
    let is_ours = if is_wav(&start) { is_our_wav(path).unwrap_or(false) } else { is_our_flac(path) };
    !(is_text || start.starts_with(b"\x89PNG") || is_ours)
}

fn is_our_wav(path: &Path) -> io::Result<bool> {
    let mut file = BufReader::new(File::open(path)?);
    file.seek(io::SeekFrom::Start(12))?;
    for _ in 0..MOST_CHUNKS {
        let mut head = [0; 28];
        file.read_exact(&mut head)?;
        match &head[..4] {
            b"data" => break,
            b"LIST" if &head[8..16] == b"INFOISFT" => return Ok(&head[20..] == OURS),
            _ => {}
        }
        let size = i64::from(u32::from_le_bytes([head[4], head[5], head[6], head[7]]));
        file.seek_relative(8 + size + size % 2 - head.len() as i64)?;
    }
    Ok(false)
}

/// Unlike a tag, the vendor is not copied by a program that encodes the sound anew.
fn is_our_flac(path: &Path) -> bool {
    let Ok(file) = File::open(path) else { return false };
    let comment = read_block::<_, VorbisComment>(BufReader::new(file)).ok().flatten();
    comment.is_some_and(|comment| comment.vendor_string.as_bytes().starts_with(OURS))
}

/// Gives a file a name that no other has, such as `take.kept.wav` or `take.kept-2.wav`, and returns it.
pub fn set_aside(path: &Path) -> io::Result<PathBuf> {
    let mut number = 1;
    loop {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(if number == 1 { ".kept".into() } else { format!(".kept-{number}") });
        if let Some(extension) = path.extension() {
            name.push(".");
            name.push(extension);
        }
        let kept = path.with_file_name(name);
        // With a link, the old name never stands empty. Memory cards have no links.
        match fs::hard_link(path, &kept).or_else(|_| rename_to_new(path, &kept)) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
            result => return result.map(|()| kept),
        }
    }
}

/// Renames a file, unless the name is taken.
fn rename_to_new(path: &Path, new: &Path) -> io::Result<()> {
    File::create_new(new)?;
    fs::rename(path, new).inspect_err(|_| drop(fs::remove_file(new)))
}
