/* Types, layouts, constants and the kinds of memory. */
#include "support/test.h"

TEST(matrices_and_small_types_follow_their_layout)
{
    struct __attribute__((packed)) {
        float rows[2][3];
        int8_t small[2];
        uint16_t half;
        float pad;
        double wide;
        int64_t huge;
    } in = {{{1, 2, 3}, {4, 5, 6}}, {-3, 100}, 0x3e00, 0, 1 + 0x1p-40, -(1ll << 40)};
    struct kit_device *dev = kit_open();
    struct kit_buffer *out = kit_buffer(dev, sizeof(float[3][6]), NULL);

    kit_compute(dev, .bindings = {KIT_STORAGE(kit_buffer(dev, sizeof(in), &in)), KIT_STORAGE(out)},
                .source = R"(
        layout(local_size_x = 3) in;
        layout(binding = 0, scalar) buffer In {
            layout(row_major) mat3x2 m;
            i8vec2 small;
            float16_t h;
            double wide;
            int64_t huge;
        };
        layout(binding = 1) buffer Out { float o[][6]; };
        void main() {
            uint i = gl_LocalInvocationIndex;
            o[i] = float[](m[i].y, (vec2(1, 10) * m)[i], float(small[i & 1] * int8_t(2)),
                           float(h * float16_t(i)), float((wide - 1.0lf) * double(huge)),
                           float(huge >> (38 + i)));
        })");

    const float wanted[3][6] = {
        {4, 41, -6, 0, -1, -4}, {5, 52, -56, 1.5f, -1, -2}, {6, 63, -6, 3, -1, -1}};
    expect_floats(out->f32, wanted[0], 18, 0);
}

TEST(an_inverse_undoes_its_matrix)
{
    const float m[16] = {2, 1, 0, 3, -1, 4, 2, 0, 0, 5, 1, -2, 7, 0, 3, 1};
    struct kit_device *dev = kit_open();
    struct kit_buffer *values = kit_buffer(dev, sizeof(m), m);
    kit_compute(dev, .bindings = {KIT_STORAGE(values)}, .source = R"(
        layout(binding = 0) buffer Values { mat4 m; };
        void main() { m = inverse(m) * m; })");
    const float identity[16] = {[0] = 1, [5] = 1, [10] = 1, [15] = 1};
    expect_floats(values->f32, identity, 16, 1e-5);
}

TEST(specialisation_sizes_arrays_and_workgroups)
{
    const uint32_t data[] = {5, 7, VK_TRUE};
    const VkSpecializationMapEntry entries[] = {{0, 0, 4}, {1, 4, 4}, {2, 8, 4}};
    const VkSpecializationInfo info = {3, entries, sizeof(data), data};
    struct kit_device *dev = kit_open();
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t[6]), NULL);

    kit_compute(dev, .specialization = &info, .bindings = {KIT_STORAGE(out)}, .source = R"(
        layout(local_size_x_id = 0) in;
        layout(constant_id = 1) const uint size = 1;
        layout(constant_id = 2) const bool doubles = false;
        layout(constant_id = 3) const uint untouched = 100;
        layout(binding = 0) buffer Out { uint o[]; };
        shared uint cells[doubles ? size * 2 : size];
        void main() {
            uint i = gl_LocalInvocationIndex;
            cells[cells.length() - 1 - i] = i;
            barrier();
            o[i] = untouched + cells[9 + i] + cells.length();
        })");
    expect_words(out->u32, (uint32_t[]){118, 117, 116, 115, 114, 0}, 6);
}

TEST(constant_tables_and_their_changed_copies_stay_apart)
{
    struct kit_device *dev = kit_open();
    struct kit_buffer *out = kit_buffer(dev, sizeof(float[3][2]), NULL);
    kit_compute(dev, .bindings = {KIT_STORAGE(out)}, .source = R"(
        layout(local_size_x = 3) in;
        layout(binding = 0) buffer Out { vec2 o[]; };
        struct Entry { bool on; double weight; vec2 place; };
        const Entry entries[] = {{true, 2, vec2(1, 2)}, {false, 3, vec2(3, 4)}, {true, 5, vec2(5, 6)}};
        void bump(inout float x) { x += 10; }
        void main() {
            uint i = gl_LocalInvocationIndex;
            float copy[] = {1, 2, 3};
            bump(copy[1]);
            o[i] = vec2(entries[i].on ? entries[i].weight * entries[i].place[i / 2] : -1, copy[i]);
        })");
    expect_floats(out->f32, (float[]){2, 1, -1, 12, 30, 3}, 6, 0);
}

TEST(device_addresses_follow_a_list)
{
    struct node {
        uint64_t next;
        uint32_t values[2];
    };
    struct kit_device *dev = kit_open();
    struct kit_buffer *list = kit_buffer(dev, sizeof(struct node[4]), NULL);
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t[4]), NULL);
    for (uint32_t i = 0; i < 4; i++)
        ((struct node *)list->data)[i] =
            (struct node){i ? list->address + (i - 1) * sizeof(struct node) : 0, {i + 1, 10 * i}};
    const uint64_t last = list->address + 3 * sizeof(struct node);

    kit_compute(dev, .push = KIT_PUSH(last), .bindings = {KIT_STORAGE(out)}, .source = R"(
        layout(local_size_x = 4) in;
        layout(buffer_reference) buffer Node;
        layout(buffer_reference) buffer Node { Node next; uint values[2]; };
        layout(push_constant) uniform Push { Node last; };
        layout(binding = 0) buffer Out { uint o[]; };
        void main() {
            int i = int(gl_LocalInvocationIndex);
            for (Node node = last - i; uint64_t(node) != 0; node = node.next)
                o[i] += node.values[i & 1];
        })");
    expect_words(out->u32, (uint32_t[]){10, 30, 3, 0}, 4);
}

TEST(initialised_shared_memory_is_zero_in_every_workgroup)
{
    struct kit_device *dev = kit_open();
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t), NULL);
    kit_compute(dev, .groups = {50}, .bindings = {KIT_STORAGE(out)}, .source = R"(#version 460
        #extension GL_EXT_null_initializer : require
        layout(local_size_x = 21) in;
        layout(binding = 0) buffer Out { uint total; };
        shared uint counts[100] = {};
        void main() {
            for (uint i = 0; i < 100; i++)
                atomicAdd(counts[i], 1);
            barrier();
            atomicAdd(total, counts[99 - 4 * gl_LocalInvocationIndex]);
        })");
    ck_assert_uint_eq(out->u32[0], 50ul * 21 * 21);
}

TEST(subgroup_operations_see_only_active_invocations)
{
    struct kit_device *dev = kit_open();
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t[16][6]), NULL);
    kit_compute(dev, .bindings = {KIT_STORAGE(out)}, .source = R"(
        layout(local_size_x = 16) in;
        layout(binding = 0) buffer Out { uint o[][6]; };
        void main() {
            uint i = gl_SubgroupInvocationID;
            uint across = subgroupQuadSwapDiagonal(i);
            if (i % 2 == 1)
                o[i] = uint[](subgroupExclusiveAdd(i), subgroupClusteredMax(i, 4), across,
                              subgroupBallot(i > 4).x & gl_SubgroupLtMask.x, uint(subgroupElect()),
                              subgroupShuffleXor(i, 6));
        })");
    for (uint32_t i = 1; i < 16; i += 2) {
        const uint32_t wanted[] = {(i / 2) * (i / 2),        i | 3,  i ^ 3,
                                   0xaaa0 & ((1u << i) - 1), i == 1, i ^ 6};
        expect_words(&out->u32[(size_t)i * 6], wanted, 6);
    }
}

TEST(wild_indices_and_divisors_do_no_harm)
{
    const int32_t wild[8] = {-1, INT32_MIN, INT32_MAX, 1 << 30, 1 << 20, 65536, -70000, 0};
    struct kit_device *dev = kit_open();
    struct kit_buffer *in = kit_buffer(dev, sizeof(wild), wild);
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t[16]), NULL);
    kit_compute(dev, .push = KIT_PUSH(wild), .bindings = {KIT_STORAGE(in), KIT_STORAGE(out)},
                .source = R"(
        layout(local_size_x = 8) in;
        layout(binding = 0) readonly buffer In { int wild[]; };
        layout(binding = 1) buffer Out { int sums[8], kept[8]; };
        layout(push_constant) uniform Push { int pushed[8]; };
        const int table[] = {1, 2, 3, 4, 5};
        shared int common_cells[8];
        void main() {
            uint i = gl_LocalInvocationIndex;
            int w = wild[i], before[2] = {w, 7}, cells[4][3];
            ivec4 vector = ivec4(w);
            cells[w][w] = vector[w]++;
            atomicAdd(common_cells[w], 1);
            sums[i] = cells[w + 1][w] + table[w] + pushed[w] + wild[w] + common_cells[w] + vector[w] +
                      wild[1] / w + 5 % w;
            kept[i] = before[i & 1];
        })");
    for (unsigned i = 0; i < 8; i++)
        ck_assert_int_eq(out->i32[8 + i], i % 2 ? 7 : wild[i]);
}
