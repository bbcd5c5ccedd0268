//! Runs the command on a take, and scores its results against the truth. Every gain is in SI-SDR over the whole take.

use anyhow::{Context, Result, ensure};

use super::scenes::{Kind, Take, Talker};
use crate::command::{Desk, read_wav, write_wav};
use crate::sound::{Sound, si_sdr_db};

/// The results of any number of takes.
#[derive(Clone, Default)]
pub struct Scores {
    /// For each talker, the gain of Focus in Live.
    pub live_db: Vec<f64>,
    /// The same in Studio.
    pub studio_db: Vec<f64>,
    /// That of the nearest of `split`'s stems.
    pub split_db: Vec<f64>,
    /// That of Denoise alone, at its deepest, for a talker in noise.
    pub denoise_db: Vec<f64>,
    /// For each talker, how far off the nearest lateral angle of `locate` is. A take in which it finds nothing has none.
    pub errors_degrees: Vec<f64>,
    /// For each take, whether `locate` finds as many sources as there are talkers.
    pub counts_are_right: Vec<bool>,
}

impl Scores {
    /// Adds a take's results.
    pub fn measure(&mut self, desk: &Desk, take: &Take, kind: Kind, rate_hz: u32) -> Result<()> {
        write_wav(&desk.path("in.wav"), &take.sound, rate_hz);
        let gain_db = |talker: &Talker, arguments: &str| {
            run(desk, &format!("{arguments} in.wav out.wav --overwrite"))?;
            anyhow::Ok(take.gain_db(talker, &read_wav(&desk.path("out.wav"))))
        };
        for talker in &take.talkers {
            self.live_db.push(gain_db(talker, &format!("focus --azimuth={:.1}", talker.lateral))?);
            self.studio_db.push(gain_db(talker, &format!("focus --azimuth={:.1} --studio", talker.lateral))?);
            if kind == Kind::InNoise {
                self.denoise_db.push(gain_db(talker, "render --denoise 30")?);
            }
        }
        // `split` refuses a take in which it finds nobody, and so gains nothing there.
        let stems = sources(desk, "split in.wav stems --overwrite").inspect_err(|error| eprintln!("warning: {error}"));
        let stem = |(lateral, file): (f32, String)| (lateral, read_wav(&desk.path(&file)));
        self.add_stems(take, &stems.unwrap_or_default().into_iter().map(stem).collect::<Vec<_>>());
        self.add_located(take, &sources(desk, "locate in.wav")?);
        Ok(())
    }

    pub(super) fn add_stems(&mut self, take: &Take, stems: &[(f32, Sound)]) {
        let gain_db = |talker| nearest(stems, talker).map_or(0.0, |(_, stem)| take.gain_db(talker, stem));
        self.split_db.extend(take.talkers.iter().map(gain_db));
    }

    pub(super) fn add_located<T>(&mut self, take: &Take, found: &[(f32, T)]) {
        let error = |talker| nearest(found, talker).map(|(lateral, _)| f64::from(lateral - talker.lateral).abs());
        self.errors_degrees.extend(take.talkers.iter().filter_map(error));
        self.counts_are_right.push(found.len() == take.talkers.len());
    }

    /// Adds the results of other takes.
    pub fn extend(&mut self, other: &Self) {
        self.live_db.extend(&other.live_db);
        self.studio_db.extend(&other.studio_db);
        self.split_db.extend(&other.split_db);
        self.denoise_db.extend(&other.denoise_db);
        self.errors_degrees.extend(&other.errors_degrees);
        self.counts_are_right.extend(&other.counts_are_right);
    }
}

impl Take {
    fn gain_db(&self, talker: &Talker, output: &Sound) -> f64 {
        si_sdr_db(&talker.sound, output) - si_sdr_db(&talker.sound, &self.sound)
    }
}

fn nearest<'a, T>(found: &'a [(f32, T)], talker: &Talker) -> Option<&'a (f32, T)> {
    found.iter().min_by(|a, b| (a.0 - talker.lateral).abs().total_cmp(&(b.0 - talker.lateral).abs()))
}

fn run(desk: &Desk, arguments: &str) -> Result<Vec<u8>> {
    let output = desk.command(arguments).output().context("cannot start the command")?;
    ensure!(output.status.success(), "earspan {arguments}: {}", String::from_utf8_lossy(&output.stderr).trim());
    Ok(output.stdout)
}

/// The lateral angle of each source that a command reports, and its stem's file if it has one.
fn sources(desk: &Desk, arguments: &str) -> Result<Vec<(f32, String)>> {
    let report: serde_json::Value = serde_json::from_slice(&run(desk, &format!("{arguments} --json"))?)?;
    let source = |source: &serde_json::Value| {
        let lateral = source["lateral"].as_f64().context("a source has no lateral angle")?;
        Ok((lateral as f32, source["file"].as_str().unwrap_or_default().into()))
    };
    report["sources"].as_array().context("the report has no sources")?.iter().map(source).collect()
}
