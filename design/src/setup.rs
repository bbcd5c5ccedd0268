//! Every setting that cannot be automated. It hands each stage its part, and puts their tables together.

use std::collections::BTreeSet;

use earspan_dsp::expand::{BANK_AXES, Bank};
use earspan_dsp::place::PlaceTables;
use earspan_dsp::stages::Stage;
use earspan_dsp::tables::SteeringTables;
use earspan_dsp::timing::{RATES_HZ, Timing};
use earspan_dsp::wiring::Wiring;
use earspan_dsp::{Coefficients, Control, FocusMethod, Settings};

use crate::cache::Cache;
use crate::error::{Error, within};
use crate::expand::warp::WarpCurve;
use crate::expand::{FADE, Goal, design_bank};
use crate::place::{Interpolation, PlaceOptions, Room, design_place};
use crate::recording::ends::{HeardAs, Recording};
use crate::recording::head::Head;
use crate::recording::microphones::Microphones;
use crate::steering::design_steering;

/// The lowest and the highest edge of Expand's band.
pub const BAND_HZ: [f32; 2] = [500.0, 2000.0];
/// The edge of Expand's band unless another is chosen: the paper's.
pub const DEFAULT_BAND_HZ: f32 = 1000.0;

/// The range of the offset between two channels.
pub const OFFSET_MS: [f32; 2] = [-100.0, 100.0];

/// As text they take 246 MB, within the 256 MiB of a table, and of a state that the plugin's wrapper loads.
const MAX_CARRIED_SAMPLES: usize = 46_000_000;
const MAX_ROOM_MEGABYTES: f32 = 700.0;

/// What was recorded, and the choices that need new tables. Start from the default and change its fields.
#[derive(Clone, Debug, PartialEq)]
pub struct Setup {
    /// The head that made the recording, or that microphones in a plane are heard as.
    pub head: Head,
    /// The receivers of the recording.
    pub microphones: Microphones,
    /// Expand moves the delays below this, from 500 to 2000 Hz.
    pub band_hz: f32,
    /// A warp that replaces Factor, Sector and Centre.
    pub warp: Option<WarpCurve>,
    /// How Place makes responses between a head's directions.
    pub interpolation: Interpolation,
    /// Whether Place keeps the head's measured response and level, instead of equalising it to the diffuse field.
    pub raw: bool,
    /// How Focus tells what to keep from the rest.
    pub focus_method: FocusMethod,
    /// Whose cues the output has.
    pub heard_as: HeardAs,
    /// The inputs whose polarity is flipped, counted from 0. Bypass leaves them as they came.
    pub inverted: BTreeSet<usize>,
    /// How late the second channel is. The engine delays the earlier one to match, to the nearest sample, except in
    /// Bypass. Locate takes channels that are in time.
    pub offset_ms: f32,
    /// Whether whatever is steered takes up to 450 ms, and learns each talker's response in the room.
    pub studio: bool,
    /// The room that Place puts its source in.
    pub room: Option<Room>,
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            head: Head::kemar(),
            microphones: Microphones::Ears,
            band_hz: DEFAULT_BAND_HZ,
            warp: None,
            interpolation: Interpolation::Aligned,
            raw: false,
            focus_method: FocusMethod::Steered,
            heard_as: HeardAs::Recorded,
            inverted: BTreeSet::new(),
            offset_ms: 0.0,
            studio: false,
            room: None,
        }
    }
}

/// The engine's timing at a sample rate, which is refused outside 8 to 384 kHz.
pub fn timing(rate_hz: u32) -> Result<Timing, Error> {
    within("the sample rate in Hz", rate_hz.into(), [*RATES_HZ.start() as f32, *RATES_HZ.end() as f32])?;
    Ok(Timing::new(rate_hz))
}

/// What tables that depend on the receivers are shared by.
type ReceiverKey = (String, Microphones, u32);
/// The same for the input and the output, with the band and the warp curve.
type ExpandKey = (ReceiverKey, ReceiverKey, f32, Option<WarpCurve>);

impl Setup {
    /// Designs the tables for every setting at a sample rate from 8 to 384 kHz. Equal tables are shared.
    pub fn design(&self, rate_hz: u32) -> Result<Coefficients, Error> {
        let end = |value: fn(&earspan_dsp::Spec) -> f32| {
            Control::ALL.iter().fold(Settings::default(), |all, &control| all.with(control, value(control.spec())))
        };
        self.design_between(rate_hz, &[end(|spec| spec.min), end(|spec| spec.max)])
    }

    /// Designs only what the settings between these two need. Within them, it sounds as [`Self::design`] does.
    pub fn design_between(&self, rate_hz: u32, span: &[Settings; 2]) -> Result<Coefficients, Error> {
        static BANKS: Cache<(ExpandKey, [[f32; 3]; 2]), Bank> = Cache::new();
        static PLACES: Cache<(ReceiverKey, PlaceOptions, Option<String>), PlaceTables> = Cache::new();
        static STEERINGS: Cache<(ExpandKey, FocusMethod, bool), SteeringTables> = Cache::new();

        self.check()?;
        let timing = timing(rate_hz)?;
        self.check_room_at(rate_hz)?;
        let goal = self.expand_goal();
        let key = |recording: &Recording| (recording.head.hash().to_owned(), recording.microphones.clone(), rate_hz);
        let receivers = key(&goal.recording);
        let expand = (receivers.clone(), key(&goal.recording.of_output()), self.band_hz, self.warp.clone());
        let options = PlaceOptions { interpolation: self.interpolation, raw: self.raw };
        let bank = BANKS.get((expand.clone(), span.map(|end| BANK_AXES.map(|axis| end.get(axis)))), || {
            design_bank(&goal, timing, span)
        });
        let room = self.room.as_ref();
        let place_key = (receivers, options, room.map(Room::key));
        let place = || PLACES.get(place_key, || design_place(&goal.recording, options, room, rate_hz));
        let steering = || {
            STEERINGS.get((expand, self.focus_method, self.studio), || {
                design_steering(&goal, self.focus_method, timing, self.studio)
            })
        };
        Ok(Coefficients::new(
            bank,
            Stage::Place.may_be_active(span).then(place),
            Stage::Steering.may_be_active(span).then(steering),
            goal.recording.wiring.clone(),
            self.studio,
        ))
    }

    /// The receivers as the stages see them, behind the wiring.
    pub fn recording(&self) -> Recording {
        let polarities = std::array::from_fn(|input| if self.inverted.contains(&input) { -1.0 } else { 1.0 });
        let (microphones, wiring) =
            self.microphones.decoding().unwrap_or_else(|| (self.microphones.clone(), Wiring::default()));
        let wiring = Wiring { polarities, offset_ms: self.offset_ms, ..wiring };
        Recording { head: self.head.clone(), microphones, heard_as: self.heard_as.clone(), wiring }
    }

    /// How the stages' inputs are made from the recording's channels.
    pub fn wiring(&self) -> Wiring {
        self.recording().wiring
    }

    /// What Expand is asked to do.
    pub fn expand_goal(&self) -> Goal {
        Goal { recording: self.recording(), band_hz: self.band_hz, curve: self.warp.clone() }
    }

    /// Refuses a band, microphones, a room, an offset or inverted inputs that cannot be used.
    pub fn check(&self) -> Result<(), Error> {
        within("the band in Hz", self.band_hz.into(), BAND_HZ)?;
        within("the offset in ms", self.offset_ms.into(), OFFSET_MS)?;
        self.microphones.check()?;
        if matches!(self.room, Some(Room::Measured(_))) && self.microphones != Microphones::Ears {
            return Err(Error::Setting(
                "a measured room is heard with the head that it was measured with, not as a mix or through microphones; \
                 choose a built-in room for those"
                    .into(),
            ));
        }
        let count = self.microphones.count();
        match self.inverted.last() {
            Some(&input) if input >= count => Err(Error::Setting(format!(
                "input {} is to be inverted, but the recording has {count}; choose from 1 to {count}",
                input.saturating_add(1)
            ))),
            _ => Ok(()),
        }
    }

    /// Refuses a measured room that would not fit in memory at this rate.
    fn check_room_at(&self, rate_hz: u32) -> Result<(), Error> {
        let Some(Room::Measured(room)) = &self.room else { return Ok(()) };
        let megabytes = 4e-6 * room.data().responses.len() as f32 * rate_hz as f32 / room.data().rate_hz;
        if megabytes > MAX_ROOM_MEGABYTES {
            return Err(Error::Setting(format!(
                "the room would take {megabytes:.0} MB at {rate_hz} Hz, and the limit is {MAX_ROOM_MEGABYTES} MB; keep \
                 fewer directions, or work at a lower rate"
            )));
        }
        Ok(())
    }

    /// Refuses heads and a room that together are more than a preset or a plugin's state can carry and load again.
    pub fn check_carried(&self) -> Result<(), Error> {
        let listener = if let HeardAs::Listener(head) = &self.heard_as { Some(head.data()) } else { None };
        let room = if let Some(Room::Measured(room)) = &self.room { Some(room.data()) } else { None };
        let samples: usize =
            [Some(self.head.data()), listener, room].iter().flatten().map(|it| it.responses.len()).sum();
        if samples > MAX_CARRIED_SAMPLES {
            return Err(Error::Setting(format!(
                "the heads and the room have {samples} samples together, and a project can carry {MAX_CARRIED_SAMPLES}; \
                 thin or shorten one of them"
            )));
        }
        Ok(())
    }

    /// The setup that the output is heard as.
    pub fn of_output(&self) -> Self {
        let Recording { head, microphones, .. } = self.recording().of_output();
        let (heard_as, inverted) = (HeardAs::Recorded, BTreeSet::new());
        Self { head, microphones, heard_as, inverted, offset_ms: 0.0, room: None, ..self.clone() }
    }

    /// Up to where Expand's fixed filters act in full. Between coincident channels, that is everywhere.
    pub fn expanded_below_hz(&self) -> f32 {
        if self.expand_goal().is_broadband() { f32::INFINITY } else { FADE[0] as f32 * self.band_hz }
    }

    /// What was recorded, in a few words.
    pub fn describe(&self) -> String {
        let recorded = match &self.microphones {
            Microphones::Ears => self.head.name().into(),
            Microphones::Line { spacing_m, count } => format!("{count} microphones, {spacing_m} m apart"),
            Microphones::Stereo => "a pan-potted mix".into(),
            Microphones::Close { distance_m } => format!("a microphone for each person, {distance_m} m apart"),
            Microphones::MidSide => "mid and side".into(),
            Microphones::Pair(pair) => format!("a pair in {}", pair.title()),
            listed => format!("{} microphones", listed.count()),
        };
        let is_listed = matches!(self.microphones, Microphones::Array(_));
        match &self.heard_as {
            HeardAs::Recorded if !is_listed => recorded,
            HeardAs::Recorded | HeardAs::Head => format!("{recorded}, heard as {}", self.head.name()),
            HeardAs::Stereo => format!("{recorded}, heard as a mix"),
            HeardAs::Listener(head) => format!("{recorded}, heard as {}", head.name()),
        }
    }
}
