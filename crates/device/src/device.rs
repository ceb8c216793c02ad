//! The logical device.

use std::fmt::Display;
use std::sync::atomic::{AtomicU32, Ordering};

use ash::vk;
use tuff_host::{Settings, Workers, log};

use crate::capability::{Feature, FeatureSet};
use crate::{Object, Result};

/// A logical device.
pub struct Device {
    /// The user's settings.
    pub settings: Settings,
    /// The threads that share the work of a command.
    pub workers: Workers,
    features: FeatureSet,
    lost: AtomicU32,
}

impl Object for Device {}

impl Device {
    /// Whether the application enabled `feature`.
    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(feature)
    }

    /// The flag that loops in shaders poll. It is nonzero once the device is lost.
    pub fn cancel_flag(&self) -> &AtomicU32 {
        &self.lost
    }

    /// Fails if the device is lost.
    pub fn check(&self) -> Result {
        match self.lost.load(Ordering::Acquire) {
            0 => Ok(()),
            _ => Err(vk::Result::ERROR_DEVICE_LOST.into()),
        }
    }

    /// Stops all work and ends all waits. Only the first cause is reported.
    pub fn lose(&self, cause: impl Display) {
        if self.lost.swap(1, Ordering::AcqRel) == 0 {
            log!("the device is lost: {cause}");
        }
    }
}
