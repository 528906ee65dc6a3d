/* The disk cache. */
#include "cached.h"

#include <limits.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static void
compile_first(void *data)
{
    ck_assert(!run_triple(kit_open(.no_validation = true), VK_NULL_HANDLE, 1));
}

TEST(another_process_finds_the_code)
{
    char nothing;
    test_in_child(compile_first, &nothing, sizeof(nothing));

    struct kit_device *dev = kit_open(.no_validation = true);
    ck_assert(run_triple(dev, VK_NULL_HANDLE, 1));
    ck_assert(!run_triple(dev, VK_NULL_HANDLE, 2));
}

#ifdef __x86_64__
static bool
is_back_end_loaded(void)
{
    FILE *maps = fopen("/proc/self/maps", "r");
    ck_assert(maps);
    bool loaded = false;
    for (char line[PATH_MAX]; fgets(line, sizeof(line), maps);)
        loaded |= strstr(line, "libbindweed_llvm") != NULL;
    fclose(maps);
    return loaded;
}

TEST(hits_do_not_load_llvm)
{
    char nothing;
    test_in_child(compile_first, &nothing, sizeof(nothing));

    struct kit_device *dev = kit_open(.no_validation = true);
    run_triple(dev, VK_NULL_HANDLE, 1);
    ck_assert(!is_back_end_loaded());
    run_triple(dev, VK_NULL_HANDLE, 2);
    ck_assert(is_back_end_loaded());
}
#endif

TEST(it_can_be_turned_off)
{
    struct kit_device *dev = kit_open(.settings = {"BINDWEED_CACHE=off"}, .no_validation = true);
    ck_assert(!run_triple(dev, VK_NULL_HANDLE, 1));
    ck_assert(!run_triple(dev, VK_NULL_HANDLE, 1));
    ck_assert_uint_eq(visit_disk_entries(NULL, NULL), 0);
}

static void
flip_a_byte(const char *path, void *data)
{
    FILE *file = fopen(path, "r+b");
    ck_assert(file && !fseek(file, -100, SEEK_END));
    const int byte = fgetc(file);
    ck_assert(!fseek(file, -100, SEEK_END) && fputc(byte ^ 1, file) != EOF && !fclose(file));
}

static void
cut_short(const char *path, void *data)
{
    ck_assert(!truncate(path, 70));
}

static void
replace_by_pipe(const char *path, void *data)
{
    ck_assert(!unlink(path) && !mkfifo(path, 0600));
}

static void
open_to_all(const char *path, void *data)
{
    ck_assert(!chmod(path, 0666));
}

TEST(damaged_or_untrusted_entries_are_replaced)
{
    static void (*const damages[])(const char *, void *) = {flip_a_byte, cut_short, replace_by_pipe,
                                                            open_to_all};
    struct kit_device *dev = kit_open(.no_validation = true);
    run_triple(dev, VK_NULL_HANDLE, 1);

    for (unsigned i = 0; i < BW_ARRAY_SIZE(damages); i++) {
        ck_assert_uint_gt(visit_disk_entries(damages[i], NULL), 0);
        ck_assert(!run_triple(dev, VK_NULL_HANDLE, 1));
        ck_assert(run_triple(dev, VK_NULL_HANDLE, 1));
    }
}

static void
make_file(const char *name)
{
    char path[PATH_MAX];
    snprintf(path, sizeof(path), "%s/%s", test_directory(), name);
    FILE *file = fopen(path, "w");
    ck_assert(file && !fclose(file));
}

/* Permissions would not stop a test that runs as root. */
TEST(a_folder_that_cannot_be_made_only_costs_time)
{
    make_file("bindweed");
    struct kit_device *dev = kit_open(.no_validation = true);
    ck_assert(!run_triple(dev, VK_NULL_HANDLE, 1));
    ck_assert(!run_triple(dev, VK_NULL_HANDLE, 1));
}

TEST(a_limit_on_file_sizes_raises_no_signal)
{
    struct kit_device *dev = kit_open(.no_validation = true);
    struct rlimit old;
    ck_assert(!getrlimit(RLIMIT_FSIZE, &old));
    run_triple(dev, VK_NULL_HANDLE, 1);
    const unsigned count = visit_disk_entries(NULL, NULL);

    /* Check itself writes to a file whenever an assertion passes. */
    expect(!setrlimit(RLIMIT_FSIZE, &(struct rlimit){1, old.rlim_max}), "cannot set the limit");
    kit_compute_pipeline(dev, .source = "void main() {}");
    expect(!setrlimit(RLIMIT_FSIZE, &old), "cannot lift the limit");
    ck_assert_uint_eq(visit_disk_entries(NULL, NULL), count);
}

static void
add_size(const char *path, void *data)
{
    struct stat status;
    if (!stat(path, &status))
        *(size_t *)data += bw_align(status.st_size, 4096);
}

TEST(the_bound_evicts_the_oldest_entries_and_nothing_else)
{
    struct kit_device *dev = kit_open(.settings = {"BINDWEED_CACHE=64K"}, .no_validation = true);
    run_triple(dev, VK_NULL_HANDLE, 0);
    make_file("bindweed/notes");

    for (uint32_t value = 1; value < 20; value++) {
        run_triple(dev, VK_NULL_HANDLE, value);
        size_t total_B = 0;
        visit_disk_entries(add_size, &total_B);
        ck_assert_uint_le(total_B, 64 << 10);
    }
    ck_assert(run_triple(dev, VK_NULL_HANDLE, 19));
    ck_assert(!run_triple(dev, VK_NULL_HANDLE, 0));
    ck_assert(!access(kit_format(dev, "%s/bindweed/notes", test_directory()), F_OK));
}

/* Each writes, reads and evicts the same few entries. */
TEST(processes_share_one_folder_at_once)
{
    pid_t children[3];
    for (uint32_t i = 0; i < BW_ARRAY_SIZE(children); i++) {
        children[i] = fork();
        if (children[i])
            continue;
        struct kit_device *dev =
            kit_open(.settings = {"BINDWEED_CACHE=48K"}, .no_validation = true);
        for (uint32_t turn = 0; turn < 16; turn++)
            run_triple(dev, VK_NULL_HANDLE, (turn + i) % 8);
        _exit(0);
    }

    for (unsigned i = 0; i < BW_ARRAY_SIZE(children); i++) {
        int status;
        ck_assert(children[i] > 0 && waitpid(children[i], &status, 0) == children[i]);
        ck_assert_int_eq(status, 0);
    }
    ck_assert_uint_gt(visit_disk_entries(NULL, NULL), 0);
}
