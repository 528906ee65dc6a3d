/* Fragment inputs, and what shaders do to coverage. */
#include "scene.h"

static const char inputs_vertex_shader[] = R"(
    layout(location = 0) in vec4 position;
    layout(location = 1) in vec4 color;
    layout(location = 0) out vec3 outputs[3];
    void main() { gl_Position = position; outputs[0] = outputs[1] = outputs[2] = color.rgb; })";

/* The weights of three screen points that give a fourth. */
static void
screen_weights(const struct scene_vertex v[3], double x_px, double y_px, double weights[3])
{
    double x[3], y[3], sum = 0;
    for (unsigned i = 0; i < 3; i++) {
        x[i] = (v[i].position[0] / v[i].position[3] + 1) * SIZE_PX / 2 - x_px;
        y[i] = (v[i].position[1] / v[i].position[3] + 1) * SIZE_PX / 2 - y_px;
    }
    for (unsigned i = 0; i < 3; i++) {
        weights[i] = x[(i + 1) % 3] * y[(i + 2) % 3] - x[(i + 2) % 3] * y[(i + 1) % 3];
        sum += weights[i];
    }
    for (unsigned i = 0; i < 3; i++)
        weights[i] /= sum;
}

/* A small triangle, a large one, and one that the near plane and the guard band both cut. */
static const struct scene_vertex triangles[][3] = {
    {{{-0.25f, -0.25f, 0.5f, 1}, {1}}, {{0.5f, -0.5f, 1, 2}, {3}}, {{0, 1, 1, 4}, {7}}},
    {{{-1, -1, 0.5f, 1}, {1}}, {{6, -2, 1, 2}, {3}}, {{-4, 12, 1, 4}, {7}}},
    {{{-1, -1, -0.001f, 1}, {1}}, {{400, -2, 1, 2}, {3}}, {{-4, 12, 1, 4}, {7}}},
};

TEST(inputs_follow_their_interpolation_mode)
{
    struct kit_device *dev = kit_open();
    struct kit_image *target = scene_target(dev, VK_FORMAT_R32G32B32A32_SFLOAT, 1);
    for (unsigned t = 0; t < BW_ARRAY_SIZE(triangles); t++) {
        const struct scene_vertex *v = triangles[t];
        kit_draw(dev, SCENE_VERTICES(kit_buffer(dev, sizeof(triangles[t]), v)), .colors = {target},
                 .vertex = inputs_vertex_shader, .fragment = R"(
            layout(location = 0) in vec3 perspective;
            layout(location = 1) noperspective in vec3 linear;
            layout(location = 2) flat in vec3 constant;
            layout(location = 0) out vec4 color;
            void main() { color = vec4(perspective.r, linear.r, constant.r, gl_FragCoord.w); })");
        const float(*pixels)[4] = kit_image_read(dev, target);
        unsigned covered = 0;
        for (unsigned i = 0; i < PIXELS; i++) {
            const unsigned x = i % SIZE_PX, y = i / SIZE_PX;
            double weights[3], over_w = 0, linear = 0, inverse_w = 0;
            if (pixels[i][2] == 0)
                continue;
            screen_weights(v, x + 0.5, y + 0.5, weights);
            for (unsigned k = 0; k < 3; k++) {
                linear += weights[k] * v[k].color[0];
                over_w += weights[k] * v[k].color[0] / v[k].position[3];
                inverse_w += weights[k] / v[k].position[3];
            }
            const double expected[4] = {over_w / inverse_w, linear, 1, inverse_w};
            for (unsigned c = 0; c < 4; c++)
                expect(fabs(pixels[i][c] - expected[c]) < 1e-3, "%u: %u, %u has %g for %g", t, x, y,
                       pixels[i][c], expected[c]);
            covered++;
        }
        ck_assert_uint_gt(covered, 1000);
    }
}

TEST(sample_shading_runs_at_each_sample)
{
    struct kit_device *dev = kit_open();
    for (uint32_t samples = 2; samples <= 8; samples *= 2) {
        struct kit_image *target = scene_target(dev, VK_FORMAT_R32_SFLOAT, samples);
        kit_draw(dev, .colors = {target}, .fragment = R"(
            layout(location = 0) sample in vec2 uv;
            layout(location = 0) out float value;
            void main() { value = uv.x * 256 + gl_SamplePosition.y * 16 + gl_SampleID + gl_SampleMaskIn[0]; })");
        const float *values = scene_read_samples(dev, target);
        for (uint32_t i = 0; i < PIXELS * samples; i++) {
            const uint32_t sample = i % samples, x = i / samples % SIZE_PX;
            const VkOffset2D at = scene_sample_location(samples, sample);
            const double expected = x + at.x / 16.0 + at.y + sample + (1u << sample);
            expect(fabs(values[i] - expected) < 1e-3, "sample %u is %g, not %g", i, values[i],
                   expected);
        }
    }
}

TEST(centroid_inputs_stay_inside_the_triangle)
{
    struct kit_device *dev = kit_open();
    const struct scene_vertex vertices[] = {scene_at(10, 10, 0, 1), scene_at(200, 31, 0, 1),
                                            scene_at(90, 25, 0, 2)};
    struct kit_image *target = scene_target(dev, VK_FORMAT_R32_SFLOAT, 4);
    kit_draw(dev, SCENE_VERTICES(kit_buffer(dev, sizeof(vertices), vertices)), .colors = {target},
             .vertex = scene_vertex_shader, .fragment = R"(
        layout(location = 0) centroid in vec4 inside;
        layout(location = 1) in vec4 at_centre;
        layout(location = 0) out float value;
        void main() { value = inside.r < 0.9999 ? -1 : at_centre.r < 0.99 ? 2 : 1; })");
    const float *values = scene_read_samples(dev, target);
    unsigned moved = 0;
    for (size_t i = 0; i < PIXELS * 4; i++) {
        expect(values[i] >= 0, "sample %zu was interpolated outside", i);
        moved += values[i] == 2;
    }
    ck_assert_uint_gt(moved, 20);
}

TEST(sample_masks_and_alpha_limit_coverage)
{
    struct kit_device *dev = kit_open();
    struct kit_image *target = scene_target(dev, VK_FORMAT_R32_SFLOAT, 8);
    const VkSampleMask state_mask = 0xfd;
    kit_draw(dev, .colors = {target},
             .multisample = {.pSampleMask = &state_mask, .alphaToCoverageEnable = true},
             .fragment = R"(
        layout(location = 0) in vec2 uv;
        layout(location = 0) out vec4 color;
        void main() {
            gl_SampleMask[0] = int(gl_FragCoord.x);
            color = vec4(1, 0, 0, float(int(gl_FragCoord.y) % 9) / 8);
        })");
    const float *values = scene_read_samples(dev, target);
    for (uint32_t i = 0; i < PIXELS * 8; i++) {
        const uint32_t x = i / 8 % SIZE_PX, y = i / 8 / SIZE_PX;
        const uint32_t mask = state_mask & x & bw_bit_mask(y % 9);
        expect(values[i] == (float)(mask >> i % 8 & 1), "sample %u of %u, %u is %g", i % 8, x, y,
               values[i]);
    }
}

TEST(demoted_lanes_still_give_derivatives)
{
    struct kit_device *dev = kit_open();
    struct kit_image *target = scene_target(dev, VK_FORMAT_R32_SFLOAT, 1);
    kit_draw(dev, .colors = {target}, .fragment = R"(#version 460
        #extension GL_EXT_demote_to_helper_invocation : require
        layout(location = 0) in vec2 uv;
        layout(location = 0) out float value;
        void main() {
            if (int(gl_FragCoord.x) % 2 == 1) demote;
            value = dFdx(helperInvocationEXT() ? 5.0 : 2.0) + dFdy(uv.y) * 256;
        })");
    const float *values = scene_read_samples(dev, target);
    for (size_t i = 0; i < PIXELS; i++)
        expect(fabsf(values[i] - (i % 2 ? 0.0f : 4.0f)) < 1e-3f, "pixel %zu is %g", i, values[i]);
}
