//! The sources that Locate found, as a table or as JSON.

use std::fmt::Write;

use earspan_locate::{Source, pan_label};
use earspan_offline::{Balanced, Delivery, Intake, Located, Person};
use serde_json::{Value, json};

use crate::remedies::FLAGS;

const LEVEL_HEADINGS: &str = "         Level   Confidence    Heard   While heard   Steady";

/// A number as JSON has it.
pub fn round(value: f32) -> f64 {
    (f64::from(value) * 100.0).round() / 100.0 + 0.0
}

pub fn as_json(located: &Located, intake: &Intake) -> Value {
    let object = |source: &Source| {
        json!({
            "azimuth": round(source.azimuth),
            "front_back_known": source.is_front_back_known,
            "elevation": source.elevation.map(round),
            "itd_us": round(source.itd_us),
            "level_db": round(source.level_db),
            "heard_level_db": round(source.heard_level_db),
            "heard_seconds": round(source.heard_seconds),
            "steady": source.is_steady,
            "confidence": round(source.confidence),
            "lateral": round(source.lateral),
            "lateral_sd": round(source.lateral_sd),
        })
    };
    json!({
        "recording": intake.kind().name(),
        "recognised": intake.choice().map(|choice| FLAGS.list(&choice).split(' ').map(String::from).collect::<Vec<_>>()),
        "faulty_microphones": located.faulty_microphones.iter().map(|input| input + 1).collect::<Vec<_>>(),
        "sources": located.sources.iter().map(object).collect::<Vec<_>>(),
    })
}

pub fn as_table(sources: &[Source]) -> String {
    if sources.is_empty() {
        return "No source stands out.\n".into();
    }
    let mut table = format!("Source     Lateral      SD               Azimuth   Elevation       ITD{LEVEL_HEADINGS}\n");
    for (source, number) in sources.iter().zip(1..) {
        let lateral = lateral_columns(source);
        let azimuth = azimuth_column(source);
        let elevation = source.elevation.map_or("unknown".into(), |degrees| format!("{:.1}°", tenths(degrees)));
        let (itd_us, levels) = (source.itd_us.round() + 0.0, level_columns(source));
        writeln!(table, "{number:>6}{lateral}{azimuth:>22}{elevation:>12}{itd_us:>7.0} µs{levels}")
            .expect("a string takes any text");
    }
    if sources.iter().any(|source| !source.is_front_back_known) {
        table += "Where there are two azimuths, front and back cannot be told apart.\n";
    }
    table
}

/// Both candidates, where front and back cannot be told apart.
fn azimuth_column(source: &Source) -> String {
    let azimuth = tenths(source.azimuth);
    let mirror = if azimuth < 0.0 { -180.0 } else { 180.0 } - azimuth;
    let other = if source.is_front_back_known { String::new() } else { format!(" or {mirror:.1}°") };
    format!("{azimuth:.1}°{other} {}", side(azimuth))
}

/// A mix has no elevation and no delay, and its positions were set as pans.
pub fn as_pan_table(sources: &[Source]) -> String {
    let mut table = format!("Source     Pan     Lateral      SD{LEVEL_HEADINGS}\n");
    for (source, number) in sources.iter().zip(1..) {
        let pan = pan_label(source.lateral);
        let lateral = lateral_columns(source);
        let levels = level_columns(source);
        writeln!(table, "{number:>6}{pan:>8}{lateral}{levels}").expect("a string takes any text");
    }
    table
}

/// The stems' sources, each with its file.
pub fn as_stem_table(sources: &[Source], voices: &[bool], files: &[String]) -> String {
    let mut table = String::from("Source     Lateral      SD    Heard   While heard   Voice   File\n");
    for (((source, &is_voice), file), number) in sources.iter().zip(voices).zip(files).zip(1..) {
        let voice = if is_voice { "yes" } else { "no" };
        let (lateral, Source { heard_seconds, heard_level_db, .. }) = (lateral_columns(source), source);
        writeln!(table, "{number:>6}{lateral}{heard_seconds:>7.1} s{heard_level_db:>9.1} dBFS{voice:>8}   {file}")
            .expect("a string takes any text");
    }
    let rest = &files[sources.len()];
    if sources.is_empty() {
        format!("No source stands out, so all is in {rest}\n")
    } else {
        format!("{table}{:<60}{rest}\n", "  Rest")
    }
}

/// The people of a take, with what each was given.
pub fn as_balance_table(sources: &[Source], Balanced { people, delivery, .. }: &Balanced) -> String {
    let mut table = String::from(if people.is_empty() {
        ""
    } else {
        "Person     Lateral      SD    Heard       Gain    Heard at\n"
    });
    for ((source, Person { gain_db, position }), number) in sources.iter().zip(people).zip(1..) {
        let (lateral, seconds, position) = (lateral_columns(source), source.heard_seconds, tenths(*position));
        writeln!(table, "{number:>6}{lateral}{seconds:>7.1} s{gain_db:>+8.1} dB{position:>9.1}° {}", side(position))
            .expect("a string takes any text");
    }
    let Delivery { gain_db, limited_db, loudness_lufs } = delivery;
    let limiting =
        if *limited_db < 0.05 { String::new() } else { format!(", with peaks limited by up to {limited_db:.1} dB") };
    format!("{table}The whole was given {gain_db:+.1} dB, and is at {loudness_lufs:.1} LUFS{limiting}.\n")
}

fn level_columns(source: &Source) -> String {
    let Source { level_db, confidence, heard_seconds, heard_level_db, .. } = source;
    let steady = if source.is_steady { "yes" } else { "no" };
    format!("{level_db:>9.1} dBFS{confidence:>13.2}{heard_seconds:>7.1} s{heard_level_db:>9.1} dBFS{steady:>9}")
}

fn lateral_columns(source: &Source) -> String {
    let lateral = tenths(source.lateral);
    format!("{lateral:>9.1}° {}{:>7.1}°", side(lateral), source.lateral_sd)
}

fn tenths(value: f32) -> f32 {
    (value * 10.0).round() / 10.0 + 0.0
}

fn side(azimuth: f32) -> char {
    if azimuth == 0.0 {
        ' '
    } else if azimuth > 0.0 {
        'L'
    } else {
        'R'
    }
}
