// kind=draw floats=16384 instances=3000 texture=1 allow=0.02
// Long strips that pass the camera, so that every triangle is clipped.
#include "common.glsl"
VARYING(0) vec2 uv;
VARYING(1) float shade;
#ifdef VERTEX
void main() {
    int i = gl_InstanceIndex;
    float angle = a[i] * 6.283 + grid.x * 0.008, radius = 1.0 + b[i] * 4.0, z = mix(-3.0, 10.0 + a[i + 4000] * 30.0, grid.y);
    uv = vec2(angle * 0.3, z * 0.02);
    shade = 1.1 - radius * 0.15;
    gl_Position = project(vec3(cos(angle) * radius, sin(angle) * radius, z));
}
#else
void main() { color = vec4(texture(tex, uv).rgb * shade, 1); }
#endif
