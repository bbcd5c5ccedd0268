//! A head as users handle it: opened from a file, named, and known by its hash.

use std::path::Path;
use std::sync::{Arc, LazyLock, OnceLock};

use earspan_dsp::direction::Direction;
use earspan_dsp::signal::Fourier;
use rustfft::num_complex::Complex64;
use sha2::{Digest, Sha256};

use super::differences::Differences;
use super::low_band::LowBand;
use super::measurements::Measurements;
use super::sides::Sides;
use super::{packed, sofa};
use crate::error::{Error, read_file};

/// The largest SOFA file of a head, in bytes.
const MAX_FILE_BYTES: usize = 1 << 30;

/// A set of head-related impulse responses. Clones share the data, and heads are equal if their data is.
#[derive(Clone)]
pub struct Head {
    name: Arc<str>,
    hash: Arc<str>,
    file_hash: Option<Arc<str>>,
    /// What was corrected as it was read.
    correction: Option<String>,
    data: Arc<Measurements>,
    low_band: Arc<OnceLock<LowBand>>,
}

impl Head {
    /// The built-in head: the KEMAR of Bill Gardner and Keith Martin (MIT Media Lab, 1994).
    pub fn kemar() -> Self {
        static KEMAR: LazyLock<Head> = LazyLock::new(|| {
            Head::from_sofa("MIT KEMAR", earspan_assets::KEMAR_SOFA.to_vec()).expect("the built-in head is sound")
        });
        KEMAR.clone()
    }

    /// Reads a SOFA file of head-related impulse responses or transfer functions, and names the head after the file.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        Self::from_sofa(&name, read_file(path, MAX_FILE_BYTES)?)
    }

    /// Parses the bytes of a SOFA file.
    pub fn from_sofa(name: &str, bytes: Vec<u8>) -> Result<Self, Error> {
        let file_hash = Some(sha256(&bytes));
        Ok(Self { file_hash, ..Self::corrected(name, sofa::parse(bytes).map_err(Error::Head)?)? })
    }

    /// A head of these responses, by direction, ear and tap.
    pub fn from_responses(
        name: &str,
        rate_hz: f32,
        directions: &[Direction],
        responses: &[f32],
    ) -> Result<Self, Error> {
        let all = Measurements::from_responses(rate_hz, directions, responses);
        Self::corrected(name, all.and_then(|all| sofa::tidied(&all)).map_err(Error::Head)?)
    }

    fn corrected(name: &str, mut data: Measurements) -> Result<Self, Error> {
        let correction = Sides::of(&data).correct(&mut data.directions);
        Ok(Self { correction, ..Self::new(name, data)? })
    }

    pub(crate) fn new(name: &str, data: Measurements) -> Result<Self, Error> {
        data.check().map_err(Error::Head)?;
        let hash = sha256(&packed::pack(&data));
        Ok(Self {
            name: name.into(),
            hash,
            file_hash: None,
            correction: None,
            data: Arc::new(data),
            low_band: Arc::default(),
        })
    }

    /// The head as a preset carries it.
    pub(crate) fn pack(&self) -> Vec<u8> {
        packed::pack(&self.data)
    }

    pub(crate) fn unpack(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        let damaged = || Error::Head("the head's data is cut off or damaged; load the SOFA file again".into());
        Self::new(name, packed::unpack(bytes).ok_or_else(damaged)?)
    }

    /// The file's name, or "MIT KEMAR".
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What to tell the user if the head's cues do not suit its directions, or did not until they were corrected.
    pub fn warning(&self) -> Option<String> {
        Sides::of(self.data()).fault(&self.data().directions).or_else(|| self.correction.clone())
    }

    /// The SHA-256 of the directions, delays and responses, in hexadecimal.
    pub fn hash(&self) -> &str {
        &self.hash
    }

    /// The SHA-256 of the SOFA file. A head that a preset carries has none.
    pub(crate) fn file_hash(&self) -> Option<&str> {
        self.file_hash.as_deref()
    }

    /// Its responses and their directions.
    pub fn data(&self) -> &Measurements {
        &self.data
    }

    /// Both ears' spectra for one measurement, in the lower half of a transform of this size. A noisy bass is repaired.
    pub fn repaired_spectra(&self, direction: usize, fourier: &mut Fourier, size: usize) -> Vec<[Complex64; 2]> {
        let mut spectra = self.data.spectra(direction, fourier, size);
        Differences::repair(&mut spectra, f64::from(self.data.rate_hz) / size as f64, self.low_band());
        spectra
    }

    pub(crate) fn low_band(&self) -> LowBand {
        *self.low_band.get_or_init(|| LowBand::of(&self.data))
    }
}

pub(super) fn sha256(bytes: &[u8]) -> Arc<str> {
    hexadecimal(&Sha256::digest(bytes))
}

pub(super) fn hexadecimal(bytes: &[u8]) -> Arc<str> {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>().into()
}

impl PartialEq for Head {
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash
    }
}

impl std::fmt::Debug for Head {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Head({}, {})", self.name, &self.hash[..12])
    }
}
