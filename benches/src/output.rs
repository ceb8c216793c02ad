//! The results of workloads, and when two drivers agree on them.

use ash::vk;
use harness::{Buffer, Gpu, Image};

/// Where a result is.
#[derive(Clone, Copy, Debug)]
pub enum Output {
    /// A whole buffer.
    Buffer(Buffer),
    /// The first mip level of an image with 32-bit texels.
    Image(Image),
    /// Such an image, which these further commands draw from a result that cannot be read.
    Drawn(vk::CommandBuffer, Image),
}

impl Output {
    /// Reads the result.
    pub fn words(self, gpu: &Gpu) -> Vec<u32> {
        match self {
            Self::Buffer(buffer) => gpu.read(buffer),
            Self::Image(image) => gpu.download(image, 0),
            Self::Drawn(commands, image) => {
                gpu.execute(commands).expect("the commands ran");
                gpu.download(image, 0)
            }
        }
    }
}

/// The freedom that Vulkan leaves a driver in a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tolerance {
    /// None: the words are integers or copies.
    Exact,
    /// Floats agree to one part in a thousand.
    Floats,
    /// RGBA8 channels agree within 8 of 255, in all but the 1% of pixels that may lie on edges.
    Pixels,
}

impl Tolerance {
    /// Compares two results, and says how they differ if that is too much.
    pub fn compare(self, ours: &[u32], theirs: &[u32]) -> Result<(), String> {
        let differing = ours.iter().zip(theirs).filter(|&(&a, &b)| !self.close(a, b)).count();
        let allowed = if self == Self::Pixels { ours.len() / 100 } else { 0 };
        match ours.len() == theirs.len() && differing <= allowed {
            true => Ok(()),
            false => Err(format!("{differing} of {} values differ", ours.len())),
        }
    }

    fn close(self, a: u32, b: u32) -> bool {
        a == b
            || match self {
                Self::Exact => false,
                Self::Floats => {
                    let (a, b) = (f32::from_bits(a), f32::from_bits(b));
                    (a - b).abs() <= 1e-3 * a.abs().max(1.0)
                }
                Self::Pixels => {
                    a.to_le_bytes().iter().zip(b.to_le_bytes()).all(|(a, b)| a.abs_diff(b) <= 8)
                }
            }
    }
}
