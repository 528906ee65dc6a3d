#include "util/cgroup.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_PATH_B 1024

/* Reads the limit of the one group at `directory`. */
typedef uint64_t (*limit_fn)(const char *directory, bool version2);

static FILE *
open_in(const char *directory, const char *name)
{
    char path[MAX_PATH_B];
    const int length = snprintf(path, sizeof(path), "%s/%s", directory, name);
    return length < MAX_PATH_B ? fopen(path, "re") : NULL;
}

/* Returns the number in a column of a one-line file, or 0 for "max", -1 or no such file. */
static uint64_t
read_number(const char *directory, const char *name, unsigned column)
{
    FILE *file = open_in(directory, name);
    if (!file)
        return 0;

    char line[64];
    char *cursor = fgets(line, sizeof(line), file);
    (void)fclose(file);
    long long value = 0;
    for (unsigned i = 0; cursor && i <= column; i++)
        value = strtoll(cursor, &cursor, 10);
    return BW_MAX(value, 0);
}

static uint64_t
cpu_limit(const char *directory, bool version2)
{
    const uint64_t quota = read_number(directory, version2 ? "cpu.max" : "cpu.cfs_quota_us", 0);
    if (!quota)
        return UINT64_MAX;
    const uint64_t period = version2 ? read_number(directory, "cpu.max", 1)
                                     : read_number(directory, "cpu.cfs_period_us", 0);
    return period ? BW_DIV_ROUND_UP(quota, period) : UINT64_MAX;
}

static uint64_t
memory_limit_B(const char *directory, bool version2)
{
    const uint64_t limit_B =
        read_number(directory, version2 ? "memory.max" : "memory.limit_in_bytes", 0);
    return limit_B ? limit_B : UINT64_MAX;
}

/* A group is bound by its ancestors too. In a container the mount is the group itself, whatever
 * its path says, so the walk ends there. */
static uint64_t
tightest_upwards(const char *root, const char *controller, const char *group, limit_fn read_limit)
{
    char directory[MAX_PATH_B];
    const int length =
        snprintf(directory, sizeof(directory), "%s/sys/fs/cgroup/%s%s", root, controller, group);
    if (length >= MAX_PATH_B)
        return UINT64_MAX;

    char *relative = directory + length - strlen(group);
    uint64_t tightest = UINT64_MAX;
    for (char *end = directory + length; end; end = strrchr(relative, '/')) {
        *end = '\0';
        const uint64_t limit = read_limit(directory, !*controller);
        tightest = BW_MIN(tightest, limit);
    }
    return tightest;
}

static bool
lists(char *controllers, const char *controller)
{
    while (controllers) {
        if (!strcmp(strsep(&controllers, ","), controller))
            return true;
    }
    return false;
}

static uint64_t
tightest_limit(const char *root, const char *controller, limit_fn read_limit)
{
    FILE *file = open_in(root, "proc/self/cgroup");
    if (!file)
        return UINT64_MAX;

    /* Each line is "id:controllers:path"; version 2 names no controllers. */
    uint64_t tightest = UINT64_MAX;
    char line[MAX_PATH_B];
    while (fgets(line, sizeof(line), file)) {
        line[strcspn(line, "\n")] = '\0';
        char *group = line;
        strsep(&group, ":");
        char *controllers = strsep(&group, ":");
        if (!group)
            continue;
        const bool version2 = !*controllers;
        if (version2 || lists(controllers, controller)) {
            const uint64_t limit =
                tightest_upwards(root, version2 ? "" : controller, group, read_limit);
            tightest = BW_MIN(tightest, limit);
        }
    }
    (void)fclose(file);
    return tightest;
}

uint64_t
bw_cgroup_cpu_limit(const char *root)
{
    return tightest_limit(root, "cpu", cpu_limit);
}

uint64_t
bw_cgroup_memory_limit_B(const char *root)
{
    return tightest_limit(root, "memory", memory_limit_B);
}
