//! The stages' colours. They are Okabe and Ito's, which colour-blind users can tell apart.

use egui::Color32;

pub const EXPAND: Color32 = Color32::from_rgb(86, 180, 233);
pub const FOCUS: Color32 = Color32::from_rgb(240, 228, 66);
pub const PLACE: Color32 = Color32::from_rgb(30, 200, 150);
