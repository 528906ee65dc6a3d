/* The disk cache. */
#include "cached.h"

#include <errno.h>
#include <limits.h>
#include <linux/capability.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

static void
compile_first(void *data)
{
    ck_assert(!run_triple(kit_open(.no_validation = true), VK_NULL_HANDLE, 1));
}

TEST(another_process_finds_the_code)
{
    test_in_child(compile_first, NULL, 0);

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
    test_in_child(compile_first, NULL, 0);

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

TEST(a_folder_that_cannot_be_made_only_costs_time)
{
    test_write_file("bindweed", "");
    struct kit_device *dev = kit_open(.no_validation = true);
    ck_assert(!run_triple(dev, VK_NULL_HANDLE, 1));
    ck_assert(!run_triple(dev, VK_NULL_HANDLE, 1));
}

/* Root ignores permissions while it has capabilities. Threads that start later have none either. */
static void
drop_capabilities(void)
{
    struct __user_cap_header_struct header = {_LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct none[_LINUX_CAPABILITY_U32S_3] = {0};
    ck_assert(!syscall(SYS_capset, &header, none));
}

TEST(a_read_only_folder_still_gives_hits)
{
    test_in_child(compile_first, NULL, 0);
    const unsigned count = visit_disk_entries(NULL, NULL);
    ck_assert(!chdir(test_directory()) && !chmod("bindweed/ledger", 0400) &&
              !chmod("bindweed", 0500));
    drop_capabilities();

    struct kit_device *dev = kit_open(.no_validation = true);
    ck_assert(run_triple(dev, VK_NULL_HANDLE, 1));
    ck_assert(!run_triple(dev, VK_NULL_HANDLE, 2));
    ck_assert_uint_eq(visit_disk_entries(NULL, NULL), count);
    ck_assert(!chmod("bindweed", 0700));
}

/* From now on, a write() larger than Check's own finds the disk full. */
static void
fill_the_disk(void)
{
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_write, 0, 3),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[2])),
        BPF_JUMP(BPF_JMP | BPF_JGT | BPF_K, 400, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | ENOSPC),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    ck_assert(!prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) &&
              !prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER,
                     &(struct sock_fprog){BW_ARRAY_SIZE(steps), steps}));
}

TEST(a_full_disk_still_gives_hits_and_keeps_no_draft)
{
    test_in_child(compile_first, NULL, 0);
    const unsigned count = visit_disk_entries(NULL, NULL);
    fill_the_disk();

    struct kit_device *dev = kit_open(.no_validation = true);
    ck_assert(!run_triple(dev, VK_NULL_HANDLE, 2));
    ck_assert(run_triple(dev, VK_NULL_HANDLE, 1));
    ck_assert_uint_eq(visit_disk_entries(NULL, NULL), count);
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
    test_write_file("bindweed/notes", "");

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
