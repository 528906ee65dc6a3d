/* Atomics whose results are unused may be deferred, which must not show. */
#include "support/test.h"

#define INVOCATIONS (64 * 300)

/* The sizes lie on both sides of what a thread keeps a copy of. */
TEST(counters_have_their_totals_when_the_dispatch_ends)
{
    static const uint32_t sizes[] = {1, 37, 4096, 4097};
    struct kit_device *dev = kit_open();

    for (unsigned i = 0; i < BW_ARRAY_SIZE(sizes); i++) {
        const uint32_t size = sizes[i];
        struct kit_buffer *sums = kit_buffer(dev, size * sizeof(uint32_t), NULL);
        struct kit_buffer *lows = kit_buffer(dev, size * sizeof(uint32_t), NULL);
        uint32_t expected_sums[4097], expected_lows[4097];

        for (uint32_t bin = 0; bin < size; bin++)
            sums->u32[bin] = lows->u32[bin] = expected_sums[bin] = expected_lows[bin] = 3 * bin;
        kit_compute(dev, .groups = {INVOCATIONS / 64},
                    .bindings = {KIT_STORAGE(sums), KIT_STORAGE(lows)}, .source = R"(
            layout(local_size_x = 64) in;
            layout(binding = 0) buffer Sums { uint sums[]; };
            layout(binding = 1) buffer Lows { int lows[]; };
            void main() {
                uint id = gl_GlobalInvocationID.x, bin = id * 7 % (sums.length() + 2);
                atomicAdd(sums[bin], id);
                if (id % 3 == 0) atomicMin(lows[bin], 9000 - int(id));
            })");

        for (int32_t id = 0; id < INVOCATIONS; id++) {
            const uint32_t bin = id * 7 % (size + 2);
            if (bin >= size)
                continue;
            expected_sums[bin] += id;
            if (id % 3 == 0)
                expected_lows[bin] = BW_MIN((int32_t)expected_lows[bin], 9000 - id);
        }
        expect_words(sums->u32, expected_sums, size);
        expect_words(lows->u32, expected_lows, size);
    }
}

TEST(an_invocation_sees_its_own_atomic)
{
    struct kit_device *dev = kit_open();
    struct kit_buffer *counts = kit_buffer(dev, sizeof(uint32_t[64]), NULL);
    struct kit_buffer *seen = kit_buffer(dev, sizeof(uint32_t[64]), NULL);

    memset(counts->data, 0, counts->size_B);
    kit_compute(dev, .bindings = {KIT_STORAGE(counts), KIT_STORAGE(seen)}, .source = R"(
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer Counts { uint counts[]; };
        layout(binding = 1) buffer Seen { uint seen[]; };
        void main() {
            uint id = gl_GlobalInvocationID.x;
            atomicAdd(counts[id], id + 1);
            seen[id] = counts[id];
        })");
    for (uint32_t i = 0; i < 64; i++)
        expect(seen->u32[i] == i + 1, "invocation %u saw %u", i, seen->u32[i]);
}
