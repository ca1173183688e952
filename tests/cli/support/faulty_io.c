/* Preloaded into fmcrg to disturb its use of the files whose paths end in FAULTY_FILE.
 *
 * FAULTY_READ=N   the Nth read of such a file fails with FAULTY_ERRNO
 * FAULTY_STALL=1  every write to one hangs
 *
 * These need no such file:
 *
 * FAULTY_LOCKS=1            an flock bars reads and writes through other descriptors, as on SMB
 * FAULTY_THREADS=1          MPI grants only MPI_THREAD_SINGLE
 * FAULTY_LARGEST_MESSAGE=N  sending more than N bytes at once aborts
 *
 * Also, a variable HIDDEN_X becomes X as MPI starts, as if MPI had its own way to the launcher.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static int is_faulty(int descriptor) {
    char link[64], path[4096];
    const char *end = getenv("FAULTY_FILE");
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    ssize_t start = readlink(link, path, sizeof path) - (ssize_t)strlen(end);
    return start >= 0 && memcmp(path + start, end, strlen(end)) == 0;
}

static int holds_lock(int descriptor) {
    char path[64], line[256];
    snprintf(path, sizeof path, "/proc/self/fdinfo/%d", descriptor);
    FILE *about = fopen(path, "r");
    int found = 0;
    while (about && fgets(line, sizeof line, about)) found |= strncmp(line, "lock:", 5) == 0;
    if (about) fclose(about);
    return found;
}

static int is_barred(int descriptor) {
    char path[64];
    struct stat about;
    if (!getenv("FAULTY_LOCKS") || fstat(descriptor, &about) || !S_ISREG(about.st_mode)) return 0;
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    int probe = open(path, O_RDONLY), is_locked = probe >= 0 && flock(probe, LOCK_SH | LOCK_NB);
    close(probe);
    if (!is_locked || holds_lock(descriptor)) return 0;
    errno = EACCES;
    return 1;
}

static int read_fails(int descriptor) {
    static int count;
    if (is_barred(descriptor)) return 1;
    const char *nth = getenv("FAULTY_READ");
    if (!nth || !is_faulty(descriptor) || ++count != atoi(nth)) return 0;
    errno = atoi(getenv("FAULTY_ERRNO"));
    return 1;
}

static int write_fails(int descriptor) {
    while (getenv("FAULTY_STALL") && is_faulty(descriptor)) pause();
    return is_barred(descriptor);
}

#define GUARD(name, fails, parameters, arguments)                                  \
    ssize_t name parameters {                                                      \
        ssize_t(*real) parameters = dlsym(RTLD_NEXT, #name);                       \
        return fails(file) ? -1 : real arguments;                                  \
    }

GUARD(read, read_fails, (int file, void *data, size_t size), (file, data, size))
GUARD(pread, read_fails, (int file, void *data, size_t size, off_t at), (file, data, size, at))
GUARD(pread64, read_fails, (int file, void *data, size_t size, off_t at), (file, data, size, at))
GUARD(write, write_fails, (int file, const void *data, size_t size), (file, data, size))
GUARD(pwrite, write_fails, (int file, const void *data, size_t size, off_t at), (file, data, size, at))
GUARD(pwrite64, write_fails, (int file, const void *data, size_t size, off_t at), (file, data, size, at))

int MPI_Init_thread(int *argc, char ***argv, int required, int *provided) {
    int (*real)(int *, char ***, int, int *) = dlsym(RTLD_NEXT, "MPI_Init_thread");
    for (int i = 0; environ[i]; i++) {
        if (strncmp(environ[i], "HIDDEN_", 7) == 0) putenv(environ[i] + 7);
    }
    int status = real(argc, argv, required, provided);
    if (getenv("FAULTY_THREADS")) *provided = 0;
    return status;
}

/* A handle is an int in some libraries and a pointer in others. A long passes either on. */
#define LIMIT(name)                                                                      \
    int name(void *data, int count, long type, int rank, int tag, long world, void *out) { \
        int (*real)(void *, int, long, int, int, long, void *) = dlsym(RTLD_NEXT, #name); \
        const char *largest = getenv("FAULTY_LARGEST_MESSAGE");                          \
        if (largest && count > atoi(largest)) abort();                                   \
        return real(data, count, type, rank, tag, world, out);                           \
    }

LIMIT(MPI_Isend)
LIMIT(MPI_Issend)
