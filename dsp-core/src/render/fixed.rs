//! What Expand's fixed filters do in the analysed bins.

use std::sync::Arc;

use super::solver::Response;
use super::taps::Converter;
use crate::controls::Settings;
use crate::expand::bank::Bank;
use crate::signal::filters::Filters;
use crate::signal::lanes::Complex;
use crate::signal::simd::Isa;
use crate::stages::Stage;

pub(super) struct FixedResponse<const N: usize> {
    pub bank: Arc<Bank>,
    filters: Filters,
    pub response: Response<N>,
    made_for: Option<Settings>,
}

impl<const N: usize> FixedResponse<N> {
    pub fn new(bank: Arc<Bank>, blocks: usize) -> Self {
        Self { filters: bank.silent_filters(), bank, response: vec![[[Complex::ZERO; N]; 2]; blocks], made_for: None }
    }

    /// Follows the settings, unless Follow has no use for it.
    pub fn update(&mut self, isa: Isa, converter: &mut Converter, settings: &Settings) {
        if settings.share(Stage::Follow) < 1.0 && self.made_for.is_none_or(|then| Bank::differs(&then, settings)) {
            self.bank.interpolate(isa, settings, &mut self.filters);
            converter.respond(&self.filters, &mut self.response);
            self.made_for = Some(*settings);
        }
    }
}
