//! The stages' and the seats' colours. The stages' are Okabe and Ito's, which colour-blind users can tell apart.

use earspan_dsp::mixer::STRIPS;
use egui::Color32;

pub const EXPAND: Color32 = Color32::from_rgb(86, 180, 233);
pub const FOCUS: Color32 = Color32::from_rgb(240, 228, 66);
pub const PLACE: Color32 = Color32::from_rgb(30, 200, 150);

/// Each is at least 21 in CIELAB from the others and from the stages', also in a simulation of protanopia, deuteranopia
/// and tritanopia. A seat's number goes with its colour all the same.
pub const SEATS: [Color32; STRIPS] = [
    Color32::from_rgb(243, 183, 95),
    Color32::from_rgb(135, 103, 252),
    Color32::from_rgb(220, 86, 95),
    Color32::from_rgb(198, 254, 218),
    Color32::from_rgb(127, 135, 15),
    Color32::from_rgb(233, 230, 255),
];
