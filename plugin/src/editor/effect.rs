//! What the filters in use really do. It is worked out again only when they change.

use earspan_design::internal::{Assessor, ExactFilters};
use earspan_dsp::Settings;
use earspan_dsp::internal::BANK_AXES;

use crate::rig::Status;

pub struct Effect {
    assessor: Assessor,
    made_for: Option<[f32; 3]>,
    /// None until the host has activated the plugin.
    pub filters: Option<ExactFilters>,
    /// Each second degree of azimuth, from right to left, and where its delay in the band puts it.
    pub destinations: Vec<(f32, f32)>,
}

impl Effect {
    pub fn new(status: &Status) -> Self {
        Self { assessor: Assessor::new(&status.setup), made_for: None, filters: None, destinations: Vec::new() }
    }

    pub fn update(&mut self, status: &Status, settings: &Settings) {
        let values = Some(BANK_AXES.map(|control| settings.get(control)));
        let Some(coefficients) = status.coefficients.as_ref().filter(|_| self.made_for != values) else { return };
        let filters = ExactFilters::in_use(coefficients, settings);
        let azimuths: Vec<f32> = (-45..=45).map(|step| 2.0 * step as f32).collect();
        self.destinations = azimuths.iter().copied().zip(self.assessor.destinations(&filters, &azimuths)).collect();
        (self.made_for, self.filters) = (values, Some(filters));
    }
}
