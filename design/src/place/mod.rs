//! Place's tables: a head's responses at the engine's rate, the triangles between them, and how far apart in time
//! neighbours are.

mod align;
mod bass;
mod colour;
mod mesh;
mod room;

use std::f64::consts::TAU;

use earspan_dsp::Ear;
use earspan_dsp::direction::Direction;
use earspan_dsp::place::{DELAY_REACH, HEAD_MARGIN, HeadMesh, Microphone, PlaceTables, PlaceTarget, Triangle};
use earspan_dsp::signal::{Fourier, peak_position};

use self::align::Aligner;
use self::bass::FRONT_PEAK_SECONDS;
use self::mesh::Mesh;
pub use self::room::Room;
use self::room::{design_measured, design_simulated};
use crate::recording::capsule::Capsule;
use crate::recording::ends::Recording;
use crate::recording::head::{Differences, Head, LowBand, Measurements};
use crate::recording::microphones::{Microphones, SPEED_OF_SOUND};
use crate::signal::{exact_sample, resample};

/// Room before a response for the ringing of a change of rate.
const LEAD_IN_SAMPLES: usize = 32;

/// How responses between measured directions are made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Interpolation {
    /// Neighbours are aligned in time and then mixed. At a measured direction, that gives the measurement.
    #[default]
    Aligned,
    /// Minimum-phase responses are mixed, and a model of the head gives the interaural delay.
    MinimumPhase,
}

impl Interpolation {
    /// Each method under its name in flags and presets. The first is the default.
    pub const NAMES: [(&str, Self); 2] = [("aligned", Self::Aligned), ("minimum-phase", Self::MinimumPhase)];
}

/// What Place's responses are made with.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct PlaceOptions {
    pub interpolation: Interpolation,
    /// Whether the head keeps its measured frequency response and level.
    pub raw: bool,
}

pub(crate) fn design_place(
    recording: &Recording,
    options: PlaceOptions,
    room: Option<&Room>,
    rate_hz: u32,
) -> PlaceTables {
    if let Some(Room::Measured(room)) = room {
        return design_measured(room, options.raw, rate_hz);
    }
    let mut tables = match recording.microphones.capsules() {
        Some(capsules) => around_microphones(&capsules, rate_hz),
        None if recording.microphones == Microphones::Ears => around_head(&recording.head, options, rate_hz),
        None => PlaceTables::new(PlaceTarget::PanPot, 1),
    };
    tables.room = room.map(|room| design_simulated(room, &tables, recording.microphones.count(), rate_hz).into());
    tables
}

/// A head equalised to the diffuse field, as Place plays it.
pub fn equalised(head: &Head) -> Result<Head, crate::Error> {
    Head::new(head.name(), colour::equalise(head.data(), head.low_band(), &Mesh::new(&head.data().directions).areas()))
}

fn around_microphones(capsules: &[Capsule], rate_hz: u32) -> PlaceTables {
    let samples_per_metre = (f64::from(rate_hz) / SPEED_OF_SOUND) as f32;
    let distances = capsules.iter().map(|Capsule { position: [x, y], .. }| x.hypot(*y) * samples_per_metre);
    let lead = distances.fold(0.0, f32::max).ceil() + DELAY_REACH as f32;
    let microphone = |capsule @ &Capsule { position: [x, y], aim, .. }: &Capsule| Microphone {
        position: Direction([x, y, 0.0].map(|metres| metres * samples_per_metre)),
        aim: Direction::from_degrees(aim, 0.0),
        omni_share: capsule.omni_share(),
    };
    let microphones = capsules.iter().map(microphone).collect();
    PlaceTables::new(PlaceTarget::Microphones { microphones, lead }, 2 * lead as usize + 2)
}

fn around_head(source: &Head, options: PlaceOptions, rate_hz: u32) -> PlaceTables {
    let measured = source.data();
    let mesh = Mesh::new(&measured.directions);
    let equalised = (!options.raw).then(|| colour::equalise(measured, source.low_band(), &mesh.areas()));
    let head = equalised.as_ref().unwrap_or(measured);
    let (simplified, triangles);
    let ratio = rate_hz as f32 / head.rate_hz;
    let head = match options.interpolation {
        Interpolation::Aligned => {
            let mut aligner = Aligner::new(measured);
            triangles = mesh.triangles(|from, to| aligner.lags(from, to).map(|lag| lag * ratio));
            head
        }
        Interpolation::MinimumPhase => {
            let low_band = source.low_band();
            simplified = with_delay_model(head, low_band, colour::minimum_phase(head, low_band));
            let delays = &simplified.delays;
            triangles = mesh.triangles(|from, to| [0, 1].map(|ear| (delays[to][ear] - delays[from][ear]) * ratio));
            &simplified
        }
    };
    let change = RateChange::new(head, rate_hz);
    lay_out(head, &change, shared_delay(head, &change, rate_hz), triangles)
}

/// Gives minimum-phase responses the delays that they lack, from the model ITD = a sin θ + b θ of the lateral angle.
/// The paper has a = 22 cm / c and no b; here both are fitted to the head, and b is Woodworth's way around it.
fn with_delay_model(whole: &Measurements, low_band: LowBand, mut simplified: Measurements) -> Measurements {
    let size = whole.cue_size();
    let mut fourier = Fourier::new(size);
    let terms =
        |direction: &Direction| nalgebra::Vector2::new(direction.0[1], direction.lateral().to_radians()).cast::<f64>();
    let (mut gram, mut moments) = (nalgebra::Matrix2::identity() * 1e-6, nalgebra::Vector2::zeros());
    for (index, direction) in whole.directions.iter().enumerate().step_by(1 + whole.directions.len() / 200) {
        let [wanted, kept] =
            [whole, &simplified].map(|head| Differences::new(head, low_band, index, &mut fourier, size).itd_seconds);
        gram += terms(direction) * terms(direction).transpose();
        moments += terms(direction) * (wanted - kept);
    }
    let model = gram.lu().solve(&moments).unwrap_or_default() * f64::from(whole.rate_hz);
    let reach = 0.5 * (model[0].abs() + model[1].abs() * TAU / 4.0);
    let delays = |direction| [-0.5, 0.5].map(|side| (reach + side * model.dot(&terms(direction))) as f32);
    simplified.delays = whole.directions.iter().map(delays).collect();
    simplified
}

/// Takes responses to the engine's rate.
struct RateChange {
    ratio: f32,
    /// The zeros that go before each, at the old rate.
    lead_in: usize,
    rates_hz: [u32; 2],
    outputs: usize,
}

impl RateChange {
    fn new(head: &Measurements, rate_hz: u32) -> Self {
        let ratio = rate_hz as f32 / head.rate_hz;
        let lead_in = (LEAD_IN_SAMPLES as f32 / ratio.min(1.0)) as usize;
        let outputs = ((head.taps + 2 * lead_in) as f32 * ratio) as usize;
        Self { ratio, lead_in, rates_hz: [head.rate_hz.round() as u32, rate_hz], outputs }
    }

    /// With more samples to a second, each carries less of the response.
    fn apply(&self, responses: impl Iterator<Item = impl AsRef<[f32]>>) -> impl Iterator<Item = Vec<f32>> {
        let prepared = responses.map(|response| {
            let scaled = response.as_ref().iter().map(|tap| tap / self.ratio);
            std::iter::repeat_n(0.0, self.lead_in).chain(scaled).collect()
        });
        resample(prepared, self.rates_hz, self.outputs)
    }
}

/// The delay that all responses share, at the engine's rate: what precedes the peak from the front, but for a little.
fn shared_delay(head: &Measurements, change: &RateChange, rate_hz: u32) -> f32 {
    let front = head.best(|direction| direction.angle_to(Direction::FRONT));
    let ears = Ear::BOTH.map(|ear| head.response(front, ear));
    let peaks = change.apply(ears.into_iter()).zip(ears).zip(head.delays[front]).map(|((taps, response), delay)| {
        // The result is rounded, so the resampler's least error could move a saved project's sound by a sample.
        let rough = peak_position(&taps.iter().map(|tap| tap * tap).collect::<Vec<_>>()).round();
        let exact = |tap: f32| exact_sample(response, tap / change.ratio - change.lead_in as f32, change.ratio);
        let around = [-2.0, -1.0, 0.0, 1.0, 2.0].map(|step| exact(rough + step).powi(2));
        rough - 2.0 + peak_position(&around) + delay * change.ratio
    });
    (peaks.fold(f32::MIN, f32::max) - FRONT_PEAK_SECONDS * rate_hz as f32).ceil()
}

/// Changes the rate, removes a shared delay, and stores the responses with their margins.
fn lay_out(head: &Measurements, change: &RateChange, shared: f32, triangles: Vec<Triangle>) -> PlaceTables {
    let RateChange { ratio, lead_in, .. } = *change;
    let delays: Vec<_> = head.delays.iter().map(|delays| delays.map(|delay| delay * ratio - shared)).collect();
    let latest = delays.as_flattened().iter().fold(f32::MIN, |latest, &delay| latest.max(delay));
    let end = (lead_in + head.taps) as f32 * ratio + latest + DELAY_REACH as f32;
    let length = (end.max(1.0) as usize).next_multiple_of(16);
    let widest =
        triangles.iter().flat_map(|triangle| triangle.lags.as_flattened()).fold(0.0, |most, lag| lag.abs().max(most));
    let margin = widest.ceil() as usize + 1 + HEAD_MARGIN;

    let mut responses = vec![0.0; 2 * delays.len() * (length + 2 * margin)];
    let resampled = change.apply(head.responses.chunks(head.taps));
    for ((stored, taps), delay) in responses.chunks_mut(length + 2 * margin).zip(resampled).zip(delays.as_flattened()) {
        let start = margin as isize + delay.floor() as isize;
        let taps = taps.into_iter().skip((-start).max(0) as usize);
        stored.iter_mut().skip(start.max(0) as usize).zip(taps).for_each(|(stored, tap)| *stored = tap);
    }
    let delays = delays.iter().map(|delays| delays.map(|delay| delay - delay.floor())).collect();
    PlaceTables::new(PlaceTarget::Head(HeadMesh { triangles, responses, margin, delays }), length)
}
