/* The kernel's side of memory: address ranges and shareable files. Thread-safe. */
#pragma once

#include "util/macros.h"

#define BW_HUGE_PAGE_B (2ull << 20)

uint64_t bw_vm_page_B(void);
/* The machine's memory, or the limit of the process's cgroup if that is less. */
uint64_t bw_vm_ram_B(void);
/* How many separate mappings the kernel lets a process have. */
uint64_t bw_vm_max_mappings(void);

/* Zeroed private pages, or NULL. Those of a reservation cost nothing until they are written. */
uint8_t *bw_vm_alloc(uint64_t size_B, uint64_t alignment_B);
uint8_t *bw_vm_reserve(uint64_t size_B);
/* A reservation that a later run can ask for again: at `address`, or if that is zero in a part of
 * the address space that the kernel does not hand out by itself. */
uint8_t *bw_vm_reserve_replayable(uint64_t size_B, uint64_t address);
void bw_vm_free(uint8_t *data, uint64_t size_B);

/* These replace whole pages of a range from above. */
bool bw_vm_map_file(uint8_t *data, uint64_t size_B, int fd, uint64_t offset_B);
bool bw_vm_map_zeros(uint8_t *data, uint64_t size_B);

/* Asks for huge pages wherever the range covers a whole one. */
void bw_vm_prefer_huge(uint8_t *data, uint64_t size_B);
/* Makes the whole pages in the range the first that the kernel swaps out. */
void bw_vm_mark_cold(uint8_t *data, uint64_t size_B);
void bw_vm_omit_from_dumps(uint8_t *data, uint64_t size_B);
/* How much of the range has been touched. False if part of it is not mapped. */
bool bw_vm_resident_B(const uint8_t *data, uint64_t size_B, uint64_t *resident_B);

/* An anonymous file that can never shrink, so that no mapping of it can fault; or -1 and errno. */
int bw_vm_file_create(const char *name, uint64_t size_B);
bool bw_vm_file_grow(int fd, uint64_t size_B);
/* Frees the pages behind a part of the file, which then reads as zeros. */
void bw_vm_file_discard(int fd, uint64_t offset_B, uint64_t size_B);
