//! The two ends of Earspan: the receivers that made the input, and those that the output is heard as.

use earspan_dsp::wiring::Wiring;

use super::head::Head;
use super::microphones::Microphones;
use super::receivers::Receivers;

/// Whose cues the output has.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum HeardAs {
    /// A head, a pair or a mix stays what it is. A line is heard as a pair, and other arrays as the setup's head.
    #[default]
    Recorded,
    /// The setup's head, for headphones.
    Head,
    /// A pan-potted mix, for loudspeakers and for a mono sum.
    Stereo,
    /// A listener's own head.
    Listener(Head),
}

/// What was recorded, and who listens.
#[derive(Clone)]
pub struct Recording {
    /// The head that made the recording, or that an array is heard as.
    pub head: Head,
    /// As they are behind the wiring.
    pub microphones: Microphones,
    /// Whose cues the output has.
    pub heard_as: HeardAs,
    /// How the microphones' signals are made from the channels.
    pub wiring: Wiring,
}

impl Recording {
    /// What the recording was made with.
    pub fn input(&self) -> Receivers {
        match (self.microphones.capsules(), &self.microphones) {
            (Some(capsules), _) => Receivers::Microphones(capsules),
            (None, Microphones::Stereo) => Receivers::PanPot,
            (None, &Microphones::Close { distance_m }) => Receivers::Close { distance_m },
            (None, _) => Receivers::ears(&self.head),
        }
    }

    /// Gives `take` the pair that is most like two ears, out of all the channels. It is decoded, if there is anything to
    /// decode, and otherwise keeps its polarities.
    pub(crate) fn with_ear_pair(&self, channels: &[impl AsRef<[f32]>], take: impl FnOnce([&[f32]; 2])) {
        let decoded = self.wiring.decodes().then(|| self.wiring.inputs(channels));
        let input = |input: usize| match &decoded {
            Some(inputs) => inputs.get(input).map(Vec::as_slice),
            None => channels.get(input).map(AsRef::as_ref),
        };
        if let [Some(left), Some(right)] = self.microphones.ear_inputs().map(input) {
            take([left, right]);
        }
    }

    /// What the output is heard as.
    pub(crate) fn output(&self) -> Receivers {
        self.of_output().input()
    }

    /// Whether the output has the cues of the input, or of the middle pair of a line.
    pub(crate) fn is_heard_as_recorded(&self) -> bool {
        let output = self.of_output();
        match (&self.microphones, &output.microphones) {
            (Microphones::Ears, Microphones::Ears) => self.head == output.head,
            (Microphones::Line { .. }, Microphones::Line { .. }) => true,
            (input, output) => input == output,
        }
    }

    /// The output, as a recording in its own right.
    pub(crate) fn of_output(&self) -> Self {
        let microphones = match (&self.heard_as, &self.microphones) {
            (HeardAs::Stereo, _) => Microphones::Stereo,
            (HeardAs::Recorded, &Microphones::Line { spacing_m, .. }) => Microphones::Line { spacing_m, count: 2 },
            (HeardAs::Recorded, own @ (Microphones::Stereo | Microphones::Pair(_) | Microphones::Close { .. })) => {
                own.clone()
            }
            _ => Microphones::Ears,
        };
        let head = if let HeardAs::Listener(head) = &self.heard_as { head } else { &self.head };
        Self { head: head.clone(), microphones, heard_as: HeardAs::Recorded, wiring: Wiring::default() }
    }
}
