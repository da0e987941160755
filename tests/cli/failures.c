// Preloaded into the binary by failures.rs, to make its system calls fail.
//
// Each variable names the call, from 1, that goes wrong. FAIL_STAT, FAIL_OPEN and FAIL_READ count
// the calls on paths below "in", and FAIL_WRITE and KILL those that change a file. With FAIL_MAP, no
// input can be mapped.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
#define DESCRIPTORS 1024

static atomic_long stats, opens, reads, writes, changes, ticks;
static atomic_bool is_input[DESCRIPTORS];

static bool is_due(const char *variable, atomic_long *calls) {
    const char *due = getenv(variable);
    return due && ++*calls == atol(due);
}

static bool names_input(const char *path) { return path && strncmp(path, "in/", 3) == 0; }

static bool holds_input(int file) { return file >= 0 && file < DESCRIPTORS && is_input[file]; }

static int fail(int cause) {
    errno = cause;
    return -1;
}

int statx(int folder, const char *path, int flags, unsigned mask, struct statx *about) {
    const char *volatile may_be_null = path;
    if ((names_input(may_be_null) || holds_input(folder)) && is_due("FAIL_STAT", &stats)) return fail(ESTALE);
    return REAL(statx)(folder, path, flags, mask, about);
}

int open64(const char *path, int flags, ...) {
    if (names_input(path) && is_due("FAIL_OPEN", &opens)) return fail(ESTALE);
    va_list rest;
    va_start(rest, flags);
    int file = REAL(open64)(path, flags, flags & O_CREAT ? va_arg(rest, mode_t) : 0);
    va_end(rest);
    if (file >= 0 && file < DESCRIPTORS) is_input[file] = names_input(path);
    return file;
}

void *mmap64(void *at, size_t len, int access, int flags, int file, off64_t offset) {
    if (holds_input(file) && getenv("FAIL_MAP")) return fail(ENOMEM), MAP_FAILED;
    return REAL(mmap64)(at, len, access, flags, file, offset);
}

ssize_t read(int file, void *bytes, size_t len) {
    if (holds_input(file) && is_due("FAIL_READ", &reads)) return fail(EIO);
    return REAL(read)(file, bytes, len);
}

ssize_t write(int file, const void *bytes, size_t len) {
    bool is_killed = file > STDERR_FILENO && is_due("KILL", &changes);
    if (is_killed || (file > STDERR_FILENO && is_due("FAIL_WRITE", &writes))) {
        REAL(write)(file, bytes, len / 2);
        return is_killed ? raise(SIGKILL) : fail(ENOSPC);
    }
    return REAL(write)(file, bytes, len);
}

int rename(const char *from, const char *to) {
    return is_due("KILL", &changes) ? raise(SIGKILL) : REAL(rename)(from, to);
}

// Time flies, so that a short run takes many checkpoints.
int clock_gettime(clockid_t clock, struct timespec *now) {
    int outcome = REAL(clock_gettime)(clock, now);
    now->tv_sec += ++ticks / 3;
    return outcome;
}
