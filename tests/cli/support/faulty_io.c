/* Preloaded into fmcrg to disturb its use of the files whose paths end in FAULTY_FILE.
 *
 * FAULTY_READ=N   the Nth read of such a file fails with FAULTY_ERRNO
 * FAULTY_STALL=1  every write to one hangs
 *
 * Also, a variable HIDDEN_X becomes X as MPI starts, as if MPI had its own way to the launcher.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int is_faulty(int descriptor) {
    char link[64], path[4096];
    const char *end = getenv("FAULTY_FILE");
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    ssize_t start = readlink(link, path, sizeof path) - (ssize_t)strlen(end);
    return start >= 0 && memcmp(path + start, end, strlen(end)) == 0;
}

static int read_fails(int descriptor) {
    static int count;
    const char *nth = getenv("FAULTY_READ");
    if (!nth || !is_faulty(descriptor) || ++count != atoi(nth)) return 0;
    errno = atoi(getenv("FAULTY_ERRNO"));
    return 1;
}

static int write_fails(int descriptor) {
    while (getenv("FAULTY_STALL") && is_faulty(descriptor)) pause();
    return 0;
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
    return real(argc, argv, required, provided);
}
