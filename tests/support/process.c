#include "support/test.h"

#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

static FILE *captured;
static int saved_stderr;

void
test_in_child(void (*body)(void *data), void *data, size_t size_B)
{
    void *shared =
        mmap(NULL, size_B + 1, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    expect(shared != MAP_FAILED, "no memory to share with a child");
    const pid_t child = check_fork();
    if (child == 0) {
        body(data);
        kit_close_all();
        if (size_B)
            memcpy(shared, data, size_B);
        exit(EXIT_SUCCESS);
    }

    int status = -1;
    waitpid(child, &status, 0);
    /* A child that failed a check has told Check why. */
    if (WIFEXITED(status) && WEXITSTATUS(status) == EXIT_FAILURE)
        _exit(EXIT_FAILURE);
    expect(status == 0, "the child ended with status %#x", status);
    if (size_B)
        memcpy(data, shared, size_B);
    munmap(shared, size_B + 1);
}

void
test_stderr_begin(void)
{
    fflush(stderr);
    captured = tmpfile();
    saved_stderr = dup(STDERR_FILENO);
    expect(captured && saved_stderr >= 0, "cannot capture stderr");
    dup2(fileno(captured), STDERR_FILENO);
}

const char *
test_stderr_end(void)
{
    static char text[16384];
    fflush(stderr);
    dup2(saved_stderr, STDERR_FILENO);
    close(saved_stderr);
    const ssize_t size_B = pread(fileno(captured), text, sizeof(text) - 1, 0);
    text[BW_MAX(size_B, 0)] = '\0';
    fclose(captured);
    return text;
}
