//! Parts a whole take among its sources. It is read twice: once to survey it, and once to split it.

mod balance;
mod census;
mod hearing;
mod loudness;
mod peaks;
mod pool;
mod spool;
mod turns;

use std::io;
use std::num::NonZeroUsize;
use std::sync::{Arc, OnceLock};

use earspan_design::{Microphones, Setup};
use earspan_dsp::remix::Strip;
use earspan_dsp::sources::SLOTS;
use earspan_dsp::split::{Brief, Output, Sound, Surveyor, splitter};
use earspan_dsp::{Coefficients, Control, FocusMethod, Settings};
use earspan_locate::Source;

pub use self::balance::{BalanceOptions, Balanced, Balancing, LOUDNESS_LUFS, Person};
use self::census::{Census, Member};
use self::hearing::Hearing;
pub use self::loudness::Delivery;
use self::pool::Pool;
use self::spool::{Spool, in_temporary_folder};
use self::turns::TurnFinder;
pub use self::turns::{Turn, Turns};
use crate::blocks::blocks_of;
use crate::channels::{fit_channels, for_mono};
use crate::error::Error;
use crate::intake::Intake;
use crate::locate::{LocateOptions, Located, Locating};

/// The most sources that a take can be split into.
pub const MOST_STEMS: usize = SLOTS;

/// Steering knows lateral angles only, and cannot tell sources apart that are closer than this in theirs.
const LEAST_DEGREES: f32 = 4.0;

/// Which sources a take has.
#[derive(Clone, Debug, Default)]
pub enum Sources {
    /// Those that stand out.
    #[default]
    Counted,
    /// The best so many.
    Best(usize),
    /// Those at these azimuths.
    At(Vec<f32>),
}

/// A take that has yet to be read.
pub struct Splitting {
    setup: Setup,
    coefficients: Coefficients,
    sources: Sources,
    locating: Locating,
    pool: Pool,
    wants_people: bool,
    is_mono: bool,
}

/// A take that has been read once.
pub struct Survey {
    /// The setup, as it was fitted to the take.
    pub setup: Setup,
    /// Its sources are those that get a stem, from left to right.
    pub located: Located,
    /// The sources that there was no stem for.
    pub unseated: Vec<Source>,
    members: Vec<Member>,
    /// The lateral angles that are to stay in the rest.
    withheld: Vec<f32>,
    coefficients: Coefficients,
    census: Census,
    frames: usize,
    spool: Spool,
    pool: Pool,
    is_mono: bool,
}

impl Splitting {
    /// Fits the setup to a take's channels. The result is the same on any number of threads.
    pub fn new(
        setup: &Setup,
        rate_hz: u32,
        channels: usize,
        sources: Sources,
        threads: NonZeroUsize,
    ) -> Result<Self, Error> {
        let mut setup = setup.clone();
        fit_channels(&mut setup, channels)?;
        (setup.focus_method, setup.studio) = (FocusMethod::Steered, true);
        let coefficients = setup.design_between(rate_hz, &[Settings::default().with(Control::Focus, 1.0); 2])?;
        let locating = Locating::new(&setup, rate_hz, channels, LocateOptions::default())?.on_threads(threads);
        Ok(Self {
            setup,
            coefficients,
            sources,
            locating,
            pool: Pool::new(threads),
            wants_people: false,
            is_mono: false,
        })
    }

    /// The same where only voices count as sources, unless the user has said which there are. The take may be mono.
    pub fn for_people(
        setup: &Setup,
        rate_hz: u32,
        channels: usize,
        sources: Sources,
        threads: NonZeroUsize,
    ) -> Result<Self, Error> {
        let (is_mono, wants_people) = (channels == 1, matches!(sources, Sources::Counted));
        let setup = if is_mono { &for_mono(setup) } else { setup };
        Ok(Self {
            wants_people,
            is_mono,
            ..Self::new(setup, rate_hz, channels + usize::from(is_mono), sources, threads)?
        })
    }

    /// Has `check` called many times a second between two reads, on the caller's thread. Its error ends the work.
    pub fn interrupted_by(mut self, check: impl Fn() -> io::Result<()> + Send + Sync + 'static) -> Self {
        self.pool.interruption = Arc::new(check);
        self
    }

    /// Reads the whole take, and finds its sources.
    pub fn survey<E: From<io::Error>>(
        self,
        mut read: impl FnMut(&mut [Vec<f32>]) -> Result<usize, E>,
    ) -> Result<Survey, E> {
        let Self { setup, coefficients, sources, locating, pool, wants_people, is_mono } = self;
        let surveyor = Surveyor::new(&coefficients).expect("they are Studio's");
        let mut census = Census::new(surveyor.grid().hop_seconds());
        let (mut hearing, mut frames) = (Hearing::new(surveyor, coefficients.inputs()), 0);
        let read_and_hear = |block: &mut [Vec<f32>]| {
            let count = read_inputs(&mut read, block, is_mono)?;
            let glances = hearing.hear(&block.iter().map(|it| &it[..count]).collect::<Vec<_>>(), &pool)?;
            glances.iter().for_each(|glance| census.hear(glance));
            frames += count;
            Ok::<_, E>(count)
        };
        let (locator, located) = locating.hear(read_and_hear, |_| Ok(()))?;
        let mut found = census.members(&locator, &sources);
        if matches!((&setup.microphones, &sources), (Microphones::Close { .. }, Sources::Counted)) {
            // Each microphone has one person, however that one's level at the other microphone wavers.
            let mut is_taken = [false; 2];
            found.retain(|member| !std::mem::replace(&mut is_taken[usize::from(member.home > 0.0)], true));
        }
        let found = found.into_iter();
        let (found, no_people): (Vec<Member>, Vec<Member>) = found.partition(|member| member.is_voice || !wants_people);
        let [members, others] = choose_stems(found);
        let located = Located { sources: members.iter().map(|member| member.source.clone()).collect(), ..located };
        let withheld =
            others.iter().chain(&no_people).map(|other| other.home).filter(|&home| is_apart(home, &members)).collect();
        let unseated = others.into_iter().map(|member| member.source).collect();
        Ok(Survey {
            setup,
            located,
            unseated,
            members,
            withheld,
            coefficients,
            census,
            frames,
            spool: hearing.spool,
            pool,
            is_mono,
        })
    }

    /// The stems of sound in memory, with the rest last.
    pub fn stems_of(self, sound: &[Vec<f32>]) -> io::Result<Vec<Sound>> {
        let survey = self.survey::<io::Error>(blocks_of(sound))?;
        let mut stems = vec![vec![Vec::new(); sound.len()]; survey.located.sources.len() + 1];
        survey.play::<io::Error>(Settings::default(), &[], Output::Stems, blocks_of(sound), |next| {
            stems.iter_mut().flatten().zip(next.iter().flatten()).for_each(|(channel, next)| channel.extend(next));
            Ok(())
        })?;
        Ok(stems)
    }
}

/// Of sources that are listed likeliest first, those that get a stem, from left to right; and those that do not.
fn choose_stems(members: Vec<Member>) -> [Vec<Member>; 2] {
    let [mut chosen, mut others]: [Vec<Member>; 2] = Default::default();
    for member in members {
        if is_apart(member.home, &chosen) && chosen.len() < MOST_STEMS { &mut chosen } else { &mut others }
            .push(member);
    }
    chosen.sort_by(|a, b| b.source.lateral.total_cmp(&a.source.lateral));
    [chosen, others]
}

fn is_apart(degrees: f32, others: &[Member]) -> bool {
    others.iter().all(|other| (other.home - degrees).abs() >= LEAST_DEGREES)
}

/// Reads a block, and gives a mono take's one channel to both inputs.
fn read_inputs<E>(
    read: &mut impl FnMut(&mut [Vec<f32>]) -> Result<usize, E>,
    block: &mut [Vec<f32>],
    is_mono: bool,
) -> Result<usize, E> {
    let (own, copies) = block.split_at_mut(if is_mono { 1 } else { block.len() });
    read(own).inspect(|_| copies.iter_mut().for_each(|copy| copy.clone_from(&own[0])))
}

impl Survey {
    /// Refuses a take in which somebody speaks and nobody has been found.
    pub fn check(&self) -> Result<(), Error> {
        if self.members.is_empty() && self.census.has_voices() && !self.is_mono { Err(Error::Nobody) } else { Ok(()) }
    }

    /// Reads the take again, and gives `write` the next frames of each stem, with the rest last. Of the settings, Denoise
    /// and Dereverb act. Unless the sources' stems `are_mono`, all add up to the take's own channels.
    pub fn split<E: From<io::Error>>(
        self,
        intake: &mut Intake,
        settings: Settings,
        are_mono: bool,
        read: impl FnMut(&mut [Vec<f32>]) -> Result<usize, E>,
        write: impl FnMut(&[Sound]) -> Result<(), E>,
    ) -> Result<Turns, E> {
        if are_mono {
            return self.play(settings, &[], Output::MonoStems, intake.reader(read), write);
        }
        intake.split_in_time(read, write, |read, write| self.play(settings, &[], Output::Stems, read, write))
    }

    fn play<E: From<io::Error>>(
        self,
        settings: Settings,
        strips: &[Strip],
        output: Output,
        mut read: impl FnMut(&mut [Vec<f32>]) -> Result<usize, E>,
        mut write: impl FnMut(&[Sound]) -> Result<(), E>,
    ) -> Result<Turns, E> {
        let Self { members, withheld, coefficients, census, frames, spool, pool, is_mono, .. } = self;
        let homes: Vec<f32> = members.iter().map(|member| member.home).collect();
        let brief = Brief {
            homes: &homes,
            unseated: &withheld,
            settings,
            strips,
            output,
            frames,
            hears_ahead: pool.threads() > 1,
        };
        let failure = Arc::new(OnceLock::new());
        let mut splitter = splitter(&coefficients, brief, spool.into_estimates(failure.clone())?);
        let mut turns = TurnFinder::new(census.hop_seconds.into(), homes.len());
        let mut block = vec![Vec::new(); coefficients.inputs()];
        loop {
            let count = read_inputs(&mut read, &mut block, is_mono)?;
            splitter.hear(&block.iter().map(|channel| &channel[..count]).collect::<Vec<_>>());
            while let Some(played) = splitter.play(&|tasks| pool.share_out(tasks))? {
                failure.get().map_or(Ok(()), |error| Err(in_temporary_folder(error)))?;
                turns.hear(&played.activities);
                write(&played.sounds)?;
            }
            if count == 0 {
                return Ok(turns.finish(frames as f64 / f64::from(coefficients.rate_hz())));
            }
        }
    }
}
