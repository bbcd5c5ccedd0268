//! What the map's views are given in each frame.

use earspan_design::Setup;
use earspan_design::expand::Warp;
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

/// A source, or a seat whose talker is not on the map, as one side has it.
#[derive(Clone, Copy)]
pub struct Mark<'a> {
    pub direction: Direction,
    pub source: Option<&'a Source>,
    pub seat: Option<&'a Seat>,
    /// What has been done to its amplitude.
    pub gain: f32,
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

    /// Each source and each seat that has none, as the input has it, and as the output has it if it gets there.
    fn pairs(&self) -> Vec<(Mark<'a>, Option<Mark<'a>>)> {
        let settings = &self.gestures.settings;
        let [input, output] = self.scenes;
        // A placed source has no seat.
        let has_seats = !self.audible().is_active(Stage::Place);
        let mut pairs = Vec::new();
        for source in &input.sources {
            let lateral = source.direction.lateral();
            let seat = self.seats.at(lateral).filter(|_| has_seats);
            let gain = self.effect.gain(lateral, settings);
            let sent = output.sources.iter().find(|sent| sent.number == source.number);
            let mark =
                |source: &'a Source, gain| Mark { direction: source.direction, source: Some(source), seat, gain };
            pairs.push((mark(source, 1.0), sent.map(|sent| mark(sent, gain))));
        }
        for seat in self.seats.all().iter().filter(|_| has_seats) {
            if pairs.iter().all(|(mark, _)| mark.seat != Some(seat)) {
                let mark = |lateral, gain| Mark {
                    direction: Direction::from_degrees(lateral, 0.0),
                    source: None,
                    seat: Some(seat),
                    gain,
                };
                let gain = self.effect.gain(seat.lateral, settings);
                let went = self.effect.destination(seat.lateral, settings);
                pairs.push((mark(seat.lateral, 1.0), went.map(|went| mark(went, gain))));
            }
        }
        pairs
    }

    pub fn marks(&self, side: Side) -> Vec<Mark<'a>> {
        self.pairs().into_iter().filter_map(|(from, to)| if side == Side::Input { Some(from) } else { to }).collect()
    }

    /// Each mark that reaches the output, as the input and the output have it.
    pub fn routes(&self) -> Vec<[Mark<'a>; 2]> {
        self.pairs().into_iter().filter_map(|(from, to)| Some([from, to?])).collect()
    }

    /// What a panorama shades, by its edges: the sector as that side has it, and on the input the focus.
    pub fn zones(&self, side: Side) -> impl Iterator<Item = ([f32; 2], Color32)> {
        let settings = &self.gestures.settings;
        let (sector, focus) = match side {
            Side::Input => (self.sector(), self.effect.focus_edges(settings)),
            Side::Output => (self.sector().map(|edge| self.effect.heard(edge, settings)), None),
        };
        let focus = focus.map(|edges| (edges, self.colour(Stage::Focus)));
        std::iter::once((sector, self.colour(Stage::Expand))).chain(focus)
    }
}
