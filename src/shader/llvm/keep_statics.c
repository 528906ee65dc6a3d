/* LLVM's static objects are never destroyed: a queue's thread may still be compiling while the
 * application exits. This hidden definition takes the registrations of the LLVM linked in here, and
 * nobody else's. */

/* NOLINTNEXTLINE(bugprone-reserved-identifier) */
int
__cxa_atexit(void (*destructor)(void *), void *object, void *library)
{
    return 0;
}
