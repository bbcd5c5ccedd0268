//! What a user does to the seats, and the steps that it leaves in the history.

use std::sync::atomic::Ordering::Relaxed;

use earspan_design::preset::{Seat, Seating};
use earspan_dsp::sources::{SEAT_REACH_DEGREES, nearest_seat};
use earspan_dsp::{Control, Settings};

use super::history::{Change, Kind, Step};
use super::seats::{State, changes};
use super::setup_store::SetupStore;

/// Each first saves all offered strips. That alone is no step, since it changes no sample.
#[derive(Clone, Debug, PartialEq)]
pub enum SeatEdit {
    /// Does only that, for a touch of a level or a mute.
    KeepAll,
    /// One step, so make it when the typing ends.
    Rename(usize, String),
    /// To a lateral angle. All the moves until [`end_move`] are one step.
    Move(usize, f32),
    /// At a lateral angle, on the lowest free strip if there is one.
    Add(f32),
    /// Also puts the strip's controls back to their defaults. The place is not offered again.
    Delete(usize),
    /// Makes one seat of two that [`can_merge`], between their places. The first is deleted, and the other keeps its strip.
    Merge { from: usize, into: usize },
    /// A listening aid: it is not saved, and is no step.
    Solo(usize, bool),
}

impl SeatEdit {
    /// Makes the edit at once. `settings` are the values in force.
    pub fn make(self, store: &SetupStore, settings: &Settings) {
        let is_move = matches!(self, Self::Move(..));
        if !is_move {
            end_move(store);
        }
        let (was_saved, before, after) = store.seats.change(|state| {
            let was_saved = state.saved.clone();
            state.keep_all();
            let before = state.saved.clone();
            self.apply(state);
            (was_saved, before, state.saved.clone())
        });
        if was_saved != after {
            store.note_edit();
        }
        match self {
            Self::Solo(index, is_on) => store.seats.is_solo[index].store(is_on && after.0[index].is_some(), Relaxed),
            Self::Rename(..) => record(store, "name", &before, &after, Vec::new()),
            Self::Add(_) => record(store, "addition", &before, &after, Vec::new()),
            Self::Delete(index) | Self::Merge { from: index, .. } => {
                let what = if self == Self::Delete(index) { "deletion" } else { "merging" };
                let strip = Control::of_strip(index).map(|it| (it, settings.get(it)));
                let moved = strip.into_iter().filter(|&(control, value)| value != control.spec().default);
                record(store, what, &before, &after, moved.collect());
            }
            Self::KeepAll | Self::Move(..) => {}
        }
    }

    fn apply(&self, state: &mut State) {
        match *self {
            Self::Rename(index, ref name) => {
                // As a preset's table gives it back.
                let name = name.replace(char::is_control, " ");
                state.saved.0[index].iter_mut().for_each(|seat| seat.name = name.trim().into());
            }
            Self::Move(index, lateral) if lateral.is_finite() => {
                state.before_move.get_or_insert(state.saved.clone());
                state.saved.0[index].iter_mut().for_each(|seat| seat.lateral = lateral.clamp(-90.0, 90.0));
            }
            Self::Add(lateral) if lateral.is_finite() => {
                let Some(free) = state.saved.0.iter_mut().find(|seat| seat.is_none()) else { return };
                *free = Some(Seat { lateral: lateral.clamp(-90.0, 90.0), name: String::new() });
                state.declined().retain(|&place| nearest_seat(&[Some(lateral)], place).is_none());
            }
            Self::Delete(index) => {
                let seat = state.saved.0[index].take();
                state.declined().extend(seat.map(|seat| seat.lateral));
            }
            Self::Merge { from, into } => {
                let Ok([from @ Some(_), Some(kept)]) = state.saved.0.get_disjoint_mut([from, into]) else { return };
                let Some(gone) = from.take() else { return };
                let places = [gone.lateral, kept.lateral];
                kept.lateral = 0.5 * (gone.lateral + kept.lateral);
                if kept.name.is_empty() {
                    kept.name = gone.name;
                }
                state.declined().extend(places);
            }
            _ => {}
        }
    }
}

/// Whether one seat could reach both of these lateral angles. If not, a part of the person would go to the rest.
pub fn can_merge(first: f32, second: f32) -> bool {
    (first - second).abs() < 2.0 * SEAT_REACH_DEGREES
}

/// Makes one step of the moves so far, and says whether there were any. The editor calls it when nothing is dragged.
pub fn end_move(store: &SetupStore) -> bool {
    let moved = store.seats.change(|state| Some((state.before_move.take()?, state.saved.clone())));
    moved.map(|(before, after)| record(store, "move", &before, &after, Vec::new())).is_some()
}

/// `reset` has the controls that go back to their defaults with it, and their values now.
fn record(store: &SetupStore, what: &str, before: &Seating, after: &Seating, reset: Vec<(Control, f32)>) {
    let seats = changes(before, after);
    let Some(&(index, _)) = seats.iter().min_by_key(|(_, seat)| seat.is_some()) else { return };
    let defaults: Vec<_> = reset.iter().map(|&(control, _)| (control, control.spec().default)).collect();
    let mut history = store.history();
    history.due.extend(&defaults);
    history.record(Step {
        name: format!("the {what} of seat {}", index + 1),
        kind: Kind::Edit,
        undo: Change { seats: changes(after, before), values: reset, ..Change::default() },
        redo: Change { seats, values: defaults, ..Change::default() },
    });
}
