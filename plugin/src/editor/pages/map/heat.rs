//! The colours of the heat maps.

use std::sync::LazyLock;

use earspan_dsp::direction::Direction;
use egui::{Color32, remap_clamp};

use crate::analysis::Source;
use crate::editor::widgets::theme;

/// The scale rises in lightness, so it needs no colour vision. It has blues alone, and leaves the other hues to the seats.
const STOPS: [Color32; 5] = [
    theme::WELL,
    Color32::from_rgb(16, 32, 82),
    Color32::from_rgb(22, 88, 170),
    Color32::from_rgb(50, 175, 225),
    Color32::from_rgb(205, 248, 255),
];
/// A mirror image is grey, and at most this bright.
const MIRROR: Color32 = Color32::from_gray(84);

/// For a value from 0 to 1.
pub fn colour(value: f32) -> Color32 {
    static SCALE: LazyLock<[Color32; 256]> = LazyLock::new(|| {
        std::array::from_fn(|step| STOPS[step / 64].lerp_to_gamma(STOPS[step / 64 + 1], (step % 64) as f32 / 63.0))
    });
    SCALE[usize::from((value * 255.0) as u8)]
}

/// For a direction's heat. Two ears hardly tell front from back, so a source has heat on both sides of them, and that on
/// the side where it is not is its mirror image.
pub fn of_direction(heat: f32, Direction([forward, left, _]): Direction, sources: &[Source]) -> Color32 {
    let miss = |source: &Source| (source.direction.0[1] - left).abs();
    let is_behind = sources.iter().min_by(|a, b| miss(a).total_cmp(&miss(b))).is_some_and(|it| it.direction.0[0] < 0.0);
    let mirrored = remap_clamp(if is_behind { forward } else { -forward }, 0.0..=0.2, 0.0..=1.0);
    colour(heat).lerp_to_gamma(theme::WELL.lerp_to_gamma(MIRROR, heat.min(1.0)), mirrored)
}
