/* The main function of every test executable. */
#include "support/test.h"

#include <dlfcn.h>
#include <ftw.h>
#include <limits.h>
#include <sys/stat.h>

#define MAX_TESTS 2048
#define TIMEOUT_S (TEST_SANITIZED ? 600 : 120)

static struct entry {
    const TTest *test;
    int count;
} entries[MAX_TESTS];
static unsigned entry_count;

static char run_directory[PATH_MAX / 2];
static char own_directory[PATH_MAX];

void
test_register(const TTest *test, int count)
{
    expect(entry_count < MAX_TESTS, "too many tests in one executable");
    entries[entry_count++] = (struct entry){test, count};
}

const char *
test_directory(void)
{
    return own_directory;
}

void
test_write_file(const char *name, const char *text)
{
    char path[2 * PATH_MAX];
    snprintf(path, sizeof(path), "%s/%s", own_directory, name);
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0700);
        *slash = '/';
    }
    FILE *file = fopen(path, "w");
    expect(file && fputs(text, file) >= 0 && !fclose(file), "cannot write %s", path);
}

static void
report_to_check(const char *file, int line, const char *message)
{
    _ck_assert_failed(file, line, "Failed", "%s", message);
}

static void
set_up(void)
{
    kit_set_fail_handler(report_to_check);
    snprintf(own_directory, sizeof(own_directory), "%s/XXXXXX", run_directory);
    expect(mkdtemp(own_directory), "cannot make %s", own_directory);
    setenv("XDG_CACHE_HOME", own_directory, true);
}

static void
prepare_process(void)
{
    const char *other_driver = getenv("TEST_ICD");
    const char *manifest = other_driver ? other_driver : TEST_BUILD_DIR "/bindweed_icd.json";
    setenv("VK_DRIVER_FILES", manifest, true);
    setenv("VK_ICD_FILENAMES", manifest, true);
    setenv("VK_LOADER_LAYERS_DISABLE", "~implicit~", true);
    setenv("VK_LAYER_DISABLES", "VK_VALIDATION_FEATURE_DISABLE_SHADER_VALIDATION_CACHE_EXT", true);
    kit_enable_validation();

    const char *temporary = getenv("TMPDIR");
    snprintf(run_directory, sizeof(run_directory), "%s/bindweed-test-XXXXXX",
             temporary ? temporary : "/tmp");
    expect(mkdtemp(run_directory), "cannot make %s", run_directory);

    /* Every test inherits these two, which would otherwise be most of its time. */
    dlopen("libVkLayer_khronos_validation.so", RTLD_NOW);
    free(kit_compile(VK_SHADER_STAGE_COMPUTE_BIT, "void main() {}", 0).words);
}

static bool
is_chosen(const TTest *test, int pattern_count, char **patterns)
{
    char name[256];
    snprintf(name, sizeof(name), "%s/%s", basename(test->file), test->name);
    for (int i = 0; i < pattern_count; i++) {
        if (strstr(name, patterns[i]))
            return true;
    }
    return pattern_count == 0;
}

static int
remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    remove(path);
    return 0;
}

int
main(int argc, char **argv)
{
    prepare_process();

    Suite *suite = suite_create(basename(argv[0]));
    for (unsigned i = 0; i < entry_count; i++) {
        if (!is_chosen(entries[i].test, argc - 1, argv + 1))
            continue;
        TCase *tcase = tcase_create(entries[i].test->name);
        tcase_add_checked_fixture(tcase, set_up, kit_close_all);
        tcase_set_timeout(tcase, TIMEOUT_S);
        tcase_add_loop_test(tcase, entries[i].test, 0, entries[i].count);
        suite_add_tcase(suite, tcase);
    }

    check_set_max_msg_size(8192);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    const bool passed = srunner_ntests_run(runner) > 0 && srunner_ntests_failed(runner) == 0;
    srunner_free(runner);
    nftw(run_directory, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
