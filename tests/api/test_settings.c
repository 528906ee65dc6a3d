/* Parsing the BINDWEED_* variables. */
#include "support/test.h"

#include <unistd.h>

#include "util/settings.h"

/* Reads an environment that ends with NULL, and returns what went to stderr. */
static const char *
read_from(char **variables, struct bw_settings *settings)
{
    char **original = environ;
    test_stderr_begin();
    environ = variables;
    bw_settings_read(settings);
    environ = original;
    return test_stderr_end();
}

TEST(case_and_spaces_do_not_matter)
{
    char *variables[] = {
        "BINDWEED_THREADS= 12 ",
        "BINDWEED_ISA=AVX 2",
        "BINDWEED_DEVICES=4",
        "BINDWEED_CHECK=Strict\n",
        "BINDWEED_HEAP_SIZE=1.5 GiB",
        "BINDWEED_TIMEOUT=0.25",
        "BINDWEED_FRAMES= /My Frames ",
        "BINDWEED_CACHE=OFF",
        "BINDWEED_PERF_MAP=Yes",
        "BINDWEED_DUMP=IR, asm",
        "OTHER=1",
        NULL,
    };
    struct bw_settings settings;
    ck_assert_str_eq(read_from(variables, &settings), "");
    ck_assert_uint_eq(settings.threads, 12);
    ck_assert_uint_eq(settings.isa_cap, BW_ISA_AVX2);
    ck_assert_uint_eq(settings.devices, 4);
    ck_assert(settings.strict && settings.perf_map);
    ck_assert_uint_eq(settings.heap_size_B, 3u << 29);
    ck_assert_uint_eq(settings.timeout_ms, 250);
    ck_assert_str_eq(settings.frames_dir, "/My Frames");
    ck_assert_uint_eq(settings.cache_size_B, 0);
    ck_assert_uint_eq(settings.dump, BW_DUMP_IR | BW_DUMP_ASM);
}

static bool
are_equal(const struct bw_settings *a, const struct bw_settings *b)
{
    return a->threads == b->threads && a->isa_cap == b->isa_cap && a->devices == b->devices &&
           a->strict == b->strict && a->heap_size_B == b->heap_size_B &&
           a->timeout_ms == b->timeout_ms && a->frames_dir == b->frames_dir &&
           a->cache_size_B == b->cache_size_B && a->perf_map == b->perf_map && a->dump == b->dump;
}

TEST(a_mistake_gets_one_warning_and_the_default)
{
    static char *const mistakes[] = {
        "BINDWEED_THREADS=0",
        "BINDWEED_THREADS=-1",
        "BINDWEED_THREADS=2x",
        "BINDWEED_THREADS=1.5",
        "BINDWEED_THREADS=18446744073709551620",
        "BINDWEED_DEVICES=5",
        "BINDWEED_ISA=avx3",
        "BINDWEED_CHECK=strcit",
        "BINDWEED_HEAP_SIZE=256",
        "BINDWEED_HEAP_SIZE=99999999999999G",
        "BINDWEED_TIMEOUT=soon",
        "BINDWEED_CACHE=12 parsecs",
        "BINDWEED_PERF_MAP=2",
        "BINDWEED_DUMP=ir,lvm",
        "BINDWEED_THREAD=2",
    };
    struct bw_settings defaults, settings;
    ck_assert_str_eq(read_from((char *[]){"BINDWEED_THREADS=", NULL}, &defaults), "");
    ck_assert_uint_eq(defaults.threads, BW_MIN(bw_cpu_count(), BW_MAX_THREADS));

    for (size_t i = 0; i < BW_ARRAY_SIZE(mistakes); i++) {
        const char *warning = read_from((char *[]){mistakes[i], NULL}, &settings);
        expect_contains(warning, mistakes[i]);
        expect(strchr(warning, '\n') == warning + strlen(warning) - 1, "not one line: %s", warning);
        expect(are_equal(&settings, &defaults), "%s has an effect", mistakes[i]);
    }
}
