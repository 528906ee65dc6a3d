/* Each folder of src includes only itself and the folders before it. */
#include "support/test.h"

#include <ftw.h>

#define SOURCE_ROOT TEST_SOURCE_DIR "/src/"

static const char *const folders[] = {
    "util/",     "format/", "shader/", "device/", "memory/",
    "pipeline/", "raster/", "cmd/",    "wsi/",    "icd/",
};

static unsigned includes_checked;

static bool
starts_with(const char *text, const char *start)
{
    return !strncmp(text, start, strlen(start));
}

/* -1 for a path in none of them. */
static int
rank_of(const char *path)
{
    for (size_t rank = 0; rank < BW_ARRAY_SIZE(folders); rank++) {
        if (starts_with(path, folders[rank]))
            return (int)rank;
    }
    return -1;
}

static int
check_file(const char *full_path, const struct stat *status, int type)
{
    const char *suffix = strrchr(full_path, '.');
    if (type != FTW_F || !suffix || (strcmp(suffix, ".c") != 0 && strcmp(suffix, ".h") != 0))
        return 0;

    const char *path = full_path + strlen(SOURCE_ROOT);
    FILE *file = fopen(full_path, "r");
    expect(file && rank_of(path) >= 0, "%s is unreadable or in no known folder", path);

    char line[512], included[256];
    while (fgets(line, sizeof(line), file)) {
        if (sscanf(line, " # include %*[\"<]%255[^\">]", included) != 1)
            continue;
        expect(rank_of(included) <= rank_of(path) && !strstr(included, ".."), "%s includes %s",
               path, included);
        expect(!starts_with(included, "llvm") || starts_with(path, "shader/llvm/"),
               "%s includes %s", path, included);
        includes_checked++;
    }
    (void)fclose(file);
    return 0;
}

TEST(includes_follow_the_order_of_folders)
{
    ck_assert_int_eq(ftw(SOURCE_ROOT, check_file, 8), 0);
    ck_assert_uint_gt(includes_checked, 100);
}
