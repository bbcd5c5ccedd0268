//! Writes a preset's table.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use earspan_dsp::{Control, FocusMethod, Unit};

use super::Preset;
use super::cells::{BUILT_IN, COLUMNS, DATA_MARK, FORMAT, text_cell};
use crate::expand::warp::{WarpCurve, WarpPoint};
use crate::place::{Interpolation, Room};
use crate::recording::capsule::{Capsule, Pair, Pattern};
use crate::recording::ends::HeardAs;
use crate::recording::head::Head;
use crate::recording::microphones::Microphones;
use crate::text::name_of;

/// Bytes of a head in one row. As base64 they stay below a spreadsheet's 32,767 characters.
const ROW_BYTES: usize = 22_500;

/// Each row's name, and its other cells with commas between them.
type Rows = Vec<(&'static str, String)>;

pub(super) fn table(preset @ Preset { setup, seats, .. }: &Preset, controls: &[Control]) -> String {
    let mut rows = vec![("format", FORMAT.to_string())];
    rows.extend(setting_rows(preset, controls));
    rows.extend(seats.name_rows());
    if setup.head == Head::kemar() {
        rows.push(("head", BUILT_IN.into()));
    } else {
        rows.extend(carrying(["head", "head-data"], setup.head.name(), &setup.head.pack()));
    }
    if let HeardAs::Listener(head) = &setup.heard_as {
        rows.extend(carrying(["heard-as", "heard-as-data"], head.name(), &head.pack()));
    }
    if let Some(Room::Measured(room)) = &setup.room {
        rows.extend(carrying(["room", "room-data"], room.name(), &room.pack()));
    }
    let line = |(name, cells): (&str, String)| {
        // Only a name is ever quoted, and it is one cell.
        let commas = if cells.starts_with('"') { 0 } else { cells.matches(',').count() };
        let padding = ",".repeat((COLUMNS.len() - 2).saturating_sub(commas));
        format!("{name},{cells}{padding}\n")
    };
    format!("{}\n{}", COLUMNS.join(","), rows.into_iter().map(line).collect::<String>())
}

pub(super) fn summary(preset @ Preset { setup, .. }: &Preset) -> Vec<String> {
    let mut rows = setting_rows(preset, Control::ALL);
    rows.extend([("head", setup.head.name().into()), ("head-sha256", setup.head.hash().into())]);
    rows.extend(setup.head.file_hash().map(|hash| ("head-file-sha256", hash.into())));
    if let HeardAs::Listener(head) = &setup.heard_as {
        rows.extend([("heard-as", head.name().into()), ("heard-as-sha256", head.hash().into())]);
        rows.extend(head.file_hash().map(|hash| ("heard-as-file-sha256", hash.into())));
    }
    if let Some(Room::Measured(room)) = &setup.room {
        rows.extend([("room", room.name().into()), ("room-sha256", room.hash().into())]);
        rows.extend(room.file_hash().map(|hash| ("room-file-sha256", hash.into())));
    }
    rows.iter().map(|(name, cells)| format!("{name}={}", cells.trim_start_matches(','))).collect()
}

/// The row with a head's or a room's title, and those with its data.
fn carrying([name, data]: [&'static str; 2], title: &str, packed: &[u8]) -> Rows {
    let parts = packed.chunks(ROW_BYTES).map(|bytes| (data, format!("{DATA_MARK}{}", BASE64_STANDARD.encode(bytes))));
    std::iter::once((name, text_cell(title))).chain(parts).collect()
}

/// All but the format, the names of seats, the heads and a measured room.
fn setting_rows(Preset { setup, settings, seats }: &Preset, controls: &[Control]) -> Rows {
    let control_row = |&control: &Control| match control.spec() {
        spec if spec.unit == Unit::Switch => (spec.id, on_or_off(settings.is_on(control))),
        spec => (spec.id, settings.get(control).to_string()),
    };
    // The strip of a seat that is not there has no rows, unless it has been moved.
    let is_needed = |&&control: &&Control| {
        control.seat().is_none_or(|seat| seats.0[seat].is_some()) || settings.get(control) != control.spec().default
    };
    let mut rows: Rows = controls.iter().filter(is_needed).map(control_row).collect();
    rows.extend([
        ("band", setup.band_hz.to_string()),
        ("interpolation", name_of(&Interpolation::NAMES, setup.interpolation).into()),
        ("focus-method", name_of(&FocusMethod::NAMES, setup.focus_method).into()),
        ("raw", on_or_off(setup.raw)),
    ]);
    rows.extend(seats.place_rows());
    rows.extend(setup.studio.then(|| ("studio", on_or_off(true))));
    rows.extend(
        setup.room.iter().filter(|room| Room::BUILT_IN.contains(room)).map(|room| ("room", room.name().into())),
    );
    match &setup.microphones {
        Microphones::Ears => {}
        Microphones::Line { spacing_m, count } => {
            rows.extend([("spacing", spacing_m.to_string()), ("microphones", count.to_string())]);
        }
        Microphones::Stereo => rows.push(("stereo", on_or_off(true))),
        Microphones::Close { distance_m } => rows.push(("close-mics", distance_m.to_string())),
        Microphones::MidSide => rows.push(("mid-side", on_or_off(true))),
        Microphones::Pair(pair) => rows.push(("pair", name_of(&Pair::NAMES, *pair).into())),
        Microphones::Array(capsules) => {
            for &Capsule { position: [x, y], pattern, aim, .. } in capsules {
                rows.push(("mic", format!(",{x},{y},,,,{},{aim}", name_of(&Pattern::NAMES, pattern))));
            }
        }
    }
    rows.extend(setup.inverted.iter().map(|input| ("invert", (input + 1).to_string())));
    rows.extend((setup.offset_ms != 0.0).then(|| ("offset", setup.offset_ms.to_string())));
    match setup.heard_as {
        HeardAs::Head => rows.push(("heard-as", "head".into())),
        HeardAs::Stereo => rows.push(("heard-as", "stereo".into())),
        HeardAs::Recorded | HeardAs::Listener(_) => {}
    }
    for WarpPoint { from, to, weight } in setup.warp.iter().flat_map(WarpCurve::points) {
        rows.push(("warp", format!(",,,{from},{to},{weight}")));
    }
    rows
}

fn on_or_off(is_on: bool) -> String {
    if is_on { "on" } else { "off" }.into()
}
