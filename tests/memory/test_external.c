#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include "helpers.h"

#define OPAQUE_FD VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT
#define HOST_POINTER VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT
#define EXTERNAL .extensions = {"VK_KHR_external_memory_fd", "VK_EXT_external_memory_host"}
#define IMPORT_FD(descriptor)                                                        \
    NEW(VkImportMemoryFdInfoKHR, IMPORT_MEMORY_FD_INFO_KHR, .handleType = OPAQUE_FD, \
        .fd = (descriptor))
#define IMPORT_POINTER(pointer)                                                \
    NEW(VkImportMemoryHostPointerInfoEXT, IMPORT_MEMORY_HOST_POINTER_INFO_EXT, \
        .handleType = HOST_POINTER, .pHostPointer = (pointer))

static const VkExportMemoryAllocateInfo exportable = {VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO,
                                                      NULL, OPAQUE_FD};

static VkBuffer
external_buffer(struct kit_device *dev, VkExternalMemoryHandleTypeFlags type, VkDeviceMemory memory)
{
    VkBuffer buffer =
        new_buffer(dev, BLOCK_B,
                   .pNext = NEW(VkExternalMemoryBufferCreateInfo,
                                EXTERNAL_MEMORY_BUFFER_CREATE_INFO, .handleTypes = type));
    KIT_OK(vkBindBufferMemory(dev->handle, buffer, memory, 0));
    return buffer;
}

static int
export_fd(const struct kit_device *dev, VkDeviceMemory memory)
{
    int fd;
    KIT_OK(KIT_PROC(dev, vkGetMemoryFdKHR)(dev->handle,
                                           NEW(VkMemoryGetFdInfoKHR, MEMORY_GET_FD_INFO_KHR,
                                               .memory = memory, .handleType = OPAQUE_FD),
                                           &fd));
    return fd;
}

/* Sends `fd`, or if that is negative receives one. */
static int
pass_fd(int socket, int fd)
{
    char byte = 0;
    char control[CMSG_SPACE(sizeof(int))] __attribute__((aligned(8))) = {0};
    struct msghdr message = {.msg_iov = &(struct iovec){&byte, 1},
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = sizeof(control)};
    struct cmsghdr *header = (struct cmsghdr *)control;
    *header = (struct cmsghdr){
        .cmsg_len = CMSG_LEN(sizeof(int)), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
    memcpy(CMSG_DATA(header), &fd, sizeof(fd));
    ck_assert_int_eq(fd < 0 ? recvmsg(socket, &message, 0) : sendmsg(socket, &message, 0), 1);
    memcpy(&fd, CMSG_DATA(header), sizeof(fd));
    return fd;
}

/* The exporter and the importer take turns: each checks the other's writes and adds its own. */
static void
run_exporter(int socket)
{
    struct kit_device *dev = kit_open(TWO_DEVICES, EXTERNAL);
    VkDeviceMemory memory = allocate(dev, BLOCK_B, any_type(dev, DEVICE_LOCAL), &exportable);
    VkBuffer buffer = external_buffer(dev, OPAQUE_FD, memory);
    fill(dev, 1, buffer, 0, BLOCK_B, 1);
    fill(dev, 2, buffer, 0, BLOCK_B, 2);
    close(pass_fd(socket, export_fd(dev, memory)));

    char done;
    ck_assert_int_eq(read(socket, &done, 1), 1);
    expect_all(read_buffer(dev, 1, buffer, 0, BLOCK_B), BLOCK_B / 4, 1);
    expect_all(read_buffer(dev, 2, buffer, 0, BLOCK_B), BLOCK_B / 4, 3);
}

static void
run_importer(int socket)
{
    struct kit_device *dev = kit_open(TWO_DEVICES, EXTERNAL);
    const int fd = pass_fd(socket, -1);
    VkBuffer buffer = external_buffer(
        dev, OPAQUE_FD, allocate(dev, BLOCK_B, any_type(dev, DEVICE_LOCAL), IMPORT_FD(fd)));
    expect_all(read_buffer(dev, 1, buffer, 0, BLOCK_B), BLOCK_B / 4, 1);
    expect_all(read_buffer(dev, 2, buffer, 0, BLOCK_B), BLOCK_B / 4, 2);
    fill(dev, 2, buffer, 0, BLOCK_B, 3);
    ck_assert_int_eq(write(socket, "", 1), 1);
}

TEST(two_processes_share_every_instance)
{
    int sockets[2];
    ck_assert_int_eq(socketpair(AF_UNIX, SOCK_STREAM, 0, sockets), 0);
    const pid_t child = check_fork();
    close(sockets[child ? 1 : 0]);
    if (child)
        run_exporter(sockets[0]);
    else
        run_importer(sockets[1]);
    kit_close_all();
    check_waitpid_and_exit(child);
}

TEST(an_export_outlives_its_memory_and_an_import_takes_the_fd)
{
    struct kit_device *dev = kit_open(EXTERNAL);
    const uint32_t type = any_type(dev, KIT_HOST_MEMORY);
    VkDeviceMemory memory = allocate_loose(dev, KIB, type, &exportable);
    memset(map(dev, memory), 1, KIB);
    const int fd = export_fd(dev, memory);
    vkFreeMemory(dev->handle, memory, NULL);

    memory = allocate_loose(dev, KIB, type, IMPORT_FD(fd));
    expect_all(map(dev, memory), KIB / 4, 0x01010101);
    vkFreeMemory(dev->handle, memory, NULL);
    ck_assert_int_eq(fcntl(fd, F_GETFD), -1);
}

TEST(wrong_fds_are_refused_and_stay_open)
{
    struct kit_device *dev = kit_open(EXTERNAL, .no_validation = true, .capture_messages = true);
    int pipe_fds[2];
    ck_assert_int_eq(pipe(pipe_fds), 0);
    const int sealed = memfd_create("other", MFD_ALLOW_SEALING);
    ck_assert(ftruncate(sealed, MIB) == 0 && fcntl(sealed, F_ADD_SEALS, F_SEAL_SHRINK) == 0);
    const int too_small = export_fd(dev, allocate(dev, KIB, 0, &exportable));
    const int fds[] = {pipe_fds[0], pipe_fds[1], sealed, too_small};

    VkDeviceMemory memory;
    KIT_RETURNS(VK_ERROR_INVALID_EXTERNAL_HANDLE,
                try_allocate(dev, BLOCK_B, 0, IMPORT_FD(-1), &memory));
    for (unsigned i = 0; i < BW_ARRAY_SIZE(fds); i++) {
        KIT_RETURNS(VK_ERROR_INVALID_EXTERNAL_HANDLE,
                    try_allocate(dev, BLOCK_B, 0, IMPORT_FD(fds[i]), &memory));
        expect_contains(kit_take_messages(dev), kit_format(dev, "fd %d ", fds[i]));
        ck_assert_int_eq(close(fds[i]), 0);
    }
}

TEST(host_pointers_are_used_in_place_and_checked)
{
    struct kit_device *dev = kit_open(EXTERNAL, .no_validation = true, .capture_messages = true);
    uint32_t *pages =
        mmap(NULL, 2 * BLOCK_B, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    VkMemoryHostPointerPropertiesEXT properties = {
        VK_STRUCTURE_TYPE_MEMORY_HOST_POINTER_PROPERTIES_EXT};
    KIT_OK(KIT_PROC(dev, vkGetMemoryHostPointerPropertiesEXT)(dev->handle, HOST_POINTER, pages,
                                                              &properties));
    const uint32_t type = kit_memory_type(dev, properties.memoryTypeBits, KIT_HOST_MEMORY);

    VkDeviceMemory memory;
    ck_assert_int_eq(munmap(pages + BLOCK_B / 4, BLOCK_B), 0);
    KIT_RETURNS(VK_ERROR_INVALID_EXTERNAL_HANDLE,
                try_allocate(dev, 2 * BLOCK_B, type, IMPORT_POINTER(pages), &memory));
    KIT_RETURNS(VK_ERROR_INVALID_EXTERNAL_HANDLE,
                try_allocate(dev, 4 * KIB, type, IMPORT_POINTER(pages + 1), &memory));

    memory = allocate(dev, BLOCK_B, type, IMPORT_POINTER(pages));
    fill(dev, 0, external_buffer(dev, HOST_POINTER, memory), 0, BLOCK_B, 6);
    expect_all(pages, BLOCK_B / 4, 6);
    ck_assert_ptr_eq(map(dev, memory), pages);
}

TEST(a_limit_on_file_sizes_fails_exports_and_raises_no_signal)
{
    struct kit_device *dev =
        kit_open(.extensions = {"VK_KHR_external_memory_fd", "VK_KHR_external_fence_fd"},
                 .no_validation = true);
    const VkExportMemoryAllocateInfo export_memory = {VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO,
                                                      NULL,
                                                      VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT};
    const VkExportFenceCreateInfo export_fence = {VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, NULL,
                                                  VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT};
    const VkFenceCreateInfo fence_info = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, &export_fence};
    VkDeviceMemory memory;
    VkFence fence;

    /* Check itself writes to a file whenever an assertion passes. */
    struct rlimit old;
    ck_assert(!getrlimit(RLIMIT_FSIZE, &old));
    expect(!setrlimit(RLIMIT_FSIZE, &(struct rlimit){1, old.rlim_max}), "cannot set the limit");
    const VkResult of_memory = try_allocate(dev, KIB, 0, &export_memory, &memory);
    const VkResult of_fence = vkCreateFence(dev->handle, &fence_info, NULL, &fence);
    expect(!setrlimit(RLIMIT_FSIZE, &old), "cannot lift the limit");
    KIT_RETURNS(VK_ERROR_OUT_OF_DEVICE_MEMORY, of_memory);
    KIT_RETURNS(VK_ERROR_OUT_OF_HOST_MEMORY, of_fence);
}
