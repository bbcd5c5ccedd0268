//! A host's Win32 window, into which the editor is opened.

#![allow(unsafe_code)]

use std::ptr::{null, null_mut};
use std::time::{Duration, Instant};

use earspan_tests::editors::Editor;
use windows_sys::Win32::Foundation::{HWND, RECT};
use windows_sys::Win32::Graphics::Gdi::*;
use windows_sys::Win32::UI::HiDpi::*;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

/// A borderless window at the screen's top left corner, with an editor in it.
pub struct Frame {
    /// The width and the height that the editor last asked for.
    pub size: [u32; 2],
    /// The virtual keys whose presses the host's loop has had.
    pub keys: Vec<VIRTUAL_KEY>,
    window: HWND,
    view: HWND,
}

fn is_wine() -> bool {
    std::env::var_os("WINEPREFIX").is_some()
}

/// Has this process scale itself, as hosts do, and gives the screen's scale.
pub fn screen_scale() -> f64 {
    // Wine 8 leaves baseview only an older call, whose answers it mixes up: it takes this one for "per monitor".
    let awareness = if is_wine() { PROCESS_SYSTEM_DPI_AWARE } else { PROCESS_PER_MONITOR_DPI_AWARE };
    // SAFETY: neither takes a pointer. The first fails if it has been called before, which does no harm.
    unsafe {
        SetProcessDpiAwareness(awareness);
        f64::from(GetDpiForSystem()) / 96.0
    }
}

impl Frame {
    /// Opens the editor. Its size is asked for once, before it has a parent.
    pub fn open(editor: &mut dyn Editor, hosts_scale: Option<f64>) -> Self {
        screen_scale();
        editor.create(hosts_scale);
        let size = editor.size();
        let [width, height] = size.map(|length| length as i32);
        let (class, style, none) = (w!("STATIC"), WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN, null_mut());
        // SAFETY: the class is one of the system's, and the title, parent, menu, module and data are optional.
        let window = unsafe {
            CreateWindowExW(WS_EX_TOPMOST, class, null(), style, 0, 0, width, height, none, none, none, none)
        };
        assert!(!window.is_null(), "{}", std::io::Error::last_os_error());
        editor.attach(window as usize);
        // SAFETY: these only read, and fail on a window that does not exist.
        let view = unsafe { GetWindow(window, GW_CHILD) };
        assert!(unsafe { IsWindowVisible(view) } != 0, "the frame holds no visible view");
        let mut frame = Self { size, keys: Vec::new(), window, view };
        frame.serve(editor);
        frame
    }

    pub fn close(self, editor: &mut dyn Editor) {
        editor.destroy();
        // SAFETY: the window is ours, and the editor has left it.
        unsafe { DestroyWindow(self.window) };
    }

    /// Hides the window and leaves the editor in it.
    pub fn hide(&self) {
        // SAFETY: the window is ours.
        unsafe { ShowWindow(self.window, SW_HIDE) };
    }

    /// The real size of the editor's own window, of which the frame may show only a part.
    pub fn inner_size(&self) -> [u32; 2] {
        let mut area = RECT::default();
        // SAFETY: it only reads.
        unsafe { GetClientRect(self.view, &mut area) };
        [area.right as u32, area.bottom as u32]
    }

    /// Does a host's work on its main thread, for one message: a slow editor's timer would never let them run out.
    /// Says whether there was one.
    pub fn serve(&mut self, editor: &mut dyn Editor) -> bool {
        let wanted = editor.serve().size.lock().unwrap().take();
        let mut message = MSG::default();
        // SAFETY: the window is ours, and a message is passed on as it was received.
        unsafe {
            if let Some(size @ [width, height]) = wanted {
                self.size = size;
                SetWindowPos(self.window, null_mut(), 0, 0, width as i32, height as i32, SWP_NOZORDER);
                editor.resize(size);
            }
            let has_message = PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) != 0;
            if message.message == WM_KEYDOWN {
                self.keys.push(message.wParam as VIRTUAL_KEY);
            }
            has_message && {
                DispatchMessageW(&message);
                true
            }
        }
    }

    /// Serves until the editor has had no message for a while.
    pub fn settle(&mut self, editor: &mut dyn Editor) {
        let (start, mut last) = (Instant::now(), Instant::now());
        while last.elapsed() < Duration::from_millis(200) && start.elapsed() < Duration::from_secs(5) {
            if self.serve(editor) {
                last = Instant::now();
            } else {
                std::thread::sleep(Duration::from_millis(2));
            }
        }
    }

    fn post(&self, message: u32, first: usize, second: isize) {
        // SAFETY: none of the messages that are posted holds a pointer.
        assert!(unsafe { PostMessageW(self.view, message, first, second) } != 0);
    }

    /// Clicks on a place in the editor, given in points.
    pub fn click(&mut self, editor: &mut dyn Editor, point: [i16; 2]) {
        let [x, y] = point.map(|point| (f64::from(point) * screen_scale()) as isize);
        self.settle(editor);
        for message in [WM_MOUSEMOVE, WM_LBUTTONDOWN, WM_LBUTTONUP] {
            self.post(message, 0, y << 16 | x);
        }
        self.settle(editor);
    }

    /// Presses a key as the system does for the window that has the focus, and says whether the host got it.
    pub fn is_passed_on(&mut self, editor: &mut dyn Editor, key: VIRTUAL_KEY) -> bool {
        [WM_KEYDOWN, WM_KEYUP].into_iter().for_each(|message| self.post(message, key.into(), 1));
        self.settle(editor);
        std::mem::take(&mut self.keys) == [key]
    }

    /// Under Wine, makes the view a window of its own, in the same place. Debian's Wine 8 gives a child window no X
    /// drawable, so what OpenGL draws there never reaches the screen.
    pub fn lift_out(&self) {
        if is_wine() {
            // SAFETY: the view exists, and keeps its procedure and its data.
            unsafe {
                SetWindowLongW(self.view, GWL_STYLE, WS_POPUP as i32);
                SetParent(self.view, null_mut());
                SetWindowPos(self.view, HWND_TOPMOST, 0, 0, 0, 0, SWP_NOSIZE | SWP_SHOWWINDOW | SWP_FRAMECHANGED);
            }
        }
    }

    /// What the screen shows in the window's place, in rows of red, green and blue.
    pub fn picture(&self) -> Vec<[u8; 3]> {
        let [width, height] = self.size.map(|size| size as i32);
        let header = BITMAPINFOHEADER {
            biSize: size_of::<BITMAPINFOHEADER>() as u32,
            biWidth: width,
            // A negative height puts the top row first.
            biHeight: -height,
            biPlanes: 1,
            biBitCount: 32,
            ..Default::default()
        };
        let mut format = BITMAPINFO { bmiHeader: header, ..Default::default() };
        let mut pixels = vec![[0u8; 4]; (width * height) as usize];
        // SAFETY: the buffer has the size that the header states, and every handle is released after its last use.
        let rows = unsafe {
            let screen = GetDC(null_mut());
            let (memory, bitmap) = (CreateCompatibleDC(screen), CreateCompatibleBitmap(screen, width, height));
            SelectObject(memory, bitmap);
            BitBlt(memory, 0, 0, width, height, screen, 0, 0, SRCCOPY);
            DeleteDC(memory);
            let buffer = pixels.as_mut_ptr().cast();
            let rows = GetDIBits(screen, bitmap, 0, self.size[1], buffer, &mut format, DIB_RGB_COLORS);
            DeleteObject(bitmap);
            ReleaseDC(null_mut(), screen);
            rows
        };
        assert_eq!(rows, height, "the screen cannot be read");
        pixels.into_iter().map(|[blue, green, red, _]| [red, green, blue]).collect()
    }
}
