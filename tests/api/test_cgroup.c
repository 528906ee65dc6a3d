/* Reading cgroup limits, from a mock of /proc and /sys. */
#include "support/test.h"

#include "util/cgroup.h"

TEST(version_2_takes_the_tightest_of_a_group_and_its_ancestors)
{
    const char *root = test_directory();
    ck_assert_uint_eq(bw_cgroup_cpu_limit(root), UINT64_MAX);

    test_write_file("proc/self/cgroup", "0::/jobs/ours\n");
    test_write_file("sys/fs/cgroup/jobs/ours/cpu.max", "max 100000\n");
    test_write_file("sys/fs/cgroup/jobs/ours/memory.max", "max\n");
    ck_assert_uint_eq(bw_cgroup_cpu_limit(root), UINT64_MAX);
    ck_assert_uint_eq(bw_cgroup_memory_limit_B(root), UINT64_MAX);

    test_write_file("sys/fs/cgroup/jobs/cpu.max", "250000 100000\n");
    test_write_file("sys/fs/cgroup/cpu.max", "800000 100000\n");
    test_write_file("sys/fs/cgroup/memory.max", "1073741824\n");
    ck_assert_uint_eq(bw_cgroup_cpu_limit(root), 3);
    ck_assert_uint_eq(bw_cgroup_memory_limit_B(root), 1 << 30);

    test_write_file("sys/fs/cgroup/jobs/ours/cpu.max", "10000 100000\n");
    ck_assert_uint_eq(bw_cgroup_cpu_limit(root), 1);
}

TEST(version_1_is_found_where_a_container_mounts_it)
{
    const char *root = test_directory();
    test_write_file("proc/self/cgroup",
                    "5:cpuset:/other\n4:memory:/docker/1\n3:cpu,cpuacct:/docker/1\n");
    test_write_file("sys/fs/cgroup/cpu/cpu.cfs_period_us", "50000\n");
    test_write_file("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
    ck_assert_uint_eq(bw_cgroup_cpu_limit(root), UINT64_MAX);

    test_write_file("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "200000\n");
    test_write_file("sys/fs/cgroup/memory/memory.limit_in_bytes", "4096000\n");
    ck_assert_uint_eq(bw_cgroup_cpu_limit(root), 4);
    ck_assert_uint_eq(bw_cgroup_memory_limit_B(root), 4096000);
}
