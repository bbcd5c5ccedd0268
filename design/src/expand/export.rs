//! Filters as files for other tools. Both forms have a channel for each input and ear: input 1 to the left ear, input 1
//! to the right, input 2 to the left, and so on. For two inputs that is the true-stereo order LL, LR, RL, RR.

use super::paper::ExactFilters;

/// Where an extensible WAV header has its loudspeaker positions.
const CHANNEL_MASK: std::ops::Range<usize> = 40..44;

impl ExactFilters {
    fn frames(&self) -> impl Iterator<Item = impl Iterator<Item = f64>> {
        (0..self.taps[0][0].len()).map(|tap| self.taps.iter().flatten().map(move |filter| filter[tap]))
    }

    /// A 32-bit float WAV file.
    pub fn to_wav(&self) -> Vec<u8> {
        let spec = hound::WavSpec {
            channels: 2 * self.taps.len() as u16,
            sample_rate: self.rate_hz,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut file = std::io::Cursor::new(Vec::new());
        hound::WavWriter::new(&mut file, spec)
            .and_then(|mut writer| {
                self.frames().flatten().try_for_each(|tap| writer.write_sample(tap as f32))?;
                writer.finalize()
            })
            .expect("memory takes any WAV file");
        // The channels are no loudspeakers. Left as written, their mask would make a player take one for a subwoofer.
        let mut bytes = file.into_inner();
        bytes[CHANNEL_MASK].fill(0);
        bytes
    }

    /// A table with a row for each tap, in full precision.
    pub fn to_csv(&self) -> String {
        let names: String = (1..=self.taps.len()).map(|input| format!(",in{input}_left,in{input}_right")).collect();
        let rows = self
            .frames()
            .enumerate()
            .map(|(tap, values)| format!("{tap}{}\n", values.map(|value| format!(",{value:e}")).collect::<String>()));
        format!("tap{names}\n{}", rows.collect::<String>())
    }
}
