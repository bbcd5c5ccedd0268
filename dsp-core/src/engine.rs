//! The whole chain: Place, the lattice, then Mix, Output and Bypass.

use std::sync::Arc;

use crate::bank::{BANK_AXES, Bank};
use crate::controls::{Control, Settings};
use crate::convolve::{Lattice, MAX_TICK};
use crate::filters::Filters;
use crate::history::{History, sanitise};
use crate::place::Place;
use crate::placement::Placement;
use crate::ramp::Ramp;
use crate::simd::{Isa, add_scaled};
use crate::steering::{Guide, Steering, steering};
use crate::timing::{MAX_CHANNELS, TICKS_PER_HOP, Timing};

/// Everything that is designed beforehand for one setup and sample rate. Clones share their tables.
#[derive(Clone, Debug)]
pub struct Coefficients {
    bank: Arc<Bank>,
    /// These two are missing only where the command knows that their stages stay off.
    placement: Option<Arc<Placement>>,
    guide: Option<Arc<Guide>>,
}

impl Coefficients {
    #[doc(hidden)]
    pub fn new(bank: Arc<Bank>, placement: Option<Arc<Placement>>, guide: Option<Arc<Guide>>) -> Self {
        Self { bank, placement, guide }
    }

    fn longest_filter(&self) -> usize {
        self.guide.as_ref().map_or(self.bank.timing.expand_taps(), |guide| guide.grid.taps)
    }

    /// How many input channels are used.
    pub fn inputs(&self) -> usize {
        self.bank.inputs
    }

    /// The sample rate.
    pub fn rate_hz(&self) -> u32 {
        self.bank.timing.rate_hz
    }

    /// The delay from input to output, in frames. It depends on the sample rate alone.
    pub fn latency(&self) -> usize {
        self.bank.timing.latency
    }

    /// The filters that Expand runs at these settings, delayed by [`Self::latency`].
    pub fn expand_filters(&self, settings: &Settings) -> Filters {
        let mut filters = self.bank.silent_filters();
        self.bank.interpolate(Isa::best(), settings, &mut filters);
        filters
    }
}

/// Earspan's processor. Only [`Engine::new`] allocates, and the output depends on the input and the settings alone.
pub struct Engine {
    isa: Isa,
    timing: Timing,
    coefficients: Coefficients,
    target: Settings,
    ramp: Ramp,
    /// The ramp's values at the start and the end of the current tick.
    glide: [Settings; 2],
    /// The values that Expand's filters were made for, once there has been sound.
    filtered: Option<Settings>,
    place: Option<Place>,
    expand: Filters,
    steering: Option<Box<dyn Steering>>,
    is_steering: bool,
    /// Whether the lattice has other filters than Expand's latest.
    is_lattice_stale: bool,
    lattice: Lattice,
    /// Every channel as it came, for Bypass.
    input: History,
    /// What entered the lattice, for Mix and for steering.
    dry: History,
}

impl Engine {
    /// A silent engine at the default settings.
    pub fn new(coefficients: &Coefficients) -> Self {
        let (isa, timing, inputs) = (Isa::best(), coefficients.bank.timing, coefficients.inputs());
        Self {
            isa,
            timing,
            coefficients: coefficients.clone(),
            target: Settings::default(),
            ramp: Ramp::new(timing),
            glide: [Settings::default(); 2],
            filtered: None,
            place: coefficients.placement.clone().map(|placement| Place::new(isa, timing, inputs, placement)),
            expand: coefficients.bank.silent_filters(),
            lattice: Lattice::new(isa, timing.tick, inputs, coefficients.longest_filter()),
            steering: coefficients.guide.clone().map(|guide| steering(isa, &coefficients.bank, guide)),
            is_steering: false,
            is_lattice_stale: true,
            input: History::new(MAX_CHANNELS, timing.latency + timing.tick),
            dry: History::new(
                inputs,
                coefficients.guide.as_ref().map_or(timing.latency + timing.tick, |guide| guide.grid.size),
            ),
        }
    }

    /// What the engine was made from.
    pub fn coefficients(&self) -> &Coefficients {
        &self.coefficients
    }

    /// For how many frames the output can go on after the input has stopped, the latency included.
    pub fn tail(&self) -> usize {
        self.coefficients.placement.as_ref().map_or(0, |placement| placement.length())
            + self.coefficients.longest_filter()
    }

    /// The settings are read once in this many frames, counted from the first.
    pub fn control_interval(&self) -> usize {
        self.timing.tick
    }

    /// Sets where the controls are heading. They get there in 20 ms, or at once before the first frame.
    pub fn set(&mut self, settings: &Settings) {
        self.target = *settings;
    }

    /// Forgets all sound, as if new.
    pub fn reset(&mut self) {
        (self.filtered, self.is_steering) = (None, false);
        self.place.iter_mut().for_each(Place::stop);
        self.lattice.reset();
        self.input.reset();
        self.dry.reset();
    }

    /// Processes channels of one length in place. The first [`Coefficients::inputs`] are used; the ears replace the
    /// first two, and the rest fall silent. With too few channels, the sound passes through as in Bypass.
    pub fn process(&mut self, channels: &mut [&mut [f32]]) {
        let count = channels.len().min(MAX_CHANNELS);
        let (channels, unused) = channels.split_at_mut(count);
        unused.iter_mut().for_each(|channel| channel.fill(0.0));
        let total = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
        let mut start = 0;
        while start < total {
            if self.lattice.room() == self.timing.tick {
                self.begin_tick(count);
            }
            let frames = self.lattice.room().min(total - start);
            self.isa.vectorise(
                #[inline(always)]
                || self.run(channels, start, frames),
            );
            start += frames;
        }
    }

    fn begin_tick(&mut self, channels: usize) {
        let mut target = self.target;
        if channels < self.coefficients.inputs() {
            target.set(Control::Bypass, 1.0);
        }
        if self.filtered.is_none() {
            self.ramp.jump_to(&target);
            self.glide[1] = target;
        }
        self.glide = [self.glide[1], self.ramp.next(&target)];
        let now = self.glide[1];
        if let Some(place) = &mut self.place {
            if self.glide.iter().any(|settings| settings.is_on(Control::Place)) {
                place.begin_tick(&now)
            } else {
                place.stop()
            }
        }
        self.choose_filters(&now);
    }

    fn choose_filters(&mut self, now: &Settings) {
        let is_first = self.filtered.is_none();
        if self.filtered.is_none_or(|then| BANK_AXES.iter().any(|&control| then.get(control) != now.get(control))) {
            self.coefficients.bank.interpolate(self.isa, now, &mut self.expand);
            self.steering.iter_mut().for_each(|steering| steering.expand_changed());
            (self.filtered, self.is_lattice_stale) = (Some(*now), true);
        }
        let steered = now.get(Control::Focus).max(now.get(Control::Follow));
        let steering = self.steering.as_mut().filter(|_| steered > 0.0);
        let was_steering = std::mem::replace(&mut self.is_steering, steering.is_some());
        if is_first || (!self.is_steering && self.is_lattice_stale && !self.lattice.is_fading()) {
            self.lattice.fade_to(&self.expand, usize::from(!is_first));
            self.is_lattice_stale = false;
        }
        if let Some(steering) = steering {
            if !was_steering {
                steering.start(&self.expand);
            }
            // Only a switch that flutters can find the last fade unfinished, and then this hop's filters are skipped.
            if let Some(filters) = steering.tick(&self.dry, &self.expand, now).filter(|_| !self.lattice.is_fading()) {
                if steered < 1.0 {
                    filters.blend(steered, &self.expand);
                }
                self.lattice.fade_to(filters, TICKS_PER_HOP);
                self.is_lattice_stale = true;
            }
        }
    }

    /// Processes frames that lie within one tick.
    #[inline(always)]
    fn run(&mut self, channels: &mut [&mut [f32]], start: usize, frames: usize) {
        let span = start..start + frames;
        let (tick, latency) = (self.timing.tick, self.timing.latency);
        let position = tick - self.lattice.room();
        let line = |value: fn(&Settings) -> f32| Line::new(self.glide.each_ref().map(value), position, tick);
        let placing = line(|settings| settings.get(Control::Place));
        let mix = line(|settings| settings.get(Control::Mix) / 100.0);
        let gain = line(|settings| decibels_to_gain(settings.get(Control::Output)));
        let bypass = line(|settings| settings.get(Control::Bypass));

        for (index, channel) in channels.iter().enumerate() {
            let clean = self.input.slot(index, frames);
            clean.iter_mut().zip(&channel[span.clone()]).for_each(|(clean, &sample)| *clean = sanitise(sample));
        }
        let inputs = self.coefficients.inputs();
        (0..inputs).for_each(|index| self.dry.slot(index, frames).copy_from_slice(self.input.slot(index, frames)));
        if let Some(place) = self.place.as_mut().filter(|place| place.is_running()) {
            let source = &mut [0.0; MAX_TICK][..frames];
            (0..inputs).for_each(|index| add_scaled(source, 1.0 / inputs as f32, self.input.slot(index, frames)));
            let placed = place.crossfaders.iter_mut().flat_map(|crossfader| crossfader.process(source));
            for (index, placed) in placed.take(inputs).enumerate() {
                let blend =
                    |frame: usize, input: f32, share: f32| sanitise(share * placed[frame] + (1.0 - share) * input);
                placing.apply(self.dry.slot(index, frames), blend);
            }
        }
        (0..inputs).for_each(|index| self.lattice.input(index)[..frames].copy_from_slice(self.dry.slot(index, frames)));
        self.input.advance(frames);
        self.dry.advance(frames);

        let ears = self.lattice.process(frames);
        for (index, channel) in channels.iter_mut().enumerate() {
            let out = &mut channel[span.clone()];
            if let Some(wet) = ears.get(index) {
                out.copy_from_slice(wet);
                if !mix.stays_at(1.0) {
                    let dry = &mut [0.0; MAX_TICK][..frames];
                    self.dry.read(self.coefficients.bank.ear_inputs[index], latency, dry);
                    mix.apply(out, |frame, wet, mix| mix * wet + (1.0 - mix) * dry[frame]);
                }
                if !gain.stays_at(1.0) {
                    gain.apply(out, |_, sample, gain| gain * sample);
                }
            } else {
                out.fill(0.0);
            }
            if !bypass.stays_at(0.0) {
                let input = &mut [0.0; MAX_TICK][..frames];
                self.input.read(index, latency, input);
                bypass.apply(out, |frame, sample, bypass| bypass * input[frame] + (1.0 - bypass) * sample);
            }
        }
    }
}

pub(crate) fn decibels_to_gain(decibels: f32) -> f32 {
    if decibels == 0.0 { 1.0 } else { 10f32.powf(decibels / 20.0) }
}

/// A value that runs straight across a tick.
struct Line {
    start: f32,
    step: f32,
    position: i32,
}

impl Line {
    fn new([start, end]: [f32; 2], position: usize, tick: usize) -> Self {
        Self { start, step: (end - start) / tick as f32, position: position as i32 }
    }

    fn stays_at(&self, value: f32) -> bool {
        self.start == value && self.step == 0.0
    }

    /// Replaces each sample by a function of its index, itself and the line's value there.
    #[inline(always)]
    fn apply(&self, samples: &mut [f32], change: impl Fn(usize, f32, f32) -> f32) {
        for (frame, sample) in samples.iter_mut().enumerate() {
            *sample = change(frame, *sample, self.start + self.step * (self.position + 1 + frame as i32) as f32);
        }
    }
}

/// Replaces every channel by the mean of the first `sources`: how a mono or many-channel signal enters Place.
pub fn mix_down(channels: &mut [&mut [f32]], sources: usize) {
    let Some((mean, others)) = channels.split_first_mut() else { return };
    if sources > 1 {
        for other in others.iter().take(sources - 1) {
            mean.iter_mut().zip(other.iter()).for_each(|(sum, &sample)| *sum = sanitise(*sum) + sanitise(sample));
        }
        mean.iter_mut().for_each(|sum| *sum /= sources as f32);
    }
    others.iter_mut().for_each(|other| other.copy_from_slice(mean));
}
