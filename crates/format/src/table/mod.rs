//! The table of formats: one row each, in parts that are sorted by `VkFormat` value.

mod astc;
mod color;
mod compressed;
mod depth_stencil;
mod ycbcr;

use ash::vk;

use crate::Format;

fn parts() -> [&'static [Format]; 7] {
    [
        color::FORMATS,
        depth_stencil::FORMATS,
        compressed::FORMATS,
        &astc::LDR,
        &astc::HDR,
        &astc::VOLUMES,
        ycbcr::FORMATS,
    ]
}

impl Format {
    /// The description of a format, or `None` for `UNDEFINED` and formats that Tuff lacks.
    pub fn of(id: vk::Format) -> Option<&'static Self> {
        let find = |part: &'static [Self]| part.get(part.binary_search_by_key(&id, |f| f.id).ok()?);
        parts().into_iter().find_map(find)
    }

    /// Every format.
    pub fn all() -> impl Iterator<Item = &'static Self> {
        parts().into_iter().flatten()
    }

    /// A format that another row of the table refers to.
    pub(crate) fn row(id: vk::Format) -> &'static Self {
        Self::of(id).expect("the table refers only to its own rows")
    }
}

#[cfg(test)]
mod tests {
    use ash::vk;

    use crate::{Channel, Format};

    #[test]
    fn every_row_and_every_core_format_is_found() {
        assert!(Format::all().all(|format| Format::of(format.id) == Some(format)));
        assert!((1..=184).all(|raw| Format::of(vk::Format::from_raw(raw)).is_some()));
        assert!(Format::all().flat_map(Format::planes).all(|plane| plane.block_size > 0));
    }

    #[test]
    fn packed_names_run_from_the_top_bit_and_others_from_the_first_byte() {
        let red = |id| Format::row(id).channels()[0];
        assert_eq!(red(vk::Format::R5G6B5_UNORM_PACK16), Some(Channel::new(11, 5)));
        assert_eq!(red(vk::Format::B8G8R8A8_UNORM), Some(Channel::new(16, 8)));
        assert_eq!(
            red(vk::Format::R10X6_UNORM_PACK16),
            Some(Channel { offset: 6, bits: 10, padding: 6 })
        );
        assert_eq!(red(vk::Format::A8_UNORM_KHR), None);
    }
}
