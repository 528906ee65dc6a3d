#include "graphics/common.h"

static const char index_vertex[] = R"(
    layout(location = 0) out int index;
    void main() { index = gl_VertexIndex; })";

/* Each patch takes its levels from a buffer. */
static const char levels_control[] = R"(
    layout(vertices = 1) out;
    layout(binding = 0) readonly buffer Levels { float levels[][6]; };
    void main() {
        for (int i = 0; i < 4; i++)
            gl_TessLevelOuter[i] = levels[gl_PrimitiveID][i];
        for (int i = 0; i < 2; i++)
            gl_TessLevelInner[i] = levels[gl_PrimitiveID][4 + i];
    })";

struct point {
    float u, v, w, patch;
};

static struct capture
tessellate(struct kit_device *dev, const char *modes, const float *levels, uint32_t patch_count)
{
    const struct kit_buffer *buffer = kit_buffer(dev, patch_count * sizeof(float[6]), levels);
    struct capture capture;
    draw_and_capture(dev,
                     (struct kit_draw){.vertex = "void main() {}",
                                       .tess_control = levels_control,
                                       .patch_size = 1,
                                       .count = patch_count,
                                       .bindings = {KIT_STORAGE(buffer)},
                                       .tess_eval = kit_format(dev, R"(
            layout(%s) in;
            layout(location = 0, xfb_offset = 0) out vec4 point;
            void main() { point = vec4(gl_TessCoord, gl_PrimitiveID); gl_PointSize = 1; })",
                                                               modes)},
                     patch_count * sizeof(struct point[3 * 2 * 64 * 64]), &capture, 1);
    return capture;
}

static const struct {
    const char *modes;
    double area; /* signed */
} domains[] = {
    {"triangles, equal_spacing, cw", 0.5},
    {"triangles, fractional_odd_spacing, ccw", -0.5},
    {"triangles, fractional_even_spacing, cw", 0.5},
    {"quads, equal_spacing, ccw", -1},
    {"quads, fractional_odd_spacing, cw", 1},
    {"quads, fractional_even_spacing, ccw", -1},
};

/* Triangles that all turn one way, and whose areas add up to the domain's, cover it once. */
TEST(triangles_cover_the_domain)
{
    enum {
        PATCHES = 40
    };
    struct kit_device *dev = kit_open(.extensions = {XFB_EXTENSION});
    struct test_random random = {7};
    float levels[PATCHES][6];
    for (unsigned patch = 0; patch < PATCHES; patch++) {
        for (unsigned i = 0; i < 6; i++)
            levels[patch][i] =
                test_random_float(&random, 0.01f, 0.5f + 0.05f * (float)(patch * patch));
    }

    for (size_t i = 0; i < BW_ARRAY_SIZE(domains); i++) {
        const struct capture capture = tessellate(dev, domains[i].modes, levels[0], PATCHES);
        double areas[PATCHES] = {0};
        float last_patch = 0;
        for (uint64_t triangle = 0; triangle < capture.written; triangle++) {
            const struct point *p = (const struct point *)capture.buffer->data + 3 * triangle;
            const double area = (((double)p[1].u - p[0].u) * ((double)p[2].v - p[0].v) -
                                 ((double)p[2].u - p[0].u) * ((double)p[1].v - p[0].v)) /
                                2;
            expect(area / domains[i].area > -1e-8, "%s: a triangle turns back", domains[i].modes);
            expect(p->patch >= last_patch && p->patch < PATCHES, "patch %g is out of order",
                   p->patch);
            expect(1 - (1 - p->u) == p->u, "1 - %a is not exact", p->u);
            expect(fabs(domains[i].area) < 1 ? p->u + p->v + p->w == 1 : p->w == 0, "w is %a",
                   p->w);
            areas[(int)p->patch] += area;
            last_patch = p->patch;
        }
        for (unsigned patch = 0; patch < PATCHES; patch++)
            expect(fabs(areas[patch] - domains[i].area) < 1e-6, "%s: patch %u has the area %g",
                   domains[i].modes, patch, areas[patch]);
    }
}

static const struct {
    const char *modes;
    float levels[6];
    uint64_t primitives;
} counts[] = {
    {"triangles", {1, 1, 1, 0, 1, 9}, 1},
    {"triangles", {2, 1, 1, 0, 1, 0}, 4},
    {"triangles", {3, 3, 3, 0, 3, 0}, 13},
    {"triangles", {3, 0, 3, 3, 3, 3}, 0},
    {"quads", {1, 1, 1, 1, -5, NAN}, 2},
    {"quads", {4, 4, 4, NAN, 4, 4}, 0},
    {"quads", {INFINITY, 99, 64, 1e30f, 64, INFINITY}, 8192},
    {"quads, point_mode", {1, 2, 3, 4, 3, 5}, 10 + 8},
    {"isolines, fractional_odd_spacing", {3.5f, 3.5f, 0, 0, 0, 0}, 20},
};

TEST(levels_give_the_specified_counts)
{
    struct kit_device *dev = kit_open(.extensions = {XFB_EXTENSION});
    for (size_t i = 0; i < BW_ARRAY_SIZE(counts); i++) {
        const struct capture capture = tessellate(dev, counts[i].modes, counts[i].levels, 1);
        expect(capture.written == counts[i].primitives, "row %zu makes %u primitives", i,
               (unsigned)capture.written);
    }
}

/* Swapping u and v mirrors the domain, and maps every triangle's centre onto another's. */
TEST(an_evenly_divided_triangle_is_symmetric)
{
    struct kit_device *dev = kit_open(.extensions = {XFB_EXTENSION});
    const struct capture capture = tessellate(dev, "triangles", (float[]){8, 8, 8, 0, 8, 0}, 1);
    const struct point(*triangles)[3] = capture.buffer->data;
    ck_assert_uint_eq(capture.written, 96);
    for (size_t i = 0; i < capture.written; i++) {
        float nearest = 1;
        for (size_t j = 0; j < capture.written; j++) {
            const struct point *p = triangles[i], *q = triangles[j];
            nearest = fminf(nearest, hypotf(p[0].u + p[1].u + p[2].u - q[0].v - q[1].v - q[2].v,
                                            p[0].v + p[1].v + p[2].v - q[0].u - q[1].u - q[2].u));
        }
        expect(nearest < 1e-5f, "triangle %zu has no mirror image", i);
    }
}

static const uint32_t patch_sizes[] = {3, 16, 17, 32};

/* Every invocation reads what another wrote before a barrier, twice over. */
TEST_EACH(control_invocations_meet_at_barriers, patch_sizes)
{
    enum {
        PATCHES = 37
    };
    const uint32_t size = patch_sizes[_i];
    struct kit_device *dev = kit_open(.extensions = {XFB_EXTENSION});
    struct capture capture;
    draw_and_capture(dev,
                     (struct kit_draw){.vertex = index_vertex,
                                       .patch_size = 5,
                                       .count = 5 * PATCHES,
                                       .tess_control = kit_format(dev, R"(
            const int size = %u;
            layout(vertices = size) out;
            layout(location = 0) in int index[];
            layout(location = 0) out int values[][2];
            layout(location = 2) patch out int last;
            void main() {
                int own = index[gl_InvocationID %% gl_PatchVerticesIn] * 100 + gl_InvocationID;
                values[gl_InvocationID][gl_PrimitiveID & 1] = own;
                barrier();
                int other = values[size - 1 - gl_InvocationID][gl_PrimitiveID & 1];
                barrier();
                values[gl_InvocationID][0] = other - own;
                if (gl_InvocationID == size - 1)
                    last = own;
                gl_TessLevelOuter[0] = 1;
                gl_TessLevelOuter[1] = 32;
            })",
                                                                  size),
                                       .tess_eval = R"(
            layout(isolines, point_mode) in;
            layout(location = 0) in int values[][2];
            layout(location = 2) patch in int last;
            layout(location = 0, xfb_offset = 0) out ivec4 result;
            void main() {
                int vertex = int(round(gl_TessCoord.x * 32)) % gl_PatchVerticesIn;
                gl_PointSize = 1;
                result = ivec4(gl_PrimitiveID, vertex, values[vertex][0], last);
            })"},
                     1 << 16, &capture, 1);

    ck_assert_uint_eq(capture.written, 33ull * PATCHES);
    for (size_t i = 0; i < capture.written; i++) {
        const uint32_t *result = capture.buffer->u32 + 4 * i;
        const uint32_t patch = i / 33, own = result[1], other = size - 1 - own;
        const uint32_t expected[4] = {patch, own % size, (other % 5 - own % 5) * 100 + other - own,
                                      (5 * patch + (size - 1) % 5) * 100 + size - 1};
        expect_words(result, expected, 4);
    }
}

TEST(a_tessellated_quad_fills_the_target)
{
    struct kit_device *dev = kit_open();
    struct kit_image *target = kit_image(dev, VK_FORMAT_R32_UINT, 33, 21);
    const float levels[2][6] = {{0}, {3.3f, 7, 11.5f, 2, 9.1f, 5}};
    const struct kit_buffer *buffer = kit_buffer(dev, sizeof(levels), levels);
    kit_draw(dev, .colors = {target}, .vertex = "void main() {}", .tess_control = levels_control,
             .patch_size = 1, .count = 2, .bindings = {KIT_STORAGE(buffer)},
             .rasterization = {.cullMode = VK_CULL_MODE_BACK_BIT}, .tess_eval = R"(
        layout(quads, fractional_odd_spacing, ccw) in;
        void main() { gl_Position = vec4(gl_TessCoord.xy * 2 - 1, 0, 1); })",
             .fragment = R"(
        layout(location = 0) out uint id;
        void main() { id = 10 + gl_PrimitiveID; })");

    const uint32_t *pixels = kit_image_read(dev, target);
    for (unsigned i = 0; i < 33 * 21; i++)
        expect(pixels[i] == 11, "pixel %u is %u", i, pixels[i]);
}

TEST(a_lone_tessellation_shader_is_refused)
{
    struct kit_device *dev = kit_open(.no_validation = true, .capture_messages = true);
    kit_graphics_pipeline(dev, &(struct kit_draw){.tess_eval = "layout(quads) in; void main() {}",
                                                  .expected = VK_ERROR_UNKNOWN});
    expect_contains(kit_take_messages(dev), "both tessellation shaders");
}
