//! Writes the sources over time as a table.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use earspan_offline::TrackRow;
use earspan_sound_files::Pending;

pub struct TrackFile {
    path: PathBuf,
    file: BufWriter<Pending>,
}

impl TrackFile {
    pub fn create(path: &Path) -> Result<Self> {
        let mut track = Self { path: path.into(), file: BufWriter::new(Pending::create(path)?) };
        track.write_line("time,source,azimuth,elevation,confidence,lateral,lateral_sd,front_back_known")?;
        Ok(track)
    }

    pub fn add(&mut self, row: TrackRow) -> Result<()> {
        let TrackRow { seconds, source, azimuth, elevation, confidence, lateral, lateral_sd, is_front_back_known } =
            row;
        let is_known = u8::from(is_front_back_known);
        let elevation = elevation.map_or_else(String::new, |degrees| format!("{degrees:.1}"));
        self.write_line(&format!(
            "{seconds:.2},{source},{azimuth:.1},{elevation},{confidence:.2},{lateral:.1},{lateral_sd:.1},{is_known}"
        ))
    }

    fn write_line(&mut self, line: &str) -> Result<()> {
        writeln!(self.file, "{line}").with_context(|| self.path.display().to_string())
    }

    /// The file, which is still to be committed.
    pub fn finish(self) -> Result<Pending> {
        self.file.into_inner().map_err(|error| error.into_error()).with_context(|| self.path.display().to_string())
    }
}
