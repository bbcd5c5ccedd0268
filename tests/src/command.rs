//! Runs the command as a user would, in a folder of its own.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use crate::sound::{RATE_HZ, Sound};

/// A temporary folder, and the command to run in it.
pub struct Desk {
    program: PathBuf,
    folder: tempfile::TempDir,
    /// In place of the user's, on Linux.
    cache: tempfile::TempDir,
}

impl Desk {
    /// An empty folder for this program.
    pub fn new(program: impl Into<PathBuf>) -> Self {
        let [folder, cache] = [(); 2].map(|()| tempfile::tempdir().expect("a temporary folder"));
        Self { program: program.into(), folder, cache }
    }

    /// Where a file of this name is.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Writes a file.
    pub fn put(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).expect("the folder is writable");
    }

    /// Writes a float WAV file.
    pub fn put_sound(&self, name: &str, sound: &Sound) {
        write_wav(&self.path(name), sound, RATE_HZ);
    }

    /// The command with these arguments, which are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(&self.program);
        command
            .args(arguments.split_whitespace())
            .current_dir(self.folder.path())
            .env("XDG_CACHE_HOME", self.cache.path());
        command
    }

    /// Runs the command to its end, however that is.
    pub fn attempt(&self, arguments: &str) -> Output {
        self.command(arguments).output().expect("the command starts")
    }

    /// Runs the command, which must succeed, and gives what it printed.
    pub fn run(&self, arguments: &str) -> String {
        let output = self.attempt(arguments);
        assert!(output.status.success(), "earspan {arguments}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8_lossy(&output.stdout).into()
    }

    /// Runs the command, which must fail and name this cause.
    #[track_caller]
    pub fn assert_refused(&self, arguments: &str, cause: &str) {
        let output = self.attempt(arguments);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && message.contains(cause), "earspan {arguments}: {message}");
    }

    /// What a command such as `expand --factor 3` makes of a sound.
    pub fn process(&self, arguments: &str, sound: &Sound) -> Sound {
        self.put_sound("in.wav", sound);
        self.run(&format!("{arguments} in.wav out.wav --overwrite"));
        read_wav(&self.path("out.wav"))
    }
}

/// Writes a float WAV file.
pub fn write_wav(path: &Path, sound: &Sound, sample_rate: u32) {
    let (channels, sample_format) = (sound.len() as u16, hound::SampleFormat::Float);
    let spec = hound::WavSpec { channels, sample_rate, bits_per_sample: 32, sample_format };
    let mut writer = hound::WavWriter::create(path, spec).expect("the folder is writable");
    let mut samples = (0..sound[0].len()).flat_map(|frame| sound.iter().map(move |channel| channel[frame]));
    samples.try_for_each(|sample| writer.write_sample(sample)).and_then(|()| writer.finalize()).expect("there is room");
}

/// Reads a float WAV file, with a parser that is not Earspan's.
pub fn read_wav(path: &Path) -> Sound {
    let reader = hound::WavReader::open(path).expect("a WAV file");
    let channels = usize::from(reader.spec().channels);
    let samples: Vec<f32> = reader.into_samples().collect::<Result<_, _>>().expect("float samples");
    (0..channels).map(|channel| samples.iter().skip(channel).step_by(channels).copied().collect()).collect()
}
