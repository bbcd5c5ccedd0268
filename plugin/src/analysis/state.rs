//! What the analysis thread and its owner tell each other.

use earspan_design::Cues;
use earspan_design::internal::locate::Sighting;
use earspan_dsp::Settings;

use super::hint_watch::Hints;
use super::scene::{Row, Scene};

#[derive(Default)]
pub struct AnalysisState {
    pub settings: Settings,
    pub cues: Cues,
    /// Whether the editor shows the map. Locate rests while it does not.
    pub is_map_shown: bool,
    /// For OSC: the input's sources that are sounding, and the numbers of all that are known.
    pub sightings: Vec<Sighting>,
    pub seats: Vec<usize>,
    /// The input, steadied for the eye.
    pub scene: Scene,
    /// Position against frequency of an output that is panned, and the settings that it was heard with.
    pub output_spectrum: Option<(Vec<Row>, Settings)>,
    pub hints: Hints,
    pub is_sounding: bool,
    /// Lets a test tell a thread that has nothing to report from one that has not run yet.
    #[cfg(test)]
    pub polls: usize,
}
