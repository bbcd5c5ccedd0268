//! Compares what another system's command renders with what this one's does.

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};

use crate::build;

/// Rounding differs with the mathematics library and the width of the vectors. Steering feeds that back, and reaches
/// −104 dB with Focus, so a stricter limit fails sound builds. A looser one would hide small faults for no gain.
const LIMIT_DB: f64 = -100.0;

/// Each stage's name, and its arguments before the output. The inputs are the demo's.
const RENDERS: [(&str, &str); 5] = [
    ("fixed", "expand --fixed --factor 2 demo/1-before.wav"),
    ("Follow", "expand --follow demo/6-room.wav"),
    ("Focus", "focus --azimuth 15 demo/1-before.wav"),
    ("Denoise", "render --denoise 20 --dereverb 6 demo/16-cafe.wav"),
    ("Place", "place --azimuth 62 --elevation 23 demo/9-mix.wav"),
];

/// Renders each stage with the native command, which is built unless it is given, and with the one that `foreign` starts.
pub fn compare(system: &str, native: Option<&Path>, foreign: impl Fn() -> Command) -> Result<()> {
    let native = native.map_or_else(build::debug_command, |path| Ok(path.into()))?;
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    let run = |mut command: Command, arguments: &str| {
        build::run(command.args(arguments.split(' ')).current_dir(folder).stdout(Stdio::null()))
    };
    run(Command::new(&native), "demo demo")?;
    for (stage, arguments) in RENDERS {
        let [here, there] = ["native", system].map(|system| format!("{stage}-{system}.wav"));
        run(Command::new(&native), &format!("{arguments} {here}"))?;
        run(foreign(), &format!("{arguments} {there}"))?;
        let error = error_db(&samples(&folder.join(here))?, &samples(&folder.join(there))?)?;
        println!("{system}, {stage}: {error:.1} dB from the render of Linux on x86-64");
        ensure!(error <= LIMIT_DB, "{system} renders {stage} differently; the limit is {LIMIT_DB} dB");
    }
    Ok(())
}

fn samples(path: &Path) -> Result<Vec<f32>> {
    Ok(hound::WavReader::open(path)?.into_samples().collect::<Result<_, _>>()?)
}

/// The power of the difference against that of the reference.
fn error_db(reference: &[f32], other: &[f32]) -> Result<f64> {
    ensure!(reference.len() == other.len(), "a render has {} samples for {}", other.len(), reference.len());
    let power: f64 = reference.iter().map(|&sample| f64::from(sample).powi(2)).sum();
    let error: f64 = reference.iter().zip(other).map(|(a, b)| f64::from(a - b).powi(2)).sum();
    ensure!(power > 0.0 && error.is_finite(), "a render is silent, or not finite");
    Ok(10.0 * (error / power).log10())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_different_short_silent_or_broken_render_does_not_pass() {
        assert!((error_db(&[1.0, -1.0], &[1.001, -1.001]).unwrap() + 60.0).abs() < 0.01);
        assert!(error_db(&[1.0, -1.0], &[1.0]).is_err());
        assert!(error_db(&[0.0], &[0.0]).is_err());
        assert!(error_db(&[1.0], &[f32::NAN]).is_err());
    }
}
