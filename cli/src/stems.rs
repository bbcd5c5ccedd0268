//! The files of a split.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use anyhow::Result;
use earspan_offline::MOST_STEMS;
use earspan_sound_files::{Format, Pending, Reader, Writer};

/// The first words of a stem's comment, apart from the version between them.
const MADE_BY: [&str; 2] = ["earspan", "split;"];

/// Where the stems of one take go.
pub struct StemNames<'a> {
    pub folder: &'a Path,
    pub take: &'a OsStr,
}

impl StemNames<'_> {
    fn path(&self, part: impl ToString) -> PathBuf {
        let mut name = self.take.to_owned();
        name.push(format!("-{}.wav", part.to_string()));
        self.folder.join(name)
    }

    /// Those of so many sources, and then the rest's.
    pub fn paths(&self, sources: usize) -> Vec<PathBuf> {
        (1..=sources).map(|number| self.path(number)).chain([self.path("rest")]).collect()
    }

    /// The stems beyond so many that an earlier split has left. Among the new ones, they would pass for a part of the take.
    pub fn left_over(&self, sources: usize) -> Vec<PathBuf> {
        let is_stem = |path: &PathBuf| {
            let provenance = || Reader::open(path).ok()?.metadata().provenance();
            path.is_file() && provenance().is_some_and(|it| it.split(' ').step_by(2).take(2).eq(MADE_BY))
        };
        (sources + 1..=MOST_STEMS).map(|number| self.path(number)).filter(is_stem).collect()
    }
}

pub struct StemFiles {
    writers: Vec<Writer>,
}

impl StemFiles {
    /// `format` gives that of the stem with a name, which may be the rest's. Its comment says how the take was split.
    pub fn create(names: &StemNames<'_>, sources: usize, format: impl Fn(&str, bool) -> Format) -> Result<Self> {
        let create = |(path, number): (PathBuf, usize)| {
            let name = if number > sources { "Rest".into() } else { format!("Source {number}") };
            let (mut format, [program, command]) = (format(&name, number > sources), MADE_BY);
            let (version, stem) = (env!("CARGO_PKG_VERSION"), name.to_lowercase());
            format.comment = format!("{program} {version} {command} stem={stem}; {}", format.comment);
            Writer::create(&path, format)
        };
        Ok(Self { writers: names.paths(sources).into_iter().zip(1..).map(create).collect::<Result<_>>()? })
    }

    /// Appends to each stem.
    pub fn write(&mut self, stems: &[Vec<Vec<f32>>]) -> Result<()> {
        let mut stems = self.writers.iter_mut().zip(stems);
        stems.try_for_each(|(writer, stem)| writer.write(&stem.iter().map(Vec::as_slice).collect::<Vec<_>>()))
    }

    /// The files, which are still to be committed.
    pub fn finish(self) -> Result<Vec<Pending>> {
        self.writers.into_iter().map(Writer::finish).collect()
    }
}
