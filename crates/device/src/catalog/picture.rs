//! The picture of a mip level, slice by slice.

use std::ops::Range;

use tuff_check::Spot;
use tuff_format::{Format, Numeric};
use tuff_host::Picture;
use tuff_image::Level;
use tuff_memory::Span;
use tuff_transfer::{BoundImage, DecodedCopy};

use super::watched::is_undefined;
use crate::image::Image;

/// The most pixels along a side of a slice. A larger level has texels left out.
const MAX_SIDE: u32 = 256;
/// The most slices or layers, and the most pixels in all of them.
const MAX_SLICES: u32 = 64;
const MAX_PIXELS: u32 = 1 << 19;
/// The colour of what is undefined or not a number.
const MAGENTA: [u8; 3] = [255, 0, 255];

/// A mip level of one plane.
struct Texels<'a> {
    format: &'static Format,
    level: Level,
    bytes: Span<'a>,
}

impl<'a> Texels<'a> {
    fn new(image: &BoundImage<'a>, plane: usize, mip: u32) -> Self {
        let layout = &image.layout.planes()[plane];
        Self {
            format: layout.format,
            level: layout.table.levels[mip as usize],
            bytes: image.planes[plane],
        }
    }

    /// The red, green and blue of a texel's first sample. One component alone is grey.
    fn color(&self, texel: [u32; 3]) -> Option<[f64; 3]> {
        let size = self.format.block_size;
        let bytes = self.bytes.get(self.level.texel_offset(texel, size)?.into(), size.into())?;
        let color = match self.format.unpack(&Vec::from_iter(bytes.values::<u8>()))[..] {
            [] => return None,
            [grey] => [grey; 3],
            [red, green] => [red, green, 0.0],
            [red, green, blue, ..] => [red, green, blue],
        };
        (!is_undefined(bytes) && color.iter().all(|it| it.is_finite())).then_some(color)
    }

    /// The values that become black and white.
    fn range(&self, colors: &[Option<[f64; 3]>]) -> Range<f64> {
        let values = || colors.iter().flatten().flatten().copied();
        let [least, most] = [f64::min, f64::max].map(|pick| values().reduce(pick).unwrap_or(0.0));
        match self.format.numeric {
            _ if self.format.has_depth() && least < most => least..most,
            Numeric::Unorm | Numeric::Srgb => 0.0..1.0,
            _ => least.min(0.0)..most.max(1.0),
        }
    }
}

/// The level that an address is in, its number and the texel. Compressed ones come decoded.
fn find<'a>(image: &BoundImage<'a>, address: u64) -> Option<(Texels<'a>, u32, [u32; 3])> {
    let in_plane = |image: &BoundImage<'a>, plane: usize| {
        let (bytes, layout) = (image.planes[plane], &image.layout.planes()[plane]);
        let offset = address.checked_sub(bytes.address()).filter(|&it| it < bytes.size())?;
        let (mip, block) = layout.table.texel_at(offset, layout.format.block_size)?;
        Some(match image.decoded.first() {
            None => (Texels::new(image, plane, mip), mip, block),
            Some(copy) => {
                let texel = [0, 1, 2].map(|axis| block[axis] * layout.format.block_extent[axis]);
                (Texels::new(&copy.image(), 0, mip), mip, texel)
            }
        })
    };
    let mut copies = [*image].into_iter().chain(image.decoded.iter().map(DecodedCopy::image));
    copies.find_map(|it| (0..it.layout.planes().len()).find_map(|plane| in_plane(&it, plane)))
}

fn png_file([width, height]: [u32; 2], pixels: &[u8]) -> Option<Vec<u8>> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header().ok()?;
    writer.write_image_data(pixels).and_then(|()| writer.finish()).ok()?;
    Some(file)
}

/// The picture of a spot, if it is in this image.
pub(super) fn paint(image: &Image, spot: Spot) -> Option<Picture> {
    let (Spot::Texel(address) | Spot::Beside(address) | Spot::Around(address)) = spot;
    let (texels, mip, texel @ [x, y, z]) = find(&image.bound().ok()?, address)?;
    let Level { width, height, depth, .. } = texels.level;
    let step = width.max(height).div_ceil(MAX_SIDE);
    let size @ [across, down] = [width, height].map(|side| side.div_ceil(step));
    let count = depth.min(MAX_SLICES).min(MAX_PIXELS / (across * down));
    let first = z.saturating_sub(count / 2).min(depth - count);

    let color = |index: u32| {
        let (x, y, z) = (index % across, index / across % down, index / across / down);
        texels.color([x * step, y * step, first + z])
    };
    let colors = Vec::from_iter((0..across * down * count).map(color));
    let Range { start: black, end: white } = texels.range(&colors);
    let byte = |value: f64| ((value - black) / (white - black) * 255.0).round() as u8;
    let pixels = Vec::from_iter(colors.iter().flat_map(|it| it.map_or(MAGENTA, |it| it.map(byte))));
    let files = pixels.chunks((3 * across * down) as usize).map(|slice| png_file(size, slice));
    let slices = (first..).zip(files).map(|(z, file)| Some((z, file?))).collect::<Option<_>>()?;

    let marked = match spot {
        Spot::Texel(_) => format!(" Texel ({x}, {y}, {z}) is marked."),
        Spot::Beside(_) => format!(" The view's nearest texel, ({x}, {y}, {z}), is marked."),
        Spot::Around(_) => String::new(),
    };
    let caption = format!(
        "Mip {mip} of image {}: {width}×{height}×{depth}, {:?}. Black is {}, white is {}, and \
         magenta is undefined.{marked}",
        image.name,
        image.layout.info().format,
        black as f32,
        white as f32,
    );
    let mark = (!marked.is_empty()).then_some(texel);
    Some(Picture { caption, size: [width, height], mark, slices })
}
