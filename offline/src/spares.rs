//! What one take leaves for the next. Designing and setting up take far longer than playing a second of sound, so a
//! program that renders many short takes keeps the last few engines, and with them their tables.

use std::sync::{Mutex, MutexGuard, PoisonError};

use earspan_design::Setup;
use earspan_dsp::{Coefficients, Engine};

use crate::hints::RoomHint;

/// Enough for a loop that takes each stimulus through a few conditions. An engine with a room holds megabytes.
const KEPT: usize = 8;

/// The most recent things of one kind, the latest last.
struct Shelf<T>(Mutex<Vec<T>>);

impl<T> Shelf<T> {
    fn things(&self) -> MutexGuard<'_, Vec<T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take(&self, fits: impl Fn(&T) -> bool) -> Option<T> {
        let mut things = self.things();
        things.iter().rposition(fits).map(|index| things.remove(index))
    }

    fn put(&self, thing: T) {
        let mut things = self.things();
        things.push(thing);
        if things.len() > KEPT {
            things.remove(0);
        }
    }
}

/// Engines and listeners for hints that have finished a take. Threads may share it.
pub struct Spares {
    engines: Shelf<Engine>,
    hints: Shelf<RoomHint>,
}

impl Default for Spares {
    fn default() -> Self {
        Self { engines: Shelf(Mutex::default()), hints: Shelf(Mutex::default()) }
    }
}

impl Spares {
    /// An engine that is as good as new.
    pub(crate) fn engine(&self, coefficients: &Coefficients) -> Engine {
        let Some(mut engine) = self.engines.take(|engine| engine.coefficients().is_same_as(coefficients)) else {
            return Engine::new(coefficients);
        };
        engine.reset();
        engine
    }

    /// A watch for a room, which has yet to be started.
    pub(crate) fn hints(&self, setup: &Setup, rate_hz: u32) -> RoomHint {
        self.hints.take(|hints| hints.is_for(setup, rate_hz)).unwrap_or_else(|| RoomHint::new(setup, rate_hz))
    }

    pub(crate) fn keep(&self, engine: Engine, hints: Option<RoomHint>) {
        self.engines.put(engine);
        hints.into_iter().for_each(|hints| self.hints.put(hints));
    }
}
