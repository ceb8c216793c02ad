#include "../camera.glsl"

void main() {
    expose(gl_LaunchIDEXT.xy, gl_LaunchSizeEXT.xy);
}
