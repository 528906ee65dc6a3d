#include "shader/backend.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <link.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "shader/ir/internal.h"
#include "shader/llvm/interface.h"
#include "shader/quick_link.h"
#include "util/settings.h"

/* Generous bounds on the memory that LLVM takes. Without room for an arena of its own, a thread's
 * malloc() takes a page for each block. */
#define LOAD_ROOM_B ((size_t)64 << 20)
#define JOB_ROOM_B ((size_t)48 << 20)
#define INSTR_ROOM_B ((size_t)8 << 10)

/* Where the library lies, seen from the driver's own folder: installed, then in a build tree. */
static const char *const library_paths[] = {
    "bindweed/" BW_LLVM_LIBRARY,
    "../shader/llvm/" BW_LLVM_LIBRARY,
    "../src/shader/llvm/" BW_LLVM_LIBRARY,
};

static struct {
    char path[PATH_MAX]; /* empty where there is no library */
    struct bw_hash identity;

    pthread_mutex_t lock;
    const struct bw_llvm *_Atomic llvm;
} backend = {.lock = PTHREAD_MUTEX_INITIALIZER};

static void
add_file_to_identity(const char *path)
{
    struct stat file = {0};
    if (stat(path, &file))
        return;
    const uint64_t facts[] = {file.st_size, file.st_mtim.tv_sec, file.st_mtim.tv_nsec};
    backend.identity = bw_hash_add(backend.identity, facts, sizeof(facts));
}

/* Hashes the notes, and with them the build id, of the object that holds this code. */
static int
add_notes_to_identity(struct dl_phdr_info *object, size_t size_B, void *base)
{
    if (object->dlpi_addr != (uintptr_t)base)
        return 0;
    for (unsigned i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        if (segment->p_type == PT_NOTE)
            backend.identity = bw_hash_add(backend.identity, (const char *)base + segment->p_vaddr,
                                           segment->p_memsz);
    }
    return 1;
}

/* Runs as the driver loads: its own path may be relative, and the application may change
 * directory. */
__attribute__((constructor)) static void
locate(void)
{
    char folder[PATH_MAX];
    Dl_info self;

    if (!dladdr(&backend, &self) || !realpath(self.dli_fname, folder))
        return;
    dl_iterate_phdr(add_notes_to_identity, self.dli_fbase);

    *strrchr(folder, '/') = '\0';
    for (unsigned i = 0; i < BW_ARRAY_SIZE(library_paths); i++) {
        if (snprintf(backend.path, PATH_MAX, "%s/%s", folder, library_paths[i]) < PATH_MAX &&
            !access(backend.path, R_OK)) {
            add_file_to_identity(backend.path);
            return;
        }
    }
    backend.path[0] = '\0';
}

struct bw_hash
bw_compiler_identity(void)
{
    const enum bw_isa isa = bw_cpu_isa();
    return bw_hash_add(backend.identity, &isa, sizeof(isa));
}

static const struct bw_llvm *
open_library(struct bw_error *error)
{
    if (!backend.path[0]) {
        snprintf(error->message, sizeof(error->message),
                 "cannot load LLVM: %s is not beside the driver", library_paths[0]);
        return NULL;
    }

    /* LLVM is never shut down, so its code must outlive the driver's. */
    void *library = dlopen(backend.path, RTLD_LAZY | RTLD_LOCAL | RTLD_NODELETE);
    const struct bw_llvm *llvm = library ? dlsym(library, BW_LLVM_SYMBOL) : NULL;
    if (!llvm) {
        snprintf(error->message, sizeof(error->message), "cannot load LLVM: %s", dlerror());
        return NULL;
    }
    if (strcmp(llvm->version, BW_VERSION) != 0) {
        snprintf(error->message, sizeof(error->message),
                 "cannot load LLVM: %.300s belongs to Bindweed %s", backend.path, llvm->version);
        return NULL;
    }
    return llvm->start(error) ? llvm : NULL;
}

/* LLVM aborts when an allocation fails, so it runs only where the process's caps leave it room. */
static void
require_room(struct ir_context *context, size_t size_B)
{
    void *probe = mmap(NULL, size_B, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (probe == MAP_FAILED)
        ir_fail(context, VK_ERROR_OUT_OF_HOST_MEMORY, "LLVM needs %zu MiB of room", size_B >> 20);
    munmap(probe, size_B);
}

/* Runs on a job's stack, as loading LLVM runs its constructors. */
static const struct bw_llvm *
require_llvm(struct ir_context *context, size_t instr_count)
{
    struct bw_error error;

    require_room(context,
                 (backend.llvm ? 0 : LOAD_ROOM_B) + JOB_ROOM_B + instr_count * INSTR_ROOM_B);
    pthread_mutex_lock(&backend.lock);
    if (!backend.llvm)
        backend.llvm = open_library(&error);
    const struct bw_llvm *llvm = backend.llvm;
    pthread_mutex_unlock(&backend.lock);

    if (!llvm)
        ir_fail(context, VK_ERROR_INITIALIZATION_FAILED, "%s", error.message);
    return llvm;
}

static void
load_job(struct ir_context *context, void *data)
{
    require_llvm(context, 0);
}

VkResult
bw_compiler_load(struct bw_error *error)
{
    return backend.llvm ? VK_SUCCESS : ir_run(load_job, NULL, error);
}

void
bw_generate_code(const struct ir_shader *ir, bool watch_for_loss, struct bw_binary *binary_out)
{
    const struct bw_llvm_job job = {
        .ir = ir,
        .live = ir_find_live(ir->context, ir),
        .shapes = ir_find_shapes(ir, IR_ACROSS_SUBGROUP),
        .isa = bw_cpu_isa(),
        .dump = bw_settings()->dump,
        .watch_for_loss = watch_for_loss,
    };
    struct bw_error error;

    if (!require_llvm(ir->context, ir->instr_count)->compile(&job, binary_out, &error))
        ir_fail(ir->context, VK_ERROR_OUT_OF_HOST_MEMORY, "%s", error.message);
}

/* perf looks for this file by name. An object's size bounds its code's. */
static void
write_perf_map(const struct bw_code *code, size_t size_B, const char *name)
{
    char path[64];
    snprintf(path, sizeof(path), "/tmp/perf-%d.map", getpid());

    const int fd = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | O_NOFOLLOW, 0600);
    if (fd < 0)
        return;
    dprintf(fd, "%" PRIxPTR " %zx bindweed:%s\n", (uintptr_t)code->entry, size_B, name);
    close(fd);
}

struct link {
    const struct bw_binary *binary;
    struct bw_code *code;
};

static void
link_job(struct ir_context *context, void *data)
{
    const struct link *link = data;
    struct bw_error error;

    if (!require_llvm(context, 0)->link(link->binary, link->code, &error))
        ir_fail(context, VK_ERROR_OUT_OF_HOST_MEMORY, "%s", error.message);
}

VkResult
bw_code_load(const struct bw_binary *binary, const char *name, struct bw_code *code_out,
             struct bw_error *error)
{
    /* A process that finds all its code in a cache never loads LLVM. */
    const VkResult result = !backend.llvm && bw_quick_link(binary, code_out)
                                ? VK_SUCCESS
                                : ir_run(link_job, &(struct link){binary, code_out}, error);
    if (result == VK_SUCCESS && bw_settings()->perf_map)
        write_perf_map(code_out, binary->size_B, name);
    return result;
}

void
bw_code_unload(struct bw_code *code)
{
    if (code->mapping_B)
        munmap(code->handle, code->mapping_B);
    else if (code->handle)
        backend.llvm->unlink(code);
    *code = (struct bw_code){0};
}
