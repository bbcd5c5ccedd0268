//! The way in for every take: works out what recorded it unless that was said, and brings its channels in time.

use std::cell::RefCell;

use earspan_design::recording::{Aligner, Alignment, Kind, Mismatch, Recogniser, Recognition};
use earspan_design::{Microphones, Setup};

use crate::channels::fit_channels;
use crate::error::Error;
use crate::hints::{Hint, Remedy, Spelling};

/// A take that has shown enough after so much sound is not read on. If it has not, it is asked again at twice as much.
const ENOUGH_SECONDS: f32 = 60.0;
/// What is left of a source's confidence under a setup that does not fit.
const MISFIT_CONFIDENCE: f32 = 0.25;

/// What is done with the sound of a take before its settings are fixed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Listening {
    /// Nothing, since its directions do not matter.
    Not,
    /// The setup was chosen, and the sound may give hints.
    ForHints,
    /// The sound chooses the setup, as soon as it is clear.
    #[default]
    UntilClear,
    /// The same from all of it, for work that takes far longer than that.
    ToTheEnd,
}

/// What the user has said of a take, beside the setup.
#[derive(Clone, Debug, Default)]
pub struct Told {
    /// How far the sound has a say.
    pub listening: Listening,
    /// Whether the polarities were given.
    pub has_polarities: bool,
    /// How far apart the channels are, if that was given.
    pub alignment: Option<Alignment>,
}

/// A take's setup, and the way from its own channels to those that the setup describes.
pub struct Intake {
    setup: Setup,
    rate_hz: u32,
    channels: usize,
    told: Told,
    /// It is there until the take has been listened to.
    recogniser: Option<Recogniser>,
    recognition: Recognition,
    /// How the take differs from a head's, if the sound has chosen the setup. The kind comes first.
    adopted: Option<Vec<Mismatch>>,
}

impl Intake {
    /// Without [`Self::listen`], as for a pipe, the setup stays and the sound gives hints as it is read.
    pub fn new(setup: &Setup, told: Told, rate_hz: u32, channels: usize) -> Result<Self, Error> {
        if told.alignment.is_some() && channels < 2 {
            return Err(Error::NothingToAlign);
        }
        let mut setup = setup.clone();
        setup.offset_ms *= f32::from(told.alignment.is_none());
        // Whoever uses the setup reports channels that do not fit it.
        let is_heard = told.listening != Listening::Not && fit_channels(&mut setup, channels).is_ok();
        let recogniser = is_heard.then(|| Recogniser::new(setup.recording(), rate_hz));
        Ok(Self { setup, rate_hz, channels, told, recogniser, recognition: Recognition::default(), adopted: None })
    }

    /// Reads as much of the take as it needs, ahead of the work. Unless the setup was chosen, it adopts what it hears.
    pub fn listen<E>(&mut self, read: impl FnMut(&mut [Vec<f32>]) -> Result<usize, E>) -> Result<(), E> {
        let Some(mut recogniser) = self.recogniser.take() else { return Ok(()) };
        let (mut read, mut block) = (aligned(self.aligner(), read), vec![Vec::new(); self.channels]);
        let (listening, mut asked_at) = (self.told.listening, ENOUGH_SECONDS);
        while read(&mut block)? > 0 {
            recogniser.hear(&block);
            let seconds = recogniser.heard_seconds();
            if listening == Listening::ForHints && recogniser.has_sample() {
                break;
            } else if listening == Listening::UntilClear && seconds > asked_at {
                if recogniser.recognition().is_settled {
                    break;
                }
                asked_at *= 2.0;
            }
        }
        self.recognition = recogniser.recognition();
        if listening != Listening::ForHints {
            self.adopt();
        }
        Ok(())
    }

    fn adopt(&mut self) {
        let mut adopted = self.mismatches();
        adopted.retain(|it| it.is_correctable() && !(*it == Mismatch::Inverted && self.told.has_polarities));
        for mismatch in &adopted {
            match mismatch {
                Mismatch::Apart(alignment) => self.told.alignment = Some(alignment.clone()),
                other => other.correct(&mut self.setup),
            }
        }
        if self.setup.microphones == Microphones::Ears {
            adopted.insert(0, Mismatch::Kind(Microphones::Ears));
        }
        self.adopted = Some(adopted);
    }

    /// The setup for the channels that [`Self::reader`] gives.
    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The take's sample rate.
    pub fn rate_hz(&self) -> u32 {
        self.rate_hz
    }

    /// How many channels it has.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// How far apart they are taken to be.
    pub fn alignment(&self) -> Option<&Alignment> {
        self.told.alignment.as_ref().filter(|alignment| !alignment.is_none())
    }

    fn aligner(&self) -> Option<Aligner> {
        self.alignment().map(|alignment| Aligner::new(alignment, self.rate_hz))
    }

    /// The take from its start, with its channels in time.
    pub fn reader<E>(
        &mut self,
        read: impl FnMut(&mut [Vec<f32>]) -> Result<usize, E>,
    ) -> impl FnMut(&mut [Vec<f32>]) -> Result<usize, E> {
        let mut read = aligned(self.aligner(), read);
        move |block| {
            let frames = read(block)?;
            self.recogniser.iter_mut().filter(|it| !it.has_sample()).for_each(|it| it.hear(block));
            Ok(frames)
        }
    }

    /// Runs `split` on the channels in time, and gives `write` stems that add up to the take's own. The last is the rest.
    pub(crate) fn split_in_time<T, E>(
        &self,
        mut read: impl FnMut(&mut [Vec<f32>]) -> Result<usize, E>,
        mut write: impl FnMut(&[Vec<Vec<f32>>]) -> Result<(), E>,
        split: impl FnOnce(
            &mut dyn FnMut(&mut [Vec<f32>]) -> Result<usize, E>,
            &mut dyn FnMut(&[Vec<Vec<f32>>]) -> Result<(), E>,
        ) -> Result<T, E>,
    ) -> Result<T, E> {
        let Some(inverse) = self.alignment().map(Alignment::inverse) else { return split(&mut read, &mut write) };
        // The take's second channel, until its stems come out. What the way there and back loses goes to the rest.
        let second = RefCell::new(Vec::<f32>::new());
        let mut read = aligned(self.aligner(), |block| read(block).inspect(|_| second.borrow_mut().extend(&block[1])));
        let (mut aligners, mut stems) = (Vec::new(), Vec::new());
        let mut restore = |next: Option<&[Vec<Vec<f32>>]>| {
            stems.iter_mut().flatten().for_each(Vec::clear);
            next.into_iter().for_each(|next| next.clone_into(&mut stems));
            aligners.resize_with(stems.len(), || Aligner::new(&inverse, self.rate_hz));
            aligners.iter_mut().zip(&mut stems).for_each(|(aligner, stem)| aligner.process(stem, next.is_none()));
            let Some((rest, voices)) = stems.split_last_mut() else { return Ok(()) };
            let frames = rest[1].len();
            for (frame, (rest, own)) in rest[1].iter_mut().zip(second.borrow_mut().drain(..frames)).enumerate() {
                *rest = voices.iter().fold(earspan_dsp::signal::sanitise(own), |left, voice| left - voice[1][frame]);
            }
            write(&stems)
        };
        let outcome = split(&mut read, &mut |next| restore(Some(next)))?;
        restore(None).map(|()| outcome)
    }

    fn recognition(&self) -> Recognition {
        self.recogniser.as_ref().map_or_else(|| self.recognition.clone(), Recogniser::recognition)
    }

    /// What the take sounds like, whatever the setup says.
    pub fn kind(&self) -> Kind {
        self.recognition().kind
    }

    fn mismatches(&self) -> Vec<Mismatch> {
        let mut mismatches = self.recognition().mismatches(&self.setup.recording());
        mismatches.retain(|it| !matches!(it, Mismatch::Apart(_)) || self.told.alignment.is_none());
        mismatches
    }

    /// What a source's confidence is to be multiplied by.
    pub fn confidence(&self) -> f32 {
        if self.mismatches().iter().any(Mismatch::is_correctable) { MISFIT_CONFIDENCE } else { 1.0 }
    }

    /// Where the take contradicts the setup, and then the hints of the work. That on a room waits until the setup fits.
    pub fn hints(&self, of_work: impl IntoIterator<Item = Hint>) -> Vec<Hint> {
        let hint = |mismatch| match mismatch {
            Mismatch::Inverted if self.setup.inverted.len() == 1 => Hint::WronglyInverted,
            other => Hint::Mismatch(other),
        };
        let mut hints: Vec<_> = self.mismatches().into_iter().map(hint).collect();
        let fits = hints.is_empty();
        hints.extend(of_work.into_iter().filter(|hint| fits || !matches!(hint, Hint::RaisedRoom(_))));
        hints
    }

    /// The settings that repeat what the sound has chosen. None if it had no say.
    pub fn choice(&self) -> Option<Vec<Remedy>> {
        Some(self.adopted.as_ref()?.iter().flat_map(Remedy::of).collect())
    }

    /// One line on that choice, unless it is a head with nothing to correct.
    pub fn note(&self, spelling: Spelling) -> Option<String> {
        let (kind, faults) = self.adopted.as_ref()?.split_first()?;
        let caveat = match kind {
            Mismatch::Kind(Microphones::Ears) if faults.is_empty() => return None,
            Mismatch::Kind(Microphones::Line { .. }) => {
                "; the spacing is a guess, so angles give only the order from left to right"
            }
            _ => "",
        };
        let faults: Vec<_> = faults.iter().map(Mismatch::describe).collect();
        let with = if faults.is_empty() { String::new() } else { format!(", with {}", faults.join(" and ")) };
        Some(format!("taken for {}{with} ({}){caveat}", kind.describe(), spelling.list(&self.choice()?)))
    }
}

/// A `read` closure that passes another's blocks through an aligner, if there is one.
fn aligned<E>(
    mut aligner: Option<Aligner>,
    mut read: impl FnMut(&mut [Vec<f32>]) -> Result<usize, E>,
) -> impl FnMut(&mut [Vec<f32>]) -> Result<usize, E> {
    move |block| loop {
        let frames = read(block)?;
        let Some(aligner) = &mut aligner else { return Ok(frames) };
        aligner.process(block, frames == 0);
        if frames == 0 || !block[0].is_empty() {
            return Ok(block[0].len());
        }
    }
}
