//! The description of one format.

use std::fmt;
use std::hash::{Hash, Hasher};

use ash::vk::{self, ImageAspectFlags as Aspects};

/// A row of the format table. Rows compare and hash by [`Format::id`].
pub struct Format {
    /// The format's Vulkan name.
    pub id: vk::Format,
    /// The size of a texel block in bytes.
    pub block_size: u32,
    /// The width, height and depth of a texel block in texels.
    pub block_extent: [u32; 3],
    /// Colour, depth, stencil, or both of the last.
    pub aspects: Aspects,
    /// What a component's bits mean; for combined depth and stencil, those of the depth.
    pub numeric: Numeric,
    /// Where the components are.
    pub encoding: Encoding,
}

/// The specification's numeric formats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Numeric {
    /// An unsigned fraction, from 0 to 1.
    Unorm,
    /// A signed fraction, from -1 to 1.
    Snorm,
    /// An unsigned integer that reads as a float.
    Uscaled,
    /// A signed integer that reads as a float.
    Sscaled,
    /// An unsigned integer.
    Uint,
    /// A signed integer.
    Sint,
    /// A float without a sign bit.
    Ufloat,
    /// An IEEE 754 float.
    Sfloat,
    /// As `Unorm`, with R, G and B on the sRGB curve.
    Srgb,
}

/// How a format arranges its components.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// A bit field for each of R, G, B and A that is present. Depth or stencil alone is R.
    Channels([Option<Channel>; 4]),
    /// Three 9-bit mantissas and one 5-bit exponent.
    SharedExponent,
    /// Compressed blocks.
    Compressed(Scheme),
    /// A plane of depth, and a plane of `S8_UINT`.
    DepthStencil {
        /// The format of the depth plane.
        depth: vk::Format,
    },
    /// Y′CbCr in two or three planes.
    MultiPlanar(Ycbcr),
    /// Y′CbCr 4:2:2 in one plane. A sampler sees that memory twice, as if it were two planes: one
    /// with a luma in each texel, and one of half the width with both chromas.
    Interleaved(Ycbcr),
}

/// A bit field of a little-endian texel. Only a 64-bit field crosses a 32-bit word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channel {
    /// The number of its lowest bit.
    pub offset: u32,
    /// Its width.
    pub bits: u32,
    /// The unused bits below it, in the formats that pad each component to 16.
    ///
    /// They act as a fraction of the field's lowest bit. Zeros there give the exact value, and any
    /// others survive a trip through a shader, which the conformance suite expects.
    pub padding: u32,
}

/// A kind of compressed block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    /// BC1, opaque.
    Bc1,
    /// BC1 with one bit of alpha.
    Bc1Alpha,
    /// BC1 colour and explicit alpha.
    Bc2,
    /// BC1 colour and interpolated alpha.
    Bc3,
    /// One interpolated component.
    Bc4,
    /// Two interpolated components.
    Bc5,
    /// Three half floats.
    Bc6h,
    /// Partitioned RGBA.
    Bc7,
    /// ETC2, opaque.
    Etc2,
    /// ETC2 with one bit of alpha.
    Etc2Punchthrough,
    /// ETC2 colour and EAC alpha.
    Etc2Alpha,
    /// One 11-bit component.
    EacR,
    /// Two 11-bit components.
    EacRg,
    /// ASTC. The numeric format names the operation mode: linear LDR, sRGB, or HDR for `Sfloat`.
    Astc,
}

/// Where a sampler finds the components of a Y′CbCr format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ycbcr {
    pub(crate) planes: [vk::Format; 3],
    pub(crate) plane_count: usize,
    /// How many luma texels across and down share a texel of the later planes: 1 or 2.
    pub subsampling: [u32; 2],
    /// The places of R (Cr), G (Y′) and B (Cb).
    pub sources: [Source; 3],
}

/// One component of one plane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Source {
    /// The plane's index.
    pub plane: usize,
    /// The component's index in that plane's format.
    pub component: usize,
}

impl Ycbcr {
    /// The formats of the planes that a sampler reads.
    pub fn planes(&self) -> impl Iterator<Item = &'static Format> {
        self.planes[..self.plane_count].iter().copied().map(Format::row)
    }
}

impl Numeric {
    /// Whether shaders see integers rather than floats.
    pub fn is_integer(self) -> bool {
        matches!(self, Self::Uint | Self::Sint)
    }

    /// Whether shaders see whole numbers as floats.
    pub fn is_scaled(self) -> bool {
        matches!(self, Self::Uscaled | Self::Sscaled)
    }

    /// Whether the bits can hold a negative number.
    pub fn is_signed(self) -> bool {
        matches!(self, Self::Snorm | Self::Sscaled | Self::Sint | Self::Sfloat)
    }
}

impl Channel {
    /// A field without padding.
    pub const fn new(offset: u32, bits: u32) -> Self {
        Self { offset, bits, padding: 0 }
    }

    /// The field together with its padding.
    pub fn with_padding(self) -> Self {
        Self::new(self.offset - self.padding, self.bits + self.padding)
    }

    /// What [that](Self::with_padding) holds when an unsigned normalized component is 1.
    pub fn one(self) -> u64 {
        self.largest() << self.padding
    }
    /// The index of the 32-bit word that holds the field's lowest bit.
    pub fn word(self) -> usize {
        self.offset as usize / 32
    }

    /// The field's position in that word.
    pub fn shift(self) -> u32 {
        self.offset % 32
    }

    /// The field's bits in that word.
    pub fn mask(self) -> u32 {
        (self.largest() as u32) << self.shift()
    }

    /// The largest unsigned value of the field.
    pub fn largest(self) -> u64 {
        u64::MAX >> (64 - self.bits)
    }
}

impl Format {
    /// The bit fields of R, G, B and A. There are none unless the encoding is `Channels`.
    pub fn channels(&self) -> [Option<Channel>; 4] {
        match self.encoding {
            Encoding::Channels(channels) => channels,
            _ => [None; 4],
        }
    }

    /// The width of the widest bit field.
    pub fn channel_bits(&self) -> u32 {
        self.channels().into_iter().flatten().map(|channel| channel.bits).max().unwrap_or(0)
    }

    /// The number of 32-bit words that hold a texel block.
    pub fn word_count(&self) -> usize {
        self.block_size.div_ceil(4) as usize
    }

    /// Whether shaders see integers rather than floats.
    pub fn is_integer(&self) -> bool {
        self.numeric.is_integer()
    }

    /// Whether the format has a depth aspect.
    pub fn has_depth(&self) -> bool {
        self.aspects.contains(Aspects::DEPTH)
    }

    /// Whether the format has a stencil aspect.
    pub fn has_stencil(&self) -> bool {
        self.aspects.contains(Aspects::STENCIL)
    }

    /// Whether the format is block-compressed.
    pub fn is_compressed(&self) -> bool {
        matches!(self.encoding, Encoding::Compressed(_))
    }

    /// Whether a texel block is a single texel.
    pub fn has_single_texels(&self) -> bool {
        self.block_extent == [1; 3]
    }

    /// Whether the format is multi-planar in the specification's sense.
    pub fn is_multi_planar(&self) -> bool {
        matches!(self.encoding, Encoding::MultiPlanar(_))
    }

    /// The arrangement of a planar or subsampled format.
    pub fn ycbcr(&self) -> Option<&Ycbcr> {
        match &self.encoding {
            Encoding::MultiPlanar(ycbcr) | Encoding::Interleaved(ycbcr) => Some(ycbcr),
            _ => None,
        }
    }

    /// Whether only a Y′CbCr conversion can sample the format. Besides the planar and subsampled
    /// formats, the specification says so of four padded components.
    pub fn needs_conversion(&self) -> bool {
        self.ycbcr().is_some() || self.block_size == 8 && matches!(self.channel_bits(), 10 | 12)
    }

    /// The formats of the planes that an image has in memory. Depth comes before stencil.
    pub fn planes(&self) -> impl Iterator<Item = &'static Self> + use<> {
        let none = vk::Format::UNDEFINED;
        let ids = match self.encoding {
            Encoding::DepthStencil { depth } => [depth, vk::Format::S8_UINT, none],
            Encoding::MultiPlanar(ycbcr) => ycbcr.planes,
            _ => [self.id, none, none],
        };
        ids.into_iter().filter_map(Self::of)
    }

    /// The aspect of each of the [planes](Self::planes).
    pub fn plane_aspects(&self) -> &[Aspects] {
        match self.encoding {
            Encoding::DepthStencil { .. } => &[Aspects::DEPTH, Aspects::STENCIL],
            Encoding::MultiPlanar(ycbcr) => {
                &[Aspects::PLANE_0, Aspects::PLANE_1, Aspects::PLANE_2][..ycbcr.plane_count]
            }
            _ => std::slice::from_ref(&self.aspects),
        }
    }

    /// The index of the plane that holds one aspect, if the format has that aspect.
    pub fn plane_index(&self, aspect: Aspects) -> Option<usize> {
        self.plane_aspects().iter().position(|&candidate| candidate == aspect)
    }

    /// The format of the plane that holds one aspect, if the format has that aspect.
    pub fn aspect_format(&self, aspect: Aspects) -> Option<&'static Self> {
        self.planes().nth(self.plane_index(aspect)?)
    }

    /// The uncompressed format that holds this one's texels: itself unless it is compressed.
    pub fn decoded(&self) -> &'static Self {
        use {Numeric as N, Scheme as S, vk::Format as F};
        let Encoding::Compressed(scheme) = self.encoding else { return Self::row(self.id) };
        Self::row(match (scheme, self.numeric) {
            (S::Bc4 | S::EacR, N::Snorm) => F::R16_SNORM,
            (S::Bc4 | S::EacR, _) => F::R16_UNORM,
            (S::Bc5 | S::EacRg, N::Snorm) => F::R16G16_SNORM,
            (S::Bc5 | S::EacRg, _) => F::R16G16_UNORM,
            (S::Bc6h, _) | (S::Astc, N::Unorm | N::Sfloat) => F::R16G16B16A16_SFLOAT,
            (_, N::Srgb) => F::R8G8B8A8_SRGB,
            _ => F::R8G8B8A8_UNORM,
        })
    }

    /// Whether a [`DecodeMode`](crate::DecodeMode) has any effect on the format.
    pub fn has_decode_modes(&self) -> bool {
        self.encoding == Encoding::Compressed(Scheme::Astc) && self.numeric != Numeric::Srgb
    }

    /// Whether two compatible compressed formats decode a block to the same bits.
    pub fn decodes_like(&self, other: &Self) -> bool {
        match self.encoding {
            Encoding::Compressed(Scheme::Astc) => self.numeric == other.numeric,
            _ => self.numeric.is_signed() == other.numeric.is_signed(),
        }
    }

    /// Whether the format is an uncompressed colour format with one texel in a block.
    pub fn is_plain_color(&self) -> bool {
        let is_plain = matches!(self.encoding, Encoding::Channels(_) | Encoding::SharedExponent);
        is_plain && self.aspects == Aspects::COLOR
    }

    /// Whether a mutable image of this format may be viewed as `other`.
    pub fn is_compatible(&self, other: &Self) -> bool {
        match self.encoding {
            Encoding::Compressed(_) => {
                (self.encoding, self.block_extent) == (other.encoding, other.block_extent)
            }
            _ if self.is_plain_color() && other.is_plain_color() => {
                self.block_size == other.block_size
            }
            _ => self == other,
        }
    }

    /// Whether a texel of `other` can stand for a compressed block of this format.
    pub fn has_block_texel_view(&self, other: &Self) -> bool {
        self.is_compressed() && other.is_plain_color() && self.block_size == other.block_size
    }
}

impl PartialEq for Format {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Format {}

impl Hash for Format {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl fmt::Debug for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.block_extent {
            [.., 1] => self.id.fmt(f),
            // `ash` has no names for these.
            [width, height, depth] => {
                let numeric = format!("{:?}", self.numeric).to_uppercase();
                write!(f, "ASTC_{width}X{height}X{depth}_{numeric}_BLOCK_EXT")
            }
        }
    }
}
