//! The texel or the word that `TUFF_WATCH` names, and its value as a text.

use std::ops::Range;
use std::sync::{Arc, Weak};

use ash::vk;
use tuff_check::{Watch, Watched};
use tuff_format::Format;
use tuff_host::{POISON, WatchTarget};
use tuff_memory::Span;

use crate::Buffer;
use crate::exec::addresses;
use crate::image::Image;

const UNDEFINED: &str = "undefined";

/// A watch of a texel, or the reason that there can be none.
pub(super) fn texel(image: &Arc<Image>, target: &WatchTarget) -> Result<Arc<Watch>, String> {
    let (&WatchTarget { texel, mip, .. }, info, name) = (target, image.layout.info(), &image.name);
    if mip >= info.levels {
        return Err(format!("image {name} has no mip {mip}, but only {}", info.levels));
    }
    let [width, height, slices] = info.level_extent(mip);
    let depth = if info.is_3d() { slices } else { info.layers };
    match texel.into_iter().zip([width, height, depth]).all(|(at, size)| at < size) {
        true => Ok(Watch::new(Texel { image: Arc::downgrade(image), texel, mip })),
        false => {
            Err(format!("{texel:?} is outside image {name}, which is {width}×{height}×{depth}"))
        }
    }
}

/// A watch of the four bytes at an offset, or the reason that there can be none.
pub(super) fn word(buffer: &Arc<Buffer>, target: &WatchTarget) -> Result<Arc<Watch>, String> {
    match target.offset.filter(|&offset| offset < buffer.size) {
        Some(offset) => Ok(Watch::new(Word { buffer: Arc::downgrade(buffer), offset })),
        None => Err(format!("buffer {} needs one offset below {}", buffer.name, buffer.size)),
    }
}

struct Texel {
    image: Weak<Image>,
    texel: [u32; 3],
    mip: u32,
}

impl Texel {
    /// What `read` makes of each sample, plane by plane.
    fn planes<T>(&self, read: impl Fn(&Format, Span<'_>) -> T) -> Vec<Vec<T>> {
        let Some(image) = self.image.upgrade() else { return Vec::new() };
        let (format, [x, y, z]) = (image.layout.info().format, self.texel.map(u32::cast_signed));
        let samples = |(&aspect_mask, plane): (_, &Format)| {
            let subresource = vk::ImageSubresourceLayers {
                aspect_mask,
                mip_level: self.mip,
                base_array_layer: self.texel[2],
                layer_count: 1,
            };
            let (bound, mut samples) = (image.bound().ok()?, Vec::new());
            let visit = &mut |bytes: Span<'_>| samples.push(read(plane, bytes));
            bound.for_each_row(&subresource, vk::Offset3D { x, y, z }, [1; 3], visit).ok()?;
            Some(samples).filter(|samples| !samples.is_empty())
        };
        format.plane_aspects().iter().zip(format.planes()).filter_map(samples).collect()
    }
}

impl Watched for Texel {
    fn resource(&self) -> String {
        self.image.upgrade().map(|image| format!("image {}", image.name)).unwrap_or_default()
    }

    fn place(&self) -> String {
        match (self.texel, self.mip) {
            ([x, y, z], 0) => format!("texel ({x}, {y}, {z})"),
            ([x, y, z], mip) => format!("texel ({x}, {y}, {z}) of mip {mip}"),
        }
    }

    fn bytes(&self) -> Vec<Range<u64>> {
        self.planes(|_, bytes| addresses(bytes)).concat()
    }

    fn value(&self) -> Option<String> {
        let plane = |samples: Vec<String>| match samples.iter().all(|it| *it == samples[0]) {
            true => samples[0].clone(),
            false => format!("[{}]", samples.join(", ")),
        };
        let planes = Vec::from_iter(self.planes(describe).into_iter().map(plane));
        (!planes.is_empty()).then(|| planes.join(" / "))
    }
}

/// Whether a texel is all the marker of undefined memory. One byte of that says too little.
pub(super) fn is_undefined(texel: Span<'_>) -> bool {
    let marker = POISON.to_ne_bytes().into_iter().cycle().skip(texel.address() as usize % 4);
    texel.size() > 1 && texel.values::<u8>().zip(marker).all(|(byte, marker)| byte == marker)
}

/// The components of a texel, or the bytes of a compressed block.
fn describe(format: &Format, texel: Span<'_>) -> String {
    let bytes = Vec::from_iter(texel.values::<u8>());
    let is_exact = format.is_integer() || format.channel_bits() == 64;
    let number = |it: &f64| if is_exact { it.to_string() } else { (*it as f32).to_string() };
    match &Vec::from_iter(format.unpack(&bytes).iter().map(number))[..] {
        _ if is_undefined(texel) => UNDEFINED.into(),
        [] => bytes.iter().map(|byte| format!("{byte:02x}")).collect(),
        [only] => only.clone(),
        components => format!("({})", components.join(", ")),
    }
}

struct Word {
    buffer: Weak<Buffer>,
    offset: u64,
}

impl Watched for Word {
    fn resource(&self) -> String {
        self.buffer.upgrade().map(|buffer| format!("buffer {}", buffer.name)).unwrap_or_default()
    }

    fn place(&self) -> String {
        format!("offset {}", self.offset)
    }

    fn bytes(&self) -> Vec<Range<u64>> {
        Vec::from_iter(self.buffer.upgrade().map(|it| addresses(it.span().clamp(self.offset, 4))))
    }

    /// A buffer has no type, so a word that would be an ordinary float is shown as one too.
    fn value(&self) -> Option<String> {
        let buffer = self.buffer.upgrade()?;
        let bytes = Vec::from_iter(buffer.span().clamp(self.offset, 4).values::<u8>());
        let word = bytes.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte));
        (!bytes.is_empty()).then(|| match f32::from_bits(word) {
            _ if word == POISON => UNDEFINED.into(),
            float if (1e-9..1e15).contains(&float.abs()) => format!("{word:#010x} ({float:?})"),
            _ => word.cast_signed().to_string(),
        })
    }
}
