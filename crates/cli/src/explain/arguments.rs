//! An image and a view, as command-line arguments.

use ash::vk::{
    self, ImageAspectFlags as Aspects, ImageCreateFlags as Flags, ImageType,
    ImageViewType as ViewType,
};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use tuff_format::Format;
use tuff_image::{ImageInfo, Slicing, ViewInfo};

const EXAMPLES: &str = "\
Examples:
  tuff explain R32_UINT 16x16x16 --mip 1 --slice-offset 2 --slice-count 4 --at 1,2,0
  tuff explain R8G8B8A8_UNORM 64x64x8 --flags 2d-array-compatible --view 2d-array --layer 3
  tuff explain BC1_RGB_UNORM_BLOCK 22x22x8 --flags mutable-format,block-texel-view-compatible \\
      --mip 2 --view-format R32G32_UINT
  tuff explain R8_UNORM 256x256x256 --flags sparse-residency --slice-offset 30 --at 70,1,3";

const FLAGS: &[(&str, Flags)] = &[
    ("mutable-format", Flags::MUTABLE_FORMAT),
    ("cube-compatible", Flags::CUBE_COMPATIBLE),
    ("2d-array-compatible", Flags::TYPE_2D_ARRAY_COMPATIBLE),
    ("2d-view-compatible", Flags::TYPE_2D_VIEW_COMPATIBLE_EXT),
    ("block-texel-view-compatible", Flags::BLOCK_TEXEL_VIEW_COMPATIBLE),
    ("extended-usage", Flags::EXTENDED_USAGE),
    ("sparse-residency", Flags::SPARSE_RESIDENCY),
];

const VIEW_TYPES: &[(&str, ViewType)] = &[
    ("1d", ViewType::TYPE_1D),
    ("1d-array", ViewType::TYPE_1D_ARRAY),
    ("2d", ViewType::TYPE_2D),
    ("2d-array", ViewType::TYPE_2D_ARRAY),
    ("cube", ViewType::CUBE),
    ("cube-array", ViewType::CUBE_ARRAY),
    ("3d", ViewType::TYPE_3D),
];

const ASPECTS: &[(&str, Aspects)] = &[
    ("depth", Aspects::DEPTH),
    ("stencil", Aspects::STENCIL),
    ("plane0", Aspects::PLANE_0),
    ("plane1", Aspects::PLANE_1),
    ("plane2", Aspects::PLANE_2),
];

/// The arguments of `tuff explain`.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The image's format, such as R32_UINT
    #[arg(value_parser = format)]
    format: &'static Format,
    /// The image's extent: W, WxH or WxHxD, for a 1D, 2D or 3D image
    #[arg(value_parser = extent)]
    extent: (ImageType, [u32; 3]),

    /// The image's mip levels [default: a full chain]
    #[arg(long, value_name = "N", help_heading = "Image")]
    mips: Option<u32>,
    /// The image's array layers
    #[arg(long, value_name = "N", default_value_t = 1, help_heading = "Image")]
    layers: u32,
    /// The image's samples
    #[arg(long, value_name = "N", default_value_t = 1, help_heading = "Image")]
    samples: u32,
    /// The image's create flags
    #[arg(long, value_delimiter = ',', value_parser = one_of(FLAGS), help_heading = "Image")]
    flags: Vec<Flags>,
    /// Give the image attachment usage, which pads it to 4x4 texels
    #[arg(long, help_heading = "Image")]
    attachment: bool,
    /// Give the image linear tiling
    #[arg(long, help_heading = "Image")]
    linear: bool,

    /// The view's type [default: the image's]
    #[arg(long, value_name = "TYPE", value_parser = one_of(VIEW_TYPES), help_heading = "View")]
    view: Option<ViewType>,
    /// The view's format [default: the image's]
    #[arg(long, value_name = "FORMAT", value_parser = format, help_heading = "View")]
    view_format: Option<&'static Format>,
    /// The view's aspect [default: all of the format's]
    #[arg(long, value_parser = one_of(ASPECTS), help_heading = "View")]
    aspect: Option<Aspects>,
    /// baseMipLevel
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "View")]
    mip: u32,
    /// levelCount, or "remaining"
    #[arg(long, value_name = "N", default_value = "1", value_parser = count, help_heading = "View")]
    mip_count: u32,
    /// baseArrayLayer, which is a slice in a 2D view of a 3D image
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "View")]
    layer: u32,
    /// layerCount, or "remaining" [default: 1, 6 for a cube, remaining for an array]
    #[arg(long, value_name = "N", value_parser = count, help_heading = "View")]
    layer_count: Option<u32>,
    /// sliceOffset; makes the view sliced
    #[arg(long, value_name = "N", help_heading = "View")]
    slice_offset: Option<u32>,
    /// sliceCount, or "remaining"; makes the view sliced
    #[arg(long, value_name = "N", value_parser = count, help_heading = "View")]
    slice_count: Option<u32>,
    /// Leave the imageSlicedViewOf3D feature disabled
    #[arg(long, help_heading = "View")]
    pub(super) no_sliced_feature: bool,

    /// A coordinate to follow; Z is a slice or a layer. May be repeated
    #[arg(long, value_name = "X,Y,Z", value_parser = coordinate, allow_hyphen_values = true)]
    pub(super) at: Vec<[i32; 3]>,
}

impl Args {
    pub(super) fn image(&self) -> ImageInfo {
        let (image_type, extent) = self.extent;
        let is_flat = self.samples > 1 || self.format.ycbcr().is_some();
        let plain = ImageInfo::new(image_type, self.format, extent);
        ImageInfo {
            flags: self.flags.iter().fold(Flags::empty(), |all, &flag| all | flag),
            levels: self.mips.unwrap_or(if is_flat {
                1
            } else {
                ImageInfo::full_level_count(extent)
            }),
            layers: self.layers,
            samples: self.samples,
            tiling: if self.linear { vk::ImageTiling::LINEAR } else { plain.tiling },
            usage: if self.attachment {
                vk::ImageUsageFlags::COLOR_ATTACHMENT
            } else {
                plain.usage
            },
            ..plain
        }
    }

    pub(super) fn view(&self, image: &ImageInfo) -> ViewInfo {
        let view_type = self.view.unwrap_or(match (image.image_type, image.layers) {
            (ImageType::TYPE_1D, 1) => ViewType::TYPE_1D,
            (ImageType::TYPE_1D, _) => ViewType::TYPE_1D_ARRAY,
            (ImageType::TYPE_2D, 1) => ViewType::TYPE_2D,
            (ImageType::TYPE_2D, _) => ViewType::TYPE_2D_ARRAY,
            _ => ViewType::TYPE_3D,
        });
        let range = vk::ImageSubresourceRange {
            aspect_mask: self.aspect.unwrap_or(image.format.aspects),
            base_mip_level: self.mip,
            level_count: self.mip_count,
            base_array_layer: self.layer,
            layer_count: self.layer_count.unwrap_or(match view_type {
                ViewType::TYPE_1D | ViewType::TYPE_2D | ViewType::TYPE_3D => 1,
                ViewType::CUBE => 6,
                _ => vk::REMAINING_ARRAY_LAYERS,
            }),
        };
        let slicing = self.slice_offset.or(self.slice_count).map(|_| Slicing {
            offset: self.slice_offset.unwrap_or(0),
            count: self.slice_count.unwrap_or(vk::REMAINING_3D_SLICES_EXT),
        });
        let format = self.view_format.unwrap_or(image.format);
        ViewInfo { format, range, slicing, ..ViewInfo::whole(image, view_type) }
    }
}

fn one_of<T: Copy + Send + Sync>(table: &'static [(&str, T)]) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(table.iter().map(|row| row.0)).try_map(|name| {
        table.iter().find(|row| row.0 == name).map(|row| row.1).ok_or("no such value")
    })
}

fn format(name: &str) -> Result<&'static Format, &'static str> {
    let name = name.to_uppercase();
    let bare = |name: &str| {
        name.trim_start_matches("VK_FORMAT_")
            .trim_end_matches("_KHR")
            .trim_end_matches("_EXT")
            .to_owned()
    };
    let found = Format::all().find(|format| bare(&format!("{format:?}")) == bare(&name));
    found.ok_or("expected a VkFormat that Tuff has, such as R8G8B8A8_UNORM")
}

fn extent(text: &str) -> Result<(ImageType, [u32; 3]), &'static str> {
    match text.split('x').map(str::parse).collect::<Result<Vec<_>, _>>().as_deref() {
        Ok(&[width]) => Ok((ImageType::TYPE_1D, [width, 1, 1])),
        Ok(&[width, height]) => Ok((ImageType::TYPE_2D, [width, height, 1])),
        Ok(&[width, height, depth]) => Ok((ImageType::TYPE_3D, [width, height, depth])),
        _ => Err("expected W, WxH or WxHxD, such as 64x64x8"),
    }
}

fn coordinate(text: &str) -> Result<[i32; 3], &'static str> {
    match text.split(',').map(str::parse).collect::<Result<Vec<_>, _>>().as_deref() {
        Ok(&[x]) => Ok([x, 0, 0]),
        Ok(&[x, y]) => Ok([x, y, 0]),
        Ok(&[x, y, z]) => Ok([x, y, z]),
        _ => Err("expected X, X,Y or X,Y,Z, such as 1,2,0"),
    }
}

/// Every `VK_REMAINING_*` constant is `u32::MAX`.
fn count(text: &str) -> Result<u32, &'static str> {
    match text {
        "remaining" => Ok(u32::MAX),
        number => number.parse().map_err(|_| "expected a number, or \"remaining\""),
    }
}
