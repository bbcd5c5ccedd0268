//! One recording: the channels of one file or of several side by side, picked and put in order.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};

use super::decoder::MAX_FILE_CHANNELS;
use super::reader::Reader;

/// Which channels are used, and how. All count from 0.
#[derive(Clone, Default)]
pub struct Routing {
    /// Of a file's sound tracks, this one in place of the default.
    pub sound_track: Option<usize>,
    /// Of the files' channels, these in this order. All of them if it is empty.
    pub channels: Vec<usize>,
    /// Of the channels that are used, those whose polarity is flipped.
    pub inverted: Vec<usize>,
}

/// One of a take's files.
struct Part {
    reader: Reader,
    /// Its latest frames, of which `used` have been passed on.
    block: Vec<Vec<f32>>,
    used: usize,
    frames_read: u64,
}

/// Where a channel comes from.
#[derive(Clone, Copy)]
struct Pick {
    part: usize,
    channel: usize,
    is_inverted: bool,
}

/// Reads a recording in blocks, in constant memory.
pub struct Take {
    parts: Vec<Part>,
    picks: Vec<Pick>,
}

impl Take {
    /// Opens files as the channels of one recording.
    pub fn open(paths: &[PathBuf], routing: &Routing) -> Result<Self> {
        ensure!(paths.len() <= MAX_FILE_CHANNELS, "--join takes up to {MAX_FILE_CHANNELS} files; name only one take's");
        let pipes = paths.iter().filter(|path| path.as_os_str() == "-").count();
        ensure!(pipes <= 1, "standard input can be only one of the inputs; name files for the others");
        Self::new(
            paths.iter().map(|path| Reader::open_track(path, routing.sound_track)).collect::<Result<_>>()?,
            routing,
        )
    }

    pub(super) fn new(readers: Vec<Reader>, routing: &Routing) -> Result<Self> {
        let first = &readers[0];
        if let Some(other) = readers.iter().find(|reader| reader.rate_hz() != first.rate_hz()) {
            bail!(
                "{} is at {} Hz and {} at {} Hz, so they cannot be joined; name the files of one take, or resample",
                first.name(),
                first.rate_hz(),
                other.name(),
                other.rate_hz()
            );
        }
        let mut picks = Vec::new();
        let mut parts = Vec::new();
        for (part, reader) in readers.into_iter().enumerate() {
            picks.extend((0..reader.channels()).map(|channel| Pick { part, channel, is_inverted: false }));
            parts.push(Part { block: vec![Vec::new(); reader.channels()], reader, used: 0, frames_read: 0 });
        }
        let mut take = Self { parts, picks };
        take.ensure_within("--channels", &routing.channels)?;
        if !routing.channels.is_empty() {
            take.picks = routing.channels.iter().map(|&channel| take.picks[channel]).collect();
        }
        take.ensure_within("--invert", &routing.inverted)?;
        routing.inverted.iter().for_each(|&channel| take.picks[channel].is_inverted = true);
        Ok(take)
    }

    fn ensure_within(&self, flag: &str, channels: &[usize]) -> Result<()> {
        let last = self.channels();
        match channels.iter().find(|&&channel| channel >= last) {
            Some(channel) => {
                bail!("{}: {flag} names channel {}, and the last is {last}; count from 1", self.name(), channel + 1)
            }
            None => Ok(()),
        }
    }

    /// What messages call it.
    pub fn name(&self) -> String {
        self.parts.iter().map(|part| part.reader.name()).collect::<Vec<_>>().join(" + ")
    }

    /// The first file, whose rate and metadata are the take's.
    pub fn first(&self) -> &Reader {
        &self.parts[0].reader
    }

    /// The number of channels that are used.
    pub fn channels(&self) -> usize {
        self.picks.len()
    }

    /// Which of the first file's channels are used, in order. None if another file's are used too.
    pub fn channels_of_first(&self) -> Vec<usize> {
        let channels = self.picks.iter().map(|pick| (pick.part == 0).then_some(pick.channel));
        channels.collect::<Option<_>>().unwrap_or_default()
    }

    /// Its files.
    pub fn readers(&self) -> impl Iterator<Item = &Reader> {
        self.parts.iter().map(|part| &part.reader)
    }

    /// The length of the longest file, where all are known in advance.
    pub fn frames(&self) -> Option<u64> {
        self.parts.iter().try_fold(0, |longest, part| Some(part.reader.frames()?.max(longest)))
    }

    /// Replaces each channel by the next frames, and returns their number: 0 at the end. A file that has ended is silent.
    pub fn read(&mut self, channels: &mut [Vec<f32>]) -> Result<usize> {
        for part in self.parts.iter_mut().filter(|part| part.used == part.block[0].len()) {
            part.frames_read += part.reader.read(&mut part.block)? as u64;
            part.used = 0;
        }
        let waiting = self.parts.iter().map(|part| part.block[0].len() - part.used);
        let frames = waiting.filter(|&frames| frames > 0).min().unwrap_or(0);
        for (channel, pick) in channels.iter_mut().zip(&self.picks) {
            let part = &self.parts[pick.part];
            channel.clear();
            channel.extend(part.block[pick.channel].get(part.used..part.used + frames).unwrap_or_default());
            if pick.is_inverted {
                channel.iter_mut().for_each(|sample| *sample = -*sample);
            }
            channel.resize(frames, 0.0);
        }
        for part in &mut self.parts {
            part.used = part.block[0].len().min(part.used + frames);
        }
        Ok(frames)
    }

    /// After the end: what to tell the user of damaged files, and of files that seem not to belong together.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings: Vec<String> = self.parts.iter().filter_map(|part| part.reader.warning()).collect();
        if self.parts.iter().any(|part| part.frames_read != self.parts[0].frames_read) {
            warnings.push(format!("{}: their lengths differ, so silence follows the shorter", self.name()));
        }
        let stamps: Vec<u64> = self.parts.iter().filter_map(|part| part.reader.metadata().time_reference()).collect();
        if stamps.iter().any(|&stamp| stamp != stamps[0]) {
            warnings.push(format!("{}: their time stamps differ; check that they are of one take", self.name()));
        }
        warnings
    }
}
