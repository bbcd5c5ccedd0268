//! What the map's views are given in each frame.

use earspan_design::Setup;
use earspan_design::internal::expand::Warp;
use earspan_dsp::Settings;
use earspan_dsp::internal::stages::Stage;
use egui::Color32;

use super::position::Positions;
use crate::analysis::tap::Side;
use crate::analysis::{Scene, Source};
use crate::editor::model::effect::Effect;
use crate::editor::model::gestures::Gestures;
use crate::editor::pages::colours;
use crate::editor::widgets::theme;

/// How much of the page's width the view from above takes.
pub const LEFT_SHARE: f32 = 0.44;

/// What every view of the map draws from.
pub struct MapContext<'a> {
    pub setup: &'a Setup,
    pub effect: &'a Effect,
    pub scenes: &'a [Scene; 2],
    pub gestures: &'a mut Gestures,
}

impl MapContext<'_> {
    pub fn positions(&self, side: Side) -> Positions {
        Positions::new(self.setup, side)
    }

    /// The lateral angles of the sector's edges, before Expand.
    pub fn sector(&self) -> [f32; 2] {
        Warp::new(self.setup.warp.as_ref(), &self.gestures.settings).sector_degrees()
    }

    /// The settings without the stages that do not reach the output.
    pub fn audible(&self) -> Settings {
        self.effect.audible(&self.gestures.settings)
    }

    /// The colour of Place, Focus or Expand: grey while it has no effect.
    pub fn colour(&self, stage: Stage) -> Color32 {
        match stage {
            _ if !self.audible().is_active(stage) => theme::IDLE,
            Stage::Place => colours::PLACE,
            Stage::Focus => colours::FOCUS,
            _ => colours::EXPAND,
        }
    }

    /// What a picture is multiplied by, which dims one that is held.
    pub fn tint(&self) -> Color32 {
        if self.scenes[Side::Input as usize].is_held { Color32::from_gray(170) } else { Color32::WHITE }
    }

    /// Each source that reaches the output, as the input and the output have it.
    pub fn routes(&self) -> impl Iterator<Item = [&Source; 2]> {
        let [input, output] = self.scenes;
        output.sources.iter().filter_map(|to| Some([input.sources.iter().find(|from| from.number == to.number)?, to]))
    }

    /// What a panorama shades, by its edges: the sector as that side has it, and on the input the focus.
    pub fn zones(&self, side: Side) -> impl Iterator<Item = ([f32; 2], Color32)> {
        let settings = &self.gestures.settings;
        let (sector, focus) = match side {
            Side::Input => (self.sector(), self.effect.focus_edges(settings)),
            Side::Output => (self.sector().map(|edge| self.effect.heard(edge, settings)), None),
        };
        let focus = focus.map(|edges| (edges, self.colour(Stage::Focus)));
        std::iter::once((sector, self.colour(Stage::Expand))).chain(focus)
    }
}
