/* VkPipelineCache. */
#include "cached.h"

#define HEADER_B sizeof(VkPipelineCacheHeaderVersionOne)

struct saved {
    size_t size_B;
    uint8_t bytes[1 << 17];
};

static struct kit_device *
open_without_disk(void)
{
    return kit_open(.settings = {"BINDWEED_CACHE=off"}, .no_validation = true);
}

static VkPipelineCache
load(struct kit_device *dev, const void *bytes, size_t size_B)
{
    const VkPipelineCacheCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO,
        .initialDataSize = size_B,
        .pInitialData = bytes,
    };
    return KIT_CREATE(dev, PipelineCache, &info);
}

static void
save(struct kit_device *dev, VkPipelineCache cache, struct saved *saved)
{
    saved->size_B = sizeof(saved->bytes);
    KIT_OK(vkGetPipelineCacheData(dev->handle, cache, &saved->size_B, saved->bytes));
}

static void
compile_and_save(void *data)
{
    struct kit_device *dev = open_without_disk();
    VkPipelineCache cache = load(dev, NULL, 0);
    ck_assert(!run_triple(dev, cache, 1));
    save(dev, cache, data);
}

TEST(saved_data_spares_another_process_the_compile)
{
    static struct saved saved;
    test_in_child(compile_and_save, &saved, sizeof(saved));

    struct kit_device *dev = open_without_disk();
    VkPipelineCache cache = load(dev, saved.bytes, saved.size_B);
    ck_assert(run_triple(dev, cache, 1));
    ck_assert(!run_triple(dev, cache, 2));
    ck_assert(!run_triple(dev, VK_NULL_HANDLE, 1));
}

TEST(code_for_other_settings_is_not_used)
{
    static struct saved saved;
    test_in_child(compile_and_save, &saved, sizeof(saved));

    struct kit_device *dev = kit_open(.settings = {"BINDWEED_CACHE=off", "BINDWEED_CHECK=strict"},
                                      .no_validation = true);
    ck_assert(!run_triple(dev, load(dev, saved.bytes, saved.size_B), 1));
}

TEST(damaged_data_is_accepted_and_ignored)
{
    static struct saved saved;
    test_in_child(compile_and_save, &saved, sizeof(saved));
    struct kit_device *dev = open_without_disk();
    struct test_random random = {9};

    for (unsigned turn = 0; turn < 12; turn++) {
        const size_t at_B = test_random_below(&random, turn < 4 ? 4 * HEADER_B : saved.size_B);
        const uint8_t flip = 1 << turn % 8;
        saved.bytes[at_B] ^= flip;
        ck_assert(!run_triple(dev, load(dev, saved.bytes, saved.size_B), 1));
        saved.bytes[at_B] ^= flip;
        ck_assert(!run_triple(dev, load(dev, saved.bytes, at_B), 1));
    }
    ck_assert(run_triple(dev, load(dev, saved.bytes, saved.size_B), 1));
}

TEST(short_room_gets_a_valid_part)
{
    static struct saved saved;
    struct kit_device *dev = open_without_disk();
    VkPipelineCache cache = load(dev, NULL, 0);
    run_triple(dev, cache, 1);

    size_t whole_B = 0, size_B = HEADER_B - 1;
    KIT_OK(vkGetPipelineCacheData(dev->handle, cache, &whole_B, NULL));
    KIT_RETURNS(VK_INCOMPLETE, vkGetPipelineCacheData(dev->handle, cache, &size_B, saved.bytes));
    ck_assert_uint_eq(size_B, 0);

    size_B = whole_B - 1;
    KIT_RETURNS(VK_INCOMPLETE, vkGetPipelineCacheData(dev->handle, cache, &size_B, saved.bytes));
    ck_assert_uint_gt(size_B, HEADER_B);
    save(dev, load(dev, saved.bytes, size_B), &saved);
    ck_assert_uint_eq(saved.size_B, size_B);
}

TEST(merging_unites_caches)
{
    struct kit_device *dev = open_without_disk();
    const VkPipelineCache sources[] = {load(dev, NULL, 0), load(dev, NULL, 0)};
    VkPipelineCache merged = load(dev, NULL, 0);
    run_triple(dev, sources[0], 1);
    run_triple(dev, sources[1], 2);
    run_triple(dev, merged, 3);

    KIT_OK(vkMergePipelineCaches(dev->handle, merged, 2, sources));
    for (uint32_t value = 1; value <= 3; value++)
        ck_assert(run_triple(dev, merged, value));
    ck_assert(!run_triple(dev, sources[0], 2));
}

/* Its fragment code depends on the texture, and so is compiled by the draw. */
static void
draw_textured(struct kit_device *dev, VkPipelineCache cache)
{
    const uint32_t texel = TEST_RGBA(10, 20, 30, 40);
    struct kit_image *texture = kit_image(dev, .width_px = 1, .height_px = 1),
                     *target = kit_image(dev, .width_px = 1, .height_px = 1);
    kit_image_write(dev, texture, &texel, sizeof(texel));
    kit_draw(dev, .colors = {target}, .cache = cache,
             .bindings = {KIT_TEXTURE(texture, kit_sampler(dev))}, .fragment = R"(
        layout(binding = 0) uniform sampler2D image;
        layout(location = 0) out vec4 color;
        void main() { color = texture(image, vec2(0.5)); })");
    expect_words(kit_image_read(dev, target), &texel, 1);
}

static void
draw_and_save(void *data)
{
    struct kit_device *dev = open_without_disk();
    VkPipelineCache cache = load(dev, NULL, 0);
    draw_textured(dev, cache);
    save(dev, cache, data);
}

TEST(code_compiled_at_first_use_is_saved_too)
{
    static struct saved saved;
    test_in_child(draw_and_save, &saved, sizeof(saved));

    /* Whatever is compiled here shows up on disk. */
    struct kit_device *dev = kit_open(.no_validation = true);
    draw_textured(dev, load(dev, saved.bytes, saved.size_B));
    ck_assert_uint_eq(visit_disk_entries(NULL, NULL), 0);
    run_triple(dev, VK_NULL_HANDLE, 1);
    ck_assert_uint_gt(visit_disk_entries(NULL, NULL), 0);
}

static bool
is_reported_as_hit(struct kit_device *dev, VkPipelineCache cache)
{
    VkPipelineCreationFeedback whole, stage;
    const VkPipelineCreationFeedbackCreateInfo feedback = {
        VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO, NULL, &whole, 1, &stage};
    kit_compute_pipeline(dev, .source = "void main() {}", .cache = cache, .next = &feedback);

    ck_assert(whole.flags & VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT);
    ck_assert_uint_eq(stage.flags, whole.flags);
    return whole.flags & VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT;
}

TEST(feedback_counts_only_the_applications_cache)
{
    struct kit_device *dev = kit_open();
    VkPipelineCache cache = load(dev, NULL, 0);
    ck_assert(!is_reported_as_hit(dev, cache));
    ck_assert(is_reported_as_hit(dev, cache));
    ck_assert(!is_reported_as_hit(dev, load(dev, NULL, 0)));
}
