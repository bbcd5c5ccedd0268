//! Follows the keyboard's focus from frame to frame, and has each system give the host its keys.

use egui::{Context, Id, Rect, Sense};
use egui_baseview::KeyCapture;
use egui_baseview::baseview::WindowContext;
use keyboard_types::Key;

use super::focus::{COMMAND_KEYS, CONTROL_KEYS, Focus};

#[derive(Default)]
pub struct Keyboard {
    /// Where the focus was when the last frame ended, and so when this frame's keys were pressed.
    focus: Focus,
    /// On macOS, baseview passes on what is not captured.
    #[cfg(not(target_os = "macos"))]
    relay: Option<super::system::KeyRelay>,
}

impl Keyboard {
    pub fn attach(&mut self, _window: &WindowContext) {
        #[cfg(not(target_os = "macos"))]
        {
            self.relay = super::system::KeyRelay::new(_window);
        }
    }

    pub fn begin_frame(&mut self, context: &Context) {
        #[cfg(all(unix, not(target_os = "macos")))]
        if let Some(relay) = &self.relay {
            relay.pass_on(|key, with_command| !self.focus.keeps(key, with_command));
        }
        if self.focus != Focus::Text {
            // It would press a button that has the focus, as well as start the transport.
            let is_space = |event: &egui::Event| matches!(event, egui::Event::Key { key: egui::Key::Space, .. });
            context.input_mut(|input| input.events.retain(|event| !is_space(event)));
        }
    }

    pub fn end_frame(&mut self, ui: &egui::Ui) -> KeyCapture {
        let with_command = ui.input(|input| input.modifiers.command);
        // egui-baseview leaves every key to the host while nothing has the focus, so this takes it for the shortcuts.
        let stand_in = Id::new("shortcuts");
        let focused = ui.memory(|memory| memory.focused()).filter(|&id| id != stand_in);
        if with_command && focused.is_none() {
            ui.interact(Rect::ZERO, stand_in, Sense::FOCUSABLE).request_focus();
        }
        self.focus = match focused {
            Some(_) if ui.ctx().text_edit_focused() => Focus::Text,
            Some(_) => Focus::Control,
            None => Focus::Nowhere,
        };
        #[cfg(windows)]
        self.relay.iter().for_each(|relay| relay.set_focus(self.focus));
        if self.focus == Focus::Text {
            // With the pointer elsewhere, the user may have turned to the host's own controls.
            #[cfg(all(unix, not(target_os = "macos")))]
            if let Some(relay) = self.relay.as_ref().filter(|_| ui.input(|input| input.pointer.has_pointer())) {
                relay.claim();
            }
            return KeyCapture::CaptureAll;
        }
        let keys = CONTROL_KEYS.map(Key::Named).into_iter().chain(COMMAND_KEYS.map(|text| Key::Character(text.into())));
        KeyCapture::CaptureKeys(keys.filter(|key| self.focus.keeps(key, with_command)).collect())
    }
}
