//! Simulating point patterns.

mod choices;
mod draw;
mod given;
mod process;
mod result;
mod settings;

pub use choices::Process;
pub use result::SimulateResult;
pub use settings::Simulate;
