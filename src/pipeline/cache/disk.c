/* Entries appear by rename(), so a reader sees a whole one or none.
 *
 * The folder's size is kept in a ledger file, whose own length counts blocks: appending to it is an
 * atomic add between processes. Only when it passes the bound does anybody list the folder, to
 * evict the entries that were used longest ago and set the ledger right.
 */
#include "pipeline/cache/disk.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "util/array.h"
#include "util/thread.h"

#define BLOCK_B 4096
#define MAX_ENTRY_B (64u << 20)
#define HASH_DIGITS 32
#define NAME_B 80
#define LEDGER_NAME "ledger"
#define STALE_USE_S 3600 /* an entry's time of last use is renewed when it is older than this */

/* Something else in a file's place, such as a pipe, must not block us. */
#define OPEN_FLAGS (O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY)

struct entry {
    char name[NAME_B];
    uint64_t used_ns, blocks;
};

void
bw_disk_cache_init(struct bw_disk_cache *cache, struct bw_hash identity, uint64_t bound_B)
{
    *cache = (struct bw_disk_cache){.bound_B = bound_B, .identity = identity};

    const char *base = secure_getenv("XDG_CACHE_HOME"), *middle = "";
    if (!base || base[0] != '/') {
        base = secure_getenv("HOME");
        middle = "/.cache";
    }
    if (!bound_B || !base || base[0] != '/' ||
        asprintf(&cache->path, "%s%s/bindweed", base, middle) < 0)
        cache->path = NULL;
}

void
bw_disk_cache_finish(struct bw_disk_cache *cache)
{
    free(cache->path);
}

static int
open_folder(const struct bw_disk_cache *cache)
{
    return cache->path ? open(cache->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
}

/* Makes the folder and its parent, but no more: a missing home is not ours to create. */
static void
create_folder(const struct bw_disk_cache *cache)
{
    char *parent = strndup(cache->path, strrchr(cache->path, '/') - cache->path);
    if (parent)
        mkdir(parent, 0700);
    free(parent);
    mkdir(cache->path, 0700);
}

static void
name_entry(char name[NAME_B], const struct bw_disk_cache *cache, struct bw_blob_key key)
{
    const struct bw_hash hash = bw_hash_add(cache->identity, &key, sizeof(key));
    snprintf(name, NAME_B, "%016" PRIx64 "%016" PRIx64, hash.high, hash.low);
}

/* An entry becomes code in this process, so it must be as trustworthy as the driver's own files. */
static bool
is_trusted(const struct stat *status)
{
    return S_ISREG(status->st_mode) && (status->st_uid == geteuid() || status->st_uid == 0) &&
           !(status->st_mode & (S_IWGRP | S_IWOTH));
}

static struct bw_blob *
read_entry(const struct bw_disk_cache *cache, int file, struct bw_blob_key key)
{
    struct stat status;
    if (fstat(file, &status) || !is_trusted(&status) || !status.st_size ||
        status.st_size > MAX_ENTRY_B)
        return NULL;

    const size_t size_B = status.st_size;
    struct bw_blob *blob = malloc(size_B);
    if (!blob || read(file, blob, size_B) != status.st_size ||
        bw_blob_check(cache->identity, blob, size_B) != size_B ||
        memcmp(&blob->key, &key, sizeof(key)) != 0) {
        free(blob);
        return NULL;
    }
    if (status.st_mtime < time(NULL) - STALE_USE_S)
        futimens(file, NULL);
    return blob;
}

struct bw_blob *
bw_disk_cache_read(const struct bw_disk_cache *cache, struct bw_blob_key key)
{
    const int folder = open_folder(cache);
    if (folder < 0)
        return NULL;

    char name[NAME_B];
    name_entry(name, cache, key);
    const int file = openat(folder, name, O_RDONLY | OPEN_FLAGS);
    close(folder);
    if (file < 0)
        return NULL;

    struct bw_blob *blob = read_entry(cache, file, key);
    close(file);
    return blob;
}

/* Lists entries and the drafts that crashed writers left, but no file of anybody else's. */
static bool
list_entries(const struct bw_disk_cache *cache, struct bw_array *entries)
{
    DIR *folder = opendir(cache->path);
    if (!folder)
        return false;

    bool listed = true;
    for (const struct dirent *item; listed && (item = readdir(folder));) {
        const size_t length = strlen(item->d_name);
        struct stat status;
        if (length >= NAME_B || strspn(item->d_name, "0123456789abcdef") != HASH_DIGITS ||
            fstatat(dirfd(folder), item->d_name, &status, AT_SYMLINK_NOFOLLOW))
            continue;

        struct entry *entry = bw_array_push(entries, struct entry);
        listed = entry;
        if (entry) {
            memcpy(entry->name, item->d_name, length + 1);
            entry->used_ns = status.st_mtim.tv_sec * 1000000000ull + status.st_mtim.tv_nsec;
            entry->blocks = BW_DIV_ROUND_UP(status.st_size, BLOCK_B);
        }
    }
    closedir(folder);
    return listed;
}

static int
compare_newest_first(const void *a, const void *b)
{
    const struct entry *x = a, *y = b;
    return (x->used_ns < y->used_ns) - (x->used_ns > y->used_ns);
}

/* Keeps three quarters of the bound, so that the folder is seldom listed. */
static void
evict(const struct bw_disk_cache *cache, int folder, int ledger)
{
    struct bw_array entries = {0};
    struct stat before, after;

    if (!fstat(ledger, &before) && list_entries(cache, &entries)) {
        const size_t count = bw_array_count(&entries, struct entry);
        if (count)
            qsort(entries.data, count, sizeof(struct entry), compare_newest_first);

        const uint64_t room = cache->bound_B / 4 * 3 / BLOCK_B;
        uint64_t kept = 0;
        for (size_t i = 0; i < count; i++) {
            const struct entry *entry = bw_array_at(&entries, struct entry, i);
            if (kept + entry->blocks <= room)
                kept += entry->blocks;
            else
                unlinkat(folder, entry->name, 0);
        }

        /* What others wrote meanwhile stays counted. */
        if (!fstat(ledger, &after) && after.st_size >= before.st_size)
            (void)!ftruncate(ledger, (off_t)kept + after.st_size - before.st_size);
    }
    bw_array_finish(&entries);
}

/* Passing the limit on file sizes would raise SIGXFSZ. */
static bool
may_write(uint64_t size_B)
{
    struct rlimit limit;
    return !getrlimit(RLIMIT_FSIZE, &limit) && size_B < limit.rlim_cur;
}

static bool
add_to_ledger(int ledger, uint64_t blocks)
{
    static const char marks[256];

    while (blocks) {
        const ssize_t written = write(ledger, marks, BW_MIN(blocks, sizeof(marks)));
        if (written <= 0)
            return false;
        blocks -= written;
    }
    return true;
}

static void
write_entry(const struct bw_disk_cache *cache, int folder, const struct bw_blob *blob)
{
    char name[NAME_B], draft[NAME_B];
    name_entry(name, cache, blob->key);
    snprintf(draft, sizeof(draft), "%.*s.%x.%" PRIx64, HASH_DIGITS, name, gettid(), bw_time_ns());

    const int file = openat(folder, draft, O_WRONLY | O_CREAT | O_EXCL | OPEN_FLAGS, 0644);
    if (file < 0)
        return;

    const bool whole = write(file, blob, bw_blob_size_B(blob)) == (ssize_t)bw_blob_size_B(blob);
    if (close(file) || !whole || renameat(folder, draft, folder, name))
        unlinkat(folder, draft, 0);
}

static void
write_counted(const struct bw_disk_cache *cache, int folder, int ledger, const struct bw_blob *blob)
{
    const uint64_t blocks = BW_DIV_ROUND_UP(bw_blob_size_B(blob), BLOCK_B);
    struct stat status;
    if (fstat(ledger, &status) || !S_ISREG(status.st_mode) ||
        !may_write(bw_blob_size_B(blob) + status.st_size) || !add_to_ledger(ledger, blocks))
        return;

    write_entry(cache, folder, blob);

    /* An empty ledger may be a lost one, beside any number of entries. */
    const bool over_bound = status.st_size + blocks > cache->bound_B / BLOCK_B;
    if ((over_bound || !status.st_size) && !flock(ledger, LOCK_EX | LOCK_NB)) {
        evict(cache, folder, ledger);
        flock(ledger, LOCK_UN);
    }
}

void
bw_disk_cache_write(const struct bw_disk_cache *cache, const struct bw_blob *blob)
{
    if (!cache->path || bw_blob_size_B(blob) > BW_MIN(MAX_ENTRY_B, cache->bound_B / 2))
        return;

    int folder = open_folder(cache);
    if (folder < 0 && errno == ENOENT) {
        create_folder(cache);
        folder = open_folder(cache);
    }
    if (folder < 0)
        return;

    const int ledger =
        openat(folder, LEDGER_NAME, O_WRONLY | O_APPEND | O_CREAT | OPEN_FLAGS, 0644);
    if (ledger >= 0) {
        write_counted(cache, folder, ledger, blob);
        close(ledger);
    }
    close(folder);
}
