//! From a recording's channels to the inputs that every stage works on: the offset and the polarities, and then any
//! decoding.

use crate::timing::MAX_CHANNELS;

/// Gains by result and by what it is made from.
pub type Gains = [[f32; MAX_CHANNELS]; MAX_CHANNELS];

/// How the inputs are made from the channels.
#[derive(Clone, Debug, PartialEq)]
pub struct Wiring {
    /// 1 for each channel, or −1 where it is inverted.
    pub polarities: [f32; MAX_CHANNELS],
    /// How late the second channel is against the others.
    pub offset_ms: f32,
    /// By input and channel. It makes left and right of mid and side.
    pub decoder: Gains,
    /// The decoder's inverse.
    pub encoder: Gains,
}

/// One channel's part of one input.
pub(crate) struct Wire {
    pub input: usize,
    pub channel: usize,
    pub gain: f32,
    /// In frames.
    pub delay: usize,
    /// Whether it is that input's first.
    pub is_first: bool,
}

impl Default for Wiring {
    /// Each input is its channel.
    fn default() -> Self {
        let identity = std::array::from_fn(|row| std::array::from_fn(|column| f32::from(row == column)));
        Self { polarities: [1.0; MAX_CHANNELS], offset_ms: 0.0, decoder: identity, encoder: identity }
    }
}

impl Wiring {
    /// Whether it does more than flip polarities.
    pub fn decodes(&self) -> bool {
        self.decoder != Self::default().decoder
    }

    /// The channels that an input is made from, with their gains.
    #[inline(always)]
    pub fn parts(&self, input: usize) -> impl Iterator<Item = (usize, f32)> {
        let gains = self.decoder[input].iter().zip(&self.polarities).map(|(gain, polarity)| gain * polarity);
        gains.enumerate().filter(|&(_, gain)| gain != 0.0)
    }

    /// By how many frames a channel is delayed, so that it is in time with the others.
    pub fn delay(&self, channel: usize, rate_hz: u32) -> usize {
        let early_ms = if channel == 1 { -self.offset_ms } else { self.offset_ms };
        (1e-3 * early_ms.max(0.0) * rate_hz as f32).round() as usize
    }

    /// The parts of so many inputs, in their order.
    pub(crate) fn wires(&self, inputs: usize, rate_hz: u32) -> Vec<Wire> {
        let wires_of = |input: usize| {
            let parts = self.parts(input).enumerate();
            parts.map(move |(part, (channel, gain))| Wire {
                input,
                channel,
                gain,
                delay: self.delay(channel, rate_hz),
                is_first: part == 0,
            })
        };
        (0..inputs).flat_map(wires_of).collect()
    }

    /// The inputs, from all of a recording's channels, which are not delayed.
    pub fn inputs(&self, channels: &[impl AsRef<[f32]>]) -> Vec<Vec<f32>> {
        let input = |(input, own): (usize, &[f32])| {
            let mut sum = vec![0.0; own.len()];
            for (channel, gain) in self.parts(input).filter(|&(channel, _)| channel < channels.len()) {
                sum.iter_mut().zip(channels[channel].as_ref()).for_each(|(sum, sample)| *sum += gain * sample);
            }
            sum
        };
        channels.iter().map(AsRef::as_ref).enumerate().map(input).collect()
    }

    /// Turns inputs of one length back into the channels that would give them, from a frame on.
    pub fn undo(&self, inputs: &mut [Vec<f32>], start: usize) {
        let count = inputs.len().min(MAX_CHANNELS);
        for frame in start..inputs.first().map_or(0, Vec::len) {
            let mut samples = [0.0; MAX_CHANNELS];
            samples.iter_mut().zip(&*inputs).for_each(|(sample, input)| *sample = input[frame]);
            for ((channel, gains), polarity) in inputs.iter_mut().zip(&self.encoder).zip(self.polarities) {
                channel[frame] = polarity * samples[..count].iter().zip(gains).map(|(a, b)| a * b).sum::<f32>();
            }
        }
    }
}
