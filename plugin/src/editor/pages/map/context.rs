//! What the map's views are given in each frame.

use earspan_design::expand::Warp;
use earspan_design::{Microphones, Setup};
use earspan_dsp::Settings;
use earspan_dsp::direction::Direction;
use earspan_dsp::stages::Stage;
use egui::Color32;

use super::position::Positions;
use crate::analysis::tap::Side;
use crate::analysis::{Scene, Source};
use crate::editor::model::commands::{Command, Commands};
use crate::editor::model::effect::Effect;
use crate::editor::model::gestures::Gestures;
use crate::editor::model::seats::{Seat, Seats};
use crate::editor::pages::colours;
use crate::editor::widgets::theme;
use crate::session::seat_edits::SeatEdit;

/// A person, or a source that has no seat.
#[derive(Clone, Copy)]
pub struct Mark<'a> {
    /// Where it is at the input, and where it is heard or would be.
    pub from: Direction,
    pub to: Direction,
    /// Otherwise Focus or the mixer all but removes it.
    pub is_heard: bool,
    pub source: Option<&'a Source>,
    pub seat: Option<&'a Seat>,
}

impl Mark<'_> {
    pub fn glow(&self) -> f32 {
        self.source.map_or(Source::glow_at(0.0), Source::glow)
    }

    pub fn colour(&self) -> Color32 {
        self.seat.map_or(theme::TEXT, |seat| colours::SEATS[seat.index])
    }
}

/// What every view of the map draws from.
pub struct MapContext<'a> {
    pub setup: &'a Setup,
    pub effect: &'a Effect,
    pub scenes: &'a [Scene; 2],
    pub seats: &'a Seats,
    /// The index of the selected seat.
    pub selected: &'a mut Option<usize>,
    pub is_waiting_for_sound: bool,
    pub gestures: &'a mut Gestures,
    pub commands: &'a Commands,
}

impl<'a> MapContext<'a> {
    pub fn edit(&self, edit: SeatEdit) {
        self.commands.send(Command::EditSeats(edit));
    }

    pub fn positions(&self, side: Side) -> Positions {
        Positions::new(self.setup, side)
    }

    /// The lateral angles of the sector's edges, before Expand.
    pub fn sector(&self) -> [f32; 2] {
        Warp::new(self.setup.warp.as_ref(), &self.gestures.settings).sector_degrees()
    }

    /// The settings without the stages that do not reach the output.
    pub fn audible(&self) -> Settings {
        self.effect.audible(&self.gestures.settings)
    }

    /// The colour of Place, Focus or Expand: grey while it has no effect.
    pub fn colour(&self, stage: Stage) -> Color32 {
        match stage {
            _ if !self.audible().is_active(stage) => theme::IDLE,
            Stage::Place => colours::PLACE,
            Stage::Focus => colours::FOCUS,
            _ => colours::EXPAND,
        }
    }

    /// What a picture is multiplied by, which dims one that is held.
    pub fn tint(&self) -> Color32 {
        if self.scenes[Side::Input as usize].is_held { Color32::from_gray(170) } else { Color32::WHITE }
    }

    /// One for each seat, however many sources it reaches, and one for each other source.
    pub fn marks(&self) -> Vec<Mark<'a>> {
        let (settings, sources) = (&self.gestures.settings, &self.scenes[Side::Input as usize].sources);
        // A placed source has no seat.
        let has_seats = !self.audible().is_active(Stage::Place);
        let seat_of = |source: &Source| self.seats.at(source.direction.lateral()).filter(|_| has_seats);
        let mark = |lateral: f32, source: Option<&'a Source>, seat| {
            let polar = source.map_or(0.0, |source| source.direction.polar());
            let went = self.effect.destination(lateral, settings);
            let to = went.unwrap_or_else(|| self.effect.position(lateral, settings));
            // Only a head's recording has the cues for behind.
            let to = Direction::from_interaural(
                to,
                if self.setup.microphones == Microphones::Ears && polar.abs() > 90.0 { 180.0 } else { 0.0 },
            );
            Mark { from: Direction::from_interaural(lateral, polar), to, is_heard: went.is_some(), source, seat }
        };
        let others =
            sources.iter().filter(|it| seat_of(it).is_none()).map(|it| mark(it.direction.lateral(), Some(it), None));
        let people = self.seats.all().iter().filter(|_| has_seats).map(|seat| {
            let miss = |source: &Source| (source.direction.lateral() - seat.lateral).abs();
            let own = sources.iter().filter(|source| seat_of(source) == Some(seat));
            mark(seat.lateral, own.min_by(|a, b| miss(a).total_cmp(&miss(b))), Some(seat))
        });
        others.chain(people).collect()
    }
}
