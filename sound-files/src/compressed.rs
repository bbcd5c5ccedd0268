//! Decodes sound from Symphonia's containers. MP3 and Ogg come without the encoder's delay and padding.
//!
//! Silence stands in for a damaged stretch, so that what follows it stays in time.

use std::collections::VecDeque;
use std::io::ErrorKind;

use anyhow::{Result, ensure};
use symphonia::core::codecs::audio::AudioCodecId;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_MP3, CODEC_ID_VORBIS};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::well_known::{FORMAT_ID_ISOMP4, FORMAT_ID_MKV, FORMAT_ID_OGG};
use symphonia::core::formats::{FormatOptions, FormatReader};
use symphonia::core::io::{MediaSource, MediaSourceStream, MediaSourceStreamOptions};
use symphonia::core::meta::MetadataOptions;
use symphonia::core::packet::Packet;
use symphonia::core::units::Duration;

use super::codecs::{Codec, contain, he_aac, unsupported};
use super::decoder::{BLOCK_FRAMES, CONVERT, Decoder, Description, cut_off, needs_ffmpeg, unknown_format};
use super::opening::{Opening, SoundTrack};

/// A longer jump in time is taken for a broken time stamp, not for lost sound.
const LONGEST_GAP_S: u64 = 60;
/// How far a video's sound may run ahead of its time stamps before it waits. Less would take the stamps' jitter for
/// pauses, and more would show against lips.
const LONGEST_LEAD_S: f64 = 0.05;

/// The clock of a container that can hold a picture. Its time stamps are not exact to a frame.
#[derive(Clone, Copy)]
struct VideoClock {
    frames_per_tick: f64,
    first_tick: Option<i64>,
}

/// Reads a container's header.
pub fn probe(media: Box<dyn MediaSource>) -> Result<Box<dyn FormatReader>> {
    let stream = MediaSourceStream::new(media, MediaSourceStreamOptions::default());
    let (format, metadata) = (FormatOptions::default(), MetadataOptions::default());
    contain(|| symphonia::default::get_probe().probe(&Hint::new(), stream, format, metadata)).map_err(|error| {
        match error {
            Error::IoError(error) if error.kind() != ErrorKind::UnexpectedEof => error.into(),
            Error::Unsupported(_) => unknown_format(),
            error => needs_ffmpeg(format!("its header is damaged or of an unknown kind ({error})")),
        }
    })
}

fn sound_tracks(container: &dyn FormatReader) -> Vec<SoundTrack> {
    let tracks = container.tracks().iter().filter(|track| track.codec_params.as_ref().is_some_and(|it| it.is_audio()));
    tracks.map(|track| SoundTrack { id: track.id, is_default: false }).collect()
}

/// The sound track of a container, and its decoder.
struct Track {
    id: u32,
    encoding: AudioCodecId,
    decoder: Codec,
    /// What is still to be dropped of the encoder's delay.
    early_frames: u64,
    description: Description,
    /// The time stamp, in frames, that the next packet should have.
    next_frame: Option<i64>,
    /// Where an MP3 file says that its padding ends. Packets from there on are of another file that was joined to it.
    joint_frame: Option<u64>,
    video_clock: Option<VideoClock>,
}

impl Track {
    fn find(container: &dyn FormatReader, id: Option<u32>) -> Result<Self> {
        let track = container.tracks().iter().find(|track| Some(track.id) == id).ok_or_else(unsupported)?;
        let codec = track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or_else(unsupported)?;
        let (decoder, mut description) = Codec::new(codec)?;
        let is_video = [FORMAT_ID_ISOMP4, FORMAT_ID_MKV].contains(&container.format_info().format);
        // A video states the delay in its own way, and is cut by that.
        let early_frames = if is_video { 0 } else { decoder.delay() };
        description.frames = track.num_frames.map(|frames| frames.saturating_sub(early_frames));
        let video_clock = track.time_base.filter(|_| is_video).map(|tick| VideoClock {
            frames_per_tick: f64::from(description.rate_hz) * f64::from(tick.numer.get()) / f64::from(tick.denom.get()),
            first_tick: None,
        });
        let padding = track.padding.filter(|_| codec.codec == CODEC_ID_MP3);
        let joint_frame = description.frames.zip(padding).map(|(frames, padding)| frames + u64::from(padding));
        Ok(Self {
            id: track.id,
            encoding: codec.codec,
            decoder,
            early_frames,
            description,
            next_frame: None,
            joint_frame,
            video_clock,
        })
    }
}

/// Reads compressed sound.
pub struct Compressed {
    container: Box<dyn FormatReader>,
    track: Track,
    /// Its place among the sound tracks, which holds for Ogg files that are joined end to end.
    track_index: usize,
    /// What the container gave while it was looked into.
    ahead: VecDeque<Result<Option<Packet>, Error>>,
    description: Description,
    /// A packet that waits for `silent_frames` to pass.
    waiting: Option<Packet>,
    silent_frames: u64,
    frames_read: u64,
    first_damaged_frame: Option<u64>,
    /// Symphonia finds the length of any Ogg file that it can seek in, unless the last pages are damaged.
    must_have_length: bool,
    has_ended: bool,
    is_cut_off: bool,
}

impl Compressed {
    /// Reads the header. Without an `id`, the track is chosen from those that Symphonia lists.
    pub fn open(media: Box<dyn MediaSource>, id: Option<u32>, opening: &mut Opening) -> Result<Self> {
        let must_have_length = media.is_seekable();
        let mut container = probe(media)?;
        let tracks = sound_tracks(container.as_ref());
        let id = if id.is_some() { id } else { opening.choose(&tracks)? };
        let track_index = tracks.iter().position(|track| Some(track.id) == id).unwrap_or(0);
        let track = Track::find(container.as_ref(), id)?;
        let must_have_length = must_have_length && track.video_clock.is_none();
        opening.metadata.read_container(container.as_mut(), track.description.rate_hz);
        let mut sound = Self {
            container,
            description: track.description,
            track,
            track_index,
            ahead: VecDeque::new(),
            waiting: None,
            silent_frames: 0,
            frames_read: 0,
            first_damaged_frame: None,
            must_have_length,
            has_ended: false,
            is_cut_off: false,
        };
        ensure!(!sound.is_he_aac(), needs_ffmpeg("its sound is HE-AAC"));
        if sound.container.format_info().format == FORMAT_ID_OGG {
            // Symphonia gives the time of an Ogg file's end as its length, but a piece of a stream begins later than 0.
            let first = sound.first_packet()?;
            let start = first.map_or(0, |packet| packet.pts.get().saturating_add_unsigned(packet.trim_start.get()));
            let frames = &mut sound.description.frames;
            *frames = frames.map(|end| end.saturating_sub(start.max(0).unsigned_abs()));
        }
        Ok(sound)
    }

    fn first_packet(&mut self) -> Result<Option<&Packet>> {
        while self.waiting.is_none() && !self.has_ended {
            self.advance()?;
        }
        Ok(self.waiting.as_ref())
    }

    /// Looks ahead for an upper half of the spectrum that would not be decoded.
    fn is_he_aac(&mut self) -> bool {
        if self.track.encoding != CODEC_ID_AAC || self.description.rate_hz > he_aac::HIGHEST_RATE_HZ {
            return false;
        }
        while self.ahead.len() < he_aac::TELLING_PACKETS && matches!(self.ahead.back(), None | Some(Ok(Some(_)))) {
            match contain(|| self.container.next_packet()) {
                Ok(Some(packet)) if packet.track_id != self.track.id => {}
                next => self.ahead.push_back(next),
            }
        }
        he_aac::is_in(self.ahead.iter().flatten().flatten().map(|packet| &packet.data[..]))
    }

    /// The encoder's delay in frames, if the encoding's header states it.
    pub fn stated_delay(&self) -> Option<u64> {
        Some(self.track.decoder.delay()).filter(|&frames| frames > 0)
    }

    /// Disregards the length that the header states.
    pub fn forget_length(&mut self) {
        self.description.frames = None;
    }

    /// Before any is read: when a video's sound begins, in frames. An encoder's delay makes it negative.
    pub fn first_frame(&mut self) -> Result<i64> {
        self.first_packet()?;
        let clock = self.track.video_clock;
        let frame = clock.map_or(0, |clock| (clock.first_tick.unwrap_or(0) as f64 * clock.frames_per_tick) as i64);
        // A Vorbis decoder leaves out the delay by itself.
        Ok(if self.track.encoding == CODEC_ID_VORBIS { frame.max(0) } else { frame })
    }

    /// Lets silence pass if a video's packet is not yet due, as when a busy phone has dropped some.
    fn wait_for(&mut self, packet: &Packet) {
        let Some(clock) = &mut self.track.video_clock else { return };
        let ticks = packet.pts.get().saturating_sub(*clock.first_tick.get_or_insert(packet.pts.get()));
        let lead = ticks as f64 * clock.frames_per_tick - self.frames_read as f64;
        if (LONGEST_LEAD_S..=LONGEST_GAP_S as f64).contains(&(lead / f64::from(self.description.rate_hz))) {
            self.silent_frames += lead.round() as u64;
        }
    }

    fn ensure_unchanged(&self, rate_hz: u32, channels: usize) -> Result<()> {
        ensure!(
            (rate_hz, channels) == (self.description.rate_hz, self.description.channels),
            "its sample rate or its channels change part of the way through; {CONVERT}"
        );
        Ok(())
    }

    /// Takes one step through the container, which may set a packet waiting.
    fn advance(&mut self) -> Result<()> {
        match self.ahead.pop_front().unwrap_or_else(|| contain(|| self.container.next_packet())) {
            Ok(Some(packet)) if packet.track_id == self.track.id && self.track.video_clock.is_some() => {
                self.wait_for(&packet);
                self.waiting = Some(packet);
            }
            Ok(Some(mut packet)) if packet.track_id == self.track.id => {
                let start = packet.pts.get();
                if self.track.joint_frame.is_some_and(|joint| start >= joint.cast_signed()) {
                    packet.dur = packet.block_dur();
                    packet.trim_end = Duration::ZERO;
                }
                let gap = start.saturating_sub(self.track.next_frame.unwrap_or(start));
                self.lose(gap.try_into().unwrap_or(0));
                self.track.next_frame = Some(start.saturating_add_unsigned(packet.block_dur().get()));
                self.waiting = Some(packet);
            }
            Ok(Some(_)) => {}
            Ok(None) => {
                self.has_ended = true;
                let exact_frames = self.description.frames.filter(|_| self.track.video_clock.is_none());
                self.is_cut_off = exact_frames.map_or(self.must_have_length, |frames| self.frames_read < frames);
            }
            // Ogg files may be joined end to end.
            Err(Error::ResetRequired) => {
                let id = sound_tracks(self.container.as_ref()).get(self.track_index).map(|track| track.id);
                self.track = Track::find(self.container.as_ref(), id)?;
            }
            Err(Error::IoError(error)) if error.kind() != ErrorKind::UnexpectedEof => return Err(error.into()),
            Err(_) => {
                self.has_ended = true;
                // Whatever follows the last frame is no loss.
                let is_whole = self.description.frames == Some(self.frames_read);
                // A Matroska stream that was written in one pass has no end to reach.
                let is_endless = self.container.format_info().format == FORMAT_ID_MKV
                    && self.container.media_info().duration.is_none();
                self.is_cut_off = !is_whole && !is_endless;
            }
        }
        Ok(())
    }

    fn lose(&mut self, frames: u64) {
        if frames > 0 {
            self.first_damaged_frame.get_or_insert(self.frames_read);
        }
        if frames <= LONGEST_GAP_S * u64::from(self.description.rate_hz) {
            self.silent_frames += frames;
        }
    }

    fn decode(&mut self, packet: &Packet, channels: &mut [Vec<f32>]) -> Result<usize> {
        let Ok((rate_hz, count)) = self.track.decoder.decode(packet, channels) else {
            channels.iter_mut().for_each(Vec::clear);
            let frames_per_tick = self.track.video_clock.map_or(1.0, |clock| clock.frames_per_tick);
            self.lose((packet.dur.get() as f64 * frames_per_tick).round() as u64);
            return Ok(0);
        };
        self.ensure_unchanged(rate_hz, count)?;
        let early = self.track.early_frames.min(channels[0].len() as u64);
        self.track.early_frames -= early;
        channels.iter_mut().for_each(|channel| drop(channel.drain(..early as usize)));
        Ok(channels[0].len())
    }
}

impl Decoder for Compressed {
    fn description(&self) -> Description {
        self.description
    }

    fn read(&mut self, channels: &mut [Vec<f32>]) -> Result<usize> {
        channels.iter_mut().for_each(Vec::clear);
        let mut frames = 0;
        while frames == 0 && !self.has_ended {
            if self.silent_frames > 0 {
                frames = self.silent_frames.min(BLOCK_FRAMES as u64) as usize;
                self.silent_frames -= frames as u64;
                channels.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
            } else if let Some(packet) = self.waiting.take() {
                frames = self.decode(&packet, channels)?;
            } else {
                self.advance()?;
            }
        }
        self.frames_read += frames as u64;
        Ok(frames)
    }

    fn damage(&self) -> Option<String> {
        let rate_hz = self.description.rate_hz;
        let damaged = self.first_damaged_frame.map(|frame| {
            format!(
                "is damaged, first at {:.3} s; silence stands in for what was lost",
                frame as f64 / f64::from(rate_hz)
            )
        });
        let ended_early = self.is_cut_off.then(|| cut_off(self.frames_read, rate_hz));
        [damaged, ended_early].into_iter().flatten().reduce(|first, second| format!("{first}. It {second}"))
    }
}
