//! Makes the people of a take equally loud, and delivers the mix at a loudness.

use std::io;

use earspan_design::preset::Seating;
use earspan_design::recording::Mismatch;
use earspan_design::{HeardAs, Preset};
use earspan_dsp::mixer::STRIPS;
use earspan_dsp::remix::Strip;
use earspan_dsp::split::{Output, Sound};
use earspan_dsp::{Control, Settings};

use super::loudness::{Delivery, Master};
use super::{Survey, Turns};
use crate::error::Error;
use crate::intake::Intake;

/// The lowest and the highest loudness that can be asked for.
pub const LOUDNESS_LUFS: [f32; 2] = [-40.0, -9.0];
/// Nobody is raised by more than this, in dB. What leaks into a part is about that far down, and would come up with it.
const MOST_GAIN_DB: f32 = 24.0;

/// How to balance.
#[derive(Clone, Debug)]
pub struct BalanceOptions {
    /// Integrated, by BS.1770.
    pub loudness_lufs: f32,
    /// Denoise and Dereverb are taken from these.
    pub settings: Settings,
    /// The lateral angle at which each person is to be heard, from left to right. With none, they stay.
    pub positions: Vec<f32>,
}

impl Default for BalanceOptions {
    fn default() -> Self {
        Self { loudness_lufs: -16.0, settings: Settings::default().with(Control::Denoise, 12.0), positions: Vec::new() }
    }
}

/// What one person is given.
#[derive(Clone, Copy, Debug)]
pub struct Person {
    /// Against the loudest.
    pub gain_db: f32,
    /// The lateral angle at which they are heard.
    pub position: f32,
}

/// A take whose people have been given their strips.
pub struct Balancing {
    survey: Survey,
    options: BalanceOptions,
    /// From left to right.
    pub people: Vec<Person>,
    /// How many channels the result has.
    pub channels: usize,
}

/// What has been done to a take.
pub struct Balanced {
    /// From left to right.
    pub people: Vec<Person>,
    /// Who is heard when.
    pub turns: Turns,
    /// What the whole was given, and what came of it.
    pub delivery: Delivery,
    /// The same for the plugin, as far as its controls reach. That has no limiter, so it is lower by what the limiter took.
    pub preset: Preset,
}

impl Survey {
    /// Gives each person a gain and a position.
    pub fn balancing(self, options: BalanceOptions) -> Result<Balancing, Error> {
        self.check()?;
        if self.members.is_empty() && !self.census.has_voices() {
            return Err(Error::NoVoice);
        }
        let (people, positions) = (self.members.len(), options.positions.len());
        if positions > 0 && positions != people {
            return Err(Error::Positions { people, positions });
        }
        let loudnesses = self.census.loudnesses(&self.members);
        let loudest = loudnesses.iter().flatten().copied().fold(0.0, f32::max);
        let person = |(index, loudness): (usize, &Option<f32>)| Person {
            gain_db: loudness.map_or(0.0, |own| (10.0 * (loudest / own).log10()).min(MOST_GAIN_DB)),
            position: options.positions.get(index).copied().unwrap_or(self.members[index].source.lateral),
        };
        let stays_mono = self.is_mono && positions == 0 && self.setup.heard_as == HeardAs::Recorded;
        let people = loudnesses.iter().enumerate().map(person).collect();
        Ok(Balancing { people, channels: if stays_mono { 1 } else { 2 }, survey: self, options })
    }
}

impl Balancing {
    /// Reads the take again, and then gives `write` the whole result.
    pub fn run<E: From<io::Error>>(
        self,
        intake: &mut Intake,
        read: impl FnMut(&mut [Vec<f32>]) -> Result<usize, E>,
        write: impl FnMut(&Sound) -> Result<(), E>,
    ) -> Result<Balanced, E> {
        let Self { survey, options, people, channels } = self;
        let strip = |(person, member): (&Person, &super::Member)| Strip {
            gain: 10f32.powf(person.gain_db / 20.0),
            shift: person.position - member.source.lateral,
        };
        let strips: Vec<Strip> = people.iter().zip(&survey.members).map(strip).collect();
        let homes: Vec<f32> = survey.members.iter().map(|member| member.home).collect();
        let mut preset = Preset { setup: survey.setup.clone(), settings: options.settings, seats: Seating::at(&homes) };

        // The plugin has one offset for the whole take.
        intake.alignment().into_iter().for_each(|it| Mismatch::Apart(it.clone()).correct(&mut preset.setup));

        let mut master = Master::new(channels, survey.coefficients.rate_hz(), survey.pool.interruption.clone());
        let turns = survey.play(options.settings, &strips, Output::Mix, intake.reader(read), |mix| {
            Ok(master.hear(&mix[0][..channels])?)
        })?;
        let delivery = master.deliver(options.loudness_lufs, write)?;

        // Where a fader cannot go high enough, all others go down.
        let excess = people.iter().map(|person| person.gain_db - Control::Seat1Level.spec().max).fold(0.0, f32::max);
        let mut set = |control: Control, value: f32| preset.settings.set(control, (10.0 * value).round() / 10.0 + 0.0);
        for (seat, (person, strip)) in people.iter().zip(&strips).enumerate().take(STRIPS) {
            set(Control::seat_level(seat), person.gain_db - excess);
            set(Control::seat_shift(seat), strip.shift);
        }
        set(Control::RestLevel, -excess);
        set(Control::Output, delivery.gain_db - delivery.limited_db + excess);
        Ok(Balanced { people, turns, delivery, preset })
    }
}
