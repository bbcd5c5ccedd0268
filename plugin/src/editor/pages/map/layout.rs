//! How the page is divided.

use egui::Rect;

/// How much of the page's width the map takes. The rest holds seven strips in the smallest window.
const MAP_SHARE: f32 = 0.555;
/// Six lanes with their names, and the axis.
const TIMELINE_HEIGHT: f32 = 106.0;

pub struct Cells {
    pub map: Rect,
    pub mixer: Rect,
    pub timeline: Rect,
}

impl Cells {
    pub fn of(page: Rect) -> Self {
        let (map, beside) = page.split_left_right_at_fraction(MAP_SHARE);
        let (mixer, timeline) = beside.split_top_bottom_at_y(page.bottom() - TIMELINE_HEIGHT);
        Self { map, mixer, timeline }
    }
}
