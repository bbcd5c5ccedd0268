//! The whole chain: Place, the lattice, then Mix, Output and Bypass.

use super::coefficients::Coefficients;
use super::delay::DelayCompensation;
use super::pipeline::{Steered, Steering, steering};
use super::ramp::{Glide, Ramp};
use crate::controls::{Control, Settings};
use crate::expand::bank::Bank;
use crate::mixer::Mixer;
use crate::place::panner::Panner;
use crate::room::tables::REFERENCE_METRES;
use crate::signal::filters::Filters;
use crate::signal::gain::decibels_to_gain;
use crate::signal::history::{History, sanitise};
use crate::signal::lattice::Lattice;
use crate::signal::simd::{Aligned, Isa, copy};
use crate::stages::Stage;
use crate::timing::{MAX_CHANNELS, TICKS_PER_HOP, Timing, USUAL_TICK};
use crate::wiring::Wire;

/// Earspan's processor. Only [`Engine::new`] allocates, and the output depends on the input and the settings alone.
pub struct Engine {
    isa: Isa,
    timing: Timing,
    coefficients: Coefficients,
    settings: Settings,
    mixer: Mixer,
    /// The settings as they act.
    target: Settings,
    ramp: Ramp,
    /// The values that Expand's filters were made for, once there has been sound.
    filtered: Option<Settings>,
    place: Option<Panner>,
    expand: Filters,
    steering: Option<Box<dyn Steering>>,
    /// Room for its filters with Expand's, while it fades in or out.
    blended: Filters,
    delay: Option<DelayCompensation>,
    /// Whether steering chooses the lattice's filters.
    is_steering: bool,
    /// Whether the lattice has other filters than Expand's latest.
    is_lattice_stale: bool,
    is_lattice_steered: bool,
    lattice: Lattice,
    /// Every channel as it came, for Bypass.
    input: History,
    wires: Vec<Wire>,
    /// Room for a tick of one channel.
    scratch: Aligned<f32>,
}

impl Engine {
    /// A silent engine at the default settings.
    pub fn new(coefficients: &Coefficients) -> Self {
        let isa = Isa::best();
        let timing = coefficients.bank.timing;
        let inputs = coefficients.inputs();
        let mut engine = Self {
            isa,
            timing,
            coefficients: coefficients.clone(),
            settings: Settings::default(),
            mixer: Mixer::default(),
            target: Settings::default(),
            ramp: Ramp::new(timing),
            filtered: None,
            place: coefficients.place.clone().map(|tables| Panner::new(isa, timing, inputs, tables)),
            expand: coefficients.bank.silent_filters(),
            lattice: Lattice::new(isa, timing.tick, inputs, coefficients.longest_filter())
                .remembering(coefficients.latency()),
            delay: DelayCompensation::new(coefficients),
            steering: steering(isa, coefficients),
            blended: Filters::silent(inputs, coefficients.longest_filter()),
            is_steering: false,
            is_lattice_stale: true,
            is_lattice_steered: false,
            input: History::new(MAX_CHANNELS, timing.latency.max(coefficients.offset_frames()) + timing.tick),
            wires: coefficients.wiring.wires(inputs, timing.rate_hz),
            scratch: Aligned::new(timing.tick),
        };
        engine.aim();
        engine
    }

    /// What the engine was made from.
    pub fn coefficients(&self) -> &Coefficients {
        &self.coefficients
    }

    /// For how many frames the output can go on after the input has stopped, the latency included.
    pub fn tail(&self) -> usize {
        // A long frame spreads a sound over its own length.
        let spread =
            if self.delay.is_some() { 2 * self.coefficients.latency() } else { self.coefficients.longest_filter() };
        self.placed_frames().max(self.coefficients.room_frames()) + spread + self.coefficients.offset_frames()
    }

    /// After how many frames of sound its filters and its short frames are full, and their output is due. A room
    /// is not waited for: its reverberation builds up after the fade.
    pub(super) fn warm_up(&self) -> usize {
        let filter = self.coefficients.longest_filter() + self.coefficients.offset_frames();
        self.placed_frames() + if self.delay.is_some() { self.coefficients.latency() + 2 * filter } else { filter }
    }

    fn placed_frames(&self) -> usize {
        self.coefficients.place.as_ref().map_or(0, |tables| tables.length())
    }

    /// The settings are read once in this many frames, counted from the first.
    pub fn control_interval(&self) -> usize {
        self.timing.tick
    }

    /// How many frames are played before the settings are next read, or read again if that is now.
    pub fn frames_to_next_tick(&self) -> usize {
        self.lattice.room()
    }

    /// The lateral angle that Lock has taken the focus to, while it is at work.
    pub fn locked_azimuth(&self) -> Option<f32> {
        self.steering.as_ref()?.locked_azimuth()
    }

    /// Sets where the controls are heading. They get there in 20 ms, or at once before the first frame.
    pub fn set(&mut self, settings: &Settings) {
        // Hosts call this for every block.
        if self.settings.differs(settings) {
            self.settings = *settings;
            self.aim();
        }
    }

    fn aim(&mut self) {
        let mut target = self.mixer.apply(self.settings);
        if !self.coefficients.is_studio {
            target = target.with(Control::Denoise, 0.0).with(Control::Dereverb, 0.0);
        }
        self.target = if self.coefficients.is_neutral() { target.with_idle_follow_off() } else { target };
    }

    /// Sets where the mixer's seats are, and which are soloed. A solo holds whatever the controls do.
    pub fn set_mixer(&mut self, mixer: &Mixer) {
        if std::mem::replace(&mut self.mixer, *mixer) != *mixer {
            self.aim();
        }
    }

    /// Tells Follow the lateral angles of the sources, the target first, or with none lets it find them. `is_model` says that
    /// others will [`Self::process_like`] it.
    pub fn prepare_stimuli(&mut self, laterals: &[f32], is_model: bool) {
        self.steering.iter_mut().for_each(|steering| steering.prepare_stimuli(laterals, is_model));
    }

    /// Forgets all sound and all that it has learned, as if new.
    pub fn reset(&mut self) {
        self.flush();
        self.forget();
    }

    /// Forgets who sits where, while the sound goes on.
    pub fn forget(&mut self) {
        self.steering.iter_mut().for_each(|steering| steering.forget());
    }

    /// Takes over what an older engine has learned, if it has the same input. Nothing allocates.
    pub fn inherit(&mut self, older: &mut Self) {
        if let (Some(new), Some(old)) = (&mut self.steering, &mut older.steering)
            && self.coefficients.has_input_of(&older.coefficients)
        {
            new.inherit(old.as_mut());
        }
    }

    /// Drops the sound that is on its way through, but keeps who sits where and whom Lock holds.
    pub fn flush(&mut self) {
        self.filtered = None;
        self.is_steering = false;
        self.steering.iter_mut().for_each(|steering| steering.flush());
        self.place.iter_mut().for_each(Panner::stop);
        self.delay.iter_mut().for_each(DelayCompensation::flush);
        self.lattice.reset();
        self.input.reset();
    }

    /// Processes channels of one length in place. The first [`Coefficients::inputs`] are used; the ears replace the
    /// first two, and the rest fall silent. With too few channels, the sound passes through as in Bypass,
    /// but a single one is cleaned.
    pub fn process(&mut self, channels: &mut [&mut [f32]]) {
        self.process_as(None, channels);
    }

    /// The same through the steered filters of a `model`, which has the same tables and settings. It must just have
    /// processed as many frames, which reach no further than the next tick.
    pub fn process_like(&mut self, model: &Self, channels: &mut [&mut [f32]]) {
        self.process_as(model.steering.as_deref(), channels);
    }

    fn process_as(&mut self, model: Option<&dyn Steering>, channels: &mut [&mut [f32]]) {
        let count = channels.len().min(MAX_CHANNELS);
        let (channels, unused) = channels.split_at_mut(count);
        unused.iter_mut().for_each(|channel| channel.fill(0.0));
        let total = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
        self.isa.vectorise(
            #[inline(always)]
            || {
                let mut start = 0;
                while start < total {
                    if self.lattice.room() == self.timing.tick {
                        self.begin_tick(count, model);
                    }
                    let frames = self.lattice.room().min(total - start);
                    if frames == USUAL_TICK {
                        self.run(channels, start, USUAL_TICK);
                    } else {
                        self.run(channels, start, frames);
                    }
                    start += frames;
                }
            },
        );
    }

    #[inline(always)]
    fn begin_tick(&mut self, channels: usize, model: Option<&dyn Steering>) {
        let limited;
        let target = if channels < self.coefficients.inputs() {
            limited = self.target.for_too_few(channels);
            &limited
        } else {
            &self.target
        };
        if self.filtered.is_none() {
            self.ramp.jump_to(target);
        }
        self.ramp.advance(target);
        if let Some(place) = &mut self.place {
            let Glide { start, end } = &self.ramp.glide;
            if start.is_active(Stage::Place) || end.is_active(Stage::Place) {
                place.begin_tick(end)
            } else {
                place.stop()
            }
        }
        self.choose_filters(model);
    }

    fn choose_filters(&mut self, model: Option<&dyn Steering>) {
        let now = &self.ramp.glide.end;
        let is_first = self.filtered.is_none();
        // Follow has no use for the fixed filters, so they wait until it lets go.
        let is_wanted = !self.is_steering || now.share(Stage::Follow) < 1.0;
        if self.filtered.as_ref().is_none_or(|then| is_wanted && Bank::differs(then, now)) {
            self.coefficients.bank.interpolate(self.isa, now, &mut self.expand);
            self.filtered = Some(*now);
            self.is_lattice_stale = true;
        }
        if is_first {
            self.lattice.fade_to(&self.expand, 0);
            (self.is_lattice_stale, self.is_lattice_steered) = (false, false);
        }
        let steered = self.steering.as_mut().map_or(Steered::Not, |steering| match model {
            Some(model) => steering.imitate(&self.lattice.heard, model),
            None => steering.tick(&self.lattice.heard, now, &self.mixer),
        });
        self.is_steering = !matches!(steered, Steered::Not);
        match steered {
            // Only a switch that flutters can find the last fade unfinished, and then this hop's filters are skipped.
            _ if self.lattice.is_fading() => {}
            Steered::Anew(filters) => {
                let share = now.share(Stage::Steering);
                if share < 1.0 {
                    self.blended.set_blend(filters, share, &self.expand);
                }
                self.lattice.ease_to(if share < 1.0 { &self.blended } else { filters }, TICKS_PER_HOP);
                (self.is_lattice_stale, self.is_lattice_steered) = (true, true);
            }
            Steered::Not if std::mem::take(&mut self.is_lattice_stale) => {
                if std::mem::take(&mut self.is_lattice_steered) {
                    self.lattice.ease_to(&self.expand, TICKS_PER_HOP);
                } else {
                    self.lattice.fade_to(&self.expand, 1);
                }
            }
            _ => {}
        }
    }

    /// Processes frames that lie within one tick.
    #[inline(always)]
    fn run(&mut self, channels: &mut [&mut [f32]], start: usize, frames: usize) {
        let span = start..start + frames;
        let (tick, latency) = (self.timing.tick, self.timing.latency);
        let position = tick - self.lattice.room();
        let line = |value: fn(&Settings) -> f32| self.ramp.glide.line(value, position, tick);
        let placing = line(|settings| settings.share(Stage::Place));
        let mix = line(|settings| settings.get(Control::Mix) / 100.0);
        let gain = line(|settings| decibels_to_gain(settings.get(Control::Output)));
        let bypass = line(|settings| settings.get(Control::Bypass));

        let steered = self.delay.as_ref().map(|_| line(|settings| settings.share(Stage::Steering)));

        let inputs = self.coefficients.inputs();
        for index in 0..channels.len().max(inputs) {
            let (channel, clean) = (&channels[index.min(channels.len() - 1)], self.input.slot(index, frames));
            clean.iter_mut().zip(&channel[span.clone()]).for_each(|(clean, &sample)| *clean = sanitise(sample));
        }
        // Place may have replaced the input.
        if !placing.stays_at(1.0) || self.place.is_none() {
            for &Wire { input, channel, gain, delay, is_first } in &self.wires {
                self.input.put_delayed(self.lattice.input(input, frames), is_first, gain, channel, delay);
            }
        }
        if let Some(place) = self.place.as_mut().filter(|place| place.is_running()) {
            let source = &mut self.scratch[..frames];
            for (index, &Wire { channel, gain, delay, .. }) in self.wires.iter().enumerate() {
                self.input.put_delayed(source, index == 0, gain / inputs as f32, channel, delay);
            }
            if !place.reverbs.is_empty() {
                place.reverbs.iter_mut().for_each(|reverb| reverb.hear(position, source));
                let nearness = line(|settings| REFERENCE_METRES / settings.get(Control::PlaceDistance));
                nearness.apply(source, |_, sample, nearness| nearness * sample);
            }
            let can_wait = placing.stays_at(1.0) && self.lattice.can_wait();
            for (pair, crossfader) in place.crossfaders.iter_mut().enumerate() {
                if can_wait && crossfader.has_tails() {
                    let Some(ears) = crossfader.process_late(source) else { continue };
                    for (index, placed) in (2 * pair..inputs).zip(ears) {
                        let dry = self.lattice.partition(index);
                        dry.iter_mut().zip(placed).for_each(|(dry, &placed)| *dry = sanitise(placed));
                        if let Some(reverb) = place.reverbs.get(pair) {
                            dry.iter_mut()
                                .zip(reverb.ear(index % 2))
                                .for_each(|(dry, wet)| *dry = sanitise(*dry + wet));
                        }
                    }
                    continue;
                }
                for (index, placed) in (2 * pair..inputs).zip(crossfader.process(source)) {
                    let dry = self.lattice.input(index, frames);
                    if placing.stays_at(1.0) {
                        dry.iter_mut().zip(placed).for_each(|(dry, &placed)| *dry = sanitise(placed));
                    } else {
                        placing.apply(dry, |frame, dry, share| sanitise(share * placed[frame] + (1.0 - share) * dry));
                    }
                    if let Some(reverb) = place.reverbs.get(pair) {
                        let wet = &reverb.ear(index % 2)[position..];
                        placing.apply(dry, |frame, dry, share| sanitise(dry + share * wet[frame]));
                    }
                }
            }
        }
        self.input.advance(frames);

        self.lattice.process(frames);
        for (index, channel) in channels.iter_mut().enumerate() {
            let out = &mut channel[span.clone()];
            if index < 2 {
                copy(out, self.lattice.output(index, frames));
                if let Some(steered) = steered.as_ref().filter(|steered| !steered.stays_at(0.0)) {
                    steered.apply(out, |_, fixed, steered| (1.0 - steered) * fixed);
                }
                if !mix.stays_at(1.0) {
                    let dry = &mut self.scratch[..frames];
                    self.lattice.heard.read(self.coefficients.bank.ear_inputs[index], latency, dry);
                    mix.apply(out, |frame, wet, mix| mix * wet + (1.0 - mix) * dry[frame]);
                }
                if !gain.stays_at(1.0) {
                    gain.apply(out, |_, sample, gain| gain * sample);
                }
            } else {
                out.fill(0.0);
            }
            if !bypass.stays_at(0.0) {
                let input = &mut self.scratch[..frames];
                self.input.read(index, latency, input);
                bypass.apply(out, |frame, sample, bypass| bypass * input[frame] + (1.0 - bypass) * sample);
            }
        }
        if let Some((delay, steered)) = self.delay.as_mut().zip(steered) {
            let gains = delay.gains(frames);
            steered.apply(gains, |_, _, steered| steered);
            mix.apply(gains, |_, product, mix| product * mix);
            gain.apply(gains, |_, product, gain| product * gain);
            bypass.apply(gains, |_, product, bypass| product * (1.0 - bypass));
            delay.exchange(self.steering.as_deref(), channels, span, position);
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
