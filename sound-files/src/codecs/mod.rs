//! Turns packets into sound. Symphonia does, apart from Opus and Vorbis of more than two channels.

mod contain;
pub mod he_aac;
mod opus;
mod vorbis;

use anyhow::{Result, bail};
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_OPUS, CODEC_ID_VORBIS};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::packet::Packet;

pub use self::contain::contain;
use self::opus::Opus;
use self::vorbis::Vorbis;
use super::decoder::{Description, needs_ffmpeg};

/// The decoder of one track.
pub enum Codec {
    Symphonia(Box<dyn AudioDecoder>),
    Opus(Opus),
    Vorbis(Box<Vorbis>),
}

/// The error for an encoding that has no decoder.
pub fn unsupported() -> anyhow::Error {
    needs_ffmpeg("Earspan has no decoder for its sound")
}

impl Codec {
    /// The decoder, and what it will give.
    pub fn new(parameters: &AudioCodecParameters) -> Result<(Self, Description)> {
        let header = parameters.extra_data.as_deref().unwrap_or_default();
        if parameters.codec == CODEC_ID_OPUS {
            let opus = Opus::new(header)?;
            let description = Description::new(opus::RATE_HZ, opus.channels())?;
            return Ok((Self::Opus(opus), description));
        }
        let options = AudioDecoderOptions::default();
        let decoder = contain(|| symphonia::default::get_codecs().make_audio_decoder(parameters, &options));
        let decoder = decoder.map_err(|_| match parameters.codec {
            CODEC_ID_AAC => needs_ffmpeg("its sound is not plain mono or stereo AAC (AAC-LC)"),
            _ => unsupported(),
        })?;
        // An MP4 file may state two channels and any rate, and leave the truth to the encoding's own header.
        let decoded = decoder.last_decoded().spec().clone();
        let stated = parameters.channels.as_ref().map_or(0, |channels| channels.count());
        let description = match decoded.channels().count() {
            0 if stated == 0 => bail!(unsupported()),
            0 => Description::new(parameters.sample_rate.unwrap_or(0), stated)?,
            channels => Description::new(decoded.rate(), channels)?,
        };
        if parameters.codec == CODEC_ID_VORBIS && description.channels > 2 {
            let vorbis = contain(|| Ok(Vorbis::new(header))).ok().flatten().ok_or_else(unsupported)?;
            return Ok((Self::Vorbis(Box::new(vorbis)), description));
        }
        Ok((Self::Symphonia(decoder), description))
    }

    /// The frames of the encoder's delay, if the encoding's header states them and the decoder leaves them in.
    pub fn delay(&self) -> u64 {
        if let Self::Opus(opus) = self { opus.delay() } else { 0 }
    }

    /// Replaces each channel by a packet's sound. Gives the rate and the number of channels that the packet has.
    pub fn decode(&mut self, packet: &Packet, channels: &mut [Vec<f32>]) -> Result<(u32, usize), Error> {
        contain(|| {
            let (rate_hz, sound) = match self {
                Self::Symphonia(decoder) => {
                    let sound = decoder.decode(packet)?;
                    let count = sound.spec().channels().count();
                    if count == channels.len() {
                        channels.iter_mut().for_each(|channel| channel.resize(sound.frames(), 0.0));
                        sound.copy_to_slice_planar::<f32, _>(channels);
                    }
                    return Ok((sound.spec().rate(), count));
                }
                Self::Opus(opus) => (opus::RATE_HZ, opus.decode(&packet.data).map(|it| (it, opus.is_surround()))),
                Self::Vorbis(vorbis) => (vorbis.rate_hz(), vorbis.decode(&packet.data).map(|it| (it, true))),
            };
            let (sound, is_surround) = sound.ok_or(Error::DecodeError("a damaged packet"))?;
            let order = if is_surround { wav_order(sound.len()) } else { &[] };
            for (index, channel) in channels.iter_mut().enumerate().take(sound.len()) {
                let samples = &sound[order.get(index).copied().unwrap_or(index)];
                let end = samples.len().saturating_sub(packet.trim_end.get() as usize);
                channel.clear();
                channel.extend(samples.get(packet.trim_start.get() as usize..end).unwrap_or_default());
            }
            Ok((rate_hz, sound.len()))
        })
    }
}

/// For each loudspeaker in a WAV file's order, its channel in that of Vorbis and Opus. Empty if they agree.
fn wav_order(channels: usize) -> &'static [usize] {
    match channels {
        3 => &[0, 2, 1],
        5 => &[0, 2, 1, 3, 4],
        6 => &[0, 2, 1, 5, 3, 4],
        7 => &[0, 2, 1, 6, 5, 3, 4],
        8 => &[0, 2, 1, 7, 5, 6, 3, 4],
        _ => &[],
    }
}
