//! What the filters in use really do. It is worked out again only when they change.

use earspan_design::expand::{Assessment, Assessor, ExactFilters, Warp};
use earspan_design::{HeardAs, Microphones, Setup, WarpCurve};
use earspan_dsp::controls::wrap_degrees;
use earspan_dsp::expand::BANK_AXES;
use earspan_dsp::mixer::Mixer;
use earspan_dsp::remix::Remix;
use earspan_dsp::sources::{FocusRegion, Seats};
use earspan_dsp::stages::Stage;
use earspan_dsp::{Control, Settings};

use crate::session::setup_store::Status;

/// A source that Focus and the mixer lower by more than this is left off the output's map.
const REMOVED_DB: f32 = 20.01;

pub struct Effect {
    assessor: Assessor,
    curve: Option<WarpCurve>,
    is_processing: bool,
    /// The values of the bank's axes, and whether Expand was on.
    made_for: Option<([f32; 3], bool)>,
    assessment: Option<Assessment>,
    /// None until the host has activated the plugin.
    pub filters: Option<ExactFilters>,
    /// Each second degree of azimuth, from right to left, and where its delay or its pan in the band puts it.
    destinations: Vec<(f32, f32)>,
    /// Where Lock has taken the focus.
    pub locked_azimuth: Option<f32>,
    pub mixer: Mixer,
    /// Where the strips' people are.
    pub seats: Seats,
}

impl Effect {
    pub fn new(status: &Status) -> Self {
        Self {
            assessor: Assessor::new(&status.setup.expand_goal()),
            curve: status.setup.warp.clone(),
            is_processing: status.is_processing(),
            made_for: None,
            assessment: None,
            filters: None,
            destinations: Vec::new(),
            locked_azimuth: None,
            mixer: Mixer::default(),
            seats: Seats::default(),
        }
    }

    pub fn update(&mut self, status: &Status, settings: &Settings) {
        let values = Some((BANK_AXES.map(|control| settings.get(control)), settings.is_active(Stage::Expand)));
        let Some(coefficients) = status.coefficients.as_ref().filter(|_| self.made_for != values) else { return };
        let filters = ExactFilters::in_use(coefficients, settings);
        let azimuths: Vec<f32> = (-45..=45).map(|step| 2.0 * step as f32).collect();
        self.destinations = azimuths.iter().copied().zip(self.assessor.destinations(&filters, &azimuths)).collect();
        self.made_for = values;
        self.filters = Some(filters);
        self.assessment = None;
    }

    /// This takes some milliseconds, so it is made only for the page that shows it.
    pub fn assessment(&mut self, settings: &Settings) -> Option<&Assessment> {
        let filters = self.filters.as_ref()?;
        Some(self.assessment.get_or_insert_with(|| self.assessor.assess(filters, settings)))
    }

    /// The settings with every stage switched off that does not reach the output.
    pub fn audible(&self, settings: &Settings) -> Settings {
        let idle: &[Control] = if !self.is_processing || settings.is_on(Control::Bypass) {
            &[Control::Place, Control::Focus, Control::Expand, Control::Yaw]
        } else if settings.get(Control::Mix) > 0.0 {
            &[]
        } else if settings.is_active(Stage::Place) {
            // Place comes before Mix, and turns its own source.
            &[Control::Focus, Control::Expand]
        } else {
            &[Control::Focus, Control::Expand, Control::Yaw]
        };
        idle.iter().fold(*settings, |settings, &control| settings.with(control, 0.0))
    }

    /// Where Expand takes a lateral angle, with Follow or with its fixed filters.
    pub fn expanded(&self, lateral: f32, settings: &Settings) -> f32 {
        if !self.audible(settings).is_active(Stage::Expand) {
            return lateral;
        }
        if settings.is_active(Stage::Follow) {
            return Warp::new(self.curve.as_ref(), settings).follow_degrees(lateral);
        }
        let next = self.destinations.partition_point(|&(from, _)| from < lateral).max(1);
        match self.destinations.get(next - 1..=next) {
            Some(&[before, after]) => egui::remap(lateral, before.0..=after.0, before.1..=after.1),
            _ => lateral,
        }
    }

    /// Where a direction is heard after Expand and Mix, by a listener who may have turned, if no strip or Move has it.
    pub fn heard(&self, lateral: f32, settings: &Settings) -> f32 {
        mixed(lateral, self.turned(None, lateral, settings), settings.get(Control::Mix) / 100.0)
    }

    fn turned(&self, seat: Option<usize>, lateral: f32, settings: &Settings) -> f32 {
        self.remix(settings).after_expand(seat, self.expanded(lateral, settings))
    }

    /// Where a source is when it comes to Expand.
    fn after_move(&self, lateral: f32, settings: &Settings) -> f32 {
        let [staying, moved] = Remix::new(&Mixer::default().apply(self.audible(settings)))
            .gains(None, self.focus(settings).share(lateral));
        if moved > staying { settings.get(Control::MoveTo) } else { lateral }
    }

    /// Where the controls put a source, whatever Bypass and Mix let through of that.
    pub fn position(&self, lateral: f32, settings: &Settings) -> f32 {
        let settings = &fully_wet(settings);
        self.turned(self.seat(lateral), self.after_move(lateral, settings), settings)
    }

    /// The Shift that gives a person this [`Self::position`].
    pub fn shift_for(&self, lateral: f32, position: f32, settings: &Settings) -> f32 {
        let settings = &fully_wet(settings);
        let (remix, position) = (self.remix(settings), position.clamp(-90.0, 90.0));
        let unshifted = self.expanded(self.after_move(lateral, settings), settings);
        // A listener who has turned may have the position in front or behind. Whichever is nearer takes it.
        let ways =
            [position, 180.0 - position].map(|it| wrap_degrees(it + settings.recording_yaw()).clamp(-90.0, 90.0));
        let cost = |way: f32| (remix.after_expand(None, way) - position).abs() + 1e-3 * (way - unshifted).abs();
        let way = if cost(ways[0]) <= cost(ways[1]) { ways[0] } else { ways[1] };
        (10.0 * (way - unshifted)).round() / 10.0 + 0.0
    }

    /// Where the focused source is heard at a value of Move To, which itself comes ahead of Expand.
    pub fn moved(&self, move_to: f32, settings: &Settings) -> f32 {
        self.turned(self.seat(self.focus_azimuth(settings)), move_to, &fully_wet(settings))
    }

    /// The value of Move To that is heard nearest to a lateral angle.
    pub fn move_to_for(&self, heard: f32, settings: &Settings) -> f32 {
        let best = |around: f32, step: f32, steps: i16| {
            let values = (-steps..=steps).map(|it| (around + step * f32::from(it)).clamp(-90.0, 90.0));
            let misses = values.map(|value| (value, (self.moved(value, settings) - heard).abs()));
            misses.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(around, |best| best.0)
        };
        best(best(0.0, 1.0, 90), 0.01, 100)
    }

    /// The lateral angle of a placed source, and the other one that Expand sends it to.
    pub fn displaced(&self, settings: &Settings) -> Option<[f32; 2]> {
        let settings = &self.audible(settings);
        let lateral = settings.placed_direction().lateral();
        let is_active = settings.is_active(Stage::Place) && settings.is_active(Stage::Expand);
        // A factor other than 1 colours a source even where it does not move it.
        let is_warped = self.curve.is_some() || (settings.get(Control::Factor) - 1.0).abs() > 0.01;
        (is_active && is_warped).then(|| [lateral, self.expanded(lateral, settings)])
    }

    fn focus(&self, settings: &Settings) -> FocusRegion {
        FocusRegion { azimuth: self.focus_azimuth(settings), ..FocusRegion::new(settings) }
    }

    /// The middle of the focus: where Lock has taken it, or else where it was pointed.
    pub fn focus_azimuth(&self, settings: &Settings) -> f32 {
        self.locked_azimuth.filter(|_| settings.is_active(Stage::Lock)).unwrap_or(settings.get(Control::FocusAzimuth))
    }

    /// The right and the left edge of the focus, if it is on.
    pub fn focus_edges(&self, settings: &Settings) -> Option<[f32; 2]> {
        let edge = |side: f32| self.focus_azimuth(settings) + side * settings.get(Control::FocusWidth) / 2.0;
        settings.is_active(Stage::Focus).then(|| [-1.0, 1.0].map(|side| edge(side).clamp(-90.0, 90.0)))
    }

    /// The engine's own remix, of what reaches the output.
    fn remix(&self, settings: &Settings) -> Remix {
        let is_idle = !self.is_processing || settings.is_on(Control::Bypass);
        Remix::new(&if is_idle { Mixer::default() } else { self.mixer }.apply(self.audible(settings)))
    }

    /// The saved seat whose strip acts on a lateral angle.
    fn seat(&self, lateral: f32) -> Option<usize> {
        self.seats.reaching(lateral).filter(|&seat| self.mixer.seats.get(seat).is_some_and(Option::is_some))
    }

    /// What the mixer does to the amplitude of a source, before Mix.
    pub fn strip_gain(&self, lateral: f32, settings: &Settings) -> f32 {
        self.remix(settings).strip_gain(self.seat(lateral))
    }

    /// How much of a source reaches the output through the lattice, and how much past it.
    fn shares(&self, lateral: f32, settings: &Settings) -> [f32; 2] {
        let [staying, moved] = self.remix(settings).gains(self.seat(lateral), self.focus(settings).share(lateral));
        let mix = settings.get(Control::Mix) / 100.0;
        [mix * (staying + moved), 1.0 - mix]
    }

    /// What Focus, the mixer and Mix leave of a source's amplitude.
    pub fn gain(&self, lateral: f32, settings: &Settings) -> f32 {
        self.shares(lateral, settings).iter().sum()
    }

    /// Where the whole chain takes a source; nowhere if Focus or the mixer all but removes it.
    pub fn destination(&self, lateral: f32, settings: &Settings) -> Option<f32> {
        let [wet, dry] = self.shares(lateral, settings);
        let sent = self.turned(self.seat(lateral), self.after_move(lateral, settings), settings);
        (20.0 * (wet + dry).log10() > -REMOVED_DB).then(|| mixed(lateral, sent, wet / (wet + dry)))
    }
}

fn fully_wet(settings: &Settings) -> Settings {
    settings.with(Control::Bypass, 0.0).with(Control::Mix, 100.0)
}

/// Where the sum of a source's dry and wet sound is. Pans add by their sines, and so do delays at low frequencies.
fn mixed(dry: f32, wet: f32, wet_share: f32) -> f32 {
    let [dry, wet] = [dry, wet].map(|lateral| lateral.to_radians().sin());
    egui::lerp(dry..=wet, wet_share).clamp(-1.0, 1.0).asin().to_degrees()
}

/// The band, while the output's map holds for that alone: the fixed filters move little above it. Follow moves all
/// frequencies, and so do the fixed filters between coincident channels.
pub fn output_band_hz(setup: &Setup, settings: &Settings) -> Option<f32> {
    let output = setup.of_output();
    let changes_cues = match (&setup.heard_as, &setup.microphones) {
        (HeardAs::Recorded, Microphones::Line { .. }) => false,
        _ => output.microphones != setup.microphones.decoded() || output.head != setup.head,
    };
    let expands = changes_cues || setup.warp.is_some() || (settings.get(Control::Factor) - 1.0).abs() > 0.01;
    let is_limited = expands && settings.is_active(Stage::FixedFilters) && setup.expanded_below_hz().is_finite();
    (is_limited && !settings.is_on(Control::Bypass)).then_some(setup.band_hz)
}
