#version 450
// Corners of panels and glyphs, in pixels.
layout(location = 0) in vec2 position;
layout(location = 1) in vec2 uv;
layout(location = 2) in vec4 tint;
layout(location = 0) out vec2 atlas_uv;
layout(location = 1) out vec4 corner_tint;
layout(push_constant) uniform Screen { vec2 size; };

void main() {
    atlas_uv = uv;
    corner_tint = tint;
    gl_Position = vec4(2 * position / size - 1, 0, 1);
}
