#version 460
#pragma use_vulkan_memory_model
#extension GL_KHR_memory_scope_semantics : require
#extension GL_EXT_shader_explicit_arithmetic_types : require
#extension GL_EXT_spirv_intrinsics : require

// The components of a matrix. The shader must use the scalar type too.
#define U8 8
#define U32 32
#define I8 108
#define I32 132
#define F16 216
#define F32 232

// Its part in a product, and its order in memory.
#define LEFT 0
#define RIGHT 1
#define SUM 2
#define ROW_MAJOR 0
#define COLUMN_MAJOR 1

#define matrix(component, size, part) spirv_type( \
    extensions = ["SPV_KHR_cooperative_matrix"], capabilities = [6022], id = 4456, \
    component, uint(gl_ScopeSubgroup), uint(size), uint(size), uint(part))

// Each declares a function of the given name, for some types of matrices.
#define declare_splat(name, M, scalar) spirv_instruction(id = 80) M name(scalar value)
#define declare_load(name, M, scalar) \
    spirv_instruction(id = 4457) M name(spirv_by_reference scalar first, int order, uint stride)
#define declare_store(name, M, scalar) \
    spirv_instruction(id = 4458) void name(spirv_by_reference scalar first, M m, int order, uint stride)
#define declare_multiply_add(name, A, B, C) \
    spirv_instruction(id = 4459) C name(A a, B b, C c, spirv_literal uint flags)
#line 1
