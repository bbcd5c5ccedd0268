//! What a host does with an editor, in either format, and how CLAP has it.

use std::sync::Arc;

use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};

use crate::host::{Plugin, Requests};
use crate::sound::{Sound, noise, on_line};

/// The size of a new editor, and where things are in it, in points.
#[allow(missing_docs, reason = "the names say it")]
pub mod places {
    pub const SIZE: [u32; 2] = [1240, 760];
    pub const RECORDING_TAB: [i16; 2] = [212, 22];
    pub const RESEARCH_TAB: [i16; 2] = [295, 22];
    pub const OSC_TAB: [i16; 2] = [360, 22];
    pub const LIVE_BUTTON: [i16; 2] = [538, 22];
    pub const STUDIO_BUTTON: [i16; 2] = [584, 22];
    pub const MIX_TILE: [i16; 2] = [267, 130];
    pub const DEMO_BUTTON: [i16; 2] = [868, 281];
    pub const MONO_BUTTON: [i16; 2] = [1200, 611];
    pub const FACTOR_KNOB: [i16; 2] = [707, 672];
    pub const FACTOR_NUMBER: [i16; 2] = [707, 707];
}

/// A plugin's editor, as its host sees it. Sizes are in pixels.
pub trait Editor {
    /// Makes the editor, and tells it the host's own scale if there is one.
    fn create(&mut self, scale: Option<f64>);
    /// The size that the editor says it has.
    fn size(&mut self) -> [u32; 2];
    /// Puts it into this window of the system's, and shows it.
    fn attach(&mut self, parent: usize);
    /// Gives it another size.
    fn resize(&mut self, size: [u32; 2]);
    /// Does what the plugin has left for the main thread, and gives what it has asked for.
    fn serve(&mut self) -> Arc<Requests>;
    /// Closes it.
    fn destroy(&mut self);
}

fn api() -> GuiApiType<'static> {
    GuiApiType::default_for_current_platform().expect("the system has windows")
}

fn gui(plugin: &mut Plugin) -> PluginGui {
    plugin.instance.plugin_handle().get_extension().expect("the plugin has an editor")
}

impl Editor for Plugin {
    fn create(&mut self, scale: Option<f64>) {
        let (gui, handle) = (gui(self), self.instance.plugin_handle());
        gui.create(&handle, GuiConfiguration { api_type: api(), is_floating: false }).expect("the editor is made");
        scale.into_iter().for_each(|scale| gui.set_scale(&handle, scale).expect("the editor scales"));
    }

    fn size(&mut self) -> [u32; 2] {
        let size = gui(self).get_size(&self.instance.plugin_handle()).expect("the editor has a size");
        [size.width, size.height]
    }

    fn attach(&mut self, parent: usize) {
        let (gui, handle) = (gui(self), self.instance.plugin_handle());
        // SAFETY: the window lives as long as its frame, whose users close the editor first.
        #[allow(unsafe_code)]
        unsafe { gui.set_parent(&handle, Window::from_generic_ptr(api(), parent as _)) }
            .expect("the editor is embedded");
        gui.show(&handle).expect("the editor is shown");
    }

    fn resize(&mut self, [width, height]: [u32; 2]) {
        gui(self).set_size(&self.instance.plugin_handle(), GuiSize { width, height }).expect("the editor resizes");
    }

    fn serve(&mut self) -> Arc<Requests> {
        self.instance.call_on_main_thread_callback();
        self.requests.clone()
    }

    fn destroy(&mut self) {
        gui(self).destroy(&self.instance.plugin_handle());
    }
}

/// Noise from the left (1) or the right (−1) that differs in delay alone. Its heat is a whole cone.
pub fn on_cone(side: isize, frames: usize) -> Sound {
    on_line(&noise(1, frames), 2, 20 * side)
}

/// The mean column, as a share of the width, of the bright blue pixels in the upper left of the window, where the input's
/// panorama is. Nothing but the map's heat has that colour there. The panorama's middle is at 28 % of the width.
pub fn heat_column(picture: &[[u8; 3]], size: [u32; 2]) -> Option<f32> {
    let [width, height] = size.map(|size| size as usize);
    let is_hot = |[red, _, blue]: [u8; 3]| blue > 150 && blue - 100 > red;
    let mut columns = Vec::new();
    for row in picture.chunks(width).take(height * 35 / 100).skip(height * 15 / 100) {
        columns.extend((0..width / 2).filter(|&column| is_hot(row[column])));
    }
    (columns.len() > 8).then(|| columns.iter().sum::<usize>() as f32 / (columns.len() * width) as f32)
}
