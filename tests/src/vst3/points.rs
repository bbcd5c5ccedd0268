//! The points of automation in one block.

use std::ops::Range;
use std::ptr::null_mut;

use earspan_dsp::Control;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

use crate::host::Change;

pub struct Changes(Vec<ComPtr<IParamValueQueue>>);

struct Queue {
    id: ParamID,
    points: Vec<(int32, ParamValue)>,
}

impl Changes {
    pub fn within(span: &Range<usize>, points: &[Change], controller: &ComPtr<IEditController>) -> Self {
        let queue = |(index, &control): (usize, &Control)| {
            let (spec, mut info) = (control.spec(), unsafe { std::mem::zeroed() });
            assert_eq!(unsafe { controller.getParameterInfo(index as i32, &mut info) }, kResultOk);
            let own = points.iter().filter(|point| point.1 == control && span.contains(&point.0));
            let share = |value: f32| f64::from((value - spec.min) / (spec.max - spec.min));
            let points: Vec<_> = own.map(|&(frame, _, value)| ((frame - span.start) as i32, share(value))).collect();
            points.first()?;
            ComWrapper::new(Queue { id: info.id, points }).to_com_ptr()
        };
        Self(Control::ALL.iter().enumerate().filter_map(queue).collect())
    }
}

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> int32 {
        self.0.len() as int32
    }

    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        self.0[index as usize].as_ptr()
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        null_mut()
    }
}

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.id
    }

    unsafe fn getPointCount(&self) -> int32 {
        self.points.len() as int32
    }

    unsafe fn getPoint(&self, index: int32, frame: *mut int32, value: *mut ParamValue) -> tresult {
        unsafe { (*frame, *value) = self.points[index as usize] };
        kResultOk
    }

    unsafe fn addPoint(&self, _: int32, _: ParamValue, _: *mut int32) -> tresult {
        kNotImplemented
    }
}
