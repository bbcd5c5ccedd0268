//! The methods that Locate offers, and what it reports.

use earspan_dsp::direction::Direction;

use crate::likelihood::Likelihood;

/// How sources are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    /// Interaural phase where the level rises; then, on a head, the likelihood over the sphere (after Martin, 1995).
    /// On a mix and on directional microphones, level and phase together.
    #[default]
    Likelihood,
    /// The weighted cross-correlations of spectral peaks (Arad, Schwartz, Wollberg and Yeshurun, 1994).
    Correlation,
    /// Two delays and two levels in each band, from the mean and the variance of the cross product. For steady tones.
    TwoSource,
}

/// A source in a recording.
#[derive(Clone)]
pub struct Source {
    /// The angle off the median plane in degrees, from −90 to 90, positive to the left. Front and back share it.
    pub lateral: f32,
    /// Its standard deviation in degrees, calibrated on simulated rooms and measured heads.
    pub lateral_sd: f32,
    /// In degrees, positive to the left.
    pub azimuth: f32,
    /// Whether front and back were told apart. If not, the source may as well be at 180° less its azimuth.
    pub is_front_back_known: bool,
    /// In degrees, positive up; none where the method or the receivers give none.
    pub elevation: Option<f32>,
    /// How far the left ear leads below 1 kHz.
    pub itd_us: f32,
    /// Its mean power from 50 Hz to 20 kHz over the recording and the channels, in dBFS. Room tone is no source's.
    pub level_db: f32,
    /// The same over the time that it is heard.
    pub heard_level_db: f32,
    /// For how long it is heard, with the pauses between its words.
    pub heard_seconds: f32,
    /// Whether most of its sound stays the same for seconds, as a fan's or a hum's does.
    pub is_steady: bool,
    /// From 0 to 1: that it is there, and within 15° of this direction (or on this cone, with a lateral method).
    pub confidence: f32,
    /// Its likelihood over the sphere.
    pub likelihood: Likelihood,
}

/// A source as it is now.
#[derive(Clone)]
pub struct Sighting {
    /// Its id in the tracker's table.
    pub id: u64,
    /// The same through its pauses, from 1 up.
    pub number: usize,
    /// When it was last heard, in seconds of input.
    pub seconds: f64,
    /// Where it was then.
    pub direction: Direction,
    /// The standard deviation of that direction's lateral angle, in degrees.
    pub lateral_sd: f32,
    /// Whether that direction's elevation is measured.
    pub has_elevation: bool,
    /// As [`Source::confidence`].
    pub confidence: f32,
    /// From 0 to 1: how much it has been heard in the last tenth of a second.
    pub activity: f32,
    /// Its likelihood from the last half second.
    pub likelihood: Likelihood,
}
