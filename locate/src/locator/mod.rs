//! The stream of sound, cut into hops and handed to a method, and the sources that come of it.

mod stretches;

use earspan_design::recording::Receivers;
use earspan_design::setup::timing;
use earspan_design::{Error, Microphones, Setup};
use earspan_dsp::sources::{LATERAL_CELLS, SPREAD, Track, Tracker};
use earspan_dsp::wiring::Wiring;

pub use self::stretches::Stretches;
use crate::axis::Axis;
use crate::cues::Cues;
use crate::delays::Delays;
use crate::detection::{self, Detection};
use crate::faults::{Fault, FaultDetector};
use crate::histogram::{Histogram, Vote};
use crate::history::TrackHistory;
use crate::levels::{FRAME_HOPS, Level, Levels, WINDOW_HOPS};
use crate::likelihood::{FitMode, Likelihood};
use crate::observer::{Observation, Observer, Plan};
use crate::pan::PanSpectrum;
use crate::source::{Method, Sighting, Source};
use crate::sphere::Sphere;
use crate::uncertainty::VoteStatistics;
use crate::voting::Voting;
use crate::window::Window;

const HOP_SECONDS: f32 = 0.004;
/// The hops between two updates of the tracks: about a thirtieth of a second.
const HOPS_PER_UPDATE: u64 = 8;
/// The number of votes at which a source is 63 % sure to be there.
const PRESENCE_VOTES: f32 = 4.0;
/// A track is half settled at this strength, or at this speed in cells a second.
const SETTLED_STRENGTH: f32 = 40.0;
const SETTLED_SPEED: f32 = 6.0;

/// Finds the sources in a stream of sound, in constant memory.
pub struct Locator {
    plan: Plan,
    receivers: Receivers,
    pair: [usize; 2],
    fault_detector: Option<FaultDetector>,
    /// The receivers that are analysed, once some have been left out.
    rest: Option<Receivers>,
    wiring: Wiring,
    cues: Cues,
    axis: Axis,
    observer: Observer,
    delays: Delays,
    pan: Option<PanSpectrum>,
    sphere: Option<Sphere>,
    history: TrackHistory,
    window: Window,
    hops: u64,
    levels: Levels,
    /// The sum of the direction-time image's columns since it was last taken, and their number.
    column: Histogram,
    column_hops: usize,
}

impl Locator {
    /// A locator for recordings made with this setup, at a sample rate from 8 to 384 kHz.
    pub fn new(setup: &Setup, rate_hz: u32, method: Method) -> Result<Self, Error> {
        setup.check()?;
        timing(rate_hz)?;
        let recording = setup.recording();
        let is_coincident = recording.microphones.is_coincident();
        if is_coincident && method != Method::Likelihood {
            let name = if method == Method::Correlation { "correlation" } else { "two-source" };
            return Err(Error::Setting(format!(
                "the {name} method measures delays, and a mix or coincident microphones have none; choose the likelihood method"
            )));
        }
        let receivers = recording.input();
        let pair = recording.microphones.ear_inputs();
        let hop = 16 * (HOP_SECONDS * rate_hz as f32 / 16.0).round() as usize;
        // The correlation method keeps to its paper's short windows.
        let size = hop * if method == Method::Correlation { 3 } else { 8 };
        // The two-source method hears one pair, however many microphones there are.
        let axis = if method == Method::TwoSource { Axis::Lateral } else { Axis::of(&receivers) };
        // Decoding spreads one microphone's fault over several inputs.
        let array = recording.microphones.capsules().filter(|it| it.len() > 2 && !recording.wiring.decodes());
        let has_sphere = method == Method::Likelihood && recording.microphones == Microphones::Ears;
        let (kept, limit_hz) = ((0..receivers.count()).collect(), f32::INFINITY);
        let plan =
            Plan { method, rate_hz, size, hop, kept, pair, limit_hz, has_onsets: has_sphere, has_pan: is_coincident };
        let levels = Levels::new(recording.input(), axis, rate_hz, hop);
        Ok(Self {
            observer: Observer::new(&plan, &receivers, levels.meter()),
            plan,
            axis,
            pan: is_coincident.then(|| PanSpectrum::new(rate_hz, size)),
            window: Window::new(receivers.count(), WINDOW_HOPS * hop, hop),
            fault_detector: array.map(|capsules| FaultDetector::new(capsules, rate_hz, WINDOW_HOPS * hop)),
            rest: None,
            receivers,
            pair,
            wiring: recording.wiring.clone(),
            cues: Cues::All,
            delays: Delays::new(axis.cells()),
            sphere: has_sphere.then(|| Sphere::new(&recording.head, rate_hz)),
            history: TrackHistory::new(axis),
            hops: 0,
            levels,
            column: Histogram::new(Axis::Lateral),
            column_hops: 0,
        })
    }

    /// Chooses the cues of the likelihood, at any time.
    pub fn set_cues(&mut self, cues: Cues) {
        self.cues = cues;
    }

    /// From now on, finds lateral angles from below this frequency alone. Expand without Follow moves only its band, so
    /// that is where its result shows. Below 4 kHz nothing tells front from back or up from down, so with such a limit
    /// sources are reported in front and on the horizon.
    pub fn listen_below(&mut self, hertz: f32) {
        self.sphere.iter_mut().for_each(|sphere| sphere.limit_hz = hertz);
        self.observer.voting.listen_below(hertz);
        self.plan.limit_hz = hertz;
    }

    /// Hears the next frames.
    ///
    /// # Panics
    /// If there is not a channel for each of the setup's microphones, all of one length.
    pub fn hear(&mut self, channels: &[&[f32]]) {
        let decoded = self.decode(channels);
        let mut start = 0;
        while self.fill_window(channels, decoded.as_deref(), &mut start) {
            if let Some(fault) = self.examine(self.hops + 1) {
                self.leave_out(fault);
            }
            let window = self.window.last(WINDOW_HOPS * self.plan.hop);
            let mut observation = self.observer.observe(&self.plan, &window, self.hops + 1);
            self.levels.hear(&observation.votes, observation.levels.take());
            self.integrate(&observation);
            self.window.advance();
        }
    }

    /// The inputs, if they are not the channels themselves.
    fn decode(&self, channels: &[&[f32]]) -> Option<Vec<Vec<f32>>> {
        assert_eq!(channels.len(), self.window.channels(), "each microphone needs a channel");
        self.wiring.decodes().then(|| self.wiring.inputs(channels))
    }

    /// Takes frames from `start` on, and says whether they complete a hop.
    fn fill_window(&mut self, channels: &[&[f32]], decoded: Option<&[Vec<f32>]>, start: &mut usize) -> bool {
        let end = channels[0].len().min(*start + self.window.missing());
        for (index, &channel) in channels.iter().enumerate() {
            let (input, polarity) = decoded.map_or((channel, self.wiring.polarities[index]), |it| (&it[index], 1.0));
            self.window.extend(index, &input[*start..end], polarity);
        }
        *start = end;
        let is_complete = self.window.missing() == 0;
        if is_complete {
            self.window.remove_glitch();
        }
        is_complete
    }

    /// Looks for a fault in the window that ends with the hop of this number.
    fn examine(&mut self, number: u64) -> Option<Fault> {
        let fault_detector = self.fault_detector.as_mut().filter(|_| number.is_multiple_of(FRAME_HOPS as u64))?;
        fault_detector.hear(&self.window.last(WINDOW_HOPS * self.plan.hop))
    }

    fn new_observer(&self) -> Observer {
        Observer::new(&self.plan, self.rest.as_ref().unwrap_or(&self.receivers), self.levels.meter())
    }

    /// The channels of an array, counted from 0, that have proven noisy or dead. Each is left out from then on, if the
    /// others tell the same directions apart.
    pub fn faulty_microphones(&self) -> Vec<usize> {
        let mut faulty =
            self.fault_detector.as_ref().map(|fault_detector| fault_detector.faulty.clone()).unwrap_or_default();
        faulty.sort_unstable();
        faulty
    }

    /// Goes on without the faulty microphones. What was found with one that was never healthy is forgotten.
    fn leave_out(&mut self, fault: Fault) {
        let (Receivers::Microphones(capsules), faulty) = (&self.receivers, self.faulty_microphones()) else { return };
        let kept: Vec<usize> = (0..capsules.len()).filter(|channel| !faulty.contains(channel)).collect();
        let capsules: Vec<_> = kept.iter().map(|&channel| capsules[channel]).collect();
        let rest = Microphones::Array(capsules.clone());
        let receivers = Receivers::Microphones(capsules.clone());
        if Axis::of(&receivers) != Axis::of(&self.receivers) || !rest.tells_sides() {
            return;
        }
        let places = self.pair.map(|ear| kept.iter().position(|&channel| channel == ear));
        self.plan.pair = if let [Some(left), Some(right)] = places { [left, right] } else { rest.ear_inputs() };
        self.plan.kept = kept;
        let Plan { rate_hz, size, hop, .. } = self.plan;
        let earlier = std::mem::replace(&mut self.levels, Levels::new(receivers, self.axis, rate_hz, hop));
        self.rest = Some(Receivers::Microphones(capsules));
        self.observer = self.new_observer();
        self.delays = Delays::new(self.axis.cells());
        self.pan.iter_mut().for_each(|pan| *pan = PanSpectrum::new(rate_hz, size));
        if fault.is_new {
            self.levels.continue_from(earlier);
        } else {
            self.history = TrackHistory::new(self.axis);
        }
    }

    /// Takes in the next hop's results, apart from its levels, and tells whether the tracks were updated.
    fn integrate(&mut self, seen: &Observation) -> bool {
        let Plan { method, rate_hz, size, hop, .. } = self.plan;
        self.hops += 1;
        let frames = self.hops * hop as u64;
        let middle = frames.saturating_sub(size as u64 / 2);
        if let (Some(sphere), Voting::Phase(voter), [_, ..]) = (&mut self.sphere, &self.observer.voting, &*seen.onsets)
        {
            let cells = sounding_cells(&self.history, self.axis, &seen.votes);
            sphere.attribute(&seen.onsets, &cells, voter, &seen.spectrum);
        }
        if let Some(scores) = &seen.scores {
            let column = self.axis.fold(scores);
            self.column.sums.iter_mut().zip(column).for_each(|(sum, score)| *sum += f64::from(score.max(0.0)));
        }
        self.pan.iter_mut().for_each(|pan| pan.hear(&seen.pans));
        seen.delays.iter().for_each(|&delay| self.delays.add(delay));
        self.column_hops += 1;
        for &vote in &seen.votes {
            self.history.add(vote, middle as f64 / f64::from(rate_hz));
            if method != Method::Correlation {
                self.column.add(Vote { cell: self.axis.lateral_cell(vote.cell), ..vote });
            }
        }
        let is_update = self.hops.is_multiple_of(HOPS_PER_UPDATE);
        if is_update {
            let interval_seconds = self.update_frames() as f32 / rate_hz as f32;
            self.history.update(frames as f64 / f64::from(rate_hz), interval_seconds);
            self.sphere.iter_mut().for_each(|sphere| sphere.forget(interval_seconds));
            self.pan.iter_mut().for_each(|pan| pan.forget(interval_seconds));
        }
        is_update
    }

    /// [`Self::sightings`] change once in this many frames.
    pub fn update_frames(&self) -> usize {
        self.plan.hop * HOPS_PER_UPDATE as usize
    }

    fn likelihood(&self, cell: f32, mode: FitMode) -> Likelihood {
        match &self.sphere {
            Some(sphere) => sphere.likelihood(cell, self.cues, mode),
            None if self.axis == Axis::Circle => Likelihood::bearing(self.axis.azimuth(cell)),
            None => Likelihood::cone(self.axis.lateral_cell(cell)),
        }
    }

    /// The sources of all that has been heard, strongest first: the best `count` of them if that is given, as far as
    /// there is any sign of so many, and else all that stand out or were the strongest for a sentence. A moving
    /// source is given at its mean position.
    pub fn sources(&self, count: Option<usize>) -> Vec<Source> {
        let steady = self.levels.totals().steady_votes();
        self.describe(&detection::detect(&self.history, &steady, self.axis, self.plan.method, count))
    }

    /// The sources at these azimuths, whether or not they stand out, strongest first.
    pub fn sources_at(&self, azimuths: &[f32]) -> Vec<Source> {
        self.describe(&detection::at_azimuths(&self.history, self.axis, azimuths))
    }

    fn describe(&self, found: &[Detection]) -> Vec<Source> {
        let totals = self.levels.totals();
        let [hop_seconds, seconds] =
            [1, self.hops].map(|hops| (hops * self.plan.hop as u64) as f64 / f64::from(self.plan.rate_hz));
        let source = |(&Detection { statistics, evidence, .. }, level): (&Detection, Level)| {
            let heard_seconds = level.heard_seconds.max(FRAME_HOPS as f64 * hop_seconds).min(seconds);
            let decibels_over = |seconds: f64| 10.0 * (level.energy / seconds).max(1e-20).log10() as f32;
            let likelihood =
                self.likelihood(statistics.cell, if found.len() == 1 { FitMode::Alone } else { FitMode::AmongOthers });
            Source {
                lateral: likelihood.direction().lateral(),
                lateral_sd: self.lateral_sd(statistics, &likelihood),
                azimuth: likelihood.direction().azimuth(),
                is_front_back_known: likelihood.tells_front_from_back(),
                elevation: likelihood.has_elevation().then(|| likelihood.direction().elevation()),
                itd_us: self.itd_us(statistics.cell),
                level_db: decibels_over(seconds),
                heard_level_db: decibels_over(heard_seconds),
                heard_seconds: heard_seconds as f32,
                is_steady: level.is_steady,
                confidence: presence(evidence) * likelihood.concentration,
                likelihood,
            }
        };
        let mut sources: Vec<Source> = found.iter().zip(totals.levels(found)).map(source).collect();
        sources.sort_by(|a, b| b.level_db.total_cmp(&a.level_db));
        sources
    }

    /// Microphones are where they are said to be, but a head is unknown until its templates have been found to fit.
    fn lateral_sd(&self, statistics: VoteStatistics, likelihood: &Likelihood) -> f32 {
        let is_known = !matches!(self.receivers, Receivers::Ears { .. });
        statistics
            .lateral_sd(self.axis, if is_known { 0.0 } else { likelihood.head_mismatch() })
            .hypot(likelihood.lateral_discrepancy())
    }

    /// Only the likelihood method's spectra are long enough to measure it; the other methods' peaks are delays already.
    fn itd_us(&self, cell: f32) -> f32 {
        let has_own_pair = self.plan.pair.map(|place| self.plan.kept[place]) == self.pair;
        let is_measured = self.plan.method == Method::Likelihood && has_own_pair;
        let measured = if is_measured { self.delays.median_us(cell) } else { None };
        measured.unwrap_or(1e6 * self.axis.itd_seconds(&self.receivers, self.pair, cell) as f32)
    }

    /// The sources that are sounding now, or pause briefly.
    pub fn sightings(&self) -> Vec<Sighting> {
        let sighting = |track: &Track| {
            let settled = track.strength.powi(2)
                / (track.strength.powi(2) + SETTLED_STRENGTH.powi(2))
                / (1.0 + (track.speed() / SETTLED_SPEED).powi(2));
            let likelihood = self.likelihood(track.last_cell(), FitMode::Live { settled });
            Sighting {
                id: track.id,
                number: track.number.unwrap_or_default(),
                seconds: track.seconds,
                direction: likelihood.direction(),
                lateral_sd: self.lateral_sd(VoteStatistics::of(track), &likelihood),
                has_elevation: likelihood.has_elevation(),
                confidence: presence(track.strength) * likelihood.concentration,
                activity: presence(track.activity),
                likelihood,
            }
        };
        self.history.sounding().map(sighting).collect()
    }

    /// The table of all sources that are known, also of those that have long been silent.
    pub fn tracker(&self) -> &Tracker {
        &self.history.tracker
    }

    /// The direction-time image's mean column since the last call, from right to left, from 0 to about 1.
    pub fn take_column(&mut self) -> [f32; LATERAL_CELLS] {
        let sum = std::mem::replace(&mut self.column, Histogram::new(Axis::Lateral));
        let count = std::mem::take(&mut self.column_hops);
        let column = if self.plan.method == Method::Correlation {
            sum.sums.iter().map(|&sum| sum as f32).collect()
        } else {
            sum.smoothed()
        };
        std::array::from_fn(|cell| column[cell] / count.max(1) as f32)
    }

    /// Position against frequency over about the last half second, from 0 to 1, if the receivers are coincident. The
    /// `PAN_BANDS` rows rise through `PAN_RANGE_HZ` in equal ratios, and their cells run from right to left.
    pub fn pan_spectrum(&self) -> Option<&[[f32; LATERAL_CELLS]]> {
        self.pan.as_ref().map(PanSpectrum::recent)
    }

    /// As [`Self::pan_spectrum`], of all that has been heard.
    pub fn whole_pan_spectrum(&self) -> Option<Vec<[f32; LATERAL_CELLS]>> {
        self.pan.as_ref().map(PanSpectrum::whole)
    }
}

/// The cells among which a frame's onsets are divided: those of the sources, and that of a clear vote for a new one.
fn sounding_cells(history: &TrackHistory, axis: Axis, votes: &[Vote]) -> Vec<f32> {
    let mut cells: Vec<f32> = history.sounding().map(Track::cell).collect();
    let is_new = |vote: &&Vote| cells.iter().all(|&cell| axis.distance(vote.cell, cell) > 2.0 * SPREAD);
    cells.extend(votes.first().filter(is_new).filter(|vote| vote.weight > 0.2).map(|vote| vote.cell));
    cells
}

fn presence(votes: f32) -> f32 {
    1.0 - (-votes / PRESENCE_VOTES).exp()
}
