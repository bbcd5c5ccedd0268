//! The host's parameters, made from the engine's controls, and the rest of the saved state.

use std::collections::BTreeMap;
use std::sync::Arc;

use crossbeam_utils::atomic::AtomicCell;
use earspan_design::Preset;
use earspan_dsp::{Control, Settings, Unit};
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;

use crate::analysis::Analyst;
use crate::osc::{LiveValues, Osc};
use crate::session::current_preset::CurrentPreset;
use crate::session::setup_store::{Adoption, SetupStore};
use crate::session::window_size::WindowSize;
use crate::units;

/// The state's fields. The setup is a preset's table, which carries its format's version.
const SETUP_FIELD: &str = "setup";
/// It is there while the sound may still choose the setup.
const ADOPTING_FIELD: &str = "adopting";
const OSC_FIELD: &str = "osc";
/// The values that OSC holds in place of the host's, as lines of an id, a comma and a value.
const OSC_VALUES_FIELD: &str = "osc-values";
const WINDOW_FIELD: &str = "window";
const PRESET_FIELD: &str = "preset";

pub enum Parameter {
    Number(FloatParam),
    Switch(BoolParam),
}

impl Parameter {
    /// The wrapper calls back only for a value that differs from the last, so a host that repeats one leaves OSC's be.
    fn new(control: Control, values: Arc<LiveValues>) -> Self {
        let spec = control.spec();
        if spec.unit == Unit::Switch {
            let switch = BoolParam::new(spec.name, spec.default > 0.0)
                .with_callback(Arc::new(move |is_on| values.host_moved(control, is_on.into())));
            return Self::Switch(if control == Control::Bypass { switch.make_bypass() } else { switch });
        }
        // No smoother: the engine ramps every value itself, as it does for the command.
        let number = FloatParam::new(spec.name, spec.default, FloatRange::Linear { min: spec.min, max: spec.max });
        Self::Number(
            number
                .with_callback(Arc::new(move |value| values.host_moved(control, value)))
                .with_value_to_string(Arc::new(move |value| units::show_for(control, value)))
                .with_string_to_value(Arc::new(move |text| units::parse_for(control, text))),
        )
    }
}

pub struct Parameters {
    controls: Box<[Parameter]>,
    pub store: Arc<SetupStore>,
    pub osc: Arc<Osc>,
    pub analyst: Arc<Analyst>,
    pub window: Arc<AtomicCell<WindowSize>>,
}

impl Parameters {
    pub fn new(store: Arc<SetupStore>, osc: Arc<Osc>, analyst: Arc<Analyst>) -> Self {
        Self {
            controls: Control::ALL.iter().map(|&control| Parameter::new(control, osc.values.clone())).collect(),
            store,
            osc,
            analyst,
            window: Arc::default(),
        }
    }

    pub fn get(&self, control: Control) -> &Parameter {
        &self.controls[control as usize]
    }

    /// The values in force, whether the host or OSC set them.
    pub fn settings(&self) -> Settings {
        self.osc.values.in_force()
    }

    fn saved_sound(&self) -> Preset {
        self.store.sound(self.saved_settings())
    }

    fn held_by_osc(&self) -> Vec<(Control, f32)> {
        let (values, in_force) = (&self.osc.values, self.settings());
        Control::ALL.iter().filter(|&&it| values.is_set_by_osc(it)).map(|&it| (it, in_force.get(it))).collect()
    }

    /// The values that a saved state comes back with: the host's, and over them OSC's.
    fn saved_settings(&self) -> Settings {
        let mut settings = Settings::default();
        for (&control, parameter) in Control::ALL.iter().zip(&self.controls) {
            match parameter {
                Parameter::Number(number) => settings.set(control, number.unmodulated_plain_value()),
                Parameter::Switch(switch) => settings.set(control, switch.unmodulated_plain_value().into()),
            }
        }
        self.held_by_osc().into_iter().fold(settings, |settings, (control, value)| settings.with(control, value))
    }
}

/// Makes the values that OSC held when a state was saved the host's own.
pub fn take_osc_values(state: &mut PluginState) {
    for line in state.fields.remove(OSC_VALUES_FIELD).unwrap_or_default().lines() {
        if let Some((id, value)) = line.split_once(',')
            && let Some(spec) = Control::ALL.iter().map(|control| control.spec()).find(|spec| spec.id == id)
            && let Some(value) = value.parse().ok().filter(|value| (spec.min..=spec.max).contains(value))
        {
            state.params.insert(id.into(), stored(spec.unit, value));
        }
    }
}

fn stored(unit: Unit, value: f32) -> ParamValue {
    if unit == Unit::Switch { ParamValue::Bool(value > 0.0) } else { ParamValue::F32(value) }
}

/// Gives a state the default of each parameter that it lacks. The wrapper would leave those as they were.
pub fn add_defaults(state: &mut PluginState) {
    // The setup's format says which defaults hold. Reading it takes a while, and only these two have ever changed.
    let lacks = |control: Control| !state.params.contains_key(control.spec().id);
    let setup = state.fields.get(SETUP_FIELD).filter(|_| lacks(Control::Factor) || lacks(Control::Follow));
    let defaults = setup.and_then(|table| Preset::from_table(table.as_bytes()).ok()).unwrap_or_default().settings;
    for &control in Control::ALL {
        state.params.entry(control.spec().id.into()).or_insert(stored(control.spec().unit, defaults.get(control)));
    }
}

fn group(control: Control) -> &'static str {
    use Control::*;
    match control {
        Expand | Factor | Sector | Centre | Follow => "Expand",
        Focus | FocusAzimuth | FocusWidth | FocusDepth | Move | MoveTo | Lock | Remove => "Focus",
        Place | PlaceAzimuth | PlaceElevation | PlaceDistance => "Place",
        Denoise | Dereverb => "Clean",
        Yaw | Pitch | Roll => "Listener",
        _ if control.is_of_mixer() => "Mixer",
        _ => "Output",
    }
}

// SAFETY: the pointers lead into a boxed slice that is never changed, so they stay valid for as long as `self` does.
#[allow(unsafe_code)]
unsafe impl Params for Parameters {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let pointer = |control| match self.get(control) {
            Parameter::Number(number) => number.as_ptr(),
            Parameter::Switch(switch) => switch.as_ptr(),
        };
        Control::ALL
            .iter()
            .map(|&control| (control.spec().id.into(), pointer(control), group(control).into()))
            .collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let mut fields = BTreeMap::from([
            (SETUP_FIELD.into(), self.store.save(self.saved_settings())),
            (OSC_FIELD.into(), self.osc.save()),
            (WINDOW_FIELD.into(), self.window.load().to_string()),
        ]);
        fields.extend(self.store.is_adopting(self.saved_settings()).then(|| (ADOPTING_FIELD.into(), "on".into())));
        let held: Vec<_> = self.held_by_osc().iter().map(|(it, value)| format!("{},{value}", it.spec().id)).collect();
        fields.extend((!held.is_empty()).then(|| (OSC_VALUES_FIELD.into(), held.join("\n"))));
        let preset = self.store.history().preset.clone();
        fields.extend(preset.map(|preset| (PRESET_FIELD.into(), preset.save(&self.saved_sound()))));
        fields
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        if let Some(setup) = fields.get(SETUP_FIELD) {
            self.store.restore(setup, fields.contains_key(ADOPTING_FIELD));
        }
        let has_adopted = self.store.status_since(None).is_some_and(|status| status.adoption == Adoption::Adopted);
        if has_adopted || !self.store.seats.saved().is_empty() {
            self.analyst.keep_running();
        }
        self.osc.restore(fields.get(OSC_FIELD).map_or("", String::as_str));
        if let Some(size) = fields.get(WINDOW_FIELD).and_then(|text| WindowSize::parse(text)) {
            self.window.store(size);
        }
        // The wrapper has set the parameters by now.
        let preset = fields.get(PRESET_FIELD).and_then(|saved| CurrentPreset::restore(saved, self.saved_sound()));
        self.store.history().start_anew(preset);
        self.store.link.report_latency();
    }
}
