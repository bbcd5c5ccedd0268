//! The stages' and the seats' colours. The stages' are Okabe and Ito's, which colour-blind users can tell apart.

use earspan_dsp::mixer::STRIPS;
use egui::Color32;

pub const EXPAND: Color32 = Color32::from_rgb(86, 180, 233);
pub const FOCUS: Color32 = Color32::from_rgb(240, 228, 66);
pub const PLACE: Color32 = Color32::from_rgb(30, 200, 150);

/// None is blue, as the heat is. They differ in lightness too, for colour-blind users, and a seat's name goes with its
/// colour all the same.
pub const SEATS: [Color32; STRIPS] = [
    Color32::from_rgb(255, 194, 60),
    Color32::from_rgb(236, 122, 158),
    Color32::from_rgb(94, 208, 108),
    Color32::from_rgb(190, 129, 251),
    Color32::from_rgb(255, 94, 50),
    Color32::from_rgb(255, 255, 194),
];
