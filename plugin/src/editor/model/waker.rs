//! Asks for a frame when something that the editor shows has changed on another thread.
//!
//! The window draws only on input or on request, and neither the audio thread nor OSC's can make one. So the analysis
//! thread, which polls anyway, compares a small snapshot.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use earspan_dsp::mixer::STRIPS;
use earspan_dsp::{Control, Settings};

use crate::analysis::Progress;
use crate::analysis::tap::TapReceiver;
use crate::osc::{Osc, OscStatus};
use crate::session::setup_store::SetupStore;

/// The least time between two frames. The map changes every 32 ms, and a longer time would skip some of that.
pub const FRAME: Duration = Duration::from_millis(25);
/// The same where only the meters have news. Longer, and they would be seen to step.
const METER_FRAME: Duration = Duration::from_millis(60);

#[derive(PartialEq)]
struct Snapshot {
    progress: Progress,
    notice: Option<String>,
    is_latency_pending: bool,
    settings: Settings,
    seats: (u64, [bool; STRIPS]),
    set_by_osc: usize,
    osc: OscStatus,
    locked_azimuth: Option<f32>,
}

pub struct Waker {
    /// Set by the first frame. If a frame is asked for before the window shows, baseview waits for it for ever.
    context: Arc<OnceLock<egui::Context>>,
    store: Arc<SetupStore>,
    osc: Arc<Osc>,
    tap_receiver: Arc<TapReceiver>,
    /// What the last frame was asked for with, and when.
    drawn: Option<Snapshot>,
    woken: Instant,
    has_undrawn_sound: bool,
}

impl Waker {
    pub fn new(
        context: Arc<OnceLock<egui::Context>>,
        store: Arc<SetupStore>,
        osc: Arc<Osc>,
        tap_receiver: Arc<TapReceiver>,
    ) -> Self {
        Self { context, store, osc, tap_receiver, drawn: None, woken: Instant::now(), has_undrawn_sound: false }
    }

    pub fn poll(&mut self, progress: Progress, has_sound: bool) {
        self.has_undrawn_sound |= has_sound;
        let Some(context) = self.context.get().filter(|_| self.woken.elapsed() >= FRAME) else { return };
        let snapshot = Some(Snapshot {
            progress,
            notice: self.store.notice(),
            is_latency_pending: self.store.link.is_latency_pending(),
            settings: self.osc.values.in_force(),
            seats: (self.store.seats.revision(), self.store.seats.mixer().solos),
            set_by_osc: Control::ALL.iter().filter(|&&control| self.osc.values.is_set_by_osc(control)).count(),
            osc: self.osc.status(),
            locked_azimuth: self.tap_receiver.locked_azimuth(),
        });
        if snapshot != self.drawn || (self.has_undrawn_sound && self.woken.elapsed() >= METER_FRAME) {
            // egui takes a frame's time off each delay. With none left, the window would not pace this frame.
            context.request_repaint_after_secs(context.input(|input| input.predicted_dt) + 1e-3);
            self.drawn = snapshot;
            self.woken = Instant::now();
            self.has_undrawn_sound = false;
        }
    }
}
