//! Reads the points of a VST3 block's automation, before the wrapper takes them as steps.

use earspan_dsp::{Control, Unit};
use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;

use crate::session::lines::Lines;

/// The parameters that are no switches, by their ids.
pub struct Continuous(Vec<(ParamID, Control)>);

impl Continuous {
    pub fn new(controller: &impl IEditControllerTrait) -> Self {
        let id = |index: usize| {
            // SAFETY: the description is plain data, and the controller only fills it in.
            unsafe {
                let mut info: ParameterInfo = std::mem::zeroed();
                controller.getParameterInfo(index as i32, &mut info);
                info.id
            }
        };
        let controls = Control::ALL.iter().enumerate().filter(|(_, control)| control.spec().unit != Unit::Switch);
        Self(controls.map(|(index, &control)| (id(index), control)).collect())
    }

    /// # Safety
    /// The block is the host's, and the controller has not yet seen it.
    pub unsafe fn read(&self, block: &ProcessData, controller: &impl IEditControllerTrait, lines: &mut Lines) {
        lines.clear();
        unsafe {
            let Some(changes) = ComRef::from_raw(block.inputParameterChanges) else { return };
            for queue in
                (0..changes.getParameterCount()).filter_map(|it| ComRef::from_raw(changes.getParameterData(it)))
            {
                let id = queue.getParameterId();
                let Some(&(_, control)) = self.0.iter().find(|known| known.0 == id) else { continue };
                let spec = control.spec();
                let plain = |share: f64| spec.min + share as f32 * (spec.max - spec.min);
                let mut last = (-1, plain(controller.getParamNormalized(id)));
                for index in 0..queue.getPointCount() {
                    let (mut frame, mut share) = (0, 0.0);
                    if queue.getPoint(index, &mut frame, &mut share) == kResultOk {
                        let point = (frame.min(block.numSamples - 1).max(0), plain(share));
                        lines.add(control, std::mem::replace(&mut last, point), point);
                    }
                }
            }
        }
    }
}
