//! The size of the editor's window, as the saved state holds it.

/// The window's size in points, which a HiDPI screen scales.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WindowSize(pub [f32; 2]);

impl WindowSize {
    pub const LEAST: [f32; 2] = [1160.0, 640.0];
    const MOST: f32 = 8192.0;

    pub fn new(size: [f32; 2]) -> Self {
        Self([0, 1].map(|axis| size[axis].round().clamp(Self::LEAST[axis], Self::MOST)))
    }

    /// How much larger than at the default size everything is drawn. In steps, since each needs its glyphs drawn anew.
    pub fn zoom(self) -> f32 {
        const STEPS: f32 = 16.0;
        let [across, down] = [0, 1].map(|axis| self.0[axis] / Self::default().0[axis]);
        ((across.min(down) * STEPS).floor() / STEPS).max(1.0)
    }

    pub fn parse(text: &str) -> Option<Self> {
        let (width, height) = text.split_once('x')?;
        Some(Self::new([width.parse::<u16>().ok()?, height.parse().ok()?].map(f32::from)))
    }
}

impl Default for WindowSize {
    fn default() -> Self {
        Self([1240.0, 760.0])
    }
}

impl std::fmt::Display for WindowSize {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}x{}", self.0[0], self.0[1])
    }
}
