//! What baseview leaves undone on Windows: the scale before there is a window, giving the host its keys, and whether
//! the window can be seen.

#![allow(unsafe_code, reason = "these are calls of Win32")]

use std::cell::RefCell;
use std::ptr::null_mut;

use egui_baseview::baseview::{self, WindowContext, dpi::LogicalSize};
use keyboard_types::{Key, NamedKey};
use nice_plug::prelude::ParentWindowHandle;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, WPARAM};
use windows_sys::Win32::System::Threading::GetCurrentThreadId;
use windows_sys::Win32::UI::HiDpi::{GetDpiForSystem, GetDpiForWindow};
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;

use super::focus::Focus;

/// The scale of the main screen, or 1 in a host that Windows scales. The window may yet open on another screen.
pub fn screen_scale() -> Option<f64> {
    // SAFETY: it has no arguments.
    Some(f64::from(unsafe { GetDpiForSystem() }) / f64::from(USER_DEFAULT_SCREEN_DPI))
}

/// The scale of the screen that the host's window is on.
pub fn scale_of(parent: &ParentWindowHandle) -> Option<f64> {
    let ParentWindowHandle::Win32Hwnd(parent) = parent else { return None };
    // SAFETY: it only reads, and gives 0 for a window that does not exist.
    let dpi = unsafe { GetDpiForWindow(parent.get() as HWND) };
    (dpi > 0).then(|| f64::from(dpi) / f64::from(USER_DEFAULT_SCREEN_DPI))
}

/// Gives a window that has its parent a scale, and its size in points again.
///
/// In a host with the first kind of per-monitor awareness, baseview sizes a new window by the screen's scale, but draws
/// at 100 % until it is told another. It forgets one that it was told before it had a parent.
pub fn rescale(window: &baseview::Window, scale: f64, points: [f32; 2]) -> Result<(), baseview::Error> {
    window.suggest_fallback_scale_factor(scale)?;
    window.resize(LogicalSize::<f32>::from(points))
}

/// A window's handle as a number, which may pass between threads.
fn handle_of(window: &WindowContext) -> Option<isize> {
    let RawWindowHandle::Win32(handle) = window.window_handle().ok()?.as_raw() else { return None };
    Some(handle.hwnd.get())
}

/// Tells, on any thread, whether the window and all around it are shown.
pub fn visibility(window: &WindowContext) -> Option<impl FnMut() -> bool + Send + use<>> {
    let window = handle_of(window)?;
    // SAFETY: these only read, send no message, and fail on a window that has gone.
    Some(move || unsafe { IsWindowVisible(window as HWND) != 0 && IsIconic(GetAncestor(window as HWND, GA_ROOT)) == 0 })
}

struct KeyTarget {
    window: isize,
    focus: Focus,
    /// By virtual key, whether the editor had its last press. The release goes the same way.
    is_kept: [bool; 256],
}

thread_local! {
    static KEY_TARGETS: RefCell<Vec<KeyTarget>> = const { RefCell::new(Vec::new()) };
}

/// Readdresses the host's keys to the window's parent, where its message loop finds them.
///
/// baseview hooks that loop, and swallows every key for its window, handled or not. The newest hook is called first,
/// and this one is set after baseview's.
pub struct KeyRelay {
    window: isize,
    hook: isize,
}

impl KeyRelay {
    pub fn new(window: &WindowContext) -> Option<Self> {
        let window = handle_of(window)?;
        // SAFETY: the hook is for this thread alone, and is removed with the window, before the library can go.
        let hook = unsafe { SetWindowsHookExW(WH_GETMESSAGE, Some(on_message), null_mut(), GetCurrentThreadId()) };
        (!hook.is_null()).then(|| {
            KEY_TARGETS
                .with_borrow_mut(|all| all.push(KeyTarget { window, focus: Focus::Nowhere, is_kept: [false; 256] }));
            Self { window, hook: hook as isize }
        })
    }

    pub fn set_focus(&self, focus: Focus) {
        KEY_TARGETS.with_borrow_mut(|all| {
            all.iter_mut().filter(|it| it.window == self.window).for_each(|it| it.focus = focus)
        });
    }
}

impl Drop for KeyRelay {
    fn drop(&mut self) {
        KEY_TARGETS.try_with(|all| all.borrow_mut().retain(|it| it.window != self.window)).ok();
        // SAFETY: the hook is ours.
        unsafe { UnhookWindowsHookEx(self.hook as HHOOK) };
    }
}

unsafe extern "system" fn on_message(code: i32, removal: WPARAM, message: LPARAM) -> LRESULT {
    // SAFETY: for this code, Windows passes a message that the hook may change.
    unsafe {
        if code == HC_ACTION as i32 && removal & PM_REMOVE as usize != 0 {
            let message = &mut *(message as *mut MSG);
            let parent = is_hosts(message, GetKeyState(VK_CONTROL.into()) < 0).then(|| GetParent(message.hwnd));
            message.hwnd = parent.filter(|parent| !parent.is_null()).unwrap_or(message.hwnd);
        }
        CallNextHookEx(null_mut(), code, removal, message)
    }
}

fn is_hosts(message: &MSG, with_command: bool) -> bool {
    let is_press = matches!(message.message, WM_KEYDOWN | WM_SYSKEYDOWN);
    if !is_press && !matches!(message.message, WM_KEYUP | WM_SYSKEYUP) {
        return false;
    }
    KEY_TARGETS.with_borrow_mut(|all| {
        let Some(target) = all.iter_mut().find(|it| it.window == message.hwnd as isize) else { return false };
        let code = message.wParam as u8;
        if is_press {
            target.is_kept[usize::from(code)] = target.focus.keeps(&key_of(code), with_command);
        }
        !target.is_kept[usize::from(code)]
    })
}

/// The key of a virtual key code, as far as the editor tells keys apart.
fn key_of(code: u8) -> Key {
    Key::Named(match VIRTUAL_KEY::from(code) {
        VK_A..=VK_Z => return Key::Character(char::from(code).into()),
        VK_TAB => NamedKey::Tab,
        VK_RETURN => NamedKey::Enter,
        VK_ESCAPE => NamedKey::Escape,
        VK_LEFT => NamedKey::ArrowLeft,
        VK_UP => NamedKey::ArrowUp,
        VK_RIGHT => NamedKey::ArrowRight,
        VK_DOWN => NamedKey::ArrowDown,
        _ => NamedKey::Unidentified,
    })
}
