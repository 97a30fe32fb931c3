//! What every run of SCvx on one problem shares.

use super::region::trust_region::TrustRegionRule;
use crate::formulation::Formulation;
use crate::formulation::options::ScvxOptions;
use crate::watch::Watch;
use std::sync::Arc;

#[derive(Clone, Copy)]
pub struct Setup<'a> {
    pub formulation: Formulation<'a>,
    pub options: &'a ScvxOptions,
    pub own_rule: Option<&'a Arc<dyn TrustRegionRule>>,
    pub watch: &'a Watch,
}
