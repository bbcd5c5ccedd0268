//! Locates the sources of a whole take, and reports their tracks on the way.

use std::num::NonZeroUsize;

use earspan_design::{Microphones, Setup};
use earspan_locate::{Cues, LATERAL_CELLS, Locator, Method, Sighting, Source, Stretches};

use crate::channels::fit_channels;
use crate::error::Error;
use crate::hints::Hint;
use crate::intake::Intake;
use crate::track::{Track, TrackRow};

/// Whether Locate compares with a head's templates, which a choice of cues and the perceptual distance need.
pub fn has_templates(setup: &Setup, method: Method) -> bool {
    method == Method::Likelihood && setup.microphones == Microphones::Ears
}

/// Whether the map is one of position against frequency, and not of directions.
pub fn has_pan_map(setup: &Setup) -> bool {
    // More than two coincident microphones may hear all the way round, which a row of positions cannot show.
    setup.microphones.is_coincident() && setup.microphones.count() == 2
}

/// How to locate.
#[derive(Clone, Copy, Debug)]
pub struct LocateOptions {
    /// How the sources are found.
    pub method: Method,
    /// The interaural differences that the likelihood uses.
    pub cues: Cues,
    /// Only sound below this is used.
    pub below_hz: Option<f32>,
    /// How many sources there are, if that is known.
    pub sources: Option<usize>,
    /// Whether to report [`Update::Row`] and [`Update::Sightings`].
    pub track: bool,
}

impl Default for LocateOptions {
    fn default() -> Self {
        Self { method: Method::Likelihood, cues: Cues::All, below_hz: None, sources: None, track: false }
    }
}

/// What is reported while a take is read, so that no take has to fit into memory.
#[derive(Clone, Copy)]
pub enum Update<'a> {
    /// The direction-time image's next column, from right to left, from 0 to about 1.
    Column(&'a [f32; LATERAL_CELLS]),
    /// The track's next row, in order of time and then of source.
    Row(TrackRow),
    /// The sources as they are after a column, which the track is made from.
    Sightings(&'a [Sighting]),
}

/// What was found in a whole take.
#[derive(Clone)]
pub struct Located {
    /// The sources, strongest first.
    pub sources: Vec<Source>,
    /// The microphones that are noisy or dead, counted from 0.
    pub faulty_microphones: Vec<usize>,
    /// Position against frequency, for a setup that [`has_pan_map`].
    pub pan_map: Option<Vec<[f32; LATERAL_CELLS]>>,
}

impl Located {
    /// Lowers the sources' confidences if the take's setup does not fit it, and gives all hints.
    pub fn judge(&mut self, intake: &Intake) -> Vec<Hint> {
        let confidence = intake.confidence();
        self.sources.iter_mut().for_each(|source| source.confidence *= confidence);
        intake.hints(self.faulty_microphones.iter().copied().map(Hint::Faulty))
    }
}

/// A locator that is ready for one take.
pub struct Locating {
    setup: Setup,
    rate_hz: u32,
    options: LocateOptions,
    threads: NonZeroUsize,
    locator: Locator,
}

impl Locating {
    /// Fits the setup to a take's channels, and designs a locator for it.
    pub fn new(setup: &Setup, rate_hz: u32, channels: usize, options: LocateOptions) -> Result<Self, Error> {
        let mut setup = setup.clone();
        fit_channels(&mut setup, channels)?;
        let mut locator = Locator::new(&setup, rate_hz, options.method)?;
        locator.set_cues(options.cues);
        locator.listen_below(options.below_hz.unwrap_or(f32::INFINITY));
        let threads = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        Ok(Self { setup, rate_hz, options, threads, locator })
    }

    /// Works on so many threads, in place of one for each core. The result is the same on any number.
    #[must_use]
    pub fn on_threads(self, threads: NonZeroUsize) -> Self {
        Self { threads, ..self }
    }

    /// The time from one [`Update::Column`] to the next.
    pub fn column_seconds(&self) -> f64 {
        self.locator.update_frames() as f64 / f64::from(self.rate_hz)
    }

    /// Reads the whole take.
    pub fn run<E>(
        self,
        read: impl FnMut(&mut [Vec<f32>]) -> Result<usize, E>,
        report: impl FnMut(Update<'_>) -> Result<(), E>,
    ) -> Result<Located, E> {
        let count = self.options.sources;
        let (locator, located) = self.hear(read, report)?;
        Ok(Located { sources: locator.sources(count), ..located })
    }

    /// The same, but the sources are still to be asked of the locator.
    pub(crate) fn hear<E>(
        self,
        mut read: impl FnMut(&mut [Vec<f32>]) -> Result<usize, E>,
        mut report: impl FnMut(Update<'_>) -> Result<(), E>,
    ) -> Result<(Locator, Located), E> {
        let Self { setup, options, threads, locator, .. } = self;
        let mut track = Track::default();
        let mut block = vec![Vec::new(); setup.microphones.count()];
        let mut stretches = Stretches::new(locator, threads);
        let mut update = |locator: &mut Locator| -> Result<(), E> {
            report(Update::Column(&locator.take_column()))?;
            if options.track {
                let sightings = locator.sightings();
                report(Update::Sightings(&sightings))?;
                track.add(sightings).into_iter().map(Update::Row).try_for_each(&mut report)?;
            }
            Ok(())
        };
        while let frames @ 1.. = read(&mut block)? {
            stretches.hear(&block.iter().map(|channel| &channel[..frames]).collect::<Vec<_>>(), &mut update)?;
        }
        let locator = stretches.finish(&mut update)?;
        track.finish().into_iter().map(Update::Row).try_for_each(report)?;
        let faulty_microphones = locator.faulty_microphones();
        let located = Located {
            sources: Vec::new(),
            faulty_microphones,
            pan_map: locator.whole_pan_spectrum().filter(|_| has_pan_map(&setup)),
        };
        Ok((locator, located))
    }
}
