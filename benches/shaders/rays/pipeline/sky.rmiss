#include "../scene.glsl"
#include "../path.glsl"

layout(location = 0) rayPayloadInEXT Path path;

void main() {
    end_path(path, sky(gl_WorldRayDirectionEXT));
}
