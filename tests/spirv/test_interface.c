/* Values of every shape pass from stage to stage. */
#include "support/test.h"

#define VARYINGS(direction, name)                                  \
    "struct Pair { f16vec2 halves; int16_t small; };"              \
    "layout(location = 0) " direction " Data {"                    \
    "    flat dvec3 wide; flat Pair pairs[2]; mat2 m; } " name ";" \
    "layout(location = 9, component = 2) " direction " float lone"

static const char vertex[] = VARYINGS("out", "data") R"(;
    void main() {
        gl_Position = vec4(gl_VertexIndex == 1 ? 3 : -1, gl_VertexIndex == 2 ? 3 : -1, 0, 1);
        data.wide = dvec3(1, 2, 3) + 1e-10lf;
        for (int i = gl_InstanceIndex; i < 2; i++)
            data.pairs[i] = Pair(f16vec2(i, 0.5 + i), int16_t(-7 - i));
        data.m = mat2(1, 2, 3, 4);
        lone = 9;
    })";

static const char fragment[] = VARYINGS("in", "data") R"(;
    layout(location = 0) out vec4 color;
    void main() {
        int i = int(gl_FragCoord.x);
        color = vec4((data.wide[i + 1] - (i + 2)) * 1e10, data.pairs[i].halves.y + data.pairs[i].small,
                     data.m[i][1 - i], lone);
    })";

static const char geometry[] = VARYINGS("in", "from[]") R"([];
    layout(triangles) in;
    layout(triangle_strip, max_vertices = 3) out;
    layout(location = 0) out Data { flat dvec3 wide; flat Pair pairs[2]; mat2 m; } data;
    layout(location = 9, component = 2) out float doubled;
    void main() {
        /* Each vertex is emitted above the stores that make it. */
        for (int v = gl_PrimitiveIDIn; v <= 3; v++) {
            if (v > 0)
                EmitVertex();
            gl_Position = gl_in[v % 3].gl_Position;
            data.wide = from[v % 3].wide;
            for (int i = gl_PrimitiveIDIn; i < 2; i++)
                data.pairs[i] = from[v % 3].pairs[i];
            data.m = from[v % 3].m;
            doubled = 2 * lone[v % 3];
        }
    })";

TEST_LOOP(varyings_keep_their_width_and_take_varying_indices, 2)
{
    struct kit_device *dev = kit_open();
    struct kit_image *target = kit_image(dev, VK_FORMAT_R32G32B32A32_SFLOAT, 2, 1);
    kit_draw(dev, .vertex = vertex, .geometry = _i ? geometry : NULL, .fragment = fragment,
             .colors = {target});
    const float lone = _i ? 18 : 9;
    expect_floats(kit_image_read(dev, target), (float[]){1, -6.5f, 2, lone, 1, -6.5f, 3, lone}, 8,
                  1e-4);
}
