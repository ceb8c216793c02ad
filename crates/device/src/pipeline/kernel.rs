//! Stands in for `tuff_compute` until that crate has kernels.

#[derive(Clone, Copy)]
pub struct Grid {
    pub base: [u32; 3],
    pub count: [u32; 3],
}

pub struct Kernel;

impl Kernel {
    pub fn workgroup_invocations(&self) -> u32 {
        0
    }
}
