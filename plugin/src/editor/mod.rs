//! The editor: one file for each widget or page, and here what holds them together.

mod chart;
mod effect;
mod gestures;
mod knob;
mod map;
mod strip;
mod switch;
mod theme;
mod window;

use std::sync::Arc;

use egui::{Panel, Ui};

use self::effect::Effect;
use self::gestures::{Gestures, Host};
use self::map::{MapPage, Stage};
pub use self::window::{Window, WindowSize};
use crate::analysis::{Analysis, Scene};
use crate::rig::{Rig, Status};
use crate::tap::Outlet;
use crate::worker::Jobs;

/// All that an open editor holds.
struct View {
    rig: Arc<Rig>,
    jobs: Jobs,
    status: Status,
    effect: Effect,
    gestures: Gestures,
    analysis: Analysis,
    scenes: [Scene; 2],
    map: MapPage,
}

impl View {
    fn new(rig: Arc<Rig>, jobs: Jobs, outlet: Arc<Outlet>) -> Self {
        let status = rig.status_since(None).unwrap_or_default();
        Self {
            analysis: Analysis::start(rig.clone(), outlet),
            scenes: Default::default(),
            map: MapPage::default(),
            rig,
            jobs,
            effect: Effect::new(&status),
            status,
            gestures: Gestures::default(),
        }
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

        self.exchange_with_analysis();
        let (status, effect, scenes) = (&self.status, &self.effect, &self.scenes);
        self.map.show(ui, &mut Stage { status, effect, scenes, gestures: &mut self.gestures });
        self.gestures.end_frame(host);
        ui.request_repaint();
    }

    fn exchange_with_analysis(&mut self) {
        let mut board = self.analysis.board();
        board.settings = self.gestures.settings;
        for (shown, scene) in
            self.scenes.iter_mut().zip(&board.scenes).filter(|(shown, new)| shown.revision != new.revision)
        {
            shown.clone_from(scene);
        }
    }
}
