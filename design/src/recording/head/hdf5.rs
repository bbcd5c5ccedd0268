//! The numbers and the texts of an HDF5 file, and why they could not be read.

use std::ops::Range;
use std::sync::Arc;

use hdf5_reader::error::Error;
use hdf5_reader::{Attribute, Dataset, Datatype, H5Type, Hdf5File, OpenOptions, SliceInfo, SliceInfoElem, Storage};

use super::measurements::MAX_SAMPLES;

/// No variable or chunk may unpack to more than the largest head takes in double precision.
const MAX_BYTES: usize = 8 * MAX_SAMPLES;

fn damaged(cause: impl std::fmt::Display) -> String {
    format!("it is cut off or damaged ({cause}); copy or download it again")
}

/// Tells what the file may rightly hold, but the reader lacks, from damage.
fn explain(error: Error) -> String {
    match error {
        Error::Context { source, .. } => explain(*source),
        Error::ResourceLimit(_) => {
            format!("it holds more than {MAX_SAMPLES} samples in one piece; thin it or shorten it")
        }
        _ if error.to_string().starts_with("unsupported") => format!(
            "it uses a feature of HDF5 that Earspan cannot read ({error}); save it again without, for example with \
             `h5repack -f NONE old.sofa new.sofa`"
        ),
        _ => damaged(error),
    }
}

fn is_missing(error: &Error) -> bool {
    match error {
        Error::Context { source, .. } => is_missing(source),
        _ => matches!(error, Error::DatasetNotFound(_)),
    }
}

/// An attribute's text; one that is missing or holds none is empty.
fn text(attribute: Result<Attribute, Error>) -> String {
    let text = attribute.and_then(|attribute| attribute.read_string()).unwrap_or_default();
    text.trim_matches([' ', '\0']).into()
}

/// Opens a file for `read`. The remedy says what to choose in place of the wrong kind of file.
///
/// A damaged file must not take a host down with it, whatever the HDF5 parser makes of it.
pub(super) fn parse<T>(
    storage: impl Storage + 'static,
    remedy: &'static str,
    read: fn(&File) -> Result<T, String>,
) -> Result<T, String> {
    let options = OpenOptions::default().with_max_chunk_bytes(MAX_BYTES).with_max_read_bytes(MAX_BYTES);
    // Everything is read once, so a cache of chunks would only take memory.
    let parse = || match Hdf5File::from_storage_with_options(Arc::new(storage), options.with_chunk_cache_bytes(0)) {
        Ok(file) => read(&File { file, remedy }),
        Err(Error::InvalidMagic) => Err(format!("it is not a SOFA file; {remedy}")),
        Err(error) => Err(explain(error)),
    };
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(parse))
        .unwrap_or_else(|_| Err(damaged("its structure is inconsistent")))
}

pub(super) struct File {
    file: Hdf5File,
    remedy: &'static str,
}

impl File {
    pub fn text(&self, name: &str) -> Result<String, String> {
        match self.file.root_group().map_err(explain)?.attribute(name) {
            Err(Error::AttributeNotFound(_)) => Ok(String::new()),
            Err(error) => Err(explain(error)),
            found => Ok(text(found)),
        }
    }

    /// None if the file has no such variable.
    pub fn variable(&self, name: &'static str) -> Result<Option<Variable>, String> {
        match self.file.dataset(name) {
            Ok(dataset) => Ok(Some(Variable { name, dataset })),
            Err(error) if is_missing(&error) => Ok(None),
            Err(error) => Err(explain(error)),
        }
    }

    pub fn required(&self, name: &'static str) -> Result<Variable, String> {
        self.variable(name)?.ok_or_else(|| format!("its {name} is missing; {}", self.remedy))
    }
}

pub(super) struct Variable {
    pub name: &'static str,
    dataset: Dataset,
}

impl Variable {
    pub fn shape(&self) -> Vec<usize> {
        self.dataset.shape().iter().map(|&size| size.try_into().unwrap_or(usize::MAX)).collect()
    }

    pub fn size(&self) -> usize {
        self.shape().into_iter().fold(1, usize::saturating_mul)
    }

    pub fn text(&self, name: &str) -> String {
        text(self.dataset.attribute(name))
    }

    /// The length along an axis of the chunks that it is stored in, each of which can only be unpacked whole.
    pub fn chunk_length(&self, axis: usize) -> Option<usize> {
        self.dataset.chunks()?.get(axis).map(|&length| length.max(1) as usize)
    }

    /// All its numbers. The caller has checked its size.
    pub fn values(&self) -> Result<Vec<f32>, String> {
        self.part(&self.shape().into_iter().map(|size| 0..size).collect::<Vec<_>>())
    }

    /// Its numbers within a range along each axis.
    pub fn part(&self, ranges: &[Range<usize>]) -> Result<Vec<f32>, String> {
        let slice =
            |range: &Range<_>| SliceInfoElem::Slice { start: range.start as u64, end: range.end as u64, step: 1 };
        let part = &SliceInfo { selections: ranges.iter().map(slice).collect() };
        match self.dataset.dtype() {
            Datatype::FloatingPoint { size: 4, .. } => self.read(part, |value: f32| value),
            Datatype::FloatingPoint { size: 8, .. } => self.read(part, |value: f64| value as f32),
            Datatype::FixedPoint { size: 2, signed: true, .. } => self.read(part, |value: i16| value.into()),
            Datatype::FixedPoint { size: 2, .. } => self.read(part, |value: u16| value.into()),
            Datatype::FixedPoint { size: 4, signed: true, .. } => self.read(part, |value: i32| value as f32),
            Datatype::FixedPoint { size: 4, .. } => self.read(part, |value: u32| value as f32),
            Datatype::FixedPoint { size: 8, signed: true, .. } => self.read(part, |value: i64| value as f32),
            Datatype::FixedPoint { size: 8, .. } => self.read(part, |value: u64| value as f32),
            Datatype::FixedPoint { size: 1, signed: true, .. } => self.read(part, |value: i8| value.into()),
            Datatype::FixedPoint { size: 1, .. } => self.read(part, |value: u8| value.into()),
            _ => Err(format!("its {} holds no plain numbers; save it as double, as SOFA asks", self.name)),
        }
    }

    fn read<T: H5Type + Copy>(&self, part: &SliceInfo, convert: fn(T) -> f32) -> Result<Vec<f32>, String> {
        Ok(self.dataset.read_slice::<T>(part).map_err(explain)?.iter().copied().map(convert).collect())
    }

    /// A row for every measurement, from a variable that has one for each or one for all.
    pub fn rows<const WIDTH: usize>(&self, count: usize) -> Result<Vec<[f32; WIDTH]>, String> {
        let values = if [WIDTH, WIDTH * count].contains(&self.size()) { self.values()? } else { vec![] };
        if values.len() < WIDTH || !values.iter().all(|value| value.is_finite()) {
            return Err(format!("its {} does not give finite values for {count} measurements; correct it", self.name));
        }
        Ok(values.as_chunks().0.iter().copied().cycle().take(count).collect())
    }
}
