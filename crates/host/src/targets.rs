//! What `TUFF_WATCH` and `TUFF_TRACE` name: `OBJECT:NUMBERS`, and perhaps `@MORE`.

use std::fmt::{self, Display, Formatter};

/// An object of the application's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ObjectName(String);

impl ObjectName {
    /// Whether it is an object's debug name in any letter case, or its kind and number, as in `image#3`.
    pub fn is(&self, debug_name: &str, kind: &str, number: u64) -> bool {
        let numbered =
            self.0.split_once('#').map(|(kind, digits)| (kind.trim(), digits.trim().parse()));
        debug_name.trim().to_lowercase() == self.0 || numbered == Some((kind, Ok(number)))
    }
}

impl Display for ObjectName {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", self.0)
    }
}

/// The parts of a lower-case value. The object's name may have any characters.
fn split(value: &str) -> Option<(ObjectName, Vec<u64>, Option<&str>)> {
    let (name, rest) = value.rsplit_once(':').filter(|(name, _)| !name.trim().is_empty())?;
    let (numbers, more) = rest.split_once('@').map_or((rest, None), |(a, b)| (a, Some(b.trim())));
    let number = |digits: &str| match digits.trim().strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).ok(),
        None => digits.trim().parse().ok(),
    };
    let numbers = numbers.split(',').map(number).collect::<Option<Vec<_>>>()?;
    (numbers.len() <= 3).then(|| (ObjectName(name.trim().into()), numbers, more))
}

fn coordinates(numbers: &[u64]) -> Option<[u32; 3]> {
    let [x, y, z] =
        [0, 1, 2].map(|axis| numbers.get(axis).map_or(Some(0), |&it| it.try_into().ok()));
    Some([x?, y?, z?])
}

/// A texel of an image, or a word of a buffer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WatchTarget {
    /// The image or the buffer.
    pub object: ObjectName,
    /// x, y, and the slice or layer.
    pub texel: [u32; 3],
    /// The mip level.
    pub mip: u32,
    /// The offset in a buffer, unless there are more numbers than that.
    pub offset: Option<u64>,
}

impl WatchTarget {
    pub(crate) const FORM: &str =
        "BUFFER:OFFSET or IMAGE:X,Y[,Z][@MIP], as in fog:4,5,6 or image#2:0,0@1";

    pub(crate) fn parse(value: &str) -> Option<Self> {
        let (object, numbers, mip) = split(value)?;
        let offset = numbers.first().copied().filter(|_| numbers.len() == 1 && mip.is_none());
        let mip = mip.map_or(Some(0), |mip| mip.parse().ok())?;
        Some(Self { object, texel: coordinates(&numbers)?, mip, offset })
    }
}

/// One invocation of a pipeline.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TraceTarget {
    /// The pipeline.
    pub pipeline: ObjectName,
    /// The invocation's three numbers, as reports give them.
    pub invocation: [u32; 3],
    /// One of [`Self::STAGES`], unless it is the compute, the fragment or any ray tracing stage.
    pub stage: Option<&'static str>,
}

impl TraceTarget {
    pub(crate) const FORM: &str = "PIPELINE:X[,Y[,Z]][@STAGE], as in blur:4,5 or pipeline#2:7@vertex; \
        the stages are vertex, control, evaluation, geometry, task, mesh and fragment";
    /// The stages that can be named.
    pub const STAGES: [&str; 7] =
        ["vertex", "control", "evaluation", "geometry", "task", "mesh", "fragment"];

    pub(crate) fn parse(value: &str) -> Option<Self> {
        let (pipeline, numbers, stage) = split(value)?;
        let known = |name| Self::STAGES.into_iter().find(|&stage| stage == name);
        let stage = stage.map_or(Some(None), |name| known(name).map(Some))?;
        Some(Self { pipeline, invocation: coordinates(&numbers)?, stage })
    }
}

#[cfg(test)]
mod tests {
    use super::{TraceTarget, WatchTarget};

    #[test]
    fn a_name_may_have_any_characters() {
        let target = WatchTarget::parse("pass: a@b,c : 1, 0x10 @ 2").unwrap();
        assert_eq!((target.texel, target.mip, target.offset), ([1, 16, 0], 2, None));
        assert!(
            target.object.is("Pass: A@b,c", "image", 1) && !target.object.is("pass", "image", 1)
        );
    }

    #[test]
    fn a_number_names_one_kind_of_object() {
        let target = TraceTarget::parse("pipeline #3:7@vertex").unwrap();
        assert_eq!((target.invocation, target.stage), ([7, 0, 0], Some("vertex")));
        let names = |kind, number| target.pipeline.is("", kind, number);
        assert!(names("pipeline", 3) && !names("pipeline", 4) && !names("image", 3));
    }
}
