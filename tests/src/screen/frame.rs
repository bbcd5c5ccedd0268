//! A host's window around an editor, and a user's hands on it.

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    AtomEnum, BUTTON_PRESS_EVENT, BUTTON_RELEASE_EVENT, ConfigureWindowAux, ConnectionExt, CreateWindowAux, EventMask,
    ImageFormat, InputFocus, KEY_PRESS_EVENT, KEY_RELEASE_EVENT, MOTION_NOTIFY_EVENT, PropMode, WindowClass,
};
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use crate::editors::Editor;

const LISTENS: &str = "the server listens";

/// A picture in rows of red, green and blue.
pub struct Picture {
    /// The width and the height.
    pub size: [u32; 2],
    /// The pixels.
    pub pixels: Vec<[u8; 3]>,
}

/// A host's window at the screen's corner. It takes the size that an editor says or asks for, and no other.
pub struct Frame {
    connection: RustConnection,
    root: u32,
    window: u32,
    /// The scale that the host tells editors.
    pub scale: Option<f64>,
    /// Whether the window is shown only after the editor is in it, as in Ardour.
    pub shows_last: bool,
}

impl Default for Frame {
    fn default() -> Self {
        let (connection, screen) = x11rb::connect(None).expect("there is a display");
        let (root, window) = (connection.setup().roots[screen].root, connection.generate_id().expect("an id"));
        let keys = CreateWindowAux::new().background_pixel(0).event_mask(EventMask::KEY_PRESS);
        let made = connection.create_window(0, window, root, 0, 0, 1, 1, 0, WindowClass::INPUT_OUTPUT, 0, &keys);
        made.expect(LISTENS).check().expect("the window is made");
        Self { connection, root, window, scale: None, shows_last: false }
    }
}

impl Frame {
    /// Sets the desktop's `Xft.dpi`, or takes it away.
    pub fn set_dpi(&self, dpi: Option<u32>) {
        let resources = dpi.map_or("Xft.antialias: 1\n".into(), |dpi| format!("Xft.dpi: {dpi}\n"));
        let (name, kind) = (AtomEnum::RESOURCE_MANAGER, AtomEnum::STRING);
        let set = self.connection.change_property8(PropMode::REPLACE, self.root, name, kind, resources.as_bytes());
        set.expect(LISTENS).check().expect("the resources are set");
    }

    /// Opens the editor. Its size is asked for once, before it has a parent.
    pub fn open(&self, editor: &mut dyn Editor) {
        let show = || self.connection.map_window(self.window).expect(LISTENS).check().expect("the window is shown");
        editor.create(self.scale);
        self.take_size(editor.size());
        if !self.shows_last {
            show();
        }
        editor.attach(self.window as usize);
        show();
    }

    /// Closes the editor.
    pub fn close(&self, editor: &mut dyn Editor) {
        editor.destroy();
        self.hide();
    }

    /// Hides the window and leaves the editor in it, which is how Ardour closes one.
    pub fn hide(&self) {
        self.connection.unmap_window(self.window).expect(LISTENS).check().expect("the window is hidden");
    }

    fn take_size(&self, [width, height]: [u32; 2]) {
        let size = ConfigureWindowAux::new().width(width).height(height);
        self.connection.configure_window(self.window, &size).expect(LISTENS).check().expect("the window is resized");
    }

    /// Resizes the editor, as a user does by the host's window.
    pub fn resize(&self, editor: &mut dyn Editor, size: [u32; 2]) {
        self.take_size(size);
        editor.resize(size);
    }

    /// One turn of the host's event loop.
    pub fn serve(&self, editor: &mut dyn Editor) {
        let wanted = editor.serve().size.lock().expect("nothing has panicked").take();
        wanted.into_iter().for_each(|size| self.resize(editor, size));
    }

    fn size_of(&self, window: u32) -> [u32; 2] {
        let geometry = self.connection.get_geometry(window).expect(LISTENS).reply().expect("the window has a size");
        [geometry.width, geometry.height].map(u32::from)
    }

    /// The real size of the editor's own window, of which the frame may show only a part.
    pub fn inner_size(&self) -> [u32; 2] {
        let tree = self.connection.query_tree(self.window).expect(LISTENS).reply().expect("a tree");
        self.size_of(*tree.children.last().expect("the editor is open"))
    }

    /// What the frame shows now.
    pub fn picture(&self, editor: &mut dyn Editor) -> Picture {
        self.serve(editor);
        let size = self.size_of(self.window);
        let [width, height] = size.map(|length| length as u16);
        let request = self.connection.get_image(ImageFormat::Z_PIXMAP, self.window, 0, 0, width, height, !0);
        let image = request.expect(LISTENS).reply().expect("the window can be read");
        let pixels = image.data.as_chunks().0.iter().map(|&[blue, green, red, _]| [red, green, blue]).collect();
        Picture { size, pixels }
    }

    fn input(&self, kind: u8, detail: u8, [x, y]: [i16; 2]) {
        let sent = self.connection.xtest_fake_input(kind, detail, 0, self.root, x, y, 0);
        sent.expect(LISTENS).check().expect("the server takes input");
    }

    /// Moves the pointer to a pixel.
    pub fn point_at(&self, pixel: [i16; 2]) {
        self.input(MOTION_NOTIFY_EVENT, 0, pixel);
    }

    /// Presses the left button, or lets it go.
    pub fn set_button(&self, is_down: bool) {
        self.input(if is_down { BUTTON_PRESS_EVENT } else { BUTTON_RELEASE_EVENT }, 1, [0; 2]);
    }

    /// Clicks on a pixel.
    pub fn click(&self, pixel: [i16; 2]) {
        self.point_at(pixel);
        self.set_button(true);
        self.set_button(false);
    }

    /// Presses the keys with these X codes together.
    pub fn press(&self, keys: &[u8]) {
        keys.iter().for_each(|&key| self.input(KEY_PRESS_EVENT, key, [0; 2]));
        keys.iter().rev().for_each(|&key| self.input(KEY_RELEASE_EVENT, key, [0; 2]));
    }

    /// Gives the keyboard to a hidden child, as GTK does when a click activates its window. The closure tells whether
    /// that still has it.
    pub fn take_keyboard(&self) -> impl Fn() -> bool {
        let (connection, child) = (&self.connection, self.connection.generate_id().expect("an id"));
        let plain = CreateWindowAux::new();
        connection
            .create_window(0, child, self.window, -1, -1, 1, 1, 0, WindowClass::INPUT_ONLY, 0, &plain)
            .expect(LISTENS);
        connection.map_window(child).expect(LISTENS);
        let taken = connection.set_input_focus(InputFocus::PARENT, child, x11rb::CURRENT_TIME);
        taken.expect(LISTENS).check().expect("the child has the keyboard");
        move || connection.get_input_focus().expect(LISTENS).reply().expect("someone has it").focus == child
    }

    /// The keys that have reached the host since the last call.
    pub fn take_keys(&self) -> Vec<u8> {
        let events = std::iter::from_fn(|| self.connection.poll_for_event().expect(LISTENS));
        events.filter_map(|event| if let Event::KeyPress(key) = event { Some(key.detail) } else { None }).collect()
    }
}
