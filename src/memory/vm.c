#include "memory/vm.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "util/cgroup.h"

#define READ_WRITE (PROT_READ | PROT_WRITE)
#define RESERVED (MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE)

/* Far from the program and its heap, and from the kernel's own choices below the stack. */
#define REPLAY_REGION (0x20ull << 40)
#define REPLAY_REGION_B (0x20ull << 40)

#define DEFAULT_MAX_MAPPINGS 65530

static struct {
    pthread_once_t once;
    uint64_t ram_B, max_mappings;
} limits = {.once = PTHREAD_ONCE_INIT};

static void
read_limits(void)
{
    limits.ram_B = BW_MIN(sysconf(_SC_PHYS_PAGES) * bw_vm_page_B(), bw_cgroup_memory_limit_B(""));

    char text[32] = "";
    const int fd = open("/proc/sys/vm/max_map_count", O_RDONLY | O_CLOEXEC);
    const bool known = fd >= 0 && read(fd, text, sizeof(text) - 1) > 0;
    limits.max_mappings = known ? strtoull(text, NULL, 10) : DEFAULT_MAX_MAPPINGS;
    if (fd >= 0)
        close(fd);
}

uint64_t
bw_vm_ram_B(void)
{
    pthread_once(&limits.once, read_limits);
    return limits.ram_B;
}

uint64_t
bw_vm_max_mappings(void)
{
    pthread_once(&limits.once, read_limits);
    return limits.max_mappings;
}

uint64_t
bw_vm_page_B(void)
{
    return (uint64_t)getpagesize();
}

static uint8_t *
map_anonymous(uint64_t hint, uint64_t size_B, int flags)
{
    void *data = mmap((void *)(uintptr_t)hint, size_B, READ_WRITE, flags, -1, 0);
    return data == MAP_FAILED ? NULL : data;
}

uint8_t *
bw_vm_alloc(uint64_t size_B, uint64_t alignment_B)
{
    const uint64_t spare_B = alignment_B - BW_MIN(alignment_B, bw_vm_page_B());
    uint8_t *start = map_anonymous(0, size_B + spare_B, MAP_PRIVATE | MAP_ANONYMOUS);
    if (!start || !spare_B)
        return start;

    const uint64_t head_B = bw_align((uintptr_t)start, alignment_B) - (uintptr_t)start;
    bw_vm_free(start, head_B);
    bw_vm_free(start + head_B + size_B, spare_B - head_B);
    return start + head_B;
}

uint8_t *
bw_vm_reserve(uint64_t size_B)
{
    return map_anonymous(0, size_B, RESERVED);
}

uint8_t *
bw_vm_reserve_replayable(uint64_t size_B, uint64_t address)
{
    static atomic_uint_least64_t used_B; /* the address space belongs to the process */

    if (!address) {
        const uint64_t offset_B = atomic_fetch_add(&used_B, bw_align(size_B, BW_HUGE_PAGE_B));
        return map_anonymous(REPLAY_REGION + offset_B % REPLAY_REGION_B, size_B, RESERVED);
    }

    /* A hint is taken whenever the range is free, and can never replace a mapping. */
    uint8_t *data = map_anonymous(address, size_B, RESERVED);
    if (data && (uintptr_t)data != address) {
        bw_vm_free(data, size_B);
        return NULL;
    }
    return data;
}

void
bw_vm_free(uint8_t *data, uint64_t size_B)
{
    if (data && size_B)
        munmap(data, size_B);
}

bool
bw_vm_map_file(uint8_t *data, uint64_t size_B, int fd, uint64_t offset_B)
{
    return mmap(data, size_B, READ_WRITE, MAP_SHARED | MAP_FIXED, fd, (off_t)offset_B) == data;
}

bool
bw_vm_map_zeros(uint8_t *data, uint64_t size_B)
{
    return map_anonymous((uintptr_t)data, size_B, RESERVED | MAP_FIXED) == data;
}

void
bw_vm_prefer_huge(uint8_t *data, uint64_t size_B)
{
    if (size_B >= BW_HUGE_PAGE_B)
        madvise(data, size_B, MADV_HUGEPAGE);
}

void
bw_vm_mark_cold(uint8_t *data, uint64_t size_B)
{
    const uint64_t page_B = bw_vm_page_B();
    const uint64_t head_B = bw_align((uintptr_t)data, page_B) - (uintptr_t)data;
    if (size_B >= head_B + page_B)
        madvise(data + head_B, (size_B - head_B) & ~(page_B - 1), MADV_COLD);
}

void
bw_vm_omit_from_dumps(uint8_t *data, uint64_t size_B)
{
    madvise(data, size_B, MADV_DONTDUMP);
}

bool
bw_vm_resident_B(const uint8_t *data, uint64_t size_B, uint64_t *resident_B)
{
    const uint64_t page_B = bw_vm_page_B();
    const uintptr_t end = (uintptr_t)data + size_B;
    unsigned char pages[1024];

    *resident_B = 0;
    for (uintptr_t at = (uintptr_t)data & ~(page_B - 1); at < end; at += sizeof(pages) * page_B) {
        const uint64_t count = BW_MIN(sizeof(pages), BW_DIV_ROUND_UP(end - at, page_B));
        if (mincore((void *)at, count * page_B, pages) != 0)
            return false;
        for (uint64_t i = 0; i < count; i++)
            *resident_B += (pages[i] & 1) * page_B;
    }
    *resident_B = BW_MIN(*resident_B, size_B);
    return true;
}

bool
bw_vm_file_grow(int fd, uint64_t size_B)
{
    /* Growing a file beyond the limit would raise SIGXFSZ in the application. */
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && size_B > limit.rlim_cur) {
        errno = EFBIG;
        return false;
    }
    return ftruncate(fd, (off_t)size_B) == 0;
}

int
bw_vm_file_create(const char *name, uint64_t size_B)
{
    const int fd = memfd_create(name, MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (fd < 0)
        return -1;
    if (!bw_vm_file_grow(fd, size_B) || fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK) != 0) {
        const int error = errno;
        close(fd);
        errno = error;
        return -1;
    }
    return fd;
}

void
bw_vm_file_discard(int fd, uint64_t offset_B, uint64_t size_B)
{
    fallocate(fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, (off_t)offset_B, (off_t)size_B);
}
