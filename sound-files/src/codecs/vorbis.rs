//! Vorbis of more than two channels.
//!
//! Symphonia 0.6.1 undoes the steps of channel coupling from the first to the last, and the format (4.3.5) asks for the
//! reverse. Stereo has one step, but 5.1 has several that share a channel.

use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};

const IDENTIFICATION_BYTES: usize = 30;

pub struct Vorbis {
    identification: IdentHeader,
    setup: SetupHeader,
    overlap: PreviousWindowRight,
}

impl Vorbis {
    pub fn new(headers: &[u8]) -> Option<Self> {
        let (identification, setup) = split(headers)?;
        let identification = read_header_ident(identification).ok()?;
        let block_sizes = (identification.blocksize_0, identification.blocksize_1);
        let setup = read_header_setup(setup, identification.audio_channels, block_sizes).ok()?;
        Some(Self { identification, setup, overlap: PreviousWindowRight::new() })
    }

    pub fn rate_hz(&self) -> u32 {
        self.identification.audio_sample_rate
    }

    /// Each channel's sound, unless the packet is damaged. The first packet gives none.
    pub fn decode(&mut self, packet: &[u8]) -> Option<Vec<Vec<f32>>> {
        read_audio_packet_generic(&self.identification, &self.setup, packet, &mut self.overlap).ok()
    }
}

/// The identification and the setup header. Ogg's come end to end. Matroska has the comments between them, and before
/// all three the lengths of two, each a sum of bytes that ends with one below 255.
fn split(headers: &[u8]) -> Option<(&[u8], &[u8])> {
    let [2, rest @ ..] = headers else { return headers.split_at_checked(IDENTIFICATION_BYTES) };
    let mut rest = rest;
    let mut length = || {
        let full = rest.iter().position(|&byte| byte < 255)?;
        Some(255 * full + usize::from(rest.split_off(..=full)?[full]))
    };
    let (identification, comments) = (length()?, length()?);
    Some((rest.get(..identification)?, rest.get(identification + comments..)?))
}
