//! Settings over time: values are interpolated linearly between a table's rows, and hold outside them.

use std::collections::BTreeMap;

use earspan_design::Error;
use earspan_design::error::within;
use earspan_design::preset::{automated_range, control_value};
use earspan_design::text::Table;
use earspan_dsp::controls::wrap_degrees;
use earspan_dsp::{Control, Settings, Spec, Unit};

use crate::names::Named;

/// The columns of `locate --track` that are no control's.
const TRACK_COLUMNS: [&str; 5] = ["source", "confidence", "lateral", "lateral-sd", "front-back-known"];

/// The source of a track that has the most rows.
fn longest_source<'a>(table: &'a Table, warnings: &mut Vec<String>) -> Option<&'a str> {
    let mut counts = BTreeMap::new();
    table.rows().for_each(|row| *counts.entry(row.text("source")).or_insert(0) += 1);
    let (&source, _) = counts.iter().rev().max_by_key(|&(_, count)| count)?;
    if counts.len() > 1 {
        let count = counts.len();
        warnings.push(format!("of its {count} sources, source {source} is followed; for another, keep only its rows"));
    }
    Some(source)
}

/// Lets an angle that a logger kept within one turn, and that leaps from one end of that to the other, go the short way.
///
/// A step that a person writes to go round, such as from 0 to 360 or from −170 to 170, is slower than a logger's rows.
fn unwrap_angles(control: Control, points: &mut [(f64, f32)]) {
    let is_within = |low: f32| points.iter().all(|(_, angle)| (low..=low + 360.0).contains(angle));
    if !is_within(-180.0) && !is_within(0.0) {
        return;
    }
    let is_listener = control != Control::PlaceAzimuth;
    let mut turns = 0.0;
    let mut before = None;
    for (time, angle) in points {
        if let Some((earlier, from)) = before.replace((*time, *angle)) {
            let (seconds, step) = (*time - earlier, *angle - from);
            let is_behind = from * *angle < 0.0;
            let has_wrapped = match step.abs() {
                ..=270.0 => false,
                360.0.. => is_behind && seconds <= 0.1,
                // A tracker's log may have a gap, and no head turns so far in a second.
                size if is_listener => seconds <= 1.0 || (is_behind && size >= 350.0),
                _ => seconds <= 0.25,
            };
            if has_wrapped {
                turns -= step.signum();
            }
        }
        *angle += 360.0 * turns;
    }
}

/// One control's values, at rising times in seconds. Two at one time make a jump.
struct Lane {
    control: Control,
    points: Vec<(f64, f32)>,
}

/// The controls that move during a take. The default moves none.
#[derive(Default)]
pub struct Automation {
    lanes: Vec<Lane>,
}

impl Automation {
    /// Parses a table with a `time` column and columns for some of these controls. A cell may be empty. Of a track
    /// that `locate` wrote, one source is followed.
    pub fn from_table(bytes: &[u8], controls: &[Named], warnings: &mut Vec<String>) -> Result<Self, Error> {
        let mut controls = controls.to_vec();
        controls.extend(controls.contains(&("centre", Control::Centre)).then_some(("center", Control::Centre)));
        let names: Vec<&str> = std::iter::once("time").chain(controls.iter().map(|&(name, _)| name)).collect();
        let table = Table::parse(bytes, &[&names[..], &TRACK_COLUMNS].concat())?;
        warnings.extend(table.warning());
        if !table.has("time") {
            return Err(Error::Table("it has no column 'time'; add one, in seconds of input".into()));
        }
        let is_track = table.has("source") && table.has("confidence");
        let source = if is_track { longest_source(&table, warnings) } else { None };
        let mut lanes: Vec<Lane> = Vec::new();
        for &(name, control) in controls.iter().filter(|(name, _)| table.has(name)) {
            if lanes.iter().any(|lane| lane.control == control) {
                return Err(Error::Table(format!("two columns set {}; remove '{name}'", control.spec().name)));
            }
            let mut points: Vec<(f64, f32)> = Vec::new();
            // Focus does not tell front from back.
            let name =
                if control == Control::FocusAzimuth && is_track && table.has("lateral") { "lateral" } else { name };
            for row in table.rows().filter(|row| source.is_none_or(|source| row.text("source") == source)) {
                let Some(mut value) = control_value(&row, name, control)? else { continue };
                if let Some(&(_, before)) = points.last().filter(|_| is_track && control.wraps()) {
                    value = before + wrap_degrees(value - before);
                }
                let time = row.required("time")?;
                if points.last().is_some_and(|&(before, _)| time < before) {
                    return Err(Error::Table(format!("row {}: the time goes back; sort the rows by time", row.line())));
                }
                points.push((time, value));
            }
            if control.wraps() && !is_track {
                unwrap_angles(control, &mut points);
            }
            lanes.extend((!points.is_empty()).then_some(Lane { control, points }));
        }
        if lanes.is_empty() {
            return Err(Error::Table(format!(
                "it automates nothing; add values under any of {}",
                names[1..].join(", ")
            )));
        }
        Ok(Self { lanes })
    }

    /// Moves a control through these times and values, as a table's column would, in place of any that it had.
    pub fn set_lane(&mut self, name: &str, control: Control, mut points: Vec<(f64, f32)>) -> Result<(), Error> {
        points.iter().try_for_each(|&(_, value)| within(name, value.into(), automated_range(control)).map(drop))?;
        if points.is_empty() || !points.iter().all(|(time, _)| time.is_finite()) || !points.is_sorted_by_key(|it| it.0)
        {
            return Err(Error::Setting(format!("{name} needs one value or more, at finite times that never go back")));
        }
        if control.wraps() {
            unwrap_angles(control, &mut points);
        }
        self.lanes.retain(|lane| lane.control != control);
        self.lanes.push(Lane { control, points });
        Ok(())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.lanes.is_empty()
    }

    /// Whether the table has values for a control.
    pub fn moves(&self, control: Control) -> bool {
        self.lanes.iter().any(|lane| lane.control == control)
    }

    /// The settings at a time. A switch holds until its next row, and before its first it stays as it was set.
    pub fn at(&self, seconds: f64, mut settings: Settings) -> Settings {
        for Lane { control, points } in &self.lanes {
            let next = points.partition_point(|&(time, _)| time <= seconds);
            let is_switch = control.spec().unit == Unit::Switch;
            if is_switch && next == 0 {
                continue;
            }
            let (start, from) = points[next.saturating_sub(1)];
            let value = match points.get(next) {
                Some(&(end, to)) if next > 0 && !is_switch => {
                    from + (to - from) * ((seconds - start) / (end - start)) as f32
                }
                _ => from,
            };
            settings.set(*control, value);
        }
        settings
    }

    /// The settings at the table's rows: at all of them, or at an even choice of about `most` for each control.
    pub(crate) fn samples(&self, settings: Settings, most: usize) -> Vec<Settings> {
        if self.is_empty() {
            return vec![settings];
        }
        let mut samples = Vec::new();
        for Lane { control, points } in &self.lanes {
            let rows = points.iter().step_by(points.len().div_ceil(most));
            samples.extend(rows.map(|&(time, value)| self.at(time, settings).with(*control, value)));
        }
        samples
    }

    /// Those, and the settings at even steps between the first row and the last.
    pub(crate) fn path(&self, settings: Settings) -> impl Iterator<Item = Settings> {
        const STEPS: u16 = 360;
        let end = self.lanes.iter().filter_map(|lane| lane.points.last()).map(|point| point.0).reduce(f64::max);
        let steps =
            end.into_iter().flat_map(|end| (0..STEPS).map(move |step| end * f64::from(step) / f64::from(STEPS)));
        steps.map(move |seconds| self.at(seconds, settings)).chain(self.samples(settings, STEPS.into()))
    }

    /// The lowest and the highest value that each control takes.
    pub(crate) fn span(&self, settings: Settings) -> [Settings; 2] {
        [f32::min, f32::max].map(|extreme| {
            self.lanes.iter().fold(settings, |settings, lane| {
                let values = lane.points.iter().map(|&(_, value)| value);
                let values = values.chain([self.at(0.0, settings).get(lane.control)]);
                // An angle that has gone right round has been everywhere.
                let Spec { min, max, .. } = *lane.control.spec();
                settings.with(lane.control, values.fold(f32::NAN, extreme).clamp(min, max))
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const COLUMNS: [Named; 3] =
        [("factor", Control::Factor), ("azimuth", Control::PlaceAzimuth), ("follow", Control::Follow)];

    #[test]
    fn values_are_interpolated_hold_outside_and_skip_empty_cells() {
        let table = b"time,factor,azimuth,follow\n1,1,0,off\n2,,360,\n3,3,,on\n3,4,,\n";
        let automation = Automation::from_table(table, &COLUMNS, &mut Vec::new()).unwrap();
        let at = |seconds| COLUMNS.map(|(_, control)| automation.at(seconds, Settings::paper()).get(control));
        assert_eq!(at(0.0), [1.0, 0.0, 0.0]);
        assert_eq!(at(1.75), [1.75, -90.0, 0.0]);
        assert_eq!(at(2.5), [2.5, 0.0, 0.0]);
        assert_eq!(at(3.0), [4.0, 0.0, 1.0]);
        assert_eq!(automation.span(Settings::default()).map(|end| end.get(Control::Factor)), [1.0, 4.0]);
    }

    #[test]
    fn a_switch_stays_as_it_was_set_until_its_first_row() {
        let automation = Automation::from_table(b"time,follow\n0:06.500,on\n8,off", &COLUMNS, &mut Vec::new()).unwrap();
        let states = |settings| [0.0, 6.4, 6.5, 9.0].map(|time| automation.at(time, settings).is_on(Control::Follow));
        assert_eq!(states(Settings::paper()), [false, false, true, false]);
        assert_eq!(states(Settings::default()), [true, true, true, false]);
    }

    #[test]
    fn a_track_gives_its_longest_source_the_short_way_round() {
        let table = b"time,source,azimuth,elevation,confidence,lateral,lateral_sd\n\
                      0,1,20,,1,20,1\n0,2,170,,1,10,1\n1,2,-170,,1,-10,1\n";
        for (control, halfway) in [(Control::PlaceAzimuth, 175.0), (Control::FocusAzimuth, 5.0)] {
            let mut warnings = Vec::new();
            let automation = Automation::from_table(table, &[("azimuth", control)], &mut warnings).unwrap();
            assert_eq!(automation.at(0.25, Settings::default()).get(control), halfway);
            assert!(warnings[1].contains("source 2 is followed"), "{warnings:?}");
        }
    }

    #[test]
    fn a_logged_angle_goes_the_short_way_and_a_written_circle_goes_round() {
        for (control, rows, seconds, angle) in [
            (Control::Yaw, "0,179\n0.02,-179", 0.005, 179.5),
            (Control::Yaw, "0,-179\n4,179\n5,170", 1.0, -179.5),
            (Control::Yaw, "0,-179\n4,179\n5,170", 4.5, 174.5),
            (Control::Yaw, "0,358\n0.1,2", 0.075, 1.0),
            (Control::Yaw, "0,180\n0.02,-180\n0.04,-178", 0.03, -179.0),
            (Control::PlaceAzimuth, "0,170\n0.1,-170", 0.025, 175.0),
            (Control::Yaw, "0,0\n1,360", 0.25, 90.0),
            (Control::Yaw, "0,-180\n1,180", 0.25, -90.0),
            (Control::Yaw, "0,0\n0.5,300\n1,720", 0.25, 150.0),
            (Control::PlaceAzimuth, "0,0\n1,356", 0.25, 89.0),
            (Control::PlaceAzimuth, "0,-170\n1,170", 0.25, -85.0),
        ] {
            let table = format!("time,angle\n{rows}\n");
            let automation = Automation::from_table(table.as_bytes(), &[("angle", control)], &mut Vec::new()).unwrap();
            let found = automation.at(seconds, Settings::default()).get(control);
            assert!((found - angle).abs() < 1e-3, "{rows}: {found}");
        }
    }

    #[test]
    fn an_error_names_its_row() {
        for (table, cause) in [
            ("time,factor\n1,2\n0,3\n", "row 3: the time goes back"),
            ("time,factor\n1,9\n", "row 2: factor is 9"),
            ("time,follow\n1,maybe\n", "row 2: 'maybe'"),
            ("factor\n2\n", "no column 'time'"),
            ("time,factor\n1,\n", "automates nothing"),
        ] {
            let message =
                Automation::from_table(table.as_bytes(), &COLUMNS, &mut Vec::new()).err().unwrap().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
