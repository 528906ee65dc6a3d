/* The driver as a guest in the application's process. */
#include "api/common.h"

#include <dirent.h>
#include <fenv.h>
#include <malloc.h>
#include <sched.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

struct threads {
    unsigned count, workers, running;
    uint64_t switches;
    uint64_t blocked_signals; /* by all of them */
};

/* Those of the driver, whose names start with "bw-". */
static struct threads
survey_threads(void)
{
    struct threads threads = {.blocked_signals = UINT64_MAX};
    DIR *tasks = opendir("/proc/self/task");
    expect(tasks, "cannot list the threads");
    for (const struct dirent *task; (task = readdir(tasks));) {
        char path[300], name[32], state;
        (void)snprintf(path, sizeof(path), "/proc/self/task/%s/stat", task->d_name);
        FILE *file = fopen(path, "r");
        if (!file)
            continue;
        const bool ours = fscanf(file, "%*s (bw-%31[^)]) %c", name, &state) == 2;
        (void)fclose(file);
        if (!ours)
            continue;

        (void)snprintf(path, sizeof(path), "/proc/self/task/%s/status", task->d_name);
        threads.count++;
        threads.workers += !strcmp(name, "worker");
        threads.running += state == 'R';
        threads.switches += proc_number(path, "voluntary_ctxt_switches:", 10);
        threads.blocked_signals &= proc_number(path, "SigBlk:", 16);
    }
    closedir(tasks);
    return threads;
}

/* The kernel lists a thread for a little while after it has been joined. */
static void
expect_only_threads(uint64_t count)
{
    for (unsigned i = 0; i < 10000 && proc_number("/proc/self/status", "Threads:", 10) > count; i++)
        usleep(1000);
    ck_assert_uint_eq(proc_number("/proc/self/status", "Threads:", 10), count);
}

/* Whether no thread runs or wakes for a quarter of a second. */
static bool
threads_rest(void)
{
    const struct threads before = survey_threads();
    usleep(250000);
    const struct threads after = survey_threads();
    return !before.running && !after.running && before.switches == after.switches;
}

TEST(threads_start_late_block_signals_and_sleep_when_idle)
{
    struct kit_device *dev =
        kit_open(.no_validation = true, .settings = {"BINDWEED_THREADS=4", "BINDWEED_TIMEOUT=60"});
    ck_assert_uint_eq(survey_threads().count, 1); /* the watchdog */
    expect_compute_works(dev);

    for (unsigned tries = 1; !threads_rest(); tries++)
        expect(tries < 40, "the threads of an idle device keep running");
    const struct threads threads = survey_threads();
    ck_assert_uint_eq(threads.workers, 3);
    ck_assert(threads.blocked_signals >> (SIGINT - 1) & 1);
    ck_assert(threads.blocked_signals >> (SIGALRM - 1) & 1);
}

TEST(the_pool_follows_the_affinity_mask)
{
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    ck_assert_int_eq(sched_setaffinity(0, sizeof(one), &one), 0);
    unsetenv("BINDWEED_THREADS");
    expect_compute_works(kit_open(.no_validation = true));
    ck_assert_uint_eq(survey_threads().workers, 0);
}

TEST(no_page_is_writable_and_executable)
{
    expect_compute_works(kit_open(.no_validation = true));
    FILE *maps = fopen("/proc/self/maps", "r");
    ck_assert_ptr_nonnull(maps);
    unsigned executable = 0;
    for (char line[512], rights[5];
         fgets(line, sizeof(line), maps) && sscanf(line, "%*s %4s", rights) == 1;) {
        expect(rights[1] != 'w' || rights[2] != 'x', "%s", line);
        executable += rights[2] == 'x';
    }
    (void)fclose(maps);
    ck_assert_uint_gt(executable, 0);
}

TEST(the_floating_point_mode_and_signal_handlers_are_left_alone)
{
    struct sigaction before, after;
    sigaction(SIGSEGV, NULL, &before);
    struct kit_device *dev = kit_open(.no_validation = true);
    fesetround(FE_UPWARD);
    expect_compute_works(dev);

    const volatile float denormal = 1e-40f;
    sigaction(SIGSEGV, NULL, &after);
    ck_assert_int_eq(fegetround(), FE_UPWARD);
    ck_assert(denormal * 2 > denormal);
    ck_assert(before.sa_handler == after.sa_handler);
}

static void *
use_a_device(void *unused)
{
    struct kit_device *dev = kit_open(.no_validation = true);
    expect_compute_works(dev);
    kit_close(dev);
    return NULL;
}

TEST(eight_threads_each_use_a_device)
{
    pthread_t threads[8];
    for (size_t i = 0; i < BW_ARRAY_SIZE(threads); i++)
        ck_assert_int_eq(pthread_create(&threads[i], NULL, use_a_device, NULL), 0);
    for (size_t i = 0; i < BW_ARRAY_SIZE(threads); i++)
        pthread_join(threads[i], NULL);
    if (!TEST_SANITIZED)
        expect_only_threads(1);
}

static unsigned
count_lines(const char *path)
{
    FILE *file = fopen(path, "r");
    expect(file, "cannot read %s", path);
    unsigned count = 0;
    for (int c; (c = fgetc(file)) != EOF;)
        count += c == '\n';
    (void)fclose(file);
    return count;
}

TEST(fifty_loads_and_unloads_leave_nothing_behind)
{
    /* The C library keeps arenas for as many threads as ever overlapped, and huge pages come at the
     * kernel's whim. Neither is a leak. */
    mallopt(M_ARENA_MAX, 1);
    prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0);
    setenv("BINDWEED_THREADS", "4", true);
    for (unsigned i = 0; i < 5; i++)
        use_a_device(NULL);
    const size_t heap_B = mallinfo2().uordblks;
    const uint64_t resident_KiB = proc_number("/proc/self/status", "VmRSS:", 10);
    const unsigned mappings = count_lines("/proc/self/maps");
    const int lowest_free_fd = dup(0);
    close(lowest_free_fd);

    for (unsigned i = 0; i < 50; i++)
        use_a_device(NULL);
    ck_assert_int_eq(dup(0), lowest_free_fd);

    /* The sanitizers keep freed memory, and find leaks by themselves. */
    if (TEST_SANITIZED)
        return;
    expect_only_threads(1);
    ck_assert_uint_lt(mallinfo2().uordblks, heap_B + (128 << 10));
    ck_assert_uint_lt(proc_number("/proc/self/status", "VmRSS:", 10), resident_KiB + 4096);
    ck_assert_uint_lt(count_lines("/proc/self/maps"), mappings + 20);
}

/* The queue is inside a shader for good, or about to compile the shaders of a draw. */
static void
exit_with_work_in_flight(bool while_compiling, unsigned delay_us)
{
    struct kit_device *dev = kit_open(.no_validation = true);
    struct kit_buffer *words = kit_buffer(dev, sizeof(uint32_t[2]), NULL);
    const struct kit_pipeline *endless =
        kit_compute_pipeline(dev, .bindings = {KIT_STORAGE(words)}, .source = R"(
        layout(binding = 0) buffer Words { uint stop, started; };
        void main() { do atomicExchange(started, 1); while (atomicAdd(stop, 0) == 0); })");
    VkCommandBuffer cmd = begin_commands(dev, 0, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
    VkEvent drawing =
        KIT_CREATE(dev, Event, &(VkEventCreateInfo){VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});

    if (while_compiling) {
        const struct kit_draw draw = {
            .colors = {kit_image(dev, .width_px = 8, .height_px = 8)},
            .bindings = {KIT_TEXTURE(kit_image(dev, .width_px = 8, .height_px = 8),
                                     kit_sampler(dev))},
            .fragment = R"(
                layout(binding = 0) uniform sampler2D image;
                layout(location = 0) out vec4 color;
                void main() { color = texture(image, sin(gl_FragCoord.xy)); })",
        };
        vkCmdSetEvent(cmd, drawing, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
        kit_cmd_begin_rendering(cmd, &draw);
        kit_cmd_draw(cmd, kit_graphics_pipeline(dev, &draw), &draw);
        vkCmdEndRendering(cmd);
    }
    kit_bind(cmd, endless);
    vkCmdDispatch(cmd, 4096, 1, 1);
    KIT_OK(vkEndCommandBuffer(cmd));
    KIT_OK(submit(dev->queue, .cmd = cmd));

    while (vkGetEventStatus(dev->handle, drawing) != VK_EVENT_SET &&
           !__atomic_load_n(&words->u32[1], __ATOMIC_RELAXED))
        usleep(100);
    usleep(delay_us);
    exit(42);
}

/* Runs last, and gives the driver's threads time to trip over what has been torn down. */
static void
linger(void)
{
    usleep(100000);
}

/* Any moment must do. These fall before and into a compile on fast and on slow machines. */
static const struct {
    bool while_compiling;
    unsigned delay_us;
} exits[] = {{false, 2000}, {true, 0}, {true, 500}, {true, 2000}, {true, 8000}};

TEST_EACH(a_process_may_exit_with_work_in_flight, exits)
{
    const pid_t child = fork();
    if (!child) {
        (void)atexit(linger);
        exit_with_work_in_flight(exits[_i].while_compiling, exits[_i].delay_us);
    }
    int status;
    ck_assert_int_eq(waitpid(child, &status, 0), child);
    expect(WIFEXITED(status) && WEXITSTATUS(status) == 42, "the status is %#x", status);
}
