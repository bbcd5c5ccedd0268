//! Makes frames cheap where the processor draws them, as in a virtual machine or over a remote desktop.
//!
//! There a pixel costs far more than a shape. So the last frame stays in the window's buffer, only its damaged tiles
//! are painted again, and time asks for fewer frames. A graphics card gets every frame whole.

#![allow(unsafe_code, reason = "OpenGL is the system's boundary")]

use std::sync::Arc;
use std::time::Duration;

use crossbeam_utils::atomic::AtomicCell;
use egui::epaint::ClippedShape;
use egui::{Context, FullOutput, PaintCallback, Shape, TextureId};
use egui_glow::CallbackFn;
use egui_glow::glow::{self, HasContext};

use super::damage::Damage;
use super::pace::Pace;
use crate::editor::model::waker::FRAME;

/// Parts of the names of renderers that run on the processor.
const SOFTWARE: [&str; 5] = ["llvmpipe", "softpipe", "swiftshader", "software", "basic render"];
/// The time between the frames that sound asks for grows with the window: by this much for a million pixels, within
/// these limits. Faster would pass a third of a core, and beyond the second the meters would be hard to read.
const SECONDS_PER_MEGAPIXEL: f32 = 0.11;
const FRAME_SECONDS: [f32; 2] = [0.1, 0.25];

/// OpenGL does not promise that a buffer keeps its pixels when it is shown, so a corner of a first frame is given this
/// colour, and looked for in the next. A resize can spoil a trial, so there are several.
const MARK: [u8; 3] = [255, 0, 255];
const TRIALS: u8 = 3;
/// After a resize the buffer is made anew, and that can be a few frames late.
const WHOLE_FRAMES: u8 = 4;

#[derive(Clone, Copy, Default, PartialEq)]
enum Surface {
    /// The renderer can be asked only while it paints.
    #[default]
    Unknown,
    Card,
    /// So many frames have been marked.
    OnTrial(u8),
    Forgetful,
    Kept,
    /// It keeps its pixels, but has just been made anew.
    Lost,
}

// SAFETY: for all calls of OpenGL here, egui's painter has made the context current.
impl Surface {
    fn begin(self, gl: &glow::Context) -> Self {
        if self == Self::Unknown {
            let name = unsafe { gl.get_parameter_string(glow::RENDERER) }.to_lowercase();
            let is_software = gl.version().major >= 3 && SOFTWARE.iter().any(|part| name.contains(part));
            return if is_software { Self::OnTrial(0) } else { Self::Card };
        }
        let mut corner = [0; 4];
        unsafe {
            gl.disable(glow::RASTERIZER_DISCARD);
            gl.read_pixels(0, 0, 1, 1, glow::RGBA, glow::UNSIGNED_BYTE, glow::PixelPackData::Slice(Some(&mut corner)));
        }
        match self {
            Self::OnTrial(_) if corner[..3] == MARK => Self::Kept,
            Self::OnTrial(TRIALS) => Self::Forgetful,
            // The editor's background is not black.
            Self::Kept if corner[..3] == [0; 3] => Self::Lost,
            _ => self,
        }
    }

    fn end(self, gl: &glow::Context) -> Self {
        if let Self::OnTrial(_) = self {
            let [red, green, blue] = MARK.map(|byte| f32::from(byte) / 255.0);
            unsafe {
                gl.scissor(0, 0, 1, 1);
                gl.clear_color(red, green, blue, 1.0);
                gl.clear(glow::COLOR_BUFFER_BIT);
            }
        }
        if !matches!(self, Self::Card | Self::Forgetful) {
            // The window clears its buffer before each frame, which has no effect while this is on.
            unsafe { gl.enable(glow::RASTERIZER_DISCARD) };
        }
        if let Self::OnTrial(marked) = self { Self::OnTrial(marked + 1) } else { self }
    }
}

/// Stands between egui and its painter.
#[derive(Default)]
pub struct Canvas {
    surface: Arc<AtomicCell<Surface>>,
    damage: Damage,
    pixels: [usize; 2],
    /// How many of the next frames are painted whole.
    whole_frames: u8,
    pub pace: Arc<Pace>,
}

impl Canvas {
    /// A shape that calls back when its turn comes to be painted.
    fn call(&self, context: &Context, work: fn(Surface, &glow::Context) -> Surface) -> ClippedShape {
        let (surface, rect, context) = (self.surface.clone(), context.viewport_rect(), context.clone());
        let callback = Arc::new(CallbackFn::new(move |_, painter| {
            surface.store(work(surface.load(), painter.gl()));
            if matches!(surface.load(), Surface::OnTrial(_) | Surface::Lost) {
                context.request_repaint_after(FRAME);
            }
        }));
        ClippedShape { clip_rect: rect, shape: Shape::Callback(PaintCallback { rect, callback }) }
    }

    /// Leaves only what has changed in a frame.
    fn cut_down(&mut self, context: &Context, output: &mut FullOutput) {
        for (&texture, deltas) in &output.textures_delta.set {
            // New letters leave the others where they are.
            if texture != TextureId::default() || deltas.iter().any(|delta| delta.is_whole()) {
                self.damage.change_texture(texture);
            }
        }
        let frame = context.tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point);
        output.shapes = self.damage.repair(&frame, self.pixels, output.pixels_per_point);
        output.textures_delta.free.iter().for_each(|&texture| self.damage.free_texture(texture));
    }
}

impl egui::Plugin for Canvas {
    fn debug_name(&self) -> &'static str {
        "canvas"
    }

    fn output_hook(&mut self, context: &Context, output: &mut FullOutput) {
        let surface = self.surface.load();
        if surface == Surface::Card {
            return;
        }
        let size = context.viewport_rect().size() * output.pixels_per_point;
        let pixels = [size.x, size.y].map(|pixels| pixels.round() as usize);
        if std::mem::replace(&mut self.pixels, pixels) != pixels || surface == Surface::Lost {
            self.whole_frames = WHOLE_FRAMES;
            self.damage = Damage::default();
            self.surface.store(if surface == Surface::Lost { Surface::Kept } else { surface });
        }
        if surface != Surface::Unknown {
            let seconds = (SECONDS_PER_MEGAPIXEL * size.x * size.y / 1e6).clamp(FRAME_SECONDS[0], FRAME_SECONDS[1]);
            self.pace.set(Duration::from_secs_f32(seconds));
        }
        if self.whole_frames == 0 && surface == Surface::Kept {
            self.cut_down(context, output);
        }
        self.whole_frames = self.whole_frames.saturating_sub(1);
        if surface != Surface::Forgetful {
            output.shapes.insert(0, self.call(context, Surface::begin));
            output.shapes.push(self.call(context, Surface::end));
        }
    }
}
