/* Workgroups: values and control flow across barriers, and workgroups of every size. */
#include "support/test.h"

#define GROUPS 5
#define SIZE 40 /* two and a half subgroups */

/* Runs `body` with l, the local index, and returns what each invocation left in `result`. */
static const uint32_t *
run_workgroups(struct kit_device *dev, const char *layout, const char *body)
{
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t[4096]), NULL);
    char source[2048];

    memset(out->data, 0, out->size_B);
    snprintf(source, sizeof(source), R"(
        layout(%s) in;
        layout(binding = 0) buffer Out { uint o[]; };
        const uint size = gl_WorkGroupSize.x * gl_WorkGroupSize.y * gl_WorkGroupSize.z;
        shared uint s[size];
        #define result o[gl_WorkGroupID.x * size + l]
        void main() { uint l = gl_LocalInvocationIndex, g = gl_WorkGroupID.x; %s })",
             layout, body);
    kit_compute(dev, .source = source, .bindings = {KIT_STORAGE(out)}, .groups = {GROUPS});
    return out->u32;
}

static void
expect_results(const char *body, uint32_t (*model)(uint32_t l, uint32_t g))
{
    const uint32_t *results = run_workgroups(kit_open(), "local_size_x = 40", body);
    for (uint32_t i = 0; i < GROUPS * SIZE; i++)
        expect(results[i] == model(i % SIZE, i / SIZE), "invocation %u has %u, not %u", i,
               results[i], model(i % SIZE, i / SIZE));
}

static uint32_t
rotated_and_swapped(uint32_t l, uint32_t g)
{
    const uint32_t turns = g + 2;
    const uint32_t x = (l + (turns + 1) / 2) % SIZE * 3, y = (l + turns / 2) % SIZE + 100;
    return turns % 2 ? y << 16 | x : x << 16 | y;
}

TEST(loop_values_swap_across_barriers)
{
    expect_results(R"(
        uint x = l * 3, y = l + 100;
        for (uint i = 0; i < g + 2; i++) {
            s[l] = x;
            barrier();
            x = y;
            y = s[(l + 1) % size];
            barrier();
        }
        result = x << 16 | y;)",
                   rotated_and_swapped);
}

static uint32_t
counted_down(uint32_t l, uint32_t g)
{
    return (g + 1) * (l + 1);
}

TEST(a_loop_with_barriers_may_end_on_shared_memory)
{
    expect_results(R"(
        uint sum = 0;
        if (l == size - 1) s[0] = g + 1;
        for (;;) {
            barrier();
            if (s[0] == 0) break;
            barrier();
            if (l == 17) s[0]--;
            sum += l + 1;
        }
        result = sum;)",
                   counted_down);
}

static uint32_t
mirrored_early(uint32_t l, uint32_t g)
{
    return l < 21 ? 20 - l + g : 0;
}

TEST(invocations_that_return_early_do_not_hold_up_the_rest)
{
    expect_results(R"(
        if (l >= 21) return;
        s[l] = l + g;
        barrier();
        result = s[20 - l];)",
                   mirrored_early);
}

static uint32_t
from_local_array(uint32_t l, uint32_t g)
{
    return g % 2 ? l * 7 + (SIZE - 1 - l) % 6 : 1;
}

TEST(local_arrays_survive_a_barrier_in_a_branch)
{
    expect_results(R"(
        uint kept[6], chosen = 1;
        for (uint i = 0; i < 6; i++) kept[(i + l) % 6] = l * 7 + (i + l) % 6;
        if (g % 2 == 1) {
            s[l] = l;
            barrier();
            chosen = kept[s[size - 1 - l] % 6];
        }
        result = chosen;)",
                   from_local_array);
}

TEST(a_tree_reduction_sums_every_invocation)
{
    const uint32_t *results = run_workgroups(kit_open(), "local_size_x = 128", R"(
        s[l] = l + g;
        for (uint n = 64; n > 0; n /= 2) {
            barrier();
            if (l < n) s[l] += s[l + n];
        }
        if (l == 0) result = s[0];)");

    for (uint32_t i = 0; i < GROUPS * 128; i++)
        expect(results[i] == (i % 128 ? 0 : 127 * 64 + i), "invocation %u has %u", i, results[i]);
}

TEST(ids_are_right_for_any_workgroup_shape)
{
    static const uint32_t shapes[][3] = {{1, 1, 1}, {3, 1, 1}, {2, 2, 1},  {1, 7, 1},
                                         {8, 8, 1}, {5, 3, 2}, {48, 2, 3}, {4, 4, 4}};
    struct kit_device *dev = kit_open();

    for (unsigned i = 0; i < BW_ARRAY_SIZE(shapes); i++) {
        const uint32_t *shape = shapes[i], size = shape[0] * shape[1] * shape[2];
        char layout[96];
        snprintf(layout, sizeof(layout), "local_size_x = %u, local_size_y = %u, local_size_z = %u",
                 shape[0], shape[1], shape[2]);
        const uint32_t *results = run_workgroups(
            dev, layout,
            "uvec3 id = gl_GlobalInvocationID; result = id.x << 16 | id.y << 8 | id.z | 128;");

        for (uint32_t at = 0; at < GROUPS * size; at++) {
            const uint32_t l = at % size, x = at / size * shape[0] + l % shape[0];
            expect(results[at] ==
                       (x << 16 | l / shape[0] % shape[1] << 8 | l / (shape[0] * shape[1]) | 128),
                   "%s: invocation %u has %#x", layout, at, results[at]);
        }
        expect(results[(size_t)GROUPS * size] == 0, "%s: a workgroup too many ran", layout);
    }
}
