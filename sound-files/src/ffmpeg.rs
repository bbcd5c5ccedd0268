//! Hands ffmpeg the formats that Earspan cannot decode whole, or cannot write. Sound passes between the two as WAV in a pipe.
//!
//! No shell is involved, and every name goes behind `file:`, so that none is taken for an option or a protocol.

use std::ffi::OsString;
use std::fmt;
use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result, anyhow, ensure};
use symphonia::core::io::ReadOnlySource;

use super::decoder::{Decoder, Description};
use super::metadata::Metadata;
use super::pcm::Pcm;
use super::pending::Pending;
use super::source::Source;
use super::temporary::Temporary;
use super::wav;
use super::wav_header::Depth;

/// The containers that hold their own sound. Playlists and scripts, which lead to other files, are not among them.
const CONTAINERS: &str = "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dts,eac3,flac,flv,matroska,mov,mp3,mpeg,mpegts,mxf,ogg,\
                          truehd,w64,wav,wv";

/// The error of a file that ffmpeg may be able to read, with the reason why Earspan is not.
#[derive(Debug)]
pub struct NeedsFfmpeg(pub String);

impl fmt::Display for NeedsFfmpeg {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

fn as_file(path: &Path) -> OsString {
    ["file:".as_ref(), path.as_os_str()].into_iter().collect()
}

/// A running ffmpeg, which ends when this is dropped.
struct Process {
    child: Child,
    /// Its standard error. A pipe could fill, and stall it.
    log: File,
}

impl Process {
    fn start(arguments: impl FnOnce(&mut Command) -> &mut Command) -> Result<Self> {
        let log = tempfile::tempfile().map_err(|error| anyhow!("ffmpeg needs a temporary file ({error})"))?;
        let mut command = Command::new("ffmpeg");
        command.args(["-nostdin", "-v", "error"]).stdin(Stdio::null()).stdout(Stdio::null()).stderr(log.try_clone()?);
        let child = arguments(&mut command).spawn().map_err(|error| match error.kind() {
            ErrorKind::NotFound => anyhow!("that needs ffmpeg, which is not on the path; install it"),
            _ => anyhow!("that needs ffmpeg, which does not start ({error}); install it again"),
        })?;
        Ok(Self { child, log })
    }

    /// Waits for its end, and gives its first complaint if it succeeded despite one.
    fn finish(&mut self) -> Result<Option<String>> {
        let status = self.child.wait()?;
        self.log.rewind()?;
        let line = BufReader::new(&self.log).split(b'\n').next().transpose()?;
        // A line may open with the name and the address of the part that speaks, and end with our list of containers.
        let line = line.map(|line| String::from_utf8_lossy(&line).replace(&format!(" '{CONTAINERS}'"), ""));
        let complaint = line.map(|line| line.rsplit("] ").take(1).map(str::trim).collect());
        ensure!(status.success(), "ffmpeg failed ({})", complaint.unwrap_or(status.to_string()));
        Ok(complaint)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}

/// The sound that ffmpeg decodes from a file.
pub struct Decoding {
    sound: Pcm,
    process: Process,
    complaint: Option<String>,
}

impl Decoding {
    /// Starts on one of a file's sound tracks, counted from 0, and reads its tags.
    pub fn start(path: &Path, track: usize, metadata: &mut Metadata) -> Result<Self> {
        let mut process = Process::start(|command| {
            command.args(["-protocol_whitelist", "file", "-format_whitelist", CONTAINERS, "-i"]).arg(as_file(path));
            // The filter puts silence where time stamps leave a gap, so the sound keeps its place against the picture.
            command.args(["-map", &format!("0:a:{track}"), "-af", "aresample=async=1:first_pts=0"]);
            command.args(["-c:a", "pcm_f32le", "-f", "wav", "pipe:1"]).stdout(Stdio::piped())
        })?;
        let mut source = Source::new(Box::new(ReadOnlySource::new(process.child.stdout.take().expect("it is piped"))));
        if source.peek(1)?.is_empty() {
            process.finish().map_err(|error| anyhow!("{error}; check that it holds sound"))?;
        }
        let layout = wav::read_header(&mut source, metadata)?;
        Ok(Self { sound: Pcm::new(source, layout)?, process, complaint: None })
    }
}

impl Decoder for Decoding {
    fn description(&self) -> Description {
        self.sound.description()
    }

    fn read(&mut self, channels: &mut [Vec<f32>]) -> Result<usize> {
        let frames = self.sound.read(channels)?;
        if frames == 0 {
            self.complaint = self.process.finish()?;
        }
        Ok(frames)
    }

    fn damage(&self) -> Option<String> {
        self.complaint.as_ref().map(|complaint| format!("may be damaged; ffmpeg says: {complaint}"))
    }
}

/// The encoder for an extension. The lossy ones get high bit rates, since low ones blur the differences between the ears.
fn encoder(extension: &str, depth: Depth) -> Option<String> {
    let sample = if depth == Depth::Float32 { "f32".into() } else { format!("s{}", depth.bits()) };
    Some(match extension {
        "mp3" => "libmp3lame -q:a 0".into(),
        "m4a" | "mp4" => "aac -b:a 256k".into(),
        "opus" | "webm" => "libopus -b:a 192k -ar 48000".into(),
        "ogg" | "oga" => "libvorbis -q:a 8".into(),
        "aif" | "aiff" | "caf" => format!("pcm_{sample}be"),
        "w64" => format!("pcm_{sample}le"),
        _ => return None,
    })
}

/// Takes the bytes of a WAV file, and has ffmpeg make an output of them.
///
/// ffmpeg must seek in what it writes, so it needs a name. That is in a folder of its own: once a signal has had the folder
/// deleted, an ffmpeg that is still running can leave nothing behind.
pub struct Encoding {
    process: Process,
    encoded: PathBuf,
    _folder: Temporary,
    output: Pending,
    name: String,
}

impl Encoding {
    /// Starts on the format that the path's extension stands for.
    pub fn start(path: &Path, depth: Depth, output: Pending) -> Result<Self> {
        let (name, extension) = (path.display().to_string(), path.extension().unwrap_or_default().to_ascii_lowercase());
        let encoder = encoder(&extension.to_string_lossy(), depth).with_context(|| {
            format!(
                "cannot write {name}: its name is that of no format; end it in .wav or .flac, or with ffmpeg in .mp3, \
                 .m4a, .opus, .ogg, .aiff, .caf or .w64"
            )
        })?;
        let beside = output.paths().and_then(|(part, _)| part.parent());
        let folder = Temporary::create_folder(beside.unwrap_or(&std::env::temp_dir()))?;
        let encoded = folder.path().join("sound").with_extension(extension);
        let process = Process::start(|command| {
            command.args(["-f", "wav", "-ignore_length", "1", "-i", "pipe:0"]).stdin(Stdio::piped());
            // Without `bitexact`, the same sound would get other serial numbers each time.
            command.args(["-fflags", "+bitexact", "-c:a"]).args(encoder.split(' ')).arg(as_file(&encoded))
        });
        let process = process.map_err(|error| anyhow!("cannot write {name}: {error}, or name a .wav or .flac file"))?;
        Ok(Self { process, encoded, _folder: folder, output, name })
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let written = self.process.child.stdin.as_mut().map_or(Ok(()), |pipe| pipe.write_all(bytes));
        written.or_else(|error| self.wait().and(Err(error.into())))
    }

    /// Some versions of ffmpeg report a full disk and then success, so any complaint is a failure here.
    fn wait(&mut self) -> Result<()> {
        let outcome =
            self.process.finish().and_then(|said| said.map_or(Ok(()), |it| Err(anyhow!("ffmpeg failed ({it})"))));
        outcome.map_err(|error| anyhow!("cannot write {}: {error}; check the disk, or name a .wav file", self.name))
    }

    /// Completes the file, and gives the output back.
    pub fn finish(mut self) -> Result<Pending> {
        self.wait()?;
        io::copy(&mut File::open(&self.encoded)?, &mut self.output)?;
        Ok(self.output)
    }
}
