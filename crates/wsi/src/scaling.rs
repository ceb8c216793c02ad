//! Where a frame goes in a window of another size.

use std::ops::Range;

use ash::vk::{PresentGravityFlagsEXT as Gravity, PresentScalingFlagsEXT as Behavior};

/// The members of `VkSwapchainPresentScalingCreateInfoKHR`. By default a frame keeps its size and
/// sits at the top left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Scaling {
    /// Whether and how the frame is stretched.
    pub behavior: Behavior,
    /// The side that it keeps to, in x and in y.
    pub gravity: [Gravity; 2],
}

impl Scaling {
    /// Every behaviour.
    pub const BEHAVIORS: Behavior = Behavior::from_raw(0b111);
    /// Every gravity.
    pub const GRAVITIES: Gravity = Gravity::from_raw(0b111);

    /// The columns and the rows that a frame covers. They may reach outside the window.
    pub(crate) fn place(self, frame: [u32; 2], window: [u32; 2]) -> [Range<i64>; 2] {
        let ([width, height], window) = (frame.map(i64::from), window.map(i64::from));
        let size = match self.behavior {
            Behavior::STRETCH => window,
            Behavior::ASPECT_RATIO_STRETCH => [
                window[0].min(window[1] * width / height),
                window[1].min(window[0] * height / width),
            ],
            _ => [width, height],
        };
        [0, 1].map(|axis| {
            let slack = window[axis] - size[axis];
            let start = match self.gravity[axis] {
                Gravity::MAX => slack,
                Gravity::CENTERED => slack / 2,
                _ => 0,
            };
            start..start + size[axis]
        })
    }
}

#[cfg(test)]
mod tests {
    use super::{Behavior, Gravity, Scaling};

    #[test]
    fn a_frame_keeps_its_shape_and_follows_gravity() {
        let place =
            |behavior, gravity| Scaling { behavior, gravity: [gravity; 2] }.place([4, 2], [8, 8]);
        assert_eq!(place(Behavior::ONE_TO_ONE, Gravity::MAX), [4..8, 6..8]);
        assert_eq!(place(Behavior::ASPECT_RATIO_STRETCH, Gravity::CENTERED), [0..8, 2..6]);
        assert_eq!(place(Behavior::STRETCH, Gravity::MIN), [0..8, 0..8]);
    }
}
