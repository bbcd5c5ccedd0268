//! Reads a preset's table, of any format so far.

use std::path::Path;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use earspan_dsp::timing::MAX_CHANNELS;
use earspan_dsp::{Control, FocusMethod, Settings};

use super::Preset;
use super::cells::{BUILT_IN, COLUMNS, DATA_MARK, FORMAT, control_value, switch, unguarded};
use super::seats::SeatRows;
use crate::error::{Error, within};
use crate::expand::warp::{WarpCurve, WarpPoint};
use crate::place::{Interpolation, Room};
use crate::recording::capsule::{Capsule, Pair};
use crate::recording::ends::HeardAs;
use crate::recording::head::{Head, MeasuredRoom};
use crate::recording::microphones::Microphones;
use crate::setup::{BAND_HZ, OFFSET_MS, Setup};
use crate::text::{Row, Table, key, named};

/// The settings that may have several rows.
const LISTS: [&str; 6] = ["mic", "warp", "invert", "head-data", "heard-as-data", "room-data"];

/// Heads that are named but not carried are looked for in `folder`, if there is one.
pub(super) fn table(bytes: &[u8], folder: Option<&Path>, warnings: &mut Vec<String>) -> Result<Preset, Error> {
    let table = Table::parse(bytes, &COLUMNS)?;
    if !table.has("setting") {
        return Err(Error::Table("it has no column 'setting', so it is no preset; save one from the plugin".into()));
    }
    let mut draft = Draft::default();
    for row in table.rows() {
        draft.take(&row).map_err(|error| match error {
            Error::Table(_) => error,
            _ => Error::in_row(row.line(), error),
        })?;
    }
    let seats = draft.seats.finish()?;
    let (setup, settings) = draft.finish(folder)?;
    warnings.extend(table.warning());
    let sets_nothing = table.rows().all(|row| key(row.text("setting")) == "format");
    warnings.extend(sets_nothing.then(|| "it has no rows of settings, so every setting has its default".into()));
    let listener = if let HeardAs::Listener(head) = &setup.heard_as { Some(head) } else { None };
    for head in std::iter::once(&setup.head).chain(listener) {
        warnings.extend(head.warning().map(|warning| format!("the head '{}': {warning}", head.name())));
    }
    warnings
        .extend(setup.room.as_ref().and_then(|room| Some(format!("the room '{}': {}", room.name(), room.warning()?))));
    Ok(Preset { setup, settings, seats })
}

fn choice<T: Copy>(names: &[(&str, T)], row: &Row<'_>) -> Result<T, Error> {
    named(names, row.text("value")).map_err(Error::Setting)
}

/// A head's or a room's name, and its data where the preset carries it.
#[derive(Default)]
struct Stored {
    name: String,
    data: Vec<u8>,
}

impl Stored {
    fn add_data(&mut self, row: &Row<'_>) -> Result<(), Error> {
        let decoded = BASE64_STANDARD.decode_vec(row.text("value").trim_start_matches(DATA_MARK), &mut self.data);
        let what = if key(row.text("setting")) == "room-data" { "room" } else { "head" };
        decoded.map_err(|_| Error::Setting(format!("the {what}'s data is damaged; save the preset again")))
    }

    fn load_room(&self, folder: Option<&Path>) -> Result<Option<Room>, Error> {
        if !self.data.is_empty() {
            return MeasuredRoom::unpack(&self.name, &self.data).map(|room| Some(Room::Measured(room)));
        }
        let built_in = Room::built_in(&self.name);
        if built_in.is_some() || ["", "none", "off"].contains(&key(&self.name).as_str()) {
            return Ok(built_in);
        }
        let about = |cause: String| Error::Head(format!("the room '{}': {cause}", self.name));
        let folder = folder.ok_or_else(|| about("its data is missing; load the SOFA file again".into()))?;
        Room::find(&folder.join(&self.name)).map(Some).map_err(|error| about(error.to_string()))
    }

    fn load(&self, folder: Option<&Path>) -> Result<Head, Error> {
        if !self.data.is_empty() {
            return Head::unpack(&self.name, &self.data);
        }
        if self.name.is_empty() || key(&self.name) == BUILT_IN {
            return Ok(Head::kemar());
        }
        let about = |cause: String| Error::Head(format!("the head '{}': {cause}", self.name));
        let folder = folder.ok_or_else(|| about("its data is missing; load the SOFA file again".into()))?;
        Head::open(&folder.join(&self.name)).map_err(|error| about(error.to_string()))
    }
}

/// A preset while its rows are read.
#[derive(Default)]
struct Draft {
    setup: Setup,
    settings: Settings,
    seen: Vec<String>,
    /// Up to format 3, a new instance ran the paper's example.
    has_old_defaults: bool,
    spacing_m: Option<f32>,
    distance_m: Option<f32>,
    count: Option<usize>,
    is_stereo: bool,
    is_mid_side: bool,
    pair: Option<Pair>,
    capsules: Vec<Capsule>,
    points: Vec<WarpPoint>,
    head: Stored,
    listener: Stored,
    room: Stored,
    seats: SeatRows,
}

impl Draft {
    fn take(&mut self, row: &Row<'_>) -> Result<(), Error> {
        let name = key(row.text("setting")).replace("center", "centre");
        let refuse = |message: String| Err(Error::Setting(message));
        if !LISTS.contains(&name.as_str()) {
            if self.seen.contains(&name) {
                return refuse(format!("{name} is set twice; remove one of the rows"));
            }
            self.seen.push(name.clone());
        }
        let setup = &mut self.setup;
        match name.as_str() {
            "" => return refuse("there is no name under 'setting'; fill it in, or remove the row".into()),
            "format" if row.required("value")? > f64::from(FORMAT) => {
                return refuse(format!("format {} is from a newer Earspan; update Earspan", row.text("value")));
            }
            "format" => self.has_old_defaults = row.required("value")? < 4.0,
            "band" => setup.band_hz = within("band", row.required_quantity("value", "band")?, BAND_HZ)?,
            "interpolation" => setup.interpolation = choice(&Interpolation::NAMES, row)?,
            "focus-method" => setup.focus_method = choice(&FocusMethod::NAMES, row)?,
            "raw" => setup.raw = switch(row, "value")?,
            "studio" => setup.studio = switch(row, "value")?,
            "spacing" => self.spacing_m = Some(row.required_quantity("value", "spacing")? as f32),
            "close-mics" => self.distance_m = Some(row.required_quantity("value", "close-mics")? as f32),
            "offset" => setup.offset_ms = within("offset", row.required_quantity("value", "offset")?, OFFSET_MS)?,
            "microphones" => {
                let count = within("microphones", row.required("value")?, [2.0, MAX_CHANNELS as f32])?;
                if count.fract() != 0.0 {
                    return refuse(format!("microphones is {count}; give a whole number"));
                }
                self.count = Some(count as usize);
            }
            "mic" => self.capsules.push(Capsule::from_row(row)?),
            "stereo" => self.is_stereo = switch(row, "value")?,
            "mid-side" => self.is_mid_side = switch(row, "value")?,
            "pair" => self.pair = Some(choice(&Pair::NAMES, row)?),
            "invert" => {
                let input = within("invert", row.required("value")?, [1.0, MAX_CHANNELS as f32])?;
                if input.fract() != 0.0 {
                    return refuse(format!("invert is {input}; give each input a row of its own"));
                }
                setup.inverted.insert(input as usize - 1);
            }
            "warp" => self.points.push(WarpPoint::from_row(row)?),
            "head" => self.head.name = unguarded(row.text("value")).into(),
            "head-data" => self.head.add_data(row)?,
            "heard-as" => self.listener.name = unguarded(row.text("value")).into(),
            "heard-as-data" => self.listener.add_data(row)?,
            "room" => self.room.name = unguarded(row.text("value")).into(),
            "room-data" => self.room.add_data(row)?,
            _ if self.seats.take(&name, row)? => {}
            _ => {
                let Some(&control) = Control::ALL.iter().find(|control| control.spec().id == name) else {
                    return refuse(format!("'{name}' is no setting; a preset saved from the plugin shows them all"));
                };
                let Some(value) = control_value(row, "value", control)? else {
                    return refuse(format!("{name} has no value; give one or remove the row"));
                };
                self.settings.set(control, value);
            }
        }
        Ok(())
    }

    fn microphones(&self) -> Result<Microphones, Error> {
        let line = self.spacing_m.map(|spacing_m| Microphones::Line { spacing_m, count: self.count.unwrap_or(2) });
        let kinds = [
            ("spacing", line),
            ("mic", (!self.capsules.is_empty()).then(|| Microphones::Array(self.capsules.clone()))),
            ("stereo", self.is_stereo.then_some(Microphones::Stereo)),
            ("mid-side", self.is_mid_side.then_some(Microphones::MidSide)),
            ("close-mics", self.distance_m.map(|distance_m| Microphones::Close { distance_m })),
            ("pair", self.pair.map(Microphones::Pair)),
        ];
        let mut given = kinds.into_iter().filter_map(|(name, kind)| Some((name, kind?)));
        match (given.next(), given.next()) {
            (Some((first, _)), Some((second, _))) => {
                Err(Error::Setting(format!("{first} and {second} both say what was recorded; remove one of them")))
            }
            _ if self.count.is_some() && self.spacing_m.is_none() => {
                Err(Error::Setting("give either a spacing and a number of microphones, or mic rows".into()))
            }
            (only, _) => Ok(only.map_or(Microphones::Ears, |(_, kind)| kind)),
        }
    }

    fn finish(mut self, folder: Option<&Path>) -> Result<(Setup, Settings), Error> {
        for control in [Control::Factor, Control::Follow] {
            if self.has_old_defaults && !self.seen.iter().any(|name| name == control.spec().id) {
                self.settings.set(control, Settings::paper().get(control));
            }
        }
        self.setup.microphones = self.microphones()?;
        self.setup.room = self.room.load_room(folder)?;
        self.setup.check()?;
        if !self.points.is_empty() {
            self.setup.warp = Some(WarpCurve::new(self.points)?);
        }
        self.setup.head = self.head.load(folder)?;
        self.setup.heard_as = match (key(&self.listener.name).as_str(), self.listener.data.is_empty()) {
            ("", true) => HeardAs::Recorded,
            ("head", true) => HeardAs::Head,
            ("stereo", true) => HeardAs::Stereo,
            _ => HeardAs::Listener(self.listener.load(folder)?),
        };
        Ok((self.setup, self.settings))
    }
}
