//! What is asked of a file as it is opened, and what is learnt of it: its metadata, and which of its tracks is read.

use anyhow::{Result, bail};

use super::metadata::Metadata;

/// One of a container's sound tracks.
pub struct SoundTrack {
    pub id: u32,
    pub is_default: bool,
}

#[derive(Default)]
pub struct Opening {
    /// Which sound track the user asks for, counted from 0.
    pub wanted_track: Option<usize>,
    pub metadata: Metadata,
    /// What to tell the user. Each follows the file's name.
    pub notes: Vec<String>,
    /// How many sound tracks there were to choose from.
    pub tracks: usize,
    /// The one that is read, counted from 0.
    pub chosen_track: usize,
}

impl Opening {
    /// The id of the track that is wanted, or else of the default one, or else of the first.
    pub fn choose(&mut self, tracks: &[SoundTrack]) -> Result<Option<u32>> {
        self.tracks = tracks.len();
        self.ensure_wanted_track()?;
        let default = tracks.iter().position(|track| track.is_default);
        let index = self.wanted_track.or(default).unwrap_or(0);
        self.chosen_track = index;
        if self.wanted_track.is_none() && tracks.len() > 1 {
            let which = if default.is_some() { "the default" } else { "the first" };
            let (count, number) = (tracks.len(), index + 1);
            self.notes.push(format!(
                "has {count} sound tracks, and track {number} is used, {which}; choose with --sound-track"
            ));
        }
        Ok(tracks.get(index).map(|track| track.id))
    }

    /// Refuses a track that is not there. A format without tracks has one.
    pub fn ensure_wanted_track(&self) -> Result<()> {
        let last = self.tracks.max(1);
        match self.wanted_track {
            Some(index) if index >= last => {
                bail!("--sound-track names track {}, and the last is {last}; count from 1", index + 1)
            }
            _ => Ok(()),
        }
    }
}
