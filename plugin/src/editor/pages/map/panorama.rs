//! The input above the output, with left on the left in both, and between them the way from each source to where it is
//! heard.

use std::sync::LazyLock;

use earspan_dsp::direction::Direction;
use earspan_dsp::stages::Stage;
use earspan_locate::{GRID, MAP_RANGE, PAN_RANGE_HZ, cell_of_lateral, grid_direction};
use egui::{Align2, ColorImage, Mesh, Pos2, Rect, Shape, TextureHandle, TextureOptions, Ui, Vec2, pos2, vec2};

use super::context::MapContext;
use super::handles::{self, Lane, Projection};
use super::{heat, people};
use crate::analysis::tap::Side;
use crate::analysis::{HISTORY, Row, Scene};
use crate::editor::model::effect::output_band_hz;
use crate::editor::pages::axes;
use crate::editor::widgets::chart::{Axis, Chart};
use crate::editor::widgets::help::Help;
use crate::editor::widgets::theme;
use crate::units;

/// The directions behind the ears are drawn this many times closer, which leaves most of the width to those in front.
const REAR_SQUEEZE: f32 = 3.0;
/// The height between the charts, and the input's share of what is left.
const GAP: f32 = 88.0;
const INPUT_SHARE: f32 = 0.72;
/// The locator updates every 32 ms.
const HISTORY_SECONDS: f32 = 0.032 * HISTORY as f32;

/// What a chart has from bottom to top.
#[derive(Clone, Copy, PartialEq)]
enum Upward {
    Elevation,
    /// For a mix or a coincident pair, which has no height and no rear.
    Frequency,
    Time,
}

impl Upward {
    fn axis(self, side: Side) -> Axis {
        let name_decade = |decade: f32| match 10f32.powf(decade) {
            hertz if decade < 3.0 => format!("{hertz:.0} Hz"),
            hertz => format!("{:.0} kHz", hertz / 1000.0),
        };
        let name_time = |ago: f32| if ago == 0.0 { "now".into() } else { format!("−{ago} s") };
        match self {
            Self::Elevation => Axis::degrees([-90.0, 90.0], if side == Side::Input { 30.0 } else { 60.0 }),
            Self::Frequency => Axis { ends: PAN_RANGE_HZ.map(f32::log10), step: 1.0, label: name_decade },
            Self::Time => Axis { ends: [HISTORY_SECONDS, 0.0], step: 2.0, label: name_time },
        }
    }

    fn image(self, scene: &Scene) -> ColorImage {
        static DIRECTIONS: LazyLock<Vec<Direction>> =
            LazyLock::new(|| (0..GRID[0] * GRID[1]).map(grid_direction).collect());
        let cells: [usize; 180] = std::array::from_fn(|column| cell_of_lateral(89.5 - column as f32).round() as usize);
        let of_rows = |rows: Vec<&Row>, shade: fn(f32) -> f32| {
            let pixels = rows.iter().flat_map(|row| cells.map(|cell| heat::colour(shade(row[cell]))));
            ColorImage::new([cells.len(), rows.len()], pixels.collect())
        };
        match self {
            Self::Elevation => {
                let cells = scene.heat.iter().zip(DIRECTIONS.iter());
                ColorImage::new(GRID, cells.map(|(&heat, &at)| heat::of_direction(heat, at, &scene.sources)).collect())
            }
            Self::Frequency => of_rows(scene.pan_spectrum.iter().rev().collect(), |level| level),
            Self::Time => of_rows(scene.history.iter().collect(), f32::sqrt),
        }
    }

    /// What the colours stand for, and the marks of their scale: each one's number, and how far up it is.
    fn scale(self) -> (&'static str, Vec<(f32, f32)>) {
        match self {
            Self::Elevation => {
                let mark = |ratio: f32| (ratio, (1.0 + ratio / MAP_RANGE).powi(3));
                (
                    "log-likelihood by azimuth and elevation; grey is a mirror image",
                    [0.0, -1.0, -2.0, -4.0, -6.0, -MAP_RANGE].map(mark).into(),
                )
            }
            Self::Frequency => {
                let mark = |db: f32| (db, 1.0 + db / 60.0);
                ("level in dB by position and frequency", [0.0, -20.0, -40.0, -60.0].map(mark).into())
            }
            Self::Time => {
                ("votes by direction and time", [1.0, 0.5, 0.25, 0.1, 0.0].map(|it| (it, f32::sqrt(it))).into())
            }
        }
    }
}

/// Each side's picture, which is sent again only when it changes.
#[derive(Default)]
pub struct Textures([Option<((Upward, u64), TextureHandle)>; 2]);

impl Textures {
    fn of(&mut self, ui: &Ui, side: Side, upward: Upward, scene: &Scene) -> egui::TextureId {
        let wanted = (upward, scene.revision);
        let (shown, texture) = self.0[side as usize]
            .get_or_insert_with(|| (wanted, ui.load_texture("map", upward.image(scene), TextureOptions::LINEAR)));
        if std::mem::replace(shown, wanted) != wanted {
            texture.set(upward.image(scene), TextureOptions::LINEAR);
        }
        texture.id()
    }
}

/// An azimuth's place along the axis, or with the inverse factor the azimuth at a place.
fn squeezed(azimuth: f32, factor: f32) -> f32 {
    let front = azimuth.clamp(-90.0, 90.0);
    front + (azimuth - front) / factor
}

struct Panorama {
    /// The input's and the output's.
    charts: [(Chart, Upward); 2],
}

impl Panorama {
    fn rect(&self, side: Side) -> Rect {
        self.charts[side as usize].0.rect
    }

    fn x(&self, azimuth: f32) -> f32 {
        self.charts[0].0.at(squeezed(azimuth, REAR_SQUEEZE), 0.0).x
    }

    /// Where a direction is in a chart. One that has no elevation keeps all to a share of its height, from the top.
    fn at(&self, side: Side, direction: Direction, lane: f32) -> Pos2 {
        match &self.charts[side as usize] {
            (chart, Upward::Elevation) => pos2(self.x(direction.azimuth()), chart.at(0.0, direction.elevation()).y),
            (chart, _) => pos2(self.x(direction.lateral()), egui::lerp(chart.rect.y_range(), lane)),
        }
    }

    /// A curve from the foot of the input to a height below it.
    fn fall(&self, from_x: f32, to: Pos2) -> Vec<Pos2> {
        let top = self.rect(Side::Input).bottom();
        let point = |share: f32| pos2(egui::lerp(from_x..=to.x, handles::ease(share)), egui::lerp(top..=to.y, share));
        (0..=24).map(|step| point(step as f32 / 24.0)).collect()
    }

    fn show_picture(&self, ui: &Ui, side: Side, textures: &mut Textures, context: &MapContext<'_>) {
        let (chart, upward) = &self.charts[side as usize];
        let (painter, scene) = (&chart.painter, &context.scenes[side as usize]);
        let texture = textures.of(ui, side, *upward, scene);
        let between = |left: f32, right: f32| Rect::from_x_y_ranges(self.x(left)..=self.x(right), chart.rect.y_range());
        let reach = if *upward == Upward::Elevation { 180.0 } else { 90.0 };
        for [left, right] in [[reach, 90.0], [90.0, -90.0], [-90.0, -reach]] {
            let [from, to] = [left, right].map(|azimuth| 0.5 - 0.5 * azimuth / reach);
            painter.image(texture, between(left, right), Rect::from_x_y_ranges(from..=to, 0.0..=1.0), context.tint());
        }
        chart.grid();
        for rear in [between(180.0, 90.0), between(-90.0, -180.0)].into_iter().filter(|_| *upward == Upward::Elevation)
        {
            painter.rect_filled(rear, 0, theme::GRID.gamma_multiply(0.3));
            if side == Side::Input {
                painter.text(
                    rear.center_bottom() - vec2(0.0, 4.0),
                    Align2::CENTER_BOTTOM,
                    "behind",
                    theme::small(),
                    theme::MUTED,
                );
            }
        }
        for lateral in (-3..=3).map(|step| 30.0 * step as f32).filter(|_| *upward == Upward::Frequency) {
            let Some(pan) = context.positions(side).pan(lateral) else { continue };
            let at = chart.rect.shrink2(vec2(18.0, 2.0)).clamp(pos2(self.x(lateral), chart.rect.bottom()));
            painter.text(at, Align2::CENTER_BOTTOM, pan, theme::small(), theme::MUTED);
        }
        let corner = chart.rect.left_top() + vec2(7.0, 5.0);
        let shade = painter.add(Shape::Noop);
        let mut written = painter.text(corner, Align2::LEFT_TOP, title(side, context), theme::body(), theme::TEXT);
        if side == Side::Input {
            let beside = written.right_bottom() + vec2(8.0, -0.5);
            written |= painter.text(beside, Align2::LEFT_BOTTOM, upward.scale().0, theme::small(), theme::MUTED);
        }
        painter.set(shade, Shape::rect_filled(written.expand2(vec2(4.0, 1.0)), 3, theme::WELL.gamma_multiply(0.6)));
    }

    fn show_scale(&self, ui: &Ui) {
        let (chart, upward) = &self.charts[0];
        let bar = Rect::from_x_y_ranges(chart.rect.right() + 8.0..=chart.rect.right() + 15.0, chart.rect.y_range());
        let y = |value: f32| egui::lerp(bar.bottom()..=bar.top(), value);
        let rung = |value: f32| (pos2(bar.left(), y(value)), pos2(bar.right(), y(value)), heat::colour(value));
        let mut mesh = Mesh::default();
        theme::add_strip(&mut mesh, (0..=16).map(|step| rung(step as f32 / 16.0)));
        ui.painter().add(mesh);
        for (number, value) in upward.scale().1 {
            let at = pos2(bar.right() + 4.0, y(value).clamp(bar.top() + 4.0, bar.bottom() - 4.0));
            ui.painter().text(at, Align2::LEFT_CENTER, number, theme::small(), theme::MUTED);
        }
        ui.interact(bar.with_max_x(bar.right() + 24.0), egui::Id::new("scale"), egui::Sense::hover()).help(
            match upward {
                Upward::Elevation => {
                    "The natural logarithm of a direction's likelihood, against its source's best. A pause dims it"
                }
                Upward::Frequency => "The level of each band's strongest position, against the loudest band's",
                Upward::Time => "How strongly each moment voted for a direction",
            },
        );
    }

    /// Draws the sector as a lens between the charts, and the focus on the input, bounded by cones of confusion.
    fn show_zones(&self, ui: &Ui, context: &MapContext<'_>) {
        let settings = &context.gestures.settings;
        if settings.is_active(Stage::Expand) {
            let top = self.rect(Side::Output).top();
            let edge = |from| self.fall(self.x(from), pos2(self.x(context.effect.heard(from, settings)), top));
            handles::zone(ui.painter(), context.sector(), edge, context.colour(Stage::Expand));
        }
        if let Some(edges) = context.effect.focus_edges(settings) {
            let point =
                |lateral, up: f32| self.at(Side::Input, Direction::from_interaural(lateral, 89.9 * up), 0.5 - 0.5 * up);
            let cone = |lateral| (-24..=24).map(|step| point(lateral, step as f32 / 24.0)).collect();
            handles::zone(&self.charts[0].0.painter, edges, cone, context.colour(Stage::Focus));
        }
    }
}

impl Projection for Panorama {
    const NAME: &str = "on the panorama";

    fn on_lane(&self, lane: Lane, lateral: f32) -> Pos2 {
        let (x, foot) = (self.x(lateral), self.rect(Side::Input).bottom());
        match lane {
            Lane::Focus => self.at(Side::Input, Direction::from_interaural(lateral, -30.0), 0.62),
            Lane::Seat => pos2(x, foot - 24.0),
            Lane::Sector => pos2(x, foot + 9.0),
            Lane::Factor => pos2(x, foot + 28.0),
            Lane::Move => pos2(x, self.rect(Side::Output).bottom() - 14.0),
        }
    }

    fn angles(&self, point: Pos2) -> (f32, Option<f32>) {
        let (chart, upward) = &self.charts[0];
        let (x, y) = chart.values(point);
        (squeezed(x, 1.0 / REAR_SQUEEZE), (*upward == Upward::Elevation && point.y <= chart.rect.bottom()).then_some(y))
    }

    fn is_on_input(&self, point: Pos2) -> bool {
        self.rect(Side::Input).contains(point)
    }

    fn placed(&self, direction: Direction) -> Pos2 {
        self.at(Side::Input, direction, 0.35)
    }

    fn heard(&self, direction: Direction, size: Vec2, row: f32) -> Pos2 {
        let x = self.at(Side::Output, direction, 0.0).x;
        pos2(x, self.rect(Side::Output).top() - 3.0 - 0.5 * size.y - row * (size.y + 2.0))
    }

    fn route(&self, from: Direction, _: Direction, end: Rect) -> Vec<Pos2> {
        let start = self.placed(from);
        [vec![start + vec2(0.0, people::RING)], self.fall(start.x, end.center_top())].concat()
    }
}

fn title(side: Side, context: &MapContext<'_>) -> String {
    let settings = &context.audible();
    let scene = &context.scenes[side as usize];
    let cue = if context.positions(side).are_panned() { "pans" } else { "delays" };
    match (side, output_band_hz(context.setup, settings)) {
        (Side::Input, _) if scene.is_held && !scene.sources.is_empty() => "Input, as last heard".into(),
        (Side::Input, _) if settings.is_active(Stage::Place) => "Input, after Place".into(),
        (Side::Output, Some(band_hz)) => format!("Output, by its {cue} below {band_hz:.0} Hz"),
        _ => format!("{side:?}"),
    }
}

pub fn show(ui: &Ui, rect: Rect, is_over_time: bool, textures: &mut Textures, context: &mut MapContext<'_>) {
    let upwards = Side::BOTH.map(|side| match context.positions(side).are_panned() {
        _ if is_over_time => Upward::Time,
        true => Upward::Frequency,
        false => Upward::Elevation,
    });
    let reach = squeezed(if upwards.contains(&Upward::Elevation) { 180.0 } else { 90.0 }, REAR_SQUEEZE);
    let across = Axis { label: |x| units::side(squeezed(x, 1.0 / REAR_SQUEEZE), 0), ..axes::azimuth(reach, 30.0) };
    let both = Rect::from_min_max(rect.min + vec2(40.0, 24.0), rect.max - vec2(38.0, 17.0));
    let foot = (both.top() + INPUT_SHARE * (both.height() - GAP)).round();
    let rects = [both.with_max_y(foot), both.with_min_y(foot + GAP)];
    let charts = Side::BOTH.map(|side| {
        let upward = upwards[side as usize];
        (Chart::bare(ui, rects[side as usize], across, upward.axis(side)), upward)
    });
    let view = Panorama { charts };
    [both.top() - 10.0, both.bottom() + 10.0].into_iter().for_each(|y| view.charts[0].0.label_x(ui, y));
    Side::BOTH.into_iter().for_each(|side| view.show_picture(ui, side, textures, context));
    view.show_scale(ui);
    view.show_zones(ui, context);
    people::show(ui, &view, rect, context);
    handles::show(ui, &view, context);
}
