/* Renders a lit, textured scene to a PNG file: a compute shader paints the texture, blits make its
 * mip levels, one pass draws a shadow map and another the picture, with 4x multisampling.
 *
 *   tools/run build/examples/scene [PICTURE.png]
 */
#include "kit/kit.h"

#include <stdio.h>
#include <stdlib.h>

#define WIDTH_PX 1280
#define HEIGHT_PX 640
#define SHADOW_PX 2048
#define TEXTURE_PX 512
#define TEXTURE_LEVELS 10

/* Every object is a grid of quads that the vertex shader bends into shape. */
#define GRID_COLUMNS 256
#define GRID_ROWS 32
#define OBJECT_COUNT 9

static const char tiles_shader[] = R"(
    layout(local_size_x = 8, local_size_y = 8) in;
    layout(binding = 0, rgba8) writeonly uniform image2D tiles;

    void main() {
        const float tau = 6.2831853;
        vec2 uv = (vec2(gl_GlobalInvocationID.xy) + 0.5) / vec2(imageSize(tiles));
        float veins = sin(tau * (3 * uv.x + 2 * uv.y) + 2.5 * sin(tau * 4 * uv.y + 2 * sin(tau * 3 * uv.x)));
        vec2 edge = abs(fract(uv * 2) - 0.5);
        vec3 stone = (uv.x < 0.5) == (uv.y < 0.5) ? vec3(0.85, 0.82, 0.74) : vec3(0.36, 0.42, 0.42);
        stone *= 1 - 0.22 * pow(abs(veins), 12);
        float grout = smoothstep(0.475, 0.49, max(edge.x, edge.y));
        imageStore(tiles, ivec2(gl_GlobalInvocationID.xy), vec4(mix(stone, vec3(0.12), grout), 1));
    })";

/* What both stages know of the camera and the sun. */
static const char world[] = R"(
    const vec3 eye = vec3(0, 3.1, -8), sun = normalize(vec3(-0.7, 1, -0.35));

    vec3 view_space(vec3 p, vec3 forward) {
        vec3 right = normalize(cross(vec3(0, 1, 0), forward));
        return p * mat3(right, cross(right, forward), forward);
    }
    vec4 from_eye(vec3 p) {
        vec3 v = view_space(p - eye, normalize(vec3(0, 1.2, 0) - eye));
        return vec4(v.x * 1.6, v.y * 3.2, (v.z - 0.5) * 1.001, v.z);
    }
    vec4 from_sun(vec3 p) { return vec4(view_space(p, -sun) / vec3(7, 7, 40) + vec3(0, 0, 0.5), 1); }
)";

static const char vertex_shader[] = R"(
    layout(push_constant) uniform Pass { uint columns, rows; bool is_shadow; };
    layout(location = 0) out Surface { vec3 position, normal, tint; vec2 uv; } surface;
    const float tau = 6.2831853;

    vec3 trefoil(float t) { return vec3(sin(t) + 2 * sin(2 * t), cos(t) - 2 * cos(2 * t), -1.3 * sin(3 * t)); }

    void knot(vec2 grid) {
        vec3 centre = trefoil(grid.x * tau), along = normalize(trefoil(grid.x * tau + 0.01) - centre);
        vec3 side = normalize(cross(along, vec3(0, 0, 1)));
        surface.normal = side * cos(grid.y * tau) + cross(along, side) * sin(grid.y * tau);
        surface.position = centre * 0.46 + surface.normal * 0.27 + vec3(0, 1.62, 0);
        surface.tint = vec3(0.25, 0.8, 0.3);
        surface.uv = grid * vec2(16, 2);
    }

    void ball(vec2 grid, int index) {
        float around = grid.x * tau, down = grid.y * tau / 2, place = (index + 0.6) * tau / 7;
        float radius = 0.42 + 0.12 * (index % 3);
        surface.normal = vec3(cos(around) * sin(down), cos(down), sin(around) * sin(down));
        surface.position = vec3(3.4 * sin(place), radius, 0.6 + 2.6 * cos(place)) + surface.normal * radius;
        surface.tint = 0.6 + 0.5 * cos(place + vec3(0, 2.1, 4.2));
        surface.uv = grid * vec2(4, 2);
    }

    void ground(vec2 grid) {
        surface.normal = vec3(0, 1, 0);
        surface.position = vec3(grid.x - 0.5, 0, grid.y - 0.5) * 400;
        surface.tint = vec3(0.8);
        surface.uv = mat2(0.3, 0.2, -0.2, 0.3) * surface.position.xz;
    }

    void main() {
        vec2 grid = vec2(gl_VertexIndex % (columns + 1), gl_VertexIndex / (columns + 1)) / vec2(columns, rows);
        if (gl_InstanceIndex == 0)
            knot(grid);
        else if (gl_InstanceIndex < 8)
            ball(grid, gl_InstanceIndex);
        else
            ground(grid);
        gl_Position = is_shadow ? from_sun(surface.position) : from_eye(surface.position);
    })";

static const char fragment_shader[] = R"(
    layout(binding = 0) uniform sampler2D tiles;
    layout(binding = 1) uniform sampler2DShadow shadow_map;
    layout(location = 0) in Surface { vec3 position, normal, tint; vec2 uv; } surface;
    layout(location = 0) out vec4 color;
    const vec3 sky = vec3(0.55, 0.68, 0.85);

    float sunlight(vec3 p) {
        vec3 at = from_sun(p).xyz * vec3(0.5, 0.5, 1) + vec3(0.5, 0.5, 0);
        float lit = 0;
        for (int i = 0; i < 9; i++)
            lit += texture(shadow_map, at + vec3(i % 3 - 1, i / 3 - 1, 0) * 0.0008);
        return at.z < 1 ? lit / 9 : 1;
    }

    void main() {
        vec3 n = normalize(surface.normal), v = normalize(eye - surface.position);
        vec3 albedo = texture(tiles, surface.uv).rgb * surface.tint;
        float direct = max(dot(n, sun), 0) * sunlight(surface.position + n * 0.04);
        float gloss = pow(max(dot(n, normalize(sun + v)), 0), 90), rim = pow(1 - max(dot(n, v), 0), 5);
        vec3 lit = albedo * sky * (0.22 + 0.12 * n.y) + (albedo + gloss) * direct * vec3(1.15, 1, 0.8);
        float haze = smoothstep(8, 45, distance(eye, surface.position));
        color = vec4(mix(lit + sky * rim * 0.2, sky, haze), 1);
    })";

struct pass {
    uint32_t columns, rows;
    VkBool32 is_shadow;
};

static struct kit_image *
create_texture(struct kit_device *dev)
{
    struct kit_image *image =
        kit_image(dev, .width_px = TEXTURE_PX, .height_px = TEXTURE_PX, .levels = TEXTURE_LEVELS);
    VkImageView first_level = kit_view(dev, image, .subresourceRange.levelCount = 1);
    kit_compute(dev, .source = tiles_shader, .groups = {TEXTURE_PX / 8, TEXTURE_PX / 8},
                .bindings = {KIT_DESCRIPTOR(STORAGE_IMAGE, .view = first_level)});

    VkCommandBuffer cmd = kit_begin(dev);
    for (uint32_t level = 1; level < TEXTURE_LEVELS; level++) {
        const int32_t size_px = TEXTURE_PX >> level;
        const VkImageBlit blit = {
            .srcSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level - 1, 0, 1},
            .srcOffsets[1] = {size_px * 2, size_px * 2, 1},
            .dstSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level, 0, 1},
            .dstOffsets[1] = {size_px, size_px, 1},
        };
        vkCmdBlitImage(cmd, image->handle, VK_IMAGE_LAYOUT_GENERAL, image->handle,
                       VK_IMAGE_LAYOUT_GENERAL, 1, &blit, VK_FILTER_LINEAR);
        kit_barrier(cmd);
    }
    kit_submit(dev, cmd);
    return image;
}

static struct kit_buffer *
create_grid_indices(struct kit_device *dev)
{
    struct kit_buffer *indices =
        kit_buffer(dev, sizeof(uint32_t[GRID_ROWS][GRID_COLUMNS][6]), NULL);
    const uint32_t pitch = GRID_COLUMNS + 1, corners[6] = {0, 1, pitch, 1, pitch + 1, pitch};
    for (uint32_t i = 0; i < GRID_ROWS * GRID_COLUMNS * 6; i++) {
        const uint32_t quad = i / 6;
        indices->u32[i] = quad / GRID_COLUMNS * pitch + quad % GRID_COLUMNS + corners[i % 6];
    }
    return indices;
}

int
main(int argc, char **argv)
{
    const char *path = argc > 1 ? argv[1] : "scene.png";
    struct kit_device *dev = kit_open();
    const struct kit_buffer *indices = create_grid_indices(dev);
    const char *vertex = kit_format(dev, "%s%s", world, vertex_shader);
    const VkPipelineDepthStencilStateCreateInfo nearest_wins = {
        .depthTestEnable = true, .depthWriteEnable = true, .depthCompareOp = VK_COMPARE_OP_LESS};

    /* The ground, which comes last, casts no shadow. */
    const struct pass shadow_pass = {GRID_COLUMNS, GRID_ROWS, true};
    const struct kit_image *shadow_map = kit_image(dev, VK_FORMAT_D16_UNORM, SHADOW_PX, SHADOW_PX);
    kit_draw(dev, .vertex = vertex, .push = KIT_PUSH(shadow_pass), .indices = indices,
             .instances = OBJECT_COUNT - 1, .depth_stencil = shadow_map, .depth = nearest_wins);

    VkSampler tiles_sampler = kit_sampler(
        dev, .magFilter = VK_FILTER_LINEAR, .minFilter = VK_FILTER_LINEAR,
        .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR, .anisotropyEnable = true, .maxAnisotropy = 8);
    VkSampler shadow_sampler =
        kit_sampler(dev, .magFilter = VK_FILTER_LINEAR, .minFilter = VK_FILTER_LINEAR,
                    .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
                    .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, .compareEnable = true,
                    .compareOp = VK_COMPARE_OP_LESS_OR_EQUAL);
    const struct kit_image *texture = create_texture(dev);
    const struct kit_image *picture = kit_image(dev, VK_FORMAT_R8G8B8A8_SRGB, WIDTH_PX, HEIGHT_PX);
    const struct pass main_pass = {GRID_COLUMNS, GRID_ROWS, false};
    const struct kit_draw draw = {
        .vertex = vertex,
        .fragment = kit_format(dev, "%s%s", world, fragment_shader),
        .bindings = {KIT_TEXTURE(texture, tiles_sampler), KIT_TEXTURE(shadow_map, shadow_sampler)},
        .push = KIT_PUSH(main_pass),
        .indices = indices,
        .instances = OBJECT_COUNT,
        .colors = {kit_image(dev, VK_FORMAT_R8G8B8A8_SRGB, WIDTH_PX, HEIGHT_PX, .samples = 4)},
        .depth_stencil = kit_image(dev, VK_FORMAT_D32_SFLOAT, WIDTH_PX, HEIGHT_PX, .samples = 4),
        .resolve = picture,
        .store_final_only = true,
        .clear_color = {{0.55f, 0.68f, 0.85f, 1}},
        .depth = nearest_wins,
    };
    kit_draw_with(dev, &draw);

    kit_png_write(path, kit_image_read(dev, picture), WIDTH_PX, HEIGHT_PX);
    printf("%s rendered %s\n", dev->properties.deviceName, path);
    kit_close(dev);
    return EXIT_SUCCESS;
}
