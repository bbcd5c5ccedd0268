//! Why a head, a table or a setup was refused. Messages name the cause and the remedy; callers add the file's name.

/// What can go wrong before any sound plays.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A file could not be read.
    #[error("{0}; check the file's name and permissions")]
    Io(#[from] std::io::Error),
    /// A file is not a usable set of head-related impulse responses.
    #[error("{0}")]
    Head(String),
    /// A table could not be parsed.
    #[error("{0}")]
    Table(String),
    /// A value, or a combination of values, cannot be used.
    #[error("{0}")]
    Setting(String),
}

impl Error {
    pub(crate) fn in_row(line: usize, cause: impl std::fmt::Display) -> Self {
        Self::Table(format!("row {line}: {cause}"))
    }
}

/// Passes a value that lies within a range, and names the range otherwise.
pub fn within(name: &str, value: f64, [min, max]: [f32; 2]) -> Result<f32, Error> {
    if (min..=max).contains(&(value as f32)) {
        Ok(value as f32)
    } else {
        Err(Error::Setting(format!("{name} is {}; choose a value from {min} to {max}", value as f32)))
    }
}

/// Reads a whole file, unless it is larger than `limit` bytes.
pub fn read_file(path: &std::path::Path, limit: usize) -> Result<Vec<u8>, Error> {
    use std::io::Read;
    let too_large = || Error::Setting(format!("it is larger than {} MiB; choose a smaller file", limit >> 20));
    let file = std::fs::File::open(path)?;
    if file.metadata()?.len() > limit as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    file.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > limit { Err(too_large()) } else { Ok(bytes) }
}
