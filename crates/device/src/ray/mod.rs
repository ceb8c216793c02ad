//! Acceleration structures as objects, and the work on them that the device and the host share.
//!
//! Their contents are `tuff-ray`'s, and ray tracing pipelines are `tuff-trace`'s.

mod build;
mod copy;
mod limits;
mod structure;

pub use build::StructureBuild;
pub use copy::StructureCopy;
pub use limits::{MAX_INVOCATIONS, VERSION};
pub(crate) use limits::{RAY_STAGES, pipeline_properties, structure_properties};
pub use structure::{AccelerationStructure, StructureProperty};

use tuff_host::{Report, ReportKind};
use tuff_ray::Fault;

use crate::{Device, Error};

impl Device {
    /// In checked mode, reports a mistake that has a defined result.
    pub(crate) fn note_fault(&self, fault: Fault, object: impl FnOnce() -> String) {
        let Some(reports) = &self.reports else { return };
        let report = Report::new(ReportKind::Error, fault.rule(), fault.to_string());
        reports.submit(Report { object: object(), ..report });
    }

    /// The error for a mistake that stops a command. Checked mode reports it too.
    pub(crate) fn refusal(&self, fault: Fault, structure: &AccelerationStructure) -> Error {
        self.note_fault(fault, || structure.to_string());
        Error::invalid(format_args!("{structure}: {fault}"))
    }
}
