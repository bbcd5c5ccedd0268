//! What the Research page is given in each frame.

use earspan_design::Setup;
use earspan_design::expand::Assessment;
use earspan_dsp::Settings;
use earspan_locate::Cues;

use crate::editor::model::commands::Commands;
use crate::editor::model::effect::Effect;
use crate::editor::model::seats::Seats;

pub struct ResearchContext<'a> {
    pub setup: &'a Setup,
    pub settings: &'a Settings,
    pub effect: &'a Effect,
    pub seats: &'a Seats,
    /// None until the host has activated the plugin.
    pub assessment: Option<&'a Assessment>,
    pub cues: Cues,
    /// Whether the worker may yet change the setup.
    pub is_busy: bool,
    pub commands: &'a Commands,
}
