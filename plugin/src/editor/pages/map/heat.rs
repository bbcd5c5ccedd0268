//! The colours and textures of the heat maps.

use egui::{Color32, Pos2, Rect};

pub const WHOLE_TEXTURE: Rect = Rect::from_min_max(Pos2::ZERO, Pos2::new(1.0, 1.0));

/// Magma, which rises evenly in lightness and so needs no colour vision.
pub fn colour(heat: f32) -> Color32 {
    static SCALE: std::sync::LazyLock<[Color32; 256]> = std::sync::LazyLock::new(|| {
        std::array::from_fn(|step| {
            let (red, green, blue) = colorous::MAGMA.eval_rational(step, 256).as_tuple();
            Color32::from_rgb(red, green, blue)
        })
    });
    SCALE[usize::from((heat * 255.0) as u8)]
}
