//! What the analysis thread and its owner tell each other.

use earspan_dsp::Settings;
use earspan_locate::{Cues, Sighting};
use parking_lot::Mutex;

use super::hint_watch::Hints;
use super::loudness::Reading;
use super::scene::{Row, Scene};

pub type SharedState = Mutex<AnalysisState>;

#[derive(Default)]
pub struct AnalysisState {
    /// An open editor's, which are ahead of the host's in a gesture.
    pub settings: Settings,
    pub cues: Cues,
    /// Whether the editor shows the map. The scene rests while it does not.
    pub is_map_shown: bool,
    /// Whether the input is a demo, which says nothing of the track.
    pub is_demo: bool,
    /// For OSC: the input's sources that are sounding, and the ids of all that are known.
    pub sightings: Vec<Sighting>,
    pub known: Vec<u64>,
    /// The input, steadied for the eye.
    pub scene: Scene,
    /// Position against frequency of an output that is panned, and the settings that it was heard with.
    pub output_spectrum: Option<(Vec<Row>, Settings)>,
    pub hints: Hints,
    pub loudness: Reading,
    /// Whether the loudness meter is to start anew.
    pub(super) is_loudness_stale: bool,
    pub is_sounding: bool,
    /// Lets a test tell a thread that has nothing to report from one that has not run yet.
    #[cfg(test)]
    pub polls: usize,
}

impl AnalysisState {
    pub fn restart_loudness(&mut self) {
        (self.loudness, self.is_loudness_stale) = (Reading::default(), true);
    }
}
