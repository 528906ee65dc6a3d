// kind=draw allow=0.01
// A long fragment shader whose loops end at different times in neighbouring pixels.
#include "common.glsl"
VARYING(0) vec2 screen;
#ifdef VERTEX
void main() {
    screen = (grid * 2.0 - 1.0) * vec2(0.889, -0.5);
    gl_Position = vec4(grid * 2.0 - 1.0, 0.5, 1);
}
#else
float scene(vec3 p) {
    vec3 cell = vec3(mod(p.x, 3.0) - 1.5, p.y, mod(p.z, 3.0) - 1.5);
    float box = length(max(abs(cell) - 0.55, 0.0)) - 0.1;
    return min(p.y + 0.7, max(box, 0.8 - length(cell)));
}
// The distance to the first surface, or a negative number.
float march(vec3 from, vec3 direction, float limit) {
    float t = 0.02;
    for (int i = 0; i < 48 && t < limit; i++) {
        float d = scene(from + direction * t);
        if (d < 0.002 * t) return t;
        t += d;
    }
    return -1.0;
}
void main() {
    vec3 eye = vec3(0.2, 1.6, 0), ray = normalize(vec3(screen.x, screen.y - 0.25, 1)), sun = vec3(0.6, 0.64, -0.48);
    vec3 sky = vec3(0.6, 0.75, 0.9) - ray.y * 0.5, shade = sky;
    float t = march(eye, ray, 25.0);
    if (t > 0.0) {
        vec3 p = eye + ray * t;
        vec2 e = vec2(0.01, 0);
        vec3 n = normalize(vec3(scene(p + e.xyy), scene(p + e.yxy), scene(p + e.yyx)) - scene(p));
        float light = max(dot(n, sun), 0.0);
        if (light > 0.0 && march(p + n * 0.03, sun, 3.0) > 0.0) light = 0.0;
        shade = mix(sky, (p.y < -0.65 ? vec3(0.4, 0.5, 0.3) : vec3(0.9, 0.5, 0.3)) * (0.2 + light), exp(-0.006 * t * t));
    }
    color = vec4(sqrt(shade), 1);
}
#endif
