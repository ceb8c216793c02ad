//! The cooperative matrices that are offered.

use ash::vk::{self, ComponentTypeKHR as Type};

use super::limits::SUBGROUP_SIZE;
use super::newer::{
    COMPONENT_BFLOAT16 as BFLOAT16, CooperativeMatrixFlexibleDimensionsPropertiesNV as Flexible,
};

/// M, N and K. Programs take the first, and some divide the subgroup size by its sides.
const SIZES: [[u32; 3]; 2] = [[8, 8, 8], [16, 16, 16]];

/// The types of the factors, of the sum, and whether that saturates.
const TYPES: [(Type, Type, bool); 9] = [
    (Type::FLOAT16, Type::FLOAT32, false),
    (Type::FLOAT16, Type::FLOAT16, false),
    (Type::FLOAT32, Type::FLOAT32, false),
    (BFLOAT16, Type::FLOAT32, false),
    (BFLOAT16, BFLOAT16, false),
    (Type::SINT8, Type::SINT32, false),
    (Type::SINT8, Type::SINT32, true),
    (Type::UINT8, Type::UINT32, false),
    (Type::UINT8, Type::UINT32, true),
];

/// Each product that `OpCooperativeMatrixMulAddKHR` can compute.
pub fn cooperative_matrices() -> Vec<vk::CooperativeMatrixPropertiesKHR<'static>> {
    let of_size = |[m_size, n_size, k_size]: [u32; 3]| {
        TYPES.map(|(factor, sum, saturates)| vk::CooperativeMatrixPropertiesKHR {
            m_size,
            n_size,
            k_size,
            a_type: factor,
            b_type: factor,
            c_type: sum,
            result_type: sum,
            saturating_accumulation: saturates.into(),
            scope: vk::ScopeKHR::SUBGROUP,
            ..Default::default()
        })
    };
    SIZES.map(of_size).concat()
}

/// The same products, with any multiples of the subgroup size for M, N and K.
pub fn flexible_matrices() -> [Flexible; TYPES.len()] {
    TYPES.map(|(factor, sum, saturates)| Flexible {
        granularities: [SUBGROUP_SIZE; 3],
        a_type: factor,
        b_type: factor,
        c_type: sum,
        result_type: sum,
        saturating_accumulation: saturates.into(),
        scope: vk::ScopeKHR::SUBGROUP,
        ..Default::default()
    })
}
