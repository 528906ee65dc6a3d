/* Which samples a triangle covers. */
#include "scene.h"

#define TRIANGLES 600

static const uint32_t sample_counts[] = {1, 2, 4, 8};

/* In 256ths of a pixel. */
struct point {
    int64_t x, y;
};

static int64_t
side(struct point a, struct point b, struct point p)
{
    return (b.x - a.x) * (p.y - a.y) - (b.y - a.y) * (p.x - a.x);
}

/* The top-left rule. */
static bool
covers(const struct point v[3], struct point p)
{
    const int64_t area = side(v[0], v[1], v[2]);
    for (unsigned i = 0; i < 3; i++) {
        const struct point a = v[area > 0 ? i : (i + 1) % 3], b = v[area > 0 ? (i + 1) % 3 : i];
        const bool owns_edge = b.y < a.y || (b.y == a.y && b.x > a.x);
        if (side(a, b, p) < !owns_edge)
            return false;
    }
    return area != 0;
}

/* From under a pixel to far beyond the target, and half of them on a grid that hits samples. */
static void
random_triangle(struct test_random *random, struct point v[3])
{
    const uint32_t kind = test_random_below(random, 40);
    const uint32_t extent = kind == 0 ? 8000 * 256 : 256u << kind % 9;
    const int64_t grid = test_random_below(random, 2) ? ~31 : ~0;
    const int64_t x = test_random_below(random, SIZE_PX * 256);
    const int64_t y = test_random_below(random, SIZE_PX * 256);
    for (unsigned i = 0; i < 3; i++) {
        v[i].x = (x + test_random_below(random, extent) - extent / 2) & grid;
        v[i].y = (y + test_random_below(random, extent) - extent / 2) & grid;
    }
}

static void
add_coverage(float *counts, const struct point v[3], uint32_t samples, VkRect2D scissor)
{
    const int64_t x0 = BW_MAX(BW_MIN(BW_MIN(v[0].x, v[1].x), v[2].x) / 256, 0);
    const int64_t y0 = BW_MAX(BW_MIN(BW_MIN(v[0].y, v[1].y), v[2].y) / 256, 0);
    const int64_t x1 = BW_MIN(BW_MAX(BW_MAX(v[0].x, v[1].x), v[2].x) / 256, SIZE_PX - 1);
    const int64_t y1 = BW_MIN(BW_MAX(BW_MAX(v[0].y, v[1].y), v[2].y) / 256, SIZE_PX - 1);
    for (int64_t y = y0; y <= y1; y++) {
        for (int64_t x = x0; x <= x1; x++) {
            for (uint32_t i = 0; i < samples && scene_contains(scissor, (int)x, (int)y); i++) {
                const VkOffset2D at = scene_sample_location(samples, i);
                const struct point p = {(x * 16 + at.x) * 16, (y * 16 + at.y) * 16};
                counts[(y * SIZE_PX + x) * samples + i] += (float)covers(v, p);
            }
        }
    }
}

TEST_EACH(triangles_cover_exactly_their_samples, sample_counts)
{
    struct kit_device *dev = kit_open();
    const uint32_t samples = sample_counts[_i];
    const VkRect2D scissor = {{3, 5}, {250, 246}};
    const VkCullModeFlags cull = _i % 2 ? VK_CULL_MODE_BACK_BIT : VK_CULL_MODE_NONE;
    struct test_random random = {_i};
    struct kit_buffer *vertices = kit_buffer(dev, sizeof(struct scene_vertex[TRIANGLES][3]), NULL);
    float *expected = kit_alloc(dev, PIXELS * samples * sizeof(float));
    for (unsigned i = 0; i < TRIANGLES; i++) {
        struct point v[3];
        random_triangle(&random, v);
        for (unsigned k = 0; k < 3; k++) {
            ((struct scene_vertex *)vertices->data)[3 * i + k] =
                scene_at((double)v[k].x / 256, (double)v[k].y / 256, 0.5, 1);
        }
        if (!cull || side(v[0], v[1], v[2]) < 0)
            add_coverage(expected, v, samples, scissor);
    }

    struct kit_image *target = scene_target(dev, VK_FORMAT_R32_SFLOAT, samples);
    kit_draw(dev, SCENE_VERTICES(vertices), .vertex = scene_vertex_shader,
             .fragment = scene_flat_shader, .colors = {target}, .blend = {SCENE_ADD},
             .scissor = &scissor, .rasterization = {.cullMode = cull});
    expect_floats(scene_read_samples(dev, target), expected, PIXELS * samples, 0);
}

#define CELLS 12

/* A closed, crumpled box around the eye. Its sides pass the near plane and the guard band. */
static void
build_box(struct scene_vertex *vertices, uint32_t *indices, struct test_random *random)
{
    const uint32_t n = CELLS + 1;
    for (uint32_t i = 0; i < n * n * n; i++) {
        const uint32_t cell[3] = {i % n, i / n % n, i / n / n};
        float p[3];
        for (unsigned axis = 0; axis < 3; axis++)
            p[axis] = (float)cell[axis] - CELLS / 2.0f + test_random_float(random, -0.2f, 0.2f);
        vertices[i] = (struct scene_vertex){{p[0] * 0.02f, p[1] * 0.02f, p[2] - 1e-4f, p[2]}, {1}};
    }
    const uint32_t steps[3] = {1, n, n * n};
    for (uint32_t face = 0; face < 6; face++) {
        const uint32_t u = steps[(face + 1) % 3], v = steps[(face + 2) % 3];
        for (uint32_t i = 0; i < CELLS * CELLS; i++, indices += 6) {
            const uint32_t at = face / 3 * CELLS * steps[face % 3] + i % CELLS * u + i / CELLS * v;
            memcpy(indices, (uint32_t[]){at, at + u, at + v, at + v, at + u, at + u + v}, 24);
        }
    }
}

TEST(a_clipped_mesh_is_watertight)
{
    struct kit_device *dev = kit_open();
    struct test_random random = {7};
    struct kit_buffer *vertices =
        kit_buffer(dev, sizeof(struct scene_vertex[CELLS + 1][CELLS + 1][CELLS + 1]), NULL);
    struct kit_buffer *indices = kit_buffer(dev, sizeof(uint32_t[6][CELLS][CELLS][6]), NULL);
    for (uint32_t samples = 1; samples <= 4; samples *= 4) {
        struct kit_image *target = scene_target(dev, VK_FORMAT_R32_SFLOAT, samples);
        build_box(vertices->data, indices->u32, &random);
        kit_draw(dev, SCENE_VERTICES(vertices), .indices = indices, .vertex = scene_vertex_shader,
                 .fragment = scene_flat_shader, .colors = {target}, .blend = {SCENE_ADD});
        const float *counts = scene_read_samples(dev, target);
        for (size_t i = 0; i < PIXELS * samples; i++)
            expect(counts[i] == 1, "sample %zu is covered %g times", i, counts[i]);
    }
}

TEST(clip_and_cull_distances_remove_what_they_should)
{
    struct kit_device *dev = kit_open();
    struct scene_vertex vertices[12];
    const VkRect2D whole = {{0, 0}, {SIZE_PX, SIZE_PX}};
    scene_rect(scene_rect(vertices, whole, 0.5, 1), whole, 0.5, -2);
    struct kit_image *target = scene_target(dev, VK_FORMAT_R32_SFLOAT, 1);
    kit_draw(dev, SCENE_VERTICES(kit_buffer(dev, sizeof(vertices), vertices)), .colors = {target},
             .blend = {SCENE_ADD}, .fragment = R"(
        layout(location = 0) out float count;
        void main() { count = 1; })",
             .vertex = R"(
        layout(location = 0) in vec4 position;
        layout(location = 1) in vec4 color;
        out float gl_ClipDistance[2], gl_CullDistance[1];
        void main() {
            gl_Position = position;
            gl_ClipDistance[0] = position.x + 0.5;
            gl_ClipDistance[1] = 0.25 - position.y;
            gl_CullDistance[0] = color.r;
        })");
    const float *counts = scene_read_samples(dev, target);
    for (size_t i = 0; i < PIXELS; i++) {
        const bool inside = i % SIZE_PX >= SIZE_PX / 4 && i / SIZE_PX < SIZE_PX * 5 / 8;
        expect(counts[i] == (float)inside, "pixel %zu is covered %g times", i, counts[i]);
    }
}

TEST(a_flipped_viewport_confines_its_triangles)
{
    struct kit_device *dev = kit_open();
    struct kit_image *target = scene_target(dev, VK_FORMAT_R32_SFLOAT, 1);
    kit_draw(dev, .colors = {target}, .viewport = {31, 200, 100, -64, 0, 1}, .fragment = R"(
        layout(location = 0) in vec2 uv;
        layout(location = 0) out float v;
        void main() { v = uv.y; })");
    const float *values = scene_read_samples(dev, target);
    for (int32_t i = 0; i < (int32_t)PIXELS; i++) {
        const int32_t x = i % SIZE_PX, y = i / SIZE_PX;
        const bool inside = scene_contains((VkRect2D){{31, 136}, {100, 64}}, x, y);
        expect(fabs(values[i] - (inside ? (199.5 - y) / 64 : 0)) < 1e-5, "%d, %d is %g", x, y,
               values[i]);
    }
}
