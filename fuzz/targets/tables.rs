//! Any bytes as each kind of table. A preset that is accepted must come back the same from its own text.
#![no_main]

use earspan_design::{Microphones, Preset, WarpCurve};
use earspan_dsp::{Control, Settings};
use earspan_offline::Automation;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = (Microphones::read_table(bytes, &mut Vec::new()), WarpCurve::read_table(bytes, &mut Vec::new()));
    if let Ok(preset) = Preset::from_table(bytes) {
        assert_eq!(Preset::from_table(preset.to_table().as_bytes()).expect("its own text is read"), preset);
    }
    let columns: Vec<_> = Control::ALL.iter().map(|&control| (control.spec().id, control)).collect();
    if let Ok(automation) = Automation::from_table(bytes, &columns, &mut Vec::new()) {
        let settings = automation.at(0.7, Settings::paper());
        assert!(Control::ALL.iter().all(|&it| (it.spec().min..=it.spec().max).contains(&settings.get(it))));
    }
});
