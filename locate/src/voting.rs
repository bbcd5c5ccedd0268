//! Which voter serves a method on some receivers.

use earspan_design::recording::Receivers;
use earspan_dsp::hearing::TwoSource;

use crate::pairs::PairVoter;
use crate::patterns::PatternVoter;
use crate::source::Method;
use crate::voter::{PhaseVoter, Weighting};

pub(crate) enum Voting {
    Phase(Box<PhaseVoter>),
    Patterns(Box<PatternVoter>),
    Pairs(Box<PairVoter>),
}

impl Voting {
    pub fn new(method: Method, receivers: &Receivers, pair: [usize; 2], rate_hz: u32, size: usize, hop: usize) -> Self {
        let voter = |weighting| Self::Phase(Box::new(PhaseVoter::new(receivers, pair, rate_hz, size, hop, weighting)));
        match method {
            Method::Likelihood if receivers.is_directional() => {
                Self::Patterns(Box::new(PatternVoter::new(receivers, rate_hz, size, hop)))
            }
            Method::Likelihood => voter(Weighting::Rising),
            Method::Correlation => voter(Weighting::Peaks),
            Method::TwoSource => Self::Pairs(Box::new(PairVoter::new(receivers, pair, rate_hz))),
        }
    }

    /// Forgets all that it has heard.
    pub fn reset(&mut self, rate_hz: u32) {
        match self {
            Self::Phase(voter) => voter.reset(),
            Self::Patterns(voter) => voter.reset(),
            Self::Pairs(voter) => voter.estimator = TwoSource::new(rate_hz),
        }
    }

    pub fn listen_below(&mut self, hertz: f32) {
        match self {
            Self::Phase(voter) => voter.limit_hz = hertz,
            Self::Patterns(voter) => voter.limit_hz = hertz,
            Self::Pairs(_) => {}
        }
    }
}
