#include "model.h"

#define SIZE 16

/* Each texel holds its own direction, so that sampling anywhere gives back nearly the same. */
static struct kit_image *
direction_cube(struct kit_device *dev)
{
    static float texels[6][SIZE][SIZE][4];
    for (unsigned i = 0; i < 6 * SIZE * SIZE; i++) {
        const unsigned face = i / (SIZE * SIZE), x = i % SIZE, y = i / SIZE % SIZE;
        const float s = (float)(2 * x + 1) / SIZE - 1, t = (float)(2 * y + 1) / SIZE - 1;
        const float directions[6][3] = {{1, -t, -s}, {-1, -t, s}, {s, 1, t},
                                        {s, -1, -t}, {s, -t, 1},  {-s, -t, -1}};
        for (unsigned c = 0; c < 3; c++)
            texels[face][y][x][c] = directions[face][c] / sqrtf(1 + s * s + t * t);
    }
    struct kit_image *image =
        kit_image(dev, .format = VK_FORMAT_R32G32B32A32_SFLOAT, .width_px = SIZE, .height_px = SIZE,
                  .layers = 6, .flags = VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT);
    kit_image_write(dev, image, texels, sizeof(texels));
    return image;
}

TEST(filtering_crosses_edges_and_corners)
{
    struct kit_device *dev = kit_open();
    struct test_random random = {6};
    float points[1024][4] = {0};
    for (unsigned i = 0; i < 1024; i++) {
        float *p = points[i];
        for (unsigned c = 0; c < 3; c++) {
            const float size = test_random_float(&random, i % 4 == c ? 0 : 0.97f, 1);
            p[c] = test_random_below(&random, 2) ? size : -size;
        }
        const float length = sqrtf(p[0] * p[0] + p[1] * p[1] + p[2] * p[2]);
        for (unsigned c = 0; c < 3; c++)
            p[c] /= length;
    }
    /* Clamping to the face instead would be off by up to 0.03. */
    const struct kit_descriptor texture =
        KIT_TEXTURE(direction_cube(dev), kit_sampler(dev, .magFilter = VK_FILTER_LINEAR));
    expect_floats(
        sample_points(dev, "samplerCube", texture, "textureLod(tex, p.xyz, 0)", points, 1024),
        points[0], 4096, 0.013);
}

TEST(wild_directions_stay_inside)
{
    static const float wild[] = {NAN, INFINITY, -3e38f, 0};
    struct kit_device *dev = kit_open();
    float points[64][4];
    for (unsigned i = 0; i < 64; i++)
        memcpy(points[i], (float[]){wild[i % 4], wild[i / 4 % 4], wild[i / 16], 0},
               sizeof(points[i]));
    const struct kit_descriptor texture =
        KIT_TEXTURE(direction_cube(dev), kit_sampler(dev, .magFilter = VK_FILTER_LINEAR));
    const float *colors =
        sample_points(dev, "samplerCube", texture, "textureLod(tex, p.xyz, 0)", points, 64);
    for (unsigned i = 0; i < 64 * 4; i++)
        expect(fabsf(colors[i]) <= 1, "value %u is %g", i, colors[i]);
}
