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
        match self.microphones.capsules() {
            Some(capsules) => Receivers::Microphones(capsules),
            None if self.microphones == Microphones::Stereo => Receivers::PanPot,
            None => Receivers::ears(&self.head),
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
            (HeardAs::Recorded, own @ (Microphones::Stereo | Microphones::Pair(_))) => own.clone(),
            _ => Microphones::Ears,
        };
        let head = if let HeardAs::Listener(head) = &self.heard_as { head } else { &self.head };
        Self { head: head.clone(), microphones, heard_as: HeardAs::Recorded, wiring: Wiring::default() }
    }
}
