//! The speech and the noises of an evaluation.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use earspan_assets::{VOICE_RATE_HZ, voices};
use earspan_design::signal::resample_one;

use crate::sound::{Sound, energy};

/// How long each take lasts.
pub const SECONDS: u32 = 20;
/// The most talkers in one take.
const LEAST_TALKERS: usize = 3;
/// No more talkers or noises than this are read, since the takes would not get round to them.
const MOST_CLIPS: usize = 12;
const SOUND_FILES: [&str; 8] = ["wav", "flac", "aif", "aiff", "ogg", "opus", "mp3", "m4a"];

/// A talker or a noise.
pub struct Clip {
    sound: Sound,
    rate_hz: u32,
}

impl Clip {
    /// The clip at a rate, repeated to the length of a take.
    pub fn at_rate(&self, rate_hz: u32) -> Sound {
        let channel = |channel: &Vec<f32>| {
            let repeated = channel.iter().copied().cycle().take((SECONDS * self.rate_hz) as usize).collect();
            resample_one(repeated, [self.rate_hz, rate_hz], (SECONDS * rate_hz) as usize)
        };
        self.sound.iter().map(channel).collect()
    }

    /// A sound file, or those under a folder one after another.
    fn open(path: &Path) -> Result<Self> {
        let mut joined: Option<Self> = None;
        for file in if path.is_dir() { files_under(path, &SOUND_FILES)? } else { vec![path.into()] } {
            let (sound, rate_hz) = read(&file, SECONDS)?;
            let clip = joined.get_or_insert_with(|| Self { sound: vec![Vec::new(); sound.len()], rate_hz });
            let is_alike = (clip.sound.len(), clip.rate_hz) == (sound.len(), rate_hz);
            ensure!(is_alike, "{} has other channels or another rate than the files before it", file.display());
            clip.sound.iter_mut().zip(sound).for_each(|(channel, next)| channel.extend(next));
            if clip.sound[0].len() >= (SECONDS * rate_hz) as usize {
                break;
            }
        }
        joined.filter(|clip| energy(&clip.sound) > 0.0).with_context(|| format!("{} holds no sound", path.display()))
    }
}

/// The demo's voices.
pub fn demo_talkers() -> Vec<Clip> {
    voices().iter().map(|voice| Clip { sound: vec![voice.to_vec()], rate_hz: VOICE_RATE_HZ }).collect()
}

/// A talker for each sound file and each folder in this one.
pub fn talkers_in(folder: &Path) -> Result<Vec<Clip>> {
    let talkers = clips_in(folder, 1, "speech must be mono")?;
    ensure!(
        talkers.len() >= LEAST_TALKERS,
        "{} must hold {LEAST_TALKERS} or more talkers, each as a sound file or a folder of them, and holds {}",
        folder.display(),
        talkers.len()
    );
    Ok(talkers)
}

/// A noise for each sound file and each folder in this one.
pub fn noises_in(folder: &Path) -> Result<Vec<Clip>> {
    let noises = clips_in(folder, 2, "a noise must be mono or binaural")?;
    ensure!(!noises.is_empty(), "{} holds no sound files", folder.display());
    Ok(noises)
}

fn clips_in(folder: &Path, most_channels: usize, rule: &str) -> Result<Vec<Clip>> {
    let open = |path: PathBuf| {
        let clip = Clip::open(&path)?;
        ensure!(clip.sound.len() <= most_channels, "{} has {} channels; {rule}", path.display(), clip.sound.len());
        Ok(clip)
    };
    entries(folder, &SOUND_FILES)?.into_iter().take(MOST_CLIPS).map(open).collect()
}

/// The first so many seconds of a sound file, and its rate.
pub(super) fn read(file: &Path, seconds: u32) -> Result<(Sound, u32)> {
    earspan_sound_files::read_start(file, seconds).map_err(|message| anyhow!(message))
}

pub(super) fn has_extension(file: &Path, extensions: &[&str]) -> bool {
    file.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

/// The folders and the files of these kinds in a folder, by name, without the hidden ones.
fn entries(folder: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in folder.read_dir().with_context(|| format!("cannot read the folder {}", folder.display()))? {
        let entry = entry?;
        let (path, is_hidden) = (entry.path(), entry.file_name().as_encoded_bytes().starts_with(b"."));
        paths.extend((!is_hidden && (path.is_dir() || has_extension(&path, extensions))).then_some(path));
    }
    paths.sort();
    Ok(paths)
}

/// The files of these kinds at any depth under a folder, by name.
pub(super) fn files_under(folder: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>> {
    let files = |path: PathBuf| if path.is_dir() { files_under(&path, extensions) } else { Ok(vec![path]) };
    Ok(entries(folder, extensions)?.into_iter().map(files).collect::<Result<Vec<_>>>()?.concat())
}
