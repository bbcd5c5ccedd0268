//! Which keys are the editor's. All others are the host's: above all the space bar, unless text is being typed.

use keyboard_types::{Key, NamedKey};

/// What a knob or a button that has the focus answers to.
pub const CONTROL_KEYS: [NamedKey; 7] = [
    NamedKey::ArrowLeft,
    NamedKey::ArrowUp,
    NamedKey::ArrowRight,
    NamedKey::ArrowDown,
    NamedKey::Enter,
    NamedKey::Tab,
    NamedKey::Escape,
];
/// Undo and redo, with Ctrl or ⌘.
pub const COMMAND_KEYS: [&str; 4] = ["z", "Z", "y", "Y"];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Focus {
    #[default]
    Nowhere,
    Control,
    Text,
}

impl Focus {
    pub fn keeps(self, key: &Key, with_command: bool) -> bool {
        match key {
            _ if self == Self::Text => true,
            Key::Named(name) => self == Self::Control && CONTROL_KEYS.contains(name),
            Key::Character(text) => with_command && COMMAND_KEYS.contains(&text.as_str()),
        }
    }
}
