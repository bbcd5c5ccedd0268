//! The measured head, the speech and the network that Earspan embeds. The crate's README credits them.
//!
//! ```
//! let seconds = earspan_assets::voices()[0].len() as u32 / earspan_assets::VOICE_RATE_HZ;
//! assert_eq!(seconds, 7);
//! ```

/// The KEMAR dummy head of Bill Gardner and Keith Martin (MIT Media Lab, 1994), as a SOFA file.
pub static KEMAR_SOFA: &[u8] = include_bytes!("../data/kemar.sofa");

/// The trained network's weights, as little-endian floats of 16 bits. `training/weights.py` has their order.
pub static NETWORK_WEIGHTS: &[u8] = include_bytes!("../data/network.f16");

/// The sample rate of [`voices`].
pub const VOICE_RATE_HZ: u32 = 16_000;

/// About seven seconds each of three talkers, from the CMU Sphinx test data. Full scale is 1.
pub fn voices() -> [Vec<f32>; 3] {
    let files: [&[u8]; 3] = [
        include_bytes!("../data/reader.s16"),
        include_bytes!("../data/cards.s16"),
        include_bytes!("../data/numbers.s16"),
    ];
    files.map(|bytes| bytes.as_chunks().0.iter().map(|&pair| f32::from(i16::from_le_bytes(pair)) / 32768.0).collect())
}
