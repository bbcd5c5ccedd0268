//! Prints the headline figures as one table. `earspan_tests::evaluation` has the method.

use std::path::Path;

use anyhow::{Result, ensure};
use earspan_tests::command::Desk;
use earspan_tests::evaluation::corpus::{demo_talkers, noises_in, talkers_in};
use earspan_tests::evaluation::rooms::{RoomResponses, rooms_under};
use earspan_tests::evaluation::scenes::{SCENES, Stage};
use earspan_tests::evaluation::scores::Scores;

use crate::output::table;

const HEADER: [&str; 8] =
    ["Room", "Scene", "Live", "Studio", "`split`", "Denoise alone", "Error of direction", "Right count"];

pub fn run(command: &Path, [rooms, speech, noise]: [Option<&Path>; 3]) -> Result<()> {
    let talkers = speech.map_or_else(|| Ok(demo_talkers()), talkers_in)?;
    let noises = noise.map_or(Ok(Vec::new()), noises_in)?;
    let rooms = rooms.map_or_else(|| Ok(vec![RoomResponses::simulated()]), usable_rooms)?;
    let (desk, mut rows, mut totals) = (Desk::new(command), Vec::new(), SCENES.map(|_| Scores::default()));
    for room in &rooms {
        let mut stage = Stage::new(room, &talkers, &noises);
        for (scene, total) in SCENES.iter().zip(&mut totals) {
            eprintln!("{}: {}", room.name, scene.name);
            let mut scores = Scores::default();
            for azimuths in scene.seatings {
                scores.measure(&desk, &stage.take(scene.kind, azimuths)?, scene.kind, room.rate_hz)?;
            }
            rows.push(row(&room.name, scene.name, &scores));
            total.extend(&scores);
        }
    }
    if rooms.len() > 1 {
        rows.extend(SCENES.iter().zip(&totals).map(|(scene, total)| row("All", scene.name, total)));
    }
    println!("\nThe SI-SDR that is gained and the error of Locate's lateral angle, as means over the talkers:\n");
    print!("{}", table(&HEADER, rows));
    Ok(())
}

/// A published set may also hold what is no room, such as its anechoic responses. That is left out, with a warning.
fn usable_rooms(folder: &Path) -> Result<Vec<RoomResponses>> {
    let open = |path: &Path| {
        let base = if path == folder { folder.parent().unwrap_or(folder) } else { folder };
        let name = path.strip_prefix(base)?.display().to_string();
        let room = RoomResponses::open(path, name.trim_end_matches(".sofa").into())?;
        let mut azimuths = SCENES.iter().flat_map(|scene| scene.seatings.concat());
        azimuths.try_for_each(|azimuth| room.at(azimuth).map(drop))?;
        anyhow::Ok(room)
    };
    let mut rooms = Vec::new();
    for path in rooms_under(folder)? {
        match open(&path) {
            Ok(room) => {
                room.warning.iter().for_each(|warning| eprintln!("warning: {}: {warning}", path.display()));
                rooms.push(room);
            }
            Err(error) => eprintln!("warning: {} is left out: {error}", path.display()),
        }
    }
    ensure!(!rooms.is_empty(), "{} holds no room that can be used", folder.display());
    Ok(rooms)
}

fn row(room: &str, scene: &str, scores: &Scores) -> Vec<String> {
    let mean = |values: &[f64], unit: &str| match values.len() {
        0 => String::new(),
        count => format!("{:.1}{unit}", values.iter().sum::<f64>() / count as f64),
    };
    let gains = [&scores.live_db, &scores.studio_db, &scores.split_db, &scores.denoise_db].map(|it| mean(it, " dB"));
    let counts = &scores.counts_are_right;
    let count = format!("{} of {}", counts.iter().filter(|&&is_right| is_right).count(), counts.len());
    [&[room.into(), scene.into()], &gains[..], &[mean(&scores.errors_degrees, "°"), count]].concat()
}
