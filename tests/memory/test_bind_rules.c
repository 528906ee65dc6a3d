/* For each rule of binding, a bind that just keeps it and one that just breaks it. */
#include "scenario.h"

enum outcome {
    HONOURED,
    REFUSED
};

struct rule {
    const char *vuid;
    enum outcome outcome; /* of the breach, outside strict mode */
    struct scenario kept, broken;
};

#define FIELDS(...) __VA_ARGS__
/* `common`, `kept` and `broken` are fields of a scenario, in brackets. `common` ends in a comma. */
#define RULE(vuid, outcome, common, kept, broken)           \
    {                                                       \
        "VUID-" vuid, outcome, {FIELDS common FIELDS kept}, \
        {                                                   \
            FIELDS common FIELDS broken                     \
        }                                                   \
    }
#define B "VkBindBufferMemoryInfo-"
#define I "VkBindImageMemoryInfo-"
#define BG "VkBindBufferMemoryDeviceGroupInfo-"
#define IG "VkBindImageMemoryDeviceGroupInfo-"
#define SWAPCHAIN "VkBindImageMemorySwapchainInfoKHR-"

#define LAZY VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT
#define PROTECTED VK_MEMORY_PROPERTY_PROTECTED_BIT
#define FD VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT
#define POINTER VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT
#define ADDRESS VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT
#define REPLAY VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT
#define BUFFER_GROUP VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_DEVICE_GROUP_INFO
#define IMAGE_GROUP VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_DEVICE_GROUP_INFO
#define DISJOINT PLANES, VK_IMAGE_CREATE_DISJOINT_BIT
#define PLANE_1 .plane = VK_IMAGE_ASPECT_PLANE_1_BIT
#define SPLIT IMAGE, VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT
#define COLUMNS(width0, x1, width1) .regions = {{{0, 0}, {width0, 256}}, {{x1, 0}, {width1, 256}}}
#define ROWS(height0, y1, height1) .regions = {{{0, 0}, {256, height0}}, {{0, y1}, {256, height1}}}
#define HALVES COLUMNS(128, 128, 128)
#define TO_SWAPCHAIN IMAGE, .created_for = FIRST_SWAPCHAIN

static const struct rule rules[] = {
    RULE(B "sType-sType", HONOURED, (BUFFER, ), (), (.wrong_type = true)),
    RULE(B "pNext-pNext", HONOURED, (BUFFER, ), (.chained = {BUFFER_GROUP}),
         (.chained = {IMAGE_GROUP})),
    RULE(B "sType-unique", HONOURED, (BUFFER, ), (.chained = {BUFFER_GROUP}),
         (.chained = {BUFFER_GROUP, BUFFER_GROUP})),
    RULE(B "buffer-parameter", REFUSED, (BUFFER, ), (), (.null_resource = true)),
    RULE(B "memory-parameter", REFUSED, (BUFFER, ), (), (.null_memory = true)),
    RULE(B "commonparent", REFUSED, (BUFFER, ), (), (.foreign = true)),
    RULE(B "buffer-07459", HONOURED, (BUFFER, ), (), (.bound_before = true)),
    RULE(B "buffer-01030", REFUSED, (BUFFER, ), (), (.flags = VK_BUFFER_CREATE_SPARSE_BINDING_BIT)),
    RULE(B "memoryOffset-01031", REFUSED, (BUFFER, .spare_B = 64, ), (.offset_B = 64),
         (.offset_at_end = true)),
    RULE(B "memory-01035", HONOURED, (BUFFER, ), (.properties = KIT_HOST_MEMORY),
         (.properties = LAZY)),
    RULE(B "memoryOffset-01036", HONOURED, (BUFFER, .spare_B = 64, ), (.offset_B = 64),
         (.offset_B = 32)),
    RULE(B "size-01037", REFUSED, (BUFFER, .offset_B = 64, ), (.spare_B = 64), (.spare_B = 63)),
    RULE(B "memory-01508", HONOURED, (BUFFER, ), (.owner = ITSELF), (.owner = TWIN)),
    RULE(B "memory-01508", HONOURED, (BUFFER, .owner = ITSELF, .spare_B = 64, ), (),
         (.offset_B = 64)),
    RULE(B "None-01898", REFUSED, (BUFFER, VK_BUFFER_CREATE_PROTECTED_BIT, ),
         (.properties = PROTECTED), (.properties = DEVICE_LOCAL)),
    RULE(B "None-01899", REFUSED, (BUFFER, ), (.properties = DEVICE_LOCAL),
         (.properties = PROTECTED)),
    RULE(B "buffer-01038", HONOURED, (BUFFER, .wants_nv = true, ), (.owner_nv = TWIN),
         (.owner_nv = LARGER)),
    RULE(B "buffer-01038", HONOURED, (BUFFER, .wants_nv = true, ), (.owner_nv = ITSELF), ()),
    RULE(B "memory-02726", HONOURED, (BUFFER, .export_types = FD, ), (.handle_types = FD),
         (.handle_types = POINTER)),
    RULE(B "memory-02985", HONOURED, (BUFFER, .imported = true, .properties = KIT_HOST_MEMORY, ),
         (.handle_types = POINTER), (.handle_types = FD)),
    RULE(B "bufferDeviceAddress-03339", HONOURED,
         (BUFFER, .usage = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT, ),
         (.allocate_flags = ADDRESS), ()),
    RULE(B "bufferDeviceAddressCaptureReplay-09200", HONOURED,
         (BUFFER, VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT, ),
         (.allocate_flags = ADDRESS | REPLAY), (.allocate_flags = ADDRESS)),
    RULE(B "descriptorBufferCaptureReplay-08112", HONOURED,
         (BUFFER, VK_BUFFER_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT, ),
         (.allocate_flags = ADDRESS | REPLAY), (.allocate_flags = REPLAY)),
    RULE(B "buffer-09201", HONOURED,
         (BUFFER, VK_BUFFER_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT, ),
         (.allocate_flags = ADDRESS | REPLAY), (.allocate_flags = ADDRESS)),
    RULE(B "pNext-01605", REFUSED, (BUFFER, .device_mask = 2, .index_count = 2, ),
         (.indices = {1, 1}), (.indices = {1, 0})),
    RULE(B "pNext-01605", REFUSED, (BUFFER, .chained = {BUFFER_GROUP}, ), (.device_mask = 3),
         (.device_mask = 1)),
    RULE(BG "deviceIndexCount-01606", REFUSED, (BUFFER, ), (.index_count = 2), (.index_count = 1)),
    RULE(BG "pDeviceIndices-01607", REFUSED, (BUFFER, .index_count = 2, ), (.indices = {0, 1}),
         (.indices = {0, 2})),
    RULE(BG "pDeviceIndices-parameter", REFUSED, (BUFFER, .index_count = 2, ), (),
         (.null_arrays = true)),

    RULE(I "sType-sType", HONOURED, (IMAGE, ), (), (.wrong_type = true)),
    RULE(I "pNext-pNext", HONOURED, (IMAGE, ), (.chained = {IMAGE_GROUP}),
         (.chained = {BUFFER_GROUP})),
    RULE(I "sType-unique", HONOURED, (IMAGE, ), (.chained = {IMAGE_GROUP}),
         (.chained = {IMAGE_GROUP, IMAGE_GROUP})),
    RULE(I "image-parameter", REFUSED, (IMAGE, ), (), (.null_resource = true)),
    RULE(I "commonparent", REFUSED, (IMAGE, ), (), (.foreign = true)),
    RULE(I "image-07460", HONOURED, (IMAGE, ), (), (.bound_before = true)),
    RULE(I "image-07460", HONOURED, (DISJOINT, PLANE_1, ), (), (.bound_before = true)),
    RULE(I "image-01045", REFUSED, (IMAGE, ), (), (.flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT)),
    RULE(I "memoryOffset-01046", REFUSED, (IMAGE, .spare_B = 64, ), (.offset_B = 64),
         (.offset_at_end = true)),
    RULE(I "memory-02628", HONOURED, (IMAGE, ), (.owner = ITSELF), (.owner = TWIN)),
    RULE(I "memory-02629", HONOURED, (IMAGE, .image_aliasing = true, ), (.owner = LARGER),
         (.owner = SMALLER)),
    RULE(I "memory-02629", HONOURED,
         (IMAGE, .image_aliasing = true, .owner = TWIN, .spare_B = 64, ), (), (.offset_B = 64)),
    RULE(I "None-01901", REFUSED, (IMAGE, VK_IMAGE_CREATE_PROTECTED_BIT, ),
         (.properties = PROTECTED), (.properties = DEVICE_LOCAL)),
    RULE(I "None-01902", REFUSED, (IMAGE, ), (.properties = DEVICE_LOCAL),
         (.properties = PROTECTED)),
    RULE(I "image-01050", HONOURED, (IMAGE, .wants_nv = true, ), (.owner_nv = TWIN),
         (.owner_nv = LARGER)),
    RULE(I "memory-02728", HONOURED, (IMAGE, .export_types = FD, ), (.handle_types = FD), ()),
    RULE(I "memory-02989", HONOURED, (IMAGE, .imported = true, .properties = KIT_HOST_MEMORY, ),
         (.handle_types = POINTER), ()),
    RULE(I "descriptorBufferCaptureReplay-08113", HONOURED,
         (IMAGE, VK_IMAGE_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT, ),
         (.allocate_flags = ADDRESS | REPLAY), (.allocate_flags = REPLAY)),
    RULE(I "image-09202", HONOURED,
         (IMAGE, VK_IMAGE_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT, ),
         (.allocate_flags = ADDRESS | REPLAY), (.allocate_flags = ADDRESS)),
    RULE(I "pNext-01615", HONOURED, (IMAGE, .properties = LAZY, ), (.transient = true), ()),
    RULE(I "pNext-01615", REFUSED, (SPLIT, .region_count = 4, HALVES, ), (),
         (.properties = DEVICE_LOCAL)),
    RULE(I "pNext-01616", HONOURED, (IMAGE, .spare_B = 64, ), (.offset_B = 64), (.offset_B = 32)),
    RULE(I "pNext-01616", REFUSED, (SPLIT, .region_count = 4, HALVES, .spare_B = BLOCK_B, ),
         (.offset_B = BLOCK_B), (.offset_B = 64)),
    RULE(I "pNext-01617", REFUSED, (IMAGE, ), (), (.spare_B = -1)),

    RULE(I "pNext-01618", HONOURED, (PLANES, PLANE_1, ), (.flags = VK_IMAGE_CREATE_DISJOINT_BIT),
         ()),
    RULE(I "image-07736", REFUSED, (DISJOINT, ), (PLANE_1), ()),
    RULE(I "pNext-01619", HONOURED, (DISJOINT, PLANE_1, ), (.properties = KIT_HOST_MEMORY),
         (.properties = LAZY)),
    RULE(I "pNext-01620", HONOURED, (DISJOINT, PLANE_1, .spare_B = 64, ), (.offset_B = 64),
         (.offset_B = 32)),
    RULE(I "pNext-01621", REFUSED, (DISJOINT, PLANE_1, ), (), (.spare_B = -1)),
    RULE("VkBindImagePlaneMemoryInfo-planeAspect-02283", REFUSED, (DISJOINT, ), (PLANE_1),
         (.plane = VK_IMAGE_ASPECT_PLANE_2_BIT)),

    RULE(I "pNext-01626", REFUSED, (IMAGE, .device_mask = 1, .index_count = 2, ),
         (.indices = {0, 0}), (.indices = {0, 1})),
    RULE(I "pNext-01626", REFUSED, (SPLIT, .device_mask = 1, .region_count = 4, ),
         (COLUMNS(256, 0, 0)), (HALVES)),
    RULE(I "pNext-01627", REFUSED, (IMAGE, .region_count = 4, HALVES, ),
         (.flags = VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT), ()),
    RULE(I "pNext-01628", REFUSED, (SPLIT, .region_count = 4, ), (HALVES),
         (COLUMNS(128, 128, 129))),
    RULE(I "pNext-01629", REFUSED, (SPLIT, .region_count = 4, ), (ROWS(128, 128, 128)),
         (ROWS(128, 128, 127))),
    RULE(IG "deviceIndexCount-01633", HONOURED, (SPLIT, .region_count = 4, HALVES, ), (),
         (.index_count = 2)),
    RULE(IG "deviceIndexCount-01634", REFUSED, (IMAGE, ), (.index_count = 2), (.index_count = 3)),
    RULE(IG "pDeviceIndices-01635", REFUSED, (IMAGE, .index_count = 2, ), (.indices = {1, 0}),
         (.indices = {2, 0})),
    RULE(IG "pDeviceIndices-parameter", REFUSED, (IMAGE, .index_count = 2, ), (),
         (.null_arrays = true)),
    RULE(IG "splitInstanceBindRegionCount-01636", REFUSED, (SPLIT, HALVES, ), (.region_count = 4),
         (.region_count = 2)),
    RULE(IG "pSplitInstanceBindRegions-parameter", REFUSED, (SPLIT, .region_count = 4, HALVES, ),
         (), (.null_arrays = true)),
    RULE(IG "pSplitInstanceBindRegions-01637", HONOURED, (SPLIT, .region_count = 4, ), (HALVES),
         (COLUMNS(256, 128, 128))),
    RULE(IG "offset-01638", HONOURED, (SPLIT, .region_count = 4, ), (HALVES),
         (COLUMNS(64, 64, 192))),
    RULE(IG "offset-01639", HONOURED, (SPLIT, .region_count = 4, ), (ROWS(128, 128, 128)),
         (ROWS(64, 64, 192))),
    RULE(IG "extent-01640", HONOURED, (SPLIT, .region_count = 4, ), (HALVES),
         (COLUMNS(129, 128, 128))),
    RULE(IG "extent-01641", HONOURED, (SPLIT, .region_count = 4, ), (ROWS(128, 128, 128)),
         (ROWS(129, 128, 128))),

    RULE(I "image-01630", HONOURED, (TO_SWAPCHAIN, .null_memory = true, ),
         (.swapchain = FIRST_SWAPCHAIN), (.swapchain = SECOND_SWAPCHAIN)),
    RULE(I "image-01630", HONOURED, (IMAGE, ), (), (.created_for = FIRST_SWAPCHAIN)),
    RULE(I "pNext-01631", HONOURED, (TO_SWAPCHAIN, .swapchain = FIRST_SWAPCHAIN, ),
         (.null_memory = true), ()),
    RULE(I "pNext-01632", REFUSED, (IMAGE, ), (), (.null_memory = true)),
    RULE(SWAPCHAIN "swapchain-parameter", REFUSED, (TO_SWAPCHAIN, .null_memory = true, ),
         (.swapchain = FIRST_SWAPCHAIN), (.swapchain = NULL_SWAPCHAIN)),
    RULE(SWAPCHAIN "imageIndex-01644", REFUSED,
         (TO_SWAPCHAIN, .null_memory = true, .swapchain = FIRST_SWAPCHAIN, ),
         (.swapchain_image = LAST_IMAGE), (.swapchain_image = PAST_LAST_IMAGE)),
};

TEST(binds_that_just_keep_a_rule_pass_in_silence)
{
    struct stage stage = stage_open(true);
    for (const struct rule *rule = rules; rule < rules + BW_ARRAY_SIZE(rules); rule++) {
        const char *messages;
        const VkResult result = scenario_run(&stage, &rule->kept, &messages);
        expect(result == VK_SUCCESS && !*messages, "keeping %s gave %d and: %s", rule->vuid, result,
               messages);
    }
    stage_close(&stage);
}

static void
break_every_rule(bool strict)
{
    struct stage stage = stage_open(strict);
    for (const struct rule *rule = rules; rule < rules + BW_ARRAY_SIZE(rules); rule++) {
        const char *messages;
        const VkResult result = scenario_run(&stage, &rule->broken, &messages);
        expect(strstr(messages, rule->vuid), "breaking %s reported: %s", rule->vuid, messages);
        expect(result == (strict || rule->outcome == REFUSED ? VK_ERROR_VALIDATION_FAILED_EXT
                                                             : VK_SUCCESS),
               "breaking %s gave %d and: %s", rule->vuid, result, messages);
    }
    stage_close(&stage);
}

TEST(breaches_are_reported_and_only_unsafe_ones_fail)
{
    break_every_rule(false);
}

TEST(every_breach_fails_in_strict_mode)
{
    break_every_rule(true);
}
