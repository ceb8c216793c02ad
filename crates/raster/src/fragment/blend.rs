//! Blend equations and logic operations.

use ash::vk::{BlendFactor, BlendOp, LogicOp};
use tuff_ir::Val;

use super::key::Equation;

/// R, G, B and A.
pub(super) type Color<'b> = [Val<'b>; 4];

/// The index of alpha.
pub(super) const ALPHA: usize = 3;

/// All that a blend equation can refer to.
pub(super) struct Operands<'b> {
    pub source: Color<'b>,
    pub second_source: Color<'b>,
    pub destination: Color<'b>,
    pub constant: Color<'b>,
    /// The result is this many times the blended colour.
    pub scale: f32,
    /// The destination times `scale`.
    pub scaled_destination: Color<'b>,
}

impl<'b> Operands<'b> {
    /// One component of the blended colour.
    pub fn blend(&self, equation: Equation, component: usize) -> Val<'b> {
        let (source, destination) = (self.source[component], self.scaled_destination[component]);
        let (source, destination) = match equation.op {
            BlendOp::MIN => return (source * self.scale).min(destination),
            BlendOp::MAX => return (source * self.scale).max(destination),
            BlendOp::SUBTRACT => (source, -destination),
            BlendOp::REVERSE_SUBTRACT => (-source, destination),
            _ => (source, destination),
        };
        // A factor of zero takes its term away, even if that is infinite or not a number.
        let factor = |factor| (factor != BlendFactor::ZERO).then(|| self.factor(factor, component));
        let from_source = factor(equation.source).map(|factor| source * (factor * self.scale));
        match (from_source, factor(equation.destination)) {
            (Some(term), Some(factor)) => destination.mul_add(factor, term),
            (None, Some(factor)) => destination * factor,
            (term, None) => term.unwrap_or(source.like(0)),
        }
    }

    fn factor(&self, factor: BlendFactor, component: usize) -> Val<'b> {
        match factor {
            BlendFactor::SRC_COLOR => self.source[component],
            BlendFactor::ONE_MINUS_SRC_COLOR => 1.0 - self.source[component],
            BlendFactor::DST_COLOR => self.destination[component],
            BlendFactor::ONE_MINUS_DST_COLOR => 1.0 - self.destination[component],
            BlendFactor::SRC_ALPHA => self.source[ALPHA],
            BlendFactor::ONE_MINUS_SRC_ALPHA => 1.0 - self.source[ALPHA],
            BlendFactor::DST_ALPHA => self.destination[ALPHA],
            BlendFactor::ONE_MINUS_DST_ALPHA => 1.0 - self.destination[ALPHA],
            BlendFactor::CONSTANT_COLOR => self.constant[component],
            BlendFactor::ONE_MINUS_CONSTANT_COLOR => 1.0 - self.constant[component],
            BlendFactor::CONSTANT_ALPHA => self.constant[ALPHA],
            BlendFactor::ONE_MINUS_CONSTANT_ALPHA => 1.0 - self.constant[ALPHA],
            BlendFactor::SRC1_COLOR => self.second_source[component],
            BlendFactor::ONE_MINUS_SRC1_COLOR => 1.0 - self.second_source[component],
            BlendFactor::SRC1_ALPHA => self.second_source[ALPHA],
            BlendFactor::ONE_MINUS_SRC1_ALPHA => 1.0 - self.second_source[ALPHA],
            BlendFactor::SRC_ALPHA_SATURATE if component != ALPHA => {
                self.source[ALPHA].min(1.0 - self.destination[ALPHA])
            }
            _ => self.source[ALPHA].like(1),
        }
    }
}

/// Combines two words of texels. The operation's number is its truth table.
pub(super) fn logic_op<'b>(op: LogicOp, source: Val<'b>, destination: Val<'b>) -> Val<'b> {
    let cases = [
        source & destination,
        source & !destination,
        !source & destination,
        !(source | destination),
    ];
    let wanted = cases.into_iter().enumerate().filter(|(bit, _)| op.as_raw() >> bit & 1 != 0);
    wanted.fold(source.like(0), |result, (_, case)| result | case)
}
