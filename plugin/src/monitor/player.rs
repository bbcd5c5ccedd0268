//! Chooses what the monitor loops, and has the worker make it: a demo scene, or in the standalone a sound file.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use earspan_design::signal::resample;
use earspan_design::{Microphones, Setup, demo};
use parking_lot::Mutex;

use super::clip::Clip;
use super::shared::{Monitor, ReadSound};
use crate::session::setup_store::Status;
use crate::session::worker::Jobs;

/// A loop is held in memory. This many seconds of stereo at 48 kHz take 230 MB.
const LONGEST_SECONDS: u32 = 600;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Demo {
    Interview,
    Talkers,
    Room,
    Walker,
}

impl Demo {
    pub const ALL: [Self; 4] = [Self::Interview, Self::Talkers, Self::Room, Self::Walker];

    pub fn name(self) -> &'static str {
        match self {
            Self::Interview => "In a café",
            Self::Talkers => "Three talkers",
            Self::Room => "In a room",
            Self::Walker => "One walks",
        }
    }

    /// Each is made for the setup in use, which therefore need not change. The rooms are simulated for a head only,
    /// and close microphones have no directions to put talkers in.
    pub fn suits(self, status: &Status) -> bool {
        let microphones = &status.setup.microphones;
        let is_pair = microphones.count() == 2 && status.channels >= 2 && status.coefficients.is_some();
        is_pair
            && !matches!(microphones, Microphones::Close { .. })
            && (matches!(self, Self::Talkers | Self::Walker) || *microphones == Microphones::Ears)
    }

    fn render(self, setup: &Setup, rate_hz: u32) -> Result<Clip, String> {
        let scene = match self {
            Self::Interview => demo::interview(&setup.head, rate_hz),
            Self::Talkers => demo::recorded_with(setup, rate_hz, 0.0),
            Self::Room => demo::in_room(&setup.head, rate_hz),
            Self::Walker => demo::recorded_with(setup, rate_hz, 45.0),
        };
        let mut channels = scene.map_err(|error| format!("The demo cannot be played: {error}"))?;
        setup.wiring().undo(&mut channels, 0);
        (0..2).for_each(|channel| channels[channel].rotate_left(setup.wiring().delay(channel, rate_hz)));
        Ok(Clip(channels.into()))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Programme {
    Demo(Demo),
    File(PathBuf),
}

impl Programme {
    pub fn name(&self) -> String {
        match self {
            Self::Demo(demo) => demo.name().into(),
            Self::File(path) => path.file_name().unwrap_or_default().to_string_lossy().into(),
        }
    }
}

/// An open editor's player. It stops when it is dropped.
pub struct Player {
    monitor: Arc<Monitor>,
    jobs: Jobs,
    playing: Option<Programme>,
    /// The rate and the setup that the loop was last ordered for. A file does not depend on the second.
    ordered_for: Option<(u32, Option<Setup>)>,
    /// The number of the latest order. The worker plays no other, and holds the lock while it starts one.
    order: Arc<Mutex<u64>>,
    failed_order: Arc<AtomicU64>,
}

impl Player {
    pub fn new(monitor: Arc<Monitor>, jobs: Jobs) -> Self {
        let playing = monitor.files.clone().and_then(|files| files.first).map(Programme::File);
        let (order, failed_order) = (Arc::new(1.into()), Arc::default());
        Self { monitor, jobs, playing, ordered_for: None, order, failed_order }
    }

    pub fn playing(&self) -> Option<&Programme> {
        self.playing.as_ref()
    }

    pub fn opens_files(&self) -> bool {
        self.monitor.files.is_some()
    }

    pub fn is_track_in_use(&self) -> bool {
        self.monitor.looped.is_track_in_use()
    }

    pub fn play(&mut self, programme: Programme) {
        self.next_order();
        self.playing = Some(programme);
        self.ordered_for = None;
    }

    pub fn stop(&mut self) {
        if self.playing.take().is_some() {
            self.next_order();
            self.monitor.looped.play(Clip::default());
        }
    }

    fn latest_order(&self) -> u64 {
        *self.order.lock()
    }

    fn next_order(&self) -> u64 {
        let mut order = self.order.lock();
        *order += 1;
        *order
    }

    /// Keeps the loop in step with the host and the setup.
    pub fn catch_up(&mut self, status: &Status) {
        self.monitor.looped.free_retired();
        let is_unfit = matches!(self.playing, Some(Programme::Demo(demo)) if !demo.suits(status));
        let is_dismissed = self.monitor.looped.is_dismissed.swap(false, Relaxed);
        if is_unfit || is_dismissed || self.is_track_in_use() || self.failed_order.load(Relaxed) == self.latest_order()
        {
            self.stop();
        }
        let (Some(programme), Some(coefficients)) = (self.playing.clone(), &status.coefficients) else { return };
        let rate_hz = coefficients.rate_hz();
        let wanted = (rate_hz, matches!(programme, Programme::Demo(_)).then(|| as_recorded(&status.setup)));
        if self.ordered_for.as_ref() != Some(&wanted) {
            self.ordered_for = Some(wanted);
            self.order_loop(programme, status.clone(), rate_hz);
        }
    }

    fn order_loop(&self, programme: Programme, status: Status, rate_hz: u32) {
        let (number, latest, failed) = (self.next_order(), self.order.clone(), self.failed_order.clone());
        let monitor = self.monitor.clone();
        self.jobs.push(move |store| {
            let made = match (&programme, &monitor.files) {
                (Programme::Demo(demo), _) => demo.render(&status.setup, rate_hz).map(|clip| (clip, None)),
                (Programme::File(path), Some(files)) => load(files.read, path, rate_hz, status.channels),
                (Programme::File(_), None) => Err("Only the standalone opens sound files".into()),
            };
            let latest = latest.lock();
            match made {
                _ if *latest != number => {}
                Ok((clip, warning)) => {
                    monitor.looped.play(clip);
                    monitor.link.wake();
                    if let Some(warning) = warning {
                        store.set_notice(Some(format!("{} {warning}", programme.name())));
                    }
                }
                Err(error) => {
                    failed.store(number, Relaxed);
                    store.set_notice(Some(error));
                }
            }
        });
    }
}

impl Drop for Player {
    fn drop(&mut self) {
        self.stop();
    }
}

/// The part of a setup that a demo is made for, so that its loop goes on while the rest is compared.
fn as_recorded(setup: &Setup) -> Setup {
    let mut recorded = Setup::default();
    (recorded.head, recorded.microphones) = (setup.head.clone(), setup.microphones.clone());
    (recorded.inverted, recorded.interpolation, recorded.raw) =
        (setup.inverted.clone(), setup.interpolation, setup.raw);
    recorded.offset_ms = setup.offset_ms;
    recorded
}

/// A file at the engine's rate, and what the user should know about it. Mono goes to both ears.
fn load(read: ReadSound, path: &Path, rate_hz: u32, inputs: usize) -> Result<(Clip, Option<String>), String> {
    let (mut channels, file_rate_hz) = read(path, LONGEST_SECONDS)?;
    let frames = channels.first().map_or(0, Vec::len);
    let warning = if channels.len() > inputs {
        Some(format!("has {} channels, of which the first {inputs} are played; see --audio-layout", channels.len()))
    } else {
        let is_cut = frames >= (LONGEST_SECONDS * file_rate_hz) as usize;
        is_cut.then(|| format!("is long, so its first {} minutes are looped", LONGEST_SECONDS / 60))
    };
    channels.truncate(inputs);
    let frames = frames * rate_hz as usize / file_rate_hz as usize;
    channels = resample(channels, [file_rate_hz, rate_hz], frames).collect();
    if let [mono] = &channels[..] {
        channels.push(mono.clone());
    }
    Ok((Clip(channels), warning))
}
