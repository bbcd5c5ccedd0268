//! Opus, by its identification header (RFC 7845, 5.1). Symphonia 0.6.1 finds its packets, but has no decoder.

use anyhow::{Result, anyhow, bail, ensure};
use opus_rs::multistream::{ChannelMappingTable, MultistreamDecoder};

use super::super::decoder::{MAX_FILE_CHANNELS, REPLACE, needs_ffmpeg};

/// Opus is decoded at this rate, whatever the encoder was given.
pub const RATE_HZ: u32 = 48_000;
/// The most that a packet may hold: 120 ms.
const MAX_PACKET_FRAMES: usize = 5760;
const SURROUND_FAMILY: u8 = 1;
const SILENT_CHANNEL: u8 = 255;

pub struct Opus {
    decoder: MultistreamDecoder,
    /// Room for the longest packet, interleaved.
    samples: Vec<f32>,
    delay: u16,
    gain: f32,
    family: u8,
}

impl Opus {
    pub fn new(header: &[u8]) -> Result<Self> {
        let Some(&[version, channels, a, b, _, _, _, _, c, d, family, ref table @ ..]) =
            header.strip_prefix(b"OpusHead")
        else {
            bail!("its Opus header is damaged; {REPLACE}");
        };
        // Version 0 is MP4's form of the header (`dOps`), which is big-endian.
        let number = if version == 0 { u16::from_be_bytes } else { u16::from_le_bytes };
        let count = usize::from(channels);
        let (streams, coupled, mapping) = match (family, table) {
            (0, _) if (1..=2).contains(&count) => (1, count - 1, &[0, 1][..count]),
            (1 | 2 | 255, [streams, coupled, mapping @ ..]) if mapping.len() >= count => {
                (usize::from(*streams), usize::from(*coupled), &mapping[..count])
            }
            _ => bail!(needs_ffmpeg(format!("its Opus channels are mapped by family {family}"))),
        };
        ensure!(
            streams + coupled <= MAX_FILE_CHANNELS,
            "its Opus streams hold more than {MAX_FILE_CHANNELS} channels; export only the channels that you need"
        );
        let is_mapped = |&channel: &u8| channel == SILENT_CHANNEL || usize::from(channel) < streams + coupled;
        ensure!(streams >= coupled.max(1) && mapping.iter().all(is_mapped), "its Opus header is damaged; {REPLACE}");
        let gain_db = f32::from(number([c, d]).cast_signed()) / 256.0;
        let (stream_count, coupled_count) = (streams as u8, coupled as u8);
        let table = ChannelMappingTable { channels, stream_count, coupled_count, mapping: mapping.into() };
        let decoder = MultistreamDecoder::new(RATE_HZ.cast_signed(), table)
            .map_err(|cause| anyhow!("its Opus header is damaged ({cause}); {REPLACE}"))?;
        let samples = vec![0.0; MAX_PACKET_FRAMES * count];
        Ok(Self { decoder, samples, delay: number([a, b]), gain: 10f32.powf(gain_db / 20.0), family })
    }

    pub fn channels(&self) -> usize {
        self.samples.len() / MAX_PACKET_FRAMES
    }

    /// The frames at the start that are not meant to be heard.
    pub fn delay(&self) -> u64 {
        self.delay.into()
    }

    /// Whether its channels are loudspeakers in the order of Vorbis.
    pub fn is_surround(&self) -> bool {
        self.family == SURROUND_FAMILY
    }

    /// Each channel's sound, unless the packet is damaged.
    pub fn decode(&mut self, packet: &[u8]) -> Option<Vec<Vec<f32>>> {
        let frames = self.decoder.decode(packet, MAX_PACKET_FRAMES, &mut self.samples).ok()?;
        let count = self.channels();
        let samples = &self.samples[..frames * count];
        let channel = |index: usize| samples.chunks_exact(count).map(|frame| self.gain * frame[index]).collect();
        Some((0..count).map(channel).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::super::contain;
    use super::*;

    const STEREO: &[u8] = b"OpusHead\x01\x02\x38\x01\x80\xBB\0\0\0\0\0";

    #[test]
    fn any_packet_gives_channels_of_one_length_or_nothing() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut opus = Opus::new(STEREO).unwrap();
        let mut decoded = 0;
        for _ in 0..10_000 {
            let packet: Vec<u8> = (0..random.usize(..400)).map(|_| random.u8(..)).collect();
            if let Ok(Some(sound)) = contain(|| Ok(opus.decode(&packet))) {
                assert!(sound.len() == 2 && sound[0].len() == sound[1].len());
                decoded += 1;
            }
        }
        assert!(decoded > 2500, "a quarter of all packets are of one frame, and valid: {decoded}");
    }

    #[test]
    fn a_header_gives_the_delay_and_the_gain_in_either_order_of_bytes() {
        let little = Opus::new(&[&STEREO[..16], b"\0\x14\0"].concat()).unwrap();
        let big = Opus::new(b"OpusHead\0\x02\x01\x38\0\0\xBB\x80\x14\0\0").unwrap();
        for opus in [little, big] {
            assert!(opus.delay() == 312 && (opus.gain - 10.0).abs() < 1e-5);
        }
        let message = |table: &[u8]| Opus::new(&[&STEREO[..18], table].concat()).err().unwrap().to_string();
        assert!(message(&[255, 64, 1, 0, 1]).contains("more than 64 channels"));
        assert!(message(&[1, 1, 1, 0, 2]).contains("damaged") && message(&[3]).contains("family 3"));
    }
}
