//! The window's size in the host's pixels. Hosts ask for it before there is a window that could tell the scale.

use std::sync::Arc;

use crossbeam_utils::atomic::AtomicCell;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::prelude::ResizeHint;

use crate::session::window_size::WindowSize;

pub struct Sizing {
    saved: Arc<AtomicCell<WindowSize>>,
    /// The pixels to a point, as the last window had them.
    scale: AtomicCell<Option<f64>>,
    /// The size that the host last knew the window to have.
    pub known_to_host: AtomicCell<Option<NativeSize<u32>>>,
}

impl Sizing {
    pub fn new(saved: Arc<AtomicCell<WindowSize>>) -> Self {
        Self { saved, scale: None.into(), known_to_host: None.into() }
    }

    pub fn hint() -> ResizeHint {
        ResizeHint::resizable().with_min_logical_size(WindowSize::LEAST.into())
    }

    pub fn scale(&self) -> f64 {
        self.scale.load().or_else(screen_scale).unwrap_or(1.0)
    }

    pub fn points(&self) -> WindowSize {
        self.saved.load()
    }

    pub fn native(&self) -> NativeSize<u32> {
        NativeSize::from_size(LogicalSize::<f32>::from(self.points().0).into(), self.scale())
    }

    /// The size, for a host that asks.
    pub fn report(&self) -> NativeSize<u32> {
        let size = self.native();
        self.known_to_host.store(Some(size));
        size
    }

    pub fn set_scale(&self, scale: f64) {
        self.scale.store(Some(scale));
    }

    pub fn set_points(&self, points: [f32; 2]) {
        self.saved.store(WindowSize::new(points));
    }
}

/// The scale that a window is likely to have. A Mac counts in points.
fn screen_scale() -> Option<f64> {
    #[cfg(not(target_os = "macos"))]
    return super::system::screen_scale();
    #[cfg(target_os = "macos")]
    None
}
