//! The editor: one file for each widget or page, and here what holds them together.

mod chart;
mod effect;
mod gestures;
mod knob;
mod strip;
mod switch;
mod theme;
mod window;

use std::sync::Arc;

use earspan_design::internal::Warp;
use egui::{Panel, Ui};

use self::chart::{Axis, Chart};
use self::effect::Effect;
use self::gestures::{Gestures, Host};
pub use self::window::{Window, WindowSize};
use crate::rig::{Rig, Status};
use crate::worker::Jobs;

/// All that an open editor holds.
struct View {
    rig: Arc<Rig>,
    jobs: Jobs,
    status: Status,
    effect: Effect,
    gestures: Gestures,
}

impl View {
    fn new(rig: Arc<Rig>, jobs: Jobs) -> Self {
        let status = rig.status_since(None).unwrap_or_default();
        Self { rig, jobs, effect: Effect::new(&status), status, gestures: Gestures::default() }
    }

    fn show(&mut self, ui: &mut Ui, host: &mut dyn Host) {
        ui.set_style(theme::style());
        if let Some(status) = self.rig.status_since(Some(self.status.revision)) {
            (self.effect, self.status) = (Effect::new(&status), status);
        }
        self.gestures.begin_frame(host);
        self.effect.update(&self.status, &self.gestures.settings);
        Panel::bottom("strip").show(ui, |ui| strip::strip(ui, &mut self.gestures));
        ui.label(self.rig.notice().unwrap_or_else(|| self.status.setup.describe()));

        let (sides, warp) =
            (Axis::sides(90.0, 30.0), Warp::new(self.status.setup.warp.as_ref(), &self.gestures.settings));
        let chart = Chart::new(ui, ui.available_rect_before_wrap(), "Where each direction ends up", sides, sides);
        chart.shade(warp.sector_degrees(), theme::EXPAND.gamma_multiply(0.1));
        chart.grid();
        chart.ideal(self.effect.destinations.iter().map(|&(from, _)| (from, warp.apply_degrees(from))), theme::MUTED);
        chart.actual(self.effect.destinations.iter().copied(), theme::EXPAND);
        self.gestures.end_frame(host);
        ui.request_repaint_after_secs(if self.jobs.is_busy() { 0.03 } else { 0.1 });
    }
}
