//! A measured head: a pair of impulse responses for each of many directions.

mod packed;
mod sofa;

use std::f64::consts::TAU;
use std::path::Path;
use std::sync::{Arc, LazyLock};

use earspan_dsp::Ear;
use earspan_dsp::internal::{Direction, Fourier, unpack};
use rustfft::num_complex::{Complex32, Complex64};
use sha2::{Digest, Sha256};

use crate::error::{Error, read_file};

/// The largest SOFA file, in bytes.
const MAX_FILE_BYTES: usize = 1 << 30;
/// The most directions in a head.
const MAX_DIRECTIONS: usize = 20_000;
/// The most samples in a head. At this size a plugin's state is 214 MB, within the 256 MiB that its wrapper loads.
const MAX_SAMPLES: usize = 40_000_000;
/// The most taps in a response at up to 48 kHz. Higher rates may have as many more as last equally long.
const MAX_TAPS: usize = 2048;
const RATES_HZ: [f32; 2] = [8_000.0, 384_000.0];
/// The most by which two responses' delays may differ.
const MAX_DELAY_SECONDS: f32 = 0.02;

/// A set of head-related impulse responses. Clones share the data, and heads are equal if their data is.
#[derive(Clone)]
pub struct Head {
    name: Arc<str>,
    hash: Arc<str>,
    data: Arc<Measurements>,
}

/// What Earspan keeps of a SOFA file.
#[derive(Debug)]
pub(crate) struct Measurements {
    pub rate_hz: f32,
    pub taps: usize,
    pub directions: Vec<Direction>,
    /// How many samples later than stored each direction's responses arrive. The least is 0.
    pub delays: Vec<[f32; 2]>,
    /// By direction, ear and tap.
    pub responses: Vec<f32>,
}

impl Measurements {
    pub fn response(&self, direction: usize, ear: Ear) -> &[f32] {
        &self.responses[(2 * direction + ear as usize) * self.taps..][..self.taps]
    }

    /// Both ears' spectra in one, without their delays: that of left + i × right.
    pub fn packed_spectrum(&self, direction: usize, fourier: &mut Fourier, size: usize) -> Vec<Complex32> {
        let [left, right] = Ear::BOTH.map(|ear| self.response(direction, ear));
        let mut both: Vec<_> = left.iter().zip(right).map(|(&left, &right)| Complex32::new(left, right)).collect();
        both.resize(size, Complex32::ZERO);
        fourier.forward(&mut both);
        both
    }

    /// Both ears' spectra with their delays, in the lower half of the bins of a transform of this size.
    pub fn spectra(&self, direction: usize, fourier: &mut Fourier, size: usize) -> Vec<[Complex64; 2]> {
        let both = self.packed_spectrum(direction, fourier, size);
        let steps = self.delays[direction].map(|delay| Complex64::cis(-TAU * f64::from(delay) / size as f64));
        let mut turns = [Complex64::ONE; 2];
        let bin = |bin: usize| {
            let ears = unpack(both[bin], both[(size - bin) % size]);
            let ears = [0, 1].map(|ear| Complex64::new(ears[ear].re.into(), ears[ear].im.into()) * turns[ear]);
            turns = [0, 1].map(|ear| turns[ear] * steps[ear]);
            ears
        };
        (0..size / 2).map(bin).collect()
    }

    /// The measurement with the least cost.
    pub fn best(&self, cost: impl Fn(Direction) -> f32) -> usize {
        let costs = self.directions.iter().map(|&direction| cost(direction)).enumerate();
        costs.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
    }

    fn longest(rate_hz: f32) -> usize {
        (MAX_TAPS as f32 * (rate_hz / 48_000.0).max(1.0)).ceil() as usize
    }

    fn check(&self) -> Result<(), String> {
        let lateral = |sign: f32| self.directions.iter().any(|direction| sign * direction.lateral() > 25.0);
        let delays = 0.0..=MAX_DELAY_SECONDS * self.rate_hz;
        let heard =
            |ear| (0..self.directions.len()).all(|index| self.response(index, ear).iter().any(|&tap| tap != 0.0));
        let fault = if !(RATES_HZ[0]..=RATES_HZ[1]).contains(&self.rate_hz) {
            format!("its sample rate is {} Hz, outside {} to {} Hz", self.rate_hz, RATES_HZ[0], RATES_HZ[1])
        } else if !(1..=Self::longest(self.rate_hz)).contains(&self.taps) {
            format!("its responses have {} taps", self.taps)
        } else if !self.directions.iter().all(|&direction| (direction.dot(direction) - 1.0).abs() < 1e-3) {
            "one of its source positions has no direction".into()
        } else if !self.responses.iter().all(|tap| tap.abs() < 1e12) {
            "its responses hold values that are not finite, or beyond 1e12".into()
        } else if !self.delays.as_flattened().iter().all(|delay| delays.contains(delay)) {
            format!("its delays differ by more than {} ms", 1000.0 * MAX_DELAY_SECONDS)
        } else if self.directions.len() < 3 || !lateral(1.0) || !lateral(-1.0) {
            "it needs at least three directions, reaching beyond 25° on both the left and the right".into()
        } else if !heard(Ear::Left) || !heard(Ear::Right) {
            "some of its responses are silent".into()
        } else {
            return Ok(());
        };
        Err(format!("{fault}; choose another head"))
    }
}

impl Head {
    /// The built-in head: the KEMAR of Bill Gardner and Keith Martin (MIT Media Lab, 1994).
    pub fn kemar() -> Self {
        static KEMAR: LazyLock<Head> = LazyLock::new(|| {
            Head::from_sofa("MIT KEMAR", earspan_assets::KEMAR_SOFA.to_vec()).expect("the built-in head is sound")
        });
        KEMAR.clone()
    }

    /// Reads a SOFA file of the SimpleFreeFieldHRIR convention, and names the head after the file.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        Self::from_sofa(&name, read_file(path, MAX_FILE_BYTES)?)
    }

    /// Parses the bytes of a SOFA file.
    pub fn from_sofa(name: &str, bytes: Vec<u8>) -> Result<Self, Error> {
        Self::new(name, sofa::parse(bytes).map_err(Error::Head)?)
    }

    pub(crate) fn new(name: &str, data: Measurements) -> Result<Self, Error> {
        data.check().map_err(Error::Head)?;
        let hash: String = Sha256::digest(packed::pack(&data)).iter().map(|byte| format!("{byte:02x}")).collect();
        Ok(Self { name: name.into(), hash: hash.into(), data: Arc::new(data) })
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

    /// The SHA-256 of the directions, delays and responses, in hexadecimal.
    pub fn hash(&self) -> &str {
        &self.hash
    }

    pub(crate) fn data(&self) -> &Measurements {
        &self.data
    }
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
