#include "pipeline/cache/blob.h"

#include <stdlib.h>
#include <string.h>

static struct bw_hash
checksum(struct bw_hash identity, const void *blob, size_t size_B)
{
    const size_t start_B = offsetof(struct bw_blob, key);
    return bw_hash_add(identity, (const char *)blob + start_B, size_B - start_B);
}

struct bw_blob *
bw_blob_create(struct bw_hash identity, struct bw_blob_key key, const void *data, size_t data_B,
               uint32_t scratch_B)
{
    struct bw_blob *blob = malloc(sizeof(*blob) + data_B);
    if (!blob)
        return NULL;

    *blob = (struct bw_blob){.key = key, .data_B = data_B, .scratch_B = scratch_B};
    memcpy(blob->data, data, data_B);
    blob->checksum = checksum(identity, blob, bw_blob_size_B(blob));
    return blob;
}

struct bw_blob *
bw_blob_copy(const void *bytes, size_t size_B)
{
    struct bw_blob *blob = malloc(size_B);
    return blob ? memcpy(blob, bytes, size_B) : NULL;
}

size_t
bw_blob_check(struct bw_hash identity, const void *bytes, size_t size_B)
{
    struct bw_blob header;
    if (size_B < sizeof(header))
        return 0;

    memcpy(&header, bytes, sizeof(header));
    if (header.data_B > size_B - sizeof(header))
        return 0;

    const size_t blob_B = bw_blob_size_B(&header);
    return bw_hash_equal(header.checksum, checksum(identity, bytes, blob_B)) ? blob_B : 0;
}
