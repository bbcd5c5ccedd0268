//! The mixer's seats as the pages see them.

use earspan_dsp::mixer::{STRIPS, are_too_close};
use earspan_dsp::{Control, sources};

use crate::session::roll::Timeline;
use crate::session::seats::Strip;
use crate::session::setup_store::SetupStore;

/// A place in the room that has a strip.
#[derive(Clone, PartialEq)]
pub struct Seat {
    /// Which of the strips it has, from 0. Its colour and its parameters go with that.
    pub index: usize,
    pub lateral: f32,
    pub name: String,
    /// Otherwise it is only on offer, and steers no sound until a strip is touched.
    pub is_saved: bool,
    pub is_solo: bool,
    /// Its talker's loudness at the input, in LUFS.
    pub level_db: f32,
    /// The same over all that the talker has said.
    pub usual_db: Option<f32>,
}

#[derive(Default)]
pub struct Seats {
    /// From left to right.
    seats: Vec<Seat>,
    claims: sources::Seats,
    pub timeline: Timeline,
    usual_db: [Option<f32>; STRIPS],
    /// What the timeline was made for.
    pub revision: u64,
}

impl Seats {
    pub fn catch_up(&mut self, store: &SetupStore) {
        let revision = store.seats.revision();
        if std::mem::replace(&mut self.revision, revision) != revision {
            self.timeline = store.seats.timeline();
            self.usual_db = std::array::from_fn(|index| self.timeline.loudness(index));
        }
        let seats = store.seats.strips().into_iter().enumerate().filter_map(|(index, strip)| {
            let Strip { lateral, name, is_saved, is_solo, level_db } = strip?;
            let name = if name.is_empty() { format!("Seat {}", index + 1) } else { name };
            Some(Seat { index, lateral, name, is_saved, is_solo, level_db, usual_db: self.usual_db[index] })
        });
        self.seats = seats.collect();
        self.claims = store.seats.claims();
        self.seats.sort_by(|a, b| b.lateral.total_cmp(&a.lateral));
    }

    pub fn all(&self) -> &[Seat] {
        &self.seats
    }

    pub fn get(&self, index: usize) -> Option<&Seat> {
        self.seats.iter().find(|seat| seat.index == index)
    }

    pub fn is_full(&self) -> bool {
        self.seats.len() == STRIPS
    }

    pub fn has_solo(&self) -> bool {
        self.seats.iter().any(|seat| seat.is_solo)
    }

    /// The seat whose strip acts on a lateral angle.
    pub fn at(&self, lateral: f32) -> Option<&Seat> {
        self.get(self.claims.reaching(lateral)?)
    }

    /// Another seat that cannot be told from this one.
    pub fn too_close_to(&self, seat: &Seat) -> Option<&Seat> {
        self.seats.iter().find(|other| other.index != seat.index && are_too_close(other.lateral, seat.lateral))
    }

    /// The levels that make those who have been heard equally loud, and leave their mean as it is. It takes two.
    pub fn even_levels(&self) -> Option<Vec<(Control, f32)>> {
        let heard: Vec<_> =
            self.seats.iter().filter_map(|it| Some((Control::seat_level(it.index), it.usual_db?))).collect();
        let mean = heard.iter().map(|(_, db)| db).sum::<f32>() / heard.len() as f32;
        // The quietest must get there within the fader's range.
        let target = heard.iter().map(|(level, db)| db + level.spec().max).fold(mean, f32::min);
        (heard.len() > 1)
            .then(|| heard.iter().map(|&(level, db)| (level, (10.0 * (target - db)).round() / 10.0)).collect())
    }

    /// Where a new seat goes: to the first of these sources that has none, or else to a free place, ahead if it can.
    pub fn free_place(&self, mut sources: impl Iterator<Item = f32>) -> f32 {
        let mut places = [0.0, 30.0, -30.0, 60.0, -60.0, 15.0, -15.0, 90.0, -90.0].into_iter();
        let is_free = |lateral: &f32| self.at(*lateral).is_none();
        sources.find(is_free).or_else(|| places.find(is_free)).unwrap_or_default()
    }
}
