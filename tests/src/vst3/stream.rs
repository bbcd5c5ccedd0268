//! A state for the plugin to read.

use std::cell::RefCell;
use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom};

use vst3::Class;
use vst3::Steinberg::*;

pub struct Stream(RefCell<Cursor<Vec<u8>>>);

impl Stream {
    pub fn new(bytes: &[u8]) -> Self {
        Self(Cursor::new(bytes.to_vec()).into())
    }
}

impl Class for Stream {
    type Interfaces = (IBStream,);
}

/// Gives an answer to a caller that has a place for it.
unsafe fn give<T>(place: *mut T, answer: T) -> tresult {
    if let Some(place) = unsafe { place.as_mut() } {
        *place = answer;
    }
    kResultOk
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, length: int32, count: *mut int32) -> tresult {
        let buffer = unsafe { std::slice::from_raw_parts_mut(buffer.cast(), length as usize) };
        unsafe { give(count, self.0.borrow_mut().read(buffer).expect("memory can be read") as int32) }
    }

    unsafe fn write(&self, _: *mut c_void, _: int32, _: *mut int32) -> tresult {
        kNotImplemented
    }

    unsafe fn seek(&self, offset: int64, whence: int32, position: *mut int64) -> tresult {
        let target =
            [SeekFrom::Start(offset as u64), SeekFrom::Current(offset), SeekFrom::End(offset)][whence as usize];
        unsafe { give(position, self.0.borrow_mut().seek(target).expect("the place exists") as int64) }
    }

    unsafe fn tell(&self, position: *mut int64) -> tresult {
        unsafe { give(position, self.0.borrow().position() as int64) }
    }
}
