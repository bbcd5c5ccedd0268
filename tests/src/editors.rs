//! What a host does with an editor, in either format, and how CLAP has it.

use std::sync::Arc;

use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};

use crate::host::{Plugin, Requests};

/// A plugin's editor, as its host sees it. Sizes are in pixels.
pub trait Editor {
    /// Makes the editor, and tells it the host's own scale if there is one.
    fn create(&mut self, scale: Option<f64>);
    /// The size that the editor says it has.
    fn size(&mut self) -> [u32; 2];
    /// Puts it into this X window, and shows it.
    fn attach(&mut self, parent: u32);
    /// Gives it another size.
    fn resize(&mut self, size: [u32; 2]);
    /// Does what the plugin has left for the main thread, and gives what it has asked for.
    fn serve(&mut self) -> Arc<Requests>;
    /// Closes it.
    fn destroy(&mut self);
}

fn gui(plugin: &mut Plugin) -> PluginGui {
    plugin.instance.plugin_handle().get_extension().expect("the plugin has an editor")
}

impl Editor for Plugin {
    fn create(&mut self, scale: Option<f64>) {
        let (gui, handle) = (gui(self), self.instance.plugin_handle());
        gui.create(&handle, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false })
            .expect("the editor is made");
        scale.into_iter().for_each(|scale| gui.set_scale(&handle, scale).expect("the editor scales"));
    }

    fn size(&mut self) -> [u32; 2] {
        let size = gui(self).get_size(&self.instance.plugin_handle()).expect("the editor has a size");
        [size.width, size.height]
    }

    fn attach(&mut self, parent: u32) {
        let (gui, handle) = (gui(self), self.instance.plugin_handle());
        // SAFETY: the window lives as long as its frame, whose users close the editor first.
        #[allow(unsafe_code)]
        unsafe { gui.set_parent(&handle, Window::from_x11_handle(parent.into())) }.expect("the editor is embedded");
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
