/* A libFuzzer target for the readers of pipeline cache data and of disk cache entries.
 *
 * No fuzzer guesses a checksum, so each input is tried as it is, and also as a script that makes
 * intact blobs and then damages them. A reader may drop blobs, but never yield one that was not
 * made.
 */
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "pipeline/cache/disk.h"
#include "pipeline/cache/store.h"
#include "util/array.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size_B);

static const struct bw_hash identity = {1, 2};
static const struct bw_blob_key disk_key = {{0}};
static char folder[] = "/tmp/bindweed-fuzz-XXXXXX";
static struct bw_disk_cache disk;
static glob_t disk_files; /* the one entry, then the ledger */

static void
require(bool condition)
{
    if (!condition)
        abort();
}

static void
remove_folder(void)
{
    for (size_t i = 0; i < disk_files.gl_pathc; i++)
        unlink(disk_files.gl_pathv[i]);
    rmdir(disk.path);
    rmdir(folder);
}

static void
open_disk_cache(void)
{
    require(mkdtemp(folder) && !setenv("XDG_CACHE_HOME", folder, 1));
    bw_disk_cache_init(&disk, identity, 1 << 20);
    struct bw_blob *blob = bw_blob_create(identity, disk_key, "", 0, 0);
    bw_disk_cache_write(&disk, blob);
    free(blob);

    char pattern[sizeof(folder) + 16];
    snprintf(pattern, sizeof(pattern), "%s/*/*", folder);
    require(!glob(pattern, 0, NULL, &disk_files) && disk_files.gl_pathc == 2);
    atexit(remove_folder);
}

static void
read_from_disk(const void *bytes, size_t size_B, const struct bw_array *made)
{
    unlink(disk_files.gl_pathv[0]); /* truncating it would make some file systems flush */
    FILE *file = fopen(disk_files.gl_pathv[0], "wb");
    require(file && fwrite(bytes, 1, size_B, file) == size_B && !fclose(file));

    struct bw_blob *blob = bw_disk_cache_read(&disk, disk_key);
    if (blob) {
        require(bw_blob_size_B(blob) == size_B && !memcmp(&blob->key, &disk_key, sizeof(disk_key)));
        require(!made || memmem(made->data, made->size_B, blob, size_B));
    }
    free(blob);
}

static void
read_into_store(const void *bytes, size_t size_B, const struct bw_array *made)
{
    struct bw_store store, merged;
    bw_store_init(&store);
    bw_store_init(&merged);
    require(bw_store_read(&store, identity, bytes, size_B) && bw_store_merge(&merged, &store));

    size_t kept_B = size_B;
    char *kept = malloc(size_B + 1);
    require(kept && bw_store_write(&merged, kept, &kept_B));
    for (size_t at_B = 0, blob_B; at_B < kept_B; at_B += blob_B) {
        blob_B = bw_blob_check(identity, kept + at_B, kept_B - at_B);
        require(blob_B && (!made || memmem(made->data, made->size_B, kept + at_B, blob_B)));
    }

    free(kept);
    bw_store_finish(&merged);
    bw_store_finish(&store);
}

static void
append(struct bw_array *array, const void *bytes, size_t size_B)
{
    void *room = bw_array_grow(array, size_B);
    require(room);
    memcpy(room, bytes, size_B);
}

/* Each step is four bytes: add a blob of what follows, change a byte, or cut the data short. */
static void
run_script(const uint8_t *step, const uint8_t *end, struct bw_array *made, struct bw_array *bytes)
{
    for (; end - step >= 4; step += 4) {
        const size_t at_B = bytes->size_B ? (step[1] | step[2] << 8) % bytes->size_B : 0;

        if (step[0] % 4 < 2 || !bytes->size_B) {
            const struct bw_blob_key key = {{step[1] % 8}, {step[2] % 32}};
            struct bw_blob *blob =
                bw_blob_create(identity, key, step, BW_MIN(step[3], end - step), step[0]);
            append(made, blob, bw_blob_size_B(blob));
            append(bytes, blob, bw_blob_size_B(blob));
            free(blob);
        } else if (step[0] % 4 == 2) {
            ((uint8_t *)bytes->data)[at_B] ^= step[3];
        } else {
            bytes->size_B = at_B;
        }
    }
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size_B)
{
    if (!disk.path)
        open_disk_cache();
    read_into_store(data, size_B, NULL);
    read_from_disk(data, size_B, NULL);

    struct bw_array made = {0}, bytes = {0};
    run_script(data, data + size_B, &made, &bytes);
    if (made.size_B) {
        read_into_store(bytes.data, bytes.size_B, &made);
        read_from_disk(bytes.data, bytes.size_B, &made);
    }
    bw_array_finish(&bytes);
    bw_array_finish(&made);
    return 0;
}
