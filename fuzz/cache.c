/* Any bytes as pipeline cache data. The disk cache's files are the same blobs, one to a file. */
#include "pipeline/cache/store.h"

#include <stdlib.h>
#include <string.h>

static const struct bw_hash identity = {1, 2};

/* A store never holds more than it read, and reads back all that it writes. */
static void
check_reading(const uint8_t *data, size_t size_B)
{
    struct bw_store first, second;
    bw_store_init(&first);
    bw_store_init(&second);
    uint8_t *written = malloc(size_B + 1);
    size_t written_B = size_B, again_B;
    if (!bw_store_read(&first, identity, data, size_B) ||
        !bw_store_write(&first, written, &written_B) ||
        !bw_store_read(&second, identity, written, written_B) ||
        !bw_store_write(&second, NULL, &again_B) || again_B != written_B)
        abort();
    free(written);
    bw_store_finish(&first);
    bw_store_finish(&second);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size_B)
{
    check_reading(data, size_B);

    /* No fuzzer guesses a checksum. So the input's first bytes also describe intact blobs, three
     * bytes each, and its second half follows them as it is. */
    uint8_t *mixed = malloc((sizeof(struct bw_blob) + UINT8_MAX) * size_B + 1);
    size_t used_B = 0;
    for (size_t at = 0; at + 3 <= size_B / 2; at += 3) {
        const struct bw_blob_key key = {{data[at]}, {data[at + 1]}};
        struct bw_blob *blob = bw_blob_create(identity, key, data, BW_MIN(data[at + 2], size_B), 0);
        memcpy(mixed + used_B, blob, bw_blob_size_B(blob));
        used_B += bw_blob_size_B(blob);
        free(blob);
    }
    memcpy(mixed + used_B, data + size_B / 2, size_B / 2);
    used_B += size_B / 2;

    /* Cut short by a few bytes, in a block of the exact size, so that reading beyond it shows. */
    used_B -= size_B ? BW_MIN(used_B, data[size_B - 1]) : 0;
    uint8_t *exact = memcpy(malloc(BW_MAX(used_B, 1)), mixed, used_B);
    check_reading(exact, used_B);
    free(exact);
    free(mixed);
    return 0;
}
