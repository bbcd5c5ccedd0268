//! The analysis front end: each hop's votes, onsets and spectra.
//!
//! This is most of the locator's work. It remembers less than half a second, so stretches of a take can be observed side
//! by side. All that remembers longer is the locator's.

use std::collections::VecDeque;

use earspan_design::recording::Receivers;
use earspan_dsp::hearing::{FrontEnd, Onset};

use crate::bins::CrossSpectrum;
use crate::delays::Delay;
use crate::histogram::Vote;
use crate::levels::{FRAME_HOPS, LevelFrame, Meter, WINDOW_HOPS};
use crate::pan::PanEstimator;
use crate::source::Method;
use crate::voting::Voting;

/// Which channels are analysed, and how.
#[derive(Clone)]
pub(crate) struct Plan {
    pub method: Method,
    pub rate_hz: u32,
    /// The frames of a spectrum, and from one to the next.
    pub size: usize,
    pub hop: usize,
    /// The channels that are analysed, and which of those are most like two ears.
    pub kept: Vec<usize>,
    pub pair: [usize; 2],
    pub limit_hz: f32,
    pub has_onsets: bool,
    pub has_pan: bool,
}

/// One hop's results.
#[derive(Default)]
pub(crate) struct Observation {
    pub votes: Vec<Vote>,
    pub delays: Vec<Delay>,
    /// The correlation method's score in each cell.
    pub scores: Option<Vec<f32>>,
    /// The onsets that the votes have just reached and, if there are any, the voter's spectrum.
    pub onsets: Vec<Onset>,
    pub spectrum: Vec<CrossSpectrum>,
    /// Each bin's position and power, for the pan spectrum.
    pub pans: Vec<Vote>,
    pub levels: Option<LevelFrame>,
}

pub(crate) struct Observer {
    pub voting: Voting,
    pan_estimator: Option<PanEstimator>,
    meter: Meter,
    front_end: Option<FrontEnd>,
    /// Onsets that the votes have yet to reach, and the frames that the front end has heard.
    waiting: VecDeque<Onset>,
    frames: u64,
}

impl Observer {
    /// `receivers` are the plan's kept channels.
    pub fn new(plan: &Plan, receivers: &Receivers, meter: Meter) -> Self {
        let mut voting = Voting::new(plan.method, receivers, plan.pair, plan.rate_hz, plan.size, plan.hop);
        voting.listen_below(plan.limit_hz);
        Self {
            voting,
            pan_estimator: plan.has_pan.then(|| PanEstimator::new(receivers, plan.pair, plan.rate_hz, plan.size)),
            meter,
            front_end: plan.has_onsets.then(|| FrontEnd::new(plan.rate_hz)),
            waiting: VecDeque::new(),
            frames: 0,
        }
    }

    /// Forgets all that it has heard.
    pub fn reset(&mut self, plan: &Plan) {
        self.voting.reset(plan.rate_hz);
        self.front_end = plan.has_onsets.then(|| FrontEnd::new(plan.rate_hz));
        self.waiting.clear();
        self.frames = 0;
    }

    /// Updates the running means with a hop, and gives no result. `window` is as for [`Self::observe`].
    pub fn warm_up(&mut self, plan: &Plan, window: &[&[f32]]) {
        let frame = last(window, &plan.kept, plan.size);
        let newest = plan.pair.map(|channel| &frame[channel][plan.size - plan.hop..]);
        self.onsets(plan, newest);
        match &mut self.voting {
            Voting::Phase(voter) => voter.warm_up(&frame),
            Voting::Patterns(voter) => voter.warm_up(&frame),
            Voting::Pairs(voter) => voter.estimator.process(newest),
        }
    }

    /// Hears the take's hop with this number, counted from 1. `window` has every channel, and ends with that hop.
    pub fn observe(&mut self, plan: &Plan, window: &[&[f32]], number: u64) -> Observation {
        let frame = last(window, &plan.kept, plan.size);
        let newest = plan.pair.map(|channel| &frame[channel][plan.size - plan.hop..]);
        let mut seen = Observation { onsets: self.onsets(plan, newest), ..Observation::default() };
        match &mut self.voting {
            Voting::Phase(voter) => {
                seen.votes = voter.vote(&frame, &mut seen.delays);
                seen.scores = (plan.method == Method::Correlation).then(|| voter.scores.clone());
                if !seen.onsets.is_empty() {
                    seen.spectrum = voter.cross_spectrum();
                }
            }
            Voting::Patterns(voter) => {
                seen.votes = voter.vote(&frame);
                // Every other frame still covers the sound four times.
                if let Some(pan_estimator) = self.pan_estimator.as_ref().filter(|_| number.is_multiple_of(2)) {
                    seen.pans = pan_estimator.place(&voter.spectra);
                }
            }
            Voting::Pairs(voter) => {
                voter.estimator.process(newest);
                seen.votes = voter.votes();
            }
        }
        let is_frame = number.is_multiple_of(FRAME_HOPS as u64);
        seen.levels = is_frame.then(|| self.meter.hear(&last(window, &plan.kept, WINDOW_HOPS * plan.hop)));
        seen
    }

    /// The onsets before the middle of the spectrum that ends with these frames.
    fn onsets(&mut self, plan: &Plan, ears: [&[f32]; 2]) -> Vec<Onset> {
        let Some(front_end) = &mut self.front_end else { return Vec::new() };
        front_end.process(ears, |onset| self.waiting.push_back(onset));
        self.frames += plan.hop as u64;
        let middle = self.frames.saturating_sub(plan.size as u64 / 2);
        std::iter::from_fn(|| self.waiting.pop_front_if(|onset| onset.frame <= middle)).collect()
    }
}

fn last<'a>(window: &[&'a [f32]], kept: &[usize], frames: usize) -> Vec<&'a [f32]> {
    kept.iter().map(|&channel| &window[channel][window[channel].len() - frames..]).collect()
}
