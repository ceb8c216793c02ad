// Turns a pixel into a ray, and stores the colour that `render` finds along it.

layout(binding = 1, rgba8) writeonly uniform image2D picture;
layout(push_constant) uniform Camera { vec3 eye, forward, right, down; };

void expose(uvec2 pixel, uvec2 size) {
    vec2 film = (2 * vec2(pixel) + 1 - vec2(size)) / size.y;
    Ray ray = Ray(eye, normalize(forward + film.x * right + film.y * down));
    imageStore(picture, ivec2(pixel), vec4(render(ray, pixel.y * size.x + pixel.x), 1));
}
