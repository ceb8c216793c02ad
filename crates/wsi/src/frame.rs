//! A presented image, and its conversion to a window's pixels or to a PNG file.

use std::fs::File;
use std::io::{self, BufWriter};
use std::ops::Range;
use std::path::Path;

use crate::Scaling;

/// The order of a pixel's four bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChannelOrder {
    /// Blue first, as all window systems have it.
    Bgra,
    /// Red first.
    Rgba,
}

/// The pixels of a swapchain image, and how the swapchain wants them shown.
#[derive(Clone, Copy, Debug)]
pub struct Frame<'a> {
    /// The rows, from the top.
    pub pixels: &'a [u32],
    /// The pixels from one row to the next.
    pub pitch: usize,
    /// The width and height.
    pub size: [u32; 2],
    /// The order of the channels.
    pub order: ChannelOrder,
    /// Whether alpha is to be taken as 1.
    pub is_opaque: bool,
    /// How it fits a window of another size.
    pub scaling: Scaling,
}

const ALPHA: u32 = 0xff00_0000;

impl Frame<'_> {
    /// Fills a window's packed BGRA pixels. What the frame does not cover becomes black.
    pub(crate) fn draw(&self, target: &mut [u32], window: [u32; 2]) {
        let rows = target.chunks_exact_mut(window[0] as usize);
        if window == self.size {
            return rows.enumerate().for_each(|(y, row)| self.convert(y, row, ChannelOrder::Bgra));
        }
        let [columns, lines] = self.scaling.place(self.size, window);
        let mut converted = vec![0; self.size[0] as usize];
        for (row, y) in rows.zip(0..) {
            let Some(y) = nearest(y, &lines, self.size[1]) else {
                row.fill(ALPHA);
                continue;
            };
            self.convert(y, &mut converted, ChannelOrder::Bgra);
            for (pixel, x) in row.iter_mut().zip(0..) {
                *pixel = nearest(x, &columns, self.size[0]).map_or(ALPHA, |x| converted[x]);
            }
        }
    }

    /// Copies row `y`, with its channels in `order`.
    fn convert(&self, y: usize, target: &mut [u32], order: ChannelOrder) {
        let pairs = target.iter_mut().zip(&self.pixels[y * self.pitch..]);
        let alpha = if self.is_opaque { ALPHA } else { 0 };
        match order == self.order {
            true => pairs.for_each(|(to, from)| *to = from | alpha),
            false => pairs.for_each(|(to, from)| *to = from.swap_bytes().rotate_right(8) | alpha),
        }
    }

    /// Writes the frame, at its own size, as a PNG file.
    pub fn save(&self, path: &Path) -> io::Result<()> {
        let [width, height] = self.size;
        let mut pixels = tuff_host::filled(0, width as usize * height as usize);
        let rows = pixels.chunks_exact_mut(width as usize).enumerate();
        rows.for_each(|(y, row)| self.convert(y, row, ChannelOrder::Rgba));

        let mut encoder = png::Encoder::new(BufWriter::new(File::create(path)?), width, height);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(bytemuck::cast_slice(&pixels))?;
        Ok(writer.finish()?)
    }
}

/// Which of `count` source pixels, stretched over `span`, covers the centre of pixel `position`.
fn nearest(position: i64, span: &Range<i64>, count: u32) -> Option<usize> {
    let scaled =
        || (2 * (position - span.start) + 1) * i64::from(count) / (2 * (span.end - span.start));
    span.contains(&position).then(|| scaled() as usize)
}

#[cfg(test)]
mod tests {
    use ash::vk::PresentScalingFlagsEXT;

    use super::{ALPHA, ChannelOrder, Frame, Scaling};

    const FRAME: Frame<'_> = Frame {
        pixels: &[0x1122_3344, 0x5566_7788, 0],
        pitch: 3,
        size: [2, 1],
        order: ChannelOrder::Bgra,
        is_opaque: false,
        scaling: Scaling {
            behavior: PresentScalingFlagsEXT::STRETCH,
            gravity: [Scaling::GRAVITIES; 2],
        },
    };

    #[test]
    fn red_and_blue_change_places_and_opaque_frames_get_full_alpha() {
        let mut window = [0; 2];
        Frame { order: ChannelOrder::Rgba, is_opaque: true, ..FRAME }.draw(&mut window, [2, 1]);
        assert_eq!(window, [0xff44_3322, 0xff88_7766]);
    }

    #[test]
    fn a_larger_window_gets_a_stretched_frame_or_a_black_margin() {
        let ([left, right], mut window) = ([FRAME.pixels[0], FRAME.pixels[1]], [0; 4]);
        FRAME.draw(&mut window, [4, 1]);
        assert_eq!(window, [left, left, right, right]);
        Frame { scaling: Scaling::default(), ..FRAME }.draw(&mut window, [4, 1]);
        assert_eq!(window, [left, right, ALPHA, ALPHA]);
    }
}
