#include "cmd/timeline.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "memory/vm.h"

/* Tells our fds from others, and one use from another. It stands for the state's layout too. */
#define MAGIC(use) (0x62772d73796e6300ull + (use))

/* Nobody can then cut the file short under a mapping. */
#define SEALS (F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL)

static struct bw_timeline *
timeline_alloc(void)
{
    struct bw_timeline *timeline = calloc(1, sizeof(*timeline));
    if (timeline) {
        timeline->references = 1;
        timeline->fd = -1;
        timeline->state = &timeline->local;
    }
    return timeline;
}

static struct bw_timeline_state *
map_state(int fd)
{
    void *state =
        mmap(NULL, sizeof(struct bw_timeline_state), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    return state == MAP_FAILED ? NULL : state;
}

static bool
make_shared(struct bw_timeline *timeline, enum bw_timeline_use use)
{
    const int fd = bw_vm_file_create("bindweed-sync", sizeof(struct bw_timeline_state));
    if (fd < 0)
        return false;

    struct bw_timeline_state *state = fcntl(fd, F_ADD_SEALS, SEALS) ? NULL : map_state(fd);
    if (!state) {
        close(fd);
        return false;
    }
    state->magic = MAGIC(use);
    state->changed.is_shared = true;
    timeline->state = state;
    timeline->fd = fd;
    return true;
}

VkResult
bw_timeline_create(struct bw_device *device, enum bw_timeline_use use, bool exportable,
                   struct bw_timeline **timeline_out)
{
    struct bw_timeline *timeline = timeline_alloc();
    if (!timeline)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (exportable && !make_shared(timeline, use)) {
        free(timeline);
        return bw_errorf(device, VK_ERROR_OUT_OF_HOST_MEMORY,
                         "no file descriptor or memory is left for an exportable payload");
    }
    *timeline_out = timeline;
    return VK_SUCCESS;
}

static bool
is_exported(int fd, enum bw_timeline_use use)
{
    struct stat status;
    uint64_t magic;
    const int seals = fcntl(fd, F_GET_SEALS);
    return seals >= 0 && (seals & SEALS) == SEALS && !fstat(fd, &status) &&
           status.st_size == sizeof(struct bw_timeline_state) &&
           pread(fd, &magic, sizeof(magic), offsetof(struct bw_timeline_state, magic)) ==
               sizeof(magic) &&
           magic == MAGIC(use);
}

VkResult
bw_timeline_import(struct bw_device *device, enum bw_timeline_use use, int fd,
                   struct bw_timeline **timeline_out)
{
    static const char *const names[] = {
        [BW_TIMELINE_FENCE] = "fence",
        [BW_TIMELINE_BINARY_SEMAPHORE] = "binary semaphore",
        [BW_TIMELINE_SEMAPHORE] = "timeline semaphore",
    };
    if (!is_exported(fd, use))
        return bw_errorf(device, VK_ERROR_INVALID_EXTERNAL_HANDLE,
                         "fd %d is not a %s that Bindweed exported", fd, names[use]);

    struct bw_timeline *timeline = timeline_alloc();
    struct bw_timeline_state *state = timeline ? map_state(fd) : NULL;
    if (!state) {
        free(timeline);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    fcntl(fd, F_SETFD, FD_CLOEXEC);
    timeline->state = state;
    timeline->fd = fd;
    *timeline_out = timeline;
    return VK_SUCCESS;
}

VkResult
bw_timeline_export(struct bw_device *device, const struct bw_timeline *timeline, int *fd_out)
{
    if (timeline->fd < 0)
        return bw_errorf(device, VK_ERROR_INVALID_EXTERNAL_HANDLE,
                         "the object was not created for export as an opaque fd");

    const int fd = fcntl(timeline->fd, F_DUPFD_CLOEXEC, 0);
    if (fd < 0)
        return bw_errorf(device, VK_ERROR_TOO_MANY_OBJECTS, "no file descriptor is left (errno %d)",
                         errno);
    *fd_out = fd;
    return VK_SUCCESS;
}

struct bw_timeline *
bw_timeline_ref(struct bw_timeline *timeline)
{
    timeline->references++;
    return timeline;
}

void
bw_timeline_unref(struct bw_timeline *timeline)
{
    if (!timeline || --timeline->references)
        return;
    if (timeline->fd >= 0) {
        munmap(timeline->state, sizeof(*timeline->state));
        close(timeline->fd);
    }
    free(timeline);
}

void
bw_point_signal(struct bw_point point)
{
    struct bw_timeline_state *state = point.timeline->state;
    uint64_t value = state->value;
    while (value < point.value && !atomic_compare_exchange_weak(&state->value, &value, point.value))
        continue;
    if (point.timeline->fd >= 0)
        bw_notifier_wake(&state->changed);
}

VkResult
bw_payload_import(struct bw_device *device, struct bw_payload *payload, enum bw_timeline_use use,
                  int fd, bool temporary)
{
    struct bw_timeline *imported = NULL;
    const VkResult result = bw_timeline_import(device, use, fd, &imported);
    if (result != VK_SUCCESS)
        return result;

    bw_payload_drop_temporary(payload);
    if (temporary) {
        payload->temporary = imported;
    } else {
        bw_timeline_unref(payload->permanent);
        payload->permanent = imported;
    }
    return VK_SUCCESS;
}

void
bw_payload_drop_temporary(struct bw_payload *payload)
{
    if (payload->temporary) {
        bw_timeline_unref(payload->temporary);
        payload->temporary = NULL;
    }
}

void
bw_payload_finish(struct bw_payload *payload)
{
    bw_timeline_unref(payload->temporary);
    bw_timeline_unref(payload->permanent);
}
