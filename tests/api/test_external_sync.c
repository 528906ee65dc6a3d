/* Semaphores and fences as file descriptors. */
#include "api/common.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define EXTENSIONS .extensions = {"VK_KHR_external_semaphore_fd", "VK_KHR_external_fence_fd"}
#define SEMAPHORE_FD VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT
#define FENCE_FD VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT

static const VkExportSemaphoreCreateInfo exportable_semaphore = {
    VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, NULL, SEMAPHORE_FD};
static const VkExportFenceCreateInfo exportable_fence = {VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO,
                                                         NULL, FENCE_FD};

static int
export_semaphore(struct kit_device *dev, VkSemaphore semaphore)
{
    const VkSemaphoreGetFdInfoKHR info = {VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, NULL,
                                          semaphore, SEMAPHORE_FD};
    int fd;
    KIT_OK(KIT_PROC(dev, vkGetSemaphoreFdKHR)(dev->handle, &info, &fd));
    return fd;
}

static int
export_fence(struct kit_device *dev, VkFence fence)
{
    const VkFenceGetFdInfoKHR info = {VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR, NULL, fence,
                                      FENCE_FD};
    int fd;
    KIT_OK(KIT_PROC(dev, vkGetFenceFdKHR)(dev->handle, &info, &fd));
    return fd;
}

static VkResult
import_semaphore(struct kit_device *dev, VkSemaphore semaphore, int fd,
                 VkSemaphoreImportFlags flags)
{
    const VkImportSemaphoreFdInfoKHR info = {
        VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR, NULL, semaphore, flags, SEMAPHORE_FD, fd};
    return KIT_PROC(dev, vkImportSemaphoreFdKHR)(dev->handle, &info);
}

static VkResult
import_fence(struct kit_device *dev, VkFence fence, int fd, VkFenceImportFlags flags)
{
    const VkImportFenceFdInfoKHR info = {
        VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR, NULL, fence, flags, FENCE_FD, fd};
    return KIT_PROC(dev, vkImportFenceFdKHR)(dev->handle, &info);
}

/* Sends `fd` over the socket, or receives one if it is -1. */
static int
pass_fd(int socket, int fd)
{
    char byte = 0;
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(fd))] = {0};
    struct msghdr message = {.msg_iov = &(struct iovec){&byte, 1},
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = sizeof(control)};
    struct cmsghdr *header = (struct cmsghdr *)control;
    *header = (struct cmsghdr){
        .cmsg_len = CMSG_LEN(sizeof(fd)), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
    memcpy(CMSG_DATA(header), &fd, sizeof(fd));
    expect((fd < 0 ? recvmsg(socket, &message, 0) : sendmsg(socket, &message, 0)) == 1,
           "the socket failed");
    memcpy(&fd, CMSG_DATA(header), sizeof(fd));
    return fd;
}

#define ROUNDS 50

static void
answer_from_other_process(int socket)
{
    struct kit_device *dev = kit_open(EXTENSIONS, .no_validation = true);
    VkSemaphore timeline = make_timeline_semaphore(dev, 0, NULL);
    VkSemaphore binary = make_binary_semaphore(dev, NULL);
    VkFence fence = make_fence(dev, NULL);
    KIT_OK(import_semaphore(dev, timeline, pass_fd(socket, -1), 0));
    KIT_OK(import_semaphore(dev, binary, pass_fd(socket, -1), 0));
    KIT_OK(import_fence(dev, fence, pass_fd(socket, -1), 0));

    for (uint64_t round = 0; round < ROUNDS; round++)
        KIT_OK(submit(dev->queue, .wait = timeline, .wait_value = 2 * round + 1, .signal = timeline,
                      .signal_value = 2 * round + 2));
    KIT_OK(submit(dev->queue, .wait = binary, .fence = fence));
    kit_close(dev);
}

TEST(two_processes_wait_for_each_other)
{
    int sockets[2];
    ck_assert_int_eq(socketpair(AF_UNIX, SOCK_STREAM, 0, sockets), 0);
    const pid_t child = fork();
    if (!child) {
        answer_from_other_process(sockets[1]);
        _exit(0);
    }

    /* The layer cannot follow a payload into another process. */
    struct kit_device *dev = kit_open(EXTENSIONS, .no_validation = true);
    VkSemaphore timeline = make_timeline_semaphore(dev, 0, &exportable_semaphore);
    VkSemaphore binary = make_binary_semaphore(dev, &exportable_semaphore);
    VkSemaphore gate = make_timeline_semaphore(dev, 0, NULL);
    VkFence fence = make_fence(dev, &exportable_fence);
    KIT_OK(submit(dev->queue, .wait = gate, .wait_value = 1, .signal = binary));
    close(pass_fd(sockets[0], export_semaphore(dev, timeline)));
    close(pass_fd(sockets[0], export_semaphore(dev, binary)));
    close(pass_fd(sockets[0], export_fence(dev, fence)));

    for (uint64_t round = 0; round < ROUNDS; round++) {
        KIT_RETURNS(VK_TIMEOUT, wait_value(dev, timeline, 2 * round + 2, 0));
        signal_value(dev, timeline, 2 * round + 1);
        KIT_OK(wait_value(dev, timeline, 2 * round + 2, UINT64_MAX));
    }
    KIT_RETURNS(VK_TIMEOUT, wait_fence(dev, fence, MOMENT_NS));
    signal_value(dev, gate, 1);
    const VkFence either[] = {make_fence(dev, NULL), fence};
    KIT_OK(vkWaitForFences(dev->handle, 2, either, VK_FALSE, UINT64_MAX));

    int status;
    ck_assert_int_eq(waitpid(child, &status, 0), child);
    ck_assert_int_eq(status, 0);
}

TEST(a_temporary_import_lasts_until_a_reset_or_a_wait)
{
    struct kit_device *dev = kit_open(EXTENSIONS, .no_validation = true);
    VkFence source = make_fence(dev, &exportable_fence), fence = make_fence(dev, NULL);
    VkSemaphore signalled = make_binary_semaphore(dev, &exportable_semaphore);
    KIT_OK(submit(dev->queue, .signal = signalled, .fence = source));
    KIT_OK(wait_fence(dev, source, UINT64_MAX));

    KIT_OK(import_fence(dev, fence, export_fence(dev, source), VK_FENCE_IMPORT_TEMPORARY_BIT));
    KIT_OK(vkGetFenceStatus(dev->handle, fence));
    KIT_OK(vkResetFences(dev->handle, 1, &fence));
    KIT_RETURNS(VK_NOT_READY, vkGetFenceStatus(dev->handle, fence));
    KIT_OK(vkGetFenceStatus(dev->handle, source));

    /* The semaphore's own payload has a signal that is held back. */
    VkSemaphore gate = make_timeline_semaphore(dev, 0, NULL);
    VkSemaphore semaphore = make_binary_semaphore(dev, &exportable_semaphore);
    VkSemaphore twin = make_binary_semaphore(dev, NULL);
    KIT_OK(import_semaphore(dev, twin, export_semaphore(dev, semaphore), 0));
    KIT_OK(submit(dev->queues[1], .wait = gate, .wait_value = 1, .signal = twin));
    KIT_OK(import_semaphore(dev, semaphore, export_semaphore(dev, signalled),
                            VK_SEMAPHORE_IMPORT_TEMPORARY_BIT));
    KIT_OK(submit(dev->queue, .wait = semaphore));
    KIT_OK(vkQueueWaitIdle(dev->queue));

    KIT_OK(submit(dev->queue, .wait = semaphore, .fence = fence));
    KIT_RETURNS(VK_TIMEOUT, wait_fence(dev, fence, MOMENT_NS));
    signal_value(dev, gate, 1);
    KIT_OK(wait_fence(dev, fence, UINT64_MAX));
}

TEST(a_wrong_fd_is_refused_and_stays_open)
{
    struct kit_device *dev = kit_open(EXTENSIONS, .no_validation = true, .capture_messages = true);
    VkSemaphore timeline = make_timeline_semaphore(dev, 7, NULL);
    const int fds[] = {
        open("/dev/null", O_RDWR),
        memfd_create("empty", 0),
        export_fence(dev, make_fence(dev, &exportable_fence)),
        export_semaphore(dev, make_binary_semaphore(dev, &exportable_semaphore)),
    };
    for (size_t i = 0; i < BW_ARRAY_SIZE(fds); i++) {
        KIT_RETURNS(VK_ERROR_INVALID_EXTERNAL_HANDLE, import_semaphore(dev, timeline, fds[i], 0));
        expect_contains(kit_take_messages(dev), "is not a timeline semaphore");
        ck_assert_int_eq(close(fds[i]), 0);
    }
    KIT_RETURNS(VK_ERROR_INVALID_EXTERNAL_HANDLE, import_fence(dev, make_fence(dev, NULL), -1, 0));
    KIT_OK(wait_value(dev, timeline, 7, 0));
}
