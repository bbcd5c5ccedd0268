//! The CLAP entry point. An instance is nice-plug's own table of functions, with five of them replaced.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, OnceLock};

use clap_sys::entry::clap_plugin_entry;
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency, clap_plugin_latency};
use clap_sys::ext::render::{CLAP_EXT_RENDER, CLAP_RENDER_OFFLINE, clap_plugin_render, clap_plugin_render_mode};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail, clap_plugin_tail};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::process::{clap_process, clap_process_status};
use clap_sys::version::CLAP_VERSION;
use nice_plug::wrapper::clap::{PluginDescriptor, Wrapper};

use crate::host::processor::Earspan;
use crate::session::host_link::{HostCalls, HostLink};

#[unsafe(export_name = "clap_entry")]
static ENTRY: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(load),
    deinit: Some(unload),
    get_factory: Some(factory),
};
static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(plugin_count),
    get_plugin_descriptor: Some(descriptor),
    create_plugin: Some(create),
};
static DESCRIPTOR: LazyLock<PluginDescriptor> = LazyLock::new(PluginDescriptor::for_plugin::<Earspan>);
static LATENCY: clap_plugin_latency = clap_plugin_latency { get: Some(latency) };
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };
static RENDER: clap_plugin_render =
    clap_plugin_render { has_hard_realtime_requirement: Some(needs_real_time), set: Some(set_render_mode) };

/// The table comes first, so that the host's pointer to it is a pointer to the whole.
#[repr(C)]
struct Instance {
    /// nice-plug's functions find their instance through this table's data pointer, so they take it for their own.
    table: clap_plugin,
    wrapped: clap_plugin,
    link: Arc<HostLink>,
    host: Host,
    /// How the host is told of a new tail, and the last that it was told of.
    tail_changed: OnceLock<Option<unsafe extern "C" fn(*const clap_host)>>,
    reported_tail: AtomicU32,
}

struct Host(*const clap_host);

// SAFETY: each call is made on a thread that CLAP allows for it, as `HostCalls` says.
unsafe impl Send for Host {}
unsafe impl Sync for Host {}

impl Host {
    /// # Safety
    /// `T` is the extension that has this name. The host outlives its instance, which takes this out of the link when
    /// it goes.
    unsafe fn extension<T>(&self, name: &CStr) -> Option<&T> {
        unsafe { (*self.0).get_extension?(self.0, name.as_ptr()).cast::<T>().as_ref() }
    }
}

impl HostCalls for Host {
    fn mark_changed(&self) {
        // SAFETY: as for `extension`.
        unsafe {
            if let Some(mark_dirty) = self.extension::<clap_host_state>(CLAP_EXT_STATE).and_then(|it| it.mark_dirty) {
                mark_dirty(self.0);
            }
        }
    }

    fn request_restart(&self) {
        // SAFETY: as above.
        unsafe { (*self.0).request_restart.into_iter().for_each(|request| request(self.0)) }
    }

    fn call_main_thread(&self) {
        // SAFETY: as above.
        unsafe { (*self.0).request_callback.into_iter().for_each(|request| request(self.0)) }
    }

    fn wake(&self) {
        // SAFETY: as above.
        unsafe { (*self.0).request_process.into_iter().for_each(|request| request(self.0)) }
    }
}

/// # Safety
/// `name` is null or a C string.
unsafe fn is_named(name: *const c_char, wanted: &CStr) -> bool {
    !name.is_null() && unsafe { CStr::from_ptr(name) } == wanted
}

extern "C" fn load(_path: *const c_char) -> bool {
    nice_plug::wrapper::setup_logger::<Earspan>();
    true
}

extern "C" fn unload() {}

unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
    // SAFETY: here and below, the host passes what CLAP says: C strings, and the pointer that `create` gave.
    if unsafe { is_named(id, CLAP_PLUGIN_FACTORY_ID) } { (&raw const FACTORY).cast() } else { null() }
}

extern "C" fn plugin_count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn descriptor(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    if index == 0 { DESCRIPTOR.clap_plugin_descriptor() } else { null() }
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    if host.is_null() || !unsafe { is_named(id, DESCRIPTOR.clap_id()) } {
        return null();
    }
    let (wrapper, link) = HostLink::around(|| unsafe { Wrapper::<Earspan>::new(host) });
    link.connect(Some(Box::new(Host(host))));
    let wrapped = *wrapper.clap_plugin.borrow();
    // The wrapper's `destroy` takes this count back.
    std::mem::forget(wrapper);
    let table = clap_plugin {
        activate: Some(activate),
        process: Some(process),
        on_main_thread: Some(on_main_thread),
        destroy: Some(destroy),
        get_extension: Some(extension),
        ..wrapped
    };
    let (tail_changed, reported_tail) = Default::default();
    Box::into_raw(Box::new(Instance { table, wrapped, link, host: Host(host), tail_changed, reported_tail })).cast()
}

/// CLAP lets the latency change only here.
unsafe extern "C" fn activate(plugin: *const clap_plugin, rate_hz: f64, least_frames: u32, most_frames: u32) -> bool {
    let Instance { wrapped, link, host, tail_changed, .. } = unsafe { &*plugin.cast::<Instance>() };
    tail_changed.get_or_init(|| unsafe { host.extension::<clap_host_tail>(CLAP_EXT_TAIL) }?.changed);
    let before = link.latency();
    let is_active =
        wrapped.activate.is_some_and(|activate| unsafe { activate(plugin, rate_hz, least_frames, most_frames) });
    link.mark_latency_reported();
    let changed = unsafe { host.extension::<clap_host_latency>(CLAP_EXT_LATENCY) }.and_then(|latency| latency.changed);
    if let Some(changed) = changed.filter(|_| link.latency() != before) {
        unsafe { changed(host.0) };
    }
    is_active
}

/// CLAP has a new tail told on the audio thread.
unsafe extern "C" fn process(plugin: *const clap_plugin, block: *const clap_process) -> clap_process_status {
    let Instance { wrapped, link, host, tail_changed, reported_tail, .. } = unsafe { &*plugin.cast::<Instance>() };
    let status = wrapped.process.map_or(0, |process| unsafe { process(plugin, block) });
    let tail = link.tail();
    if let Some(Some(changed)) = tail_changed.get().filter(|_| reported_tail.swap(tail, Relaxed) != tail) {
        unsafe { changed(host.0) };
    }
    status
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    let Instance { wrapped, link, .. } = unsafe { &*plugin.cast::<Instance>() };
    wrapped.on_main_thread.into_iter().for_each(|call| unsafe { call(plugin) });
    link.report_edit();
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    let instance = unsafe { Box::from_raw(plugin.cast::<Instance>().cast_mut()) };
    instance.link.connect(None);
    if let Some(destroy) = instance.wrapped.destroy {
        unsafe { destroy(&instance.wrapped) };
    }
}

unsafe extern "C" fn extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    if unsafe { is_named(id, CLAP_EXT_LATENCY) } {
        return (&raw const LATENCY).cast();
    }
    if unsafe { is_named(id, CLAP_EXT_TAIL) } {
        return (&raw const TAIL).cast();
    }
    if unsafe { is_named(id, CLAP_EXT_RENDER) } {
        return (&raw const RENDER).cast();
    }
    unsafe { (*plugin.cast::<Instance>()).wrapped.get_extension.map_or(null(), |get| get(plugin, id)) }
}

unsafe extern "C" fn latency(plugin: *const clap_plugin) -> u32 {
    unsafe { (*plugin.cast::<Instance>()).link.latency() as u32 }
}

unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
    unsafe { (*plugin.cast::<Instance>()).link.tail() }
}

extern "C" fn needs_real_time(_: *const clap_plugin) -> bool {
    false
}

unsafe extern "C" fn set_render_mode(plugin: *const clap_plugin, mode: clap_plugin_render_mode) -> bool {
    let instance = unsafe { &*plugin.cast::<Instance>() };
    instance.link.is_offline.store(mode == CLAP_RENDER_OFFLINE, Relaxed);
    true
}
