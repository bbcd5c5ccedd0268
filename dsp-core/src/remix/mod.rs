//! Step 4: gains and destinations.

pub mod demand;
pub mod routes;
