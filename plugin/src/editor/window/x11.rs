//! What baseview leaves undone under X11: the scale before there is a window, giving the host its keys and keeping
//! ours, and whether the window can be seen.

use std::error::Error;

use egui_baseview::baseview::WindowContext;
use keyboard_types::{Key, NamedKey};
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConnectionExt, EventMask, InputFocus, KeyButMask, KeyPressEvent, MapState, Window,
};
use x11rb::rust_connection::RustConnection;

/// The pixels to a point that baseview will use, if the desktop has set them.
pub fn screen_scale() -> Option<f64> {
    let (connection, _) = x11rb::connect(None).ok()?;
    let resources = x11rb::resource_manager::new_from_default(&connection).ok()?;
    Some(f64::from(resources.get_value::<u32>("Xft.dpi", "").ok()??) / 96.0)
}

/// A connection of our own, and the window's id on it.
fn connect_to(window: &WindowContext) -> Option<(RustConnection, Window)> {
    let RawWindowHandle::Xlib(handle) = window.window_handle().ok()?.as_raw() else { return None };
    Some((x11rb::connect(None).ok()?.0, handle.window as Window))
}

/// Tells, on any thread, whether the window and all around it are shown. No event says that an ancestor was hidden.
pub fn visibility(window: &WindowContext) -> Option<impl FnMut() -> bool + Send + use<>> {
    let (connection, window) = connect_to(window)?;
    Some(move || {
        let attributes = connection.get_window_attributes(window).ok().and_then(|cookie| cookie.reply().ok());
        attributes.is_some_and(|attributes| attributes.map_state == MapState::VIEWABLE)
    })
}

/// Hears the window's keys beside baseview, which drops those that the editor does not want.
pub struct KeyRelay {
    connection: RustConnection,
    window: Window,
}

impl KeyRelay {
    pub fn new(window: &WindowContext) -> Option<Self> {
        let (connection, window) = connect_to(window)?;
        let keys = ChangeWindowAttributesAux::new().event_mask(EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
        connection.change_window_attributes(window, &keys).ok()?.check().ok()?;
        Some(Self { connection, window })
    }

    /// Sends the host the keys since the last call that are its own. Each key causes a frame, and so a call.
    pub fn pass_on(&self, is_hosts: impl Fn(&Key, bool) -> bool) {
        // Only a lost connection or a window that has gone can fail, and then there are no more keys.
        self.try_pass_on(is_hosts).ok();
    }

    fn try_pass_on(&self, is_hosts: impl Fn(&Key, bool) -> bool) -> Result<(), Box<dyn Error>> {
        while let Some(event) = self.connection.poll_for_event()? {
            let (Event::KeyPress(event) | Event::KeyRelease(event)) = event else { continue };
            let symbols = self.connection.get_keyboard_mapping(event.detail, 1)?.reply()?.keysyms;
            let key = key_of(symbols.first().copied().unwrap_or_default());
            if is_hosts(&key, event.state.contains(KeyButMask::CONTROL))
                && let Some(host) = self.listening_ancestor()?
            {
                let response_type = event.response_type & !SENT_BY_A_CLIENT;
                let forwarded = KeyPressEvent { response_type, event: host, child: x11rb::NONE, ..event };
                self.connection.send_event(false, host, EventMask::KEY_PRESS | EventMask::KEY_RELEASE, forwarded)?;
                self.connection.flush()?;
            }
        }
        Ok(())
    }

    /// Takes the keyboard back from the host's window around the editor, but from no other.
    ///
    /// A click that activates that window has the host's toolkit take the focus, after baseview has asked for it.
    /// Ardour then runs its shortcuts for the letters of a name.
    pub fn claim(&self) {
        self.try_claim().ok();
    }

    fn try_claim(&self) -> Result<(), Box<dyn Error>> {
        let holder = self.connection.get_input_focus()?.reply()?.focus;
        if holder != self.window && self.outermost(holder)? == self.outermost(self.window)? {
            self.connection.set_input_focus(InputFocus::POINTER_ROOT, self.window, x11rb::CURRENT_TIME)?.check()?;
        }
        Ok(())
    }

    fn outermost(&self, mut window: Window) -> Result<Window, Box<dyn Error>> {
        loop {
            let tree = self.connection.query_tree(window)?.reply()?;
            if tree.parent == tree.root || tree.parent == x11rb::NONE {
                return Ok(window);
            }
            window = tree.parent;
        }
    }

    /// Where the key would have gone, had the editor's window not asked for keys.
    fn listening_ancestor(&self) -> Result<Option<Window>, Box<dyn Error>> {
        let mut window = self.window;
        loop {
            let tree = self.connection.query_tree(window)?.reply()?;
            window = tree.parent;
            if window == tree.root || window == x11rb::NONE {
                return Ok(None);
            }
            if self.connection.get_window_attributes(window)?.reply()?.all_event_masks.contains(EventMask::KEY_PRESS) {
                return Ok(Some(window));
            }
        }
    }
}

const SENT_BY_A_CLIENT: u8 = 0x80;

/// The key of an X keysym, as far as the editor tells keys apart.
fn key_of(symbol: u32) -> Key {
    Key::Named(match symbol {
        0x20..0x7f => return Key::Character(char::from(symbol as u8).into()),
        0xff09 => NamedKey::Tab,
        0xff0d | 0xff8d => NamedKey::Enter,
        0xff1b => NamedKey::Escape,
        0xff51 => NamedKey::ArrowLeft,
        0xff52 => NamedKey::ArrowUp,
        0xff53 => NamedKey::ArrowRight,
        0xff54 => NamedKey::ArrowDown,
        _ => NamedKey::Unidentified,
    })
}
