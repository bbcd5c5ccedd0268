//! How the page is divided.

use egui::Rect;

/// How much of the page's width the view from above takes. The rest holds seven strips in the smallest window.
const RING_SHARE: f32 = 0.44;
/// Six lanes with their names, and the axis.
const TIMELINE_HEIGHT: f32 = 106.0;

pub struct Cells {
    pub ring: Rect,
    /// The mixer, or the panoramas.
    pub panel: Rect,
    pub timeline: Rect,
}

impl Cells {
    pub fn of(page: Rect) -> Self {
        let (upper, timeline) = page.split_top_bottom_at_y(page.bottom() - TIMELINE_HEIGHT);
        let (ring, panel) = upper.split_left_right_at_fraction(RING_SHARE);
        Self { ring, panel, timeline }
    }
}

/// The input's chart and the output's.
pub fn halves(panel: Rect) -> [Rect; 2] {
    let middle = panel.center().y;
    [panel.with_max_y(middle - 3.0), panel.with_min_y(middle + 3.0)]
}
