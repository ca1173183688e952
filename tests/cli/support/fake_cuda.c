// Stands in for NVIDIA's driver and for NVRTC, and runs the kernels on OpenCL's CPU device. So the
// program's CUDA side can be tested without a GPU, and can be given faults:
//
//   FAKE_GPUS            how many there are (default 1)
//   FAKE_COMPUTE_UNITS   of each (default 1)
//   FAKE_DRIVER_VERSION  such as 11040 (default 13000); FAKE_NVRTC_VERSION is 13 by default
//   FAKE_FREE_BYTES      a longer buffer cannot be allocated
//   FAKE_FAULT_FILE      the first GPU fails from the moment that this file exists
//   FAKE_WRONG_SUMS      if it is set, all that is read back is slightly wrong

#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { OUT_OF_MEMORY = 2, NO_DEVICE = 100, LAUNCH_FAILED = 719 };
enum { MULTIPROCESSOR_COUNT = 16, CAPABILITY_MAJOR = 75 };

static cl_device_id device;
static cl_context context;
// A fake context is the number of its GPU, plus 1.
static __thread intptr_t current;

static long setting(const char *name, long usual) { return getenv(name) ? atol(getenv(name)) : usual; }

static int outcome(cl_int status) {
    const char *file = getenv("FAKE_FAULT_FILE");
    return status != CL_SUCCESS || (current == 1 && file && access(file, F_OK) == 0) ? LAUNCH_FAILED : 0;
}

int cuInit(unsigned flags) {
    cl_platform_id platforms[8];
    cl_uint count = 0;
    if (!context) clGetPlatformIDs(8, platforms, &count);
    for (cl_uint i = 0; i < count && !context; i++) {
        if (clGetDeviceIDs(platforms[i], CL_DEVICE_TYPE_CPU, 1, &device, NULL) == CL_SUCCESS) {
            context = clCreateContext(NULL, 1, &device, NULL, NULL, NULL);
        }
    }
    return context && setting("FAKE_GPUS", 1) > 0 ? 0 : NO_DEVICE;
}

int cuDriverGetVersion(int *version) { *version = setting("FAKE_DRIVER_VERSION", 13000); return 0; }
int cuGetErrorString(int code, const char **text) { *text = "a fake fault"; return 0; }
int cuDeviceGetCount(int *count) { *count = setting("FAKE_GPUS", 1); return 0; }
int cuDeviceGet(int *gpu, int ordinal) { *gpu = ordinal; return 0; }
int cuDeviceGetName(char *name, int length, int gpu) { strncpy(name, "Fake H100", length); return 0; }
int cuDeviceGetUuid_v2(char *uuid, int gpu) { memset(uuid, gpu, 16); return 0; }
int cuDeviceTotalMem_v2(size_t *bytes, int gpu) { *bytes = 1ul << 32; return 0; }

int cuDeviceGetAttribute(int *value, int attribute, int gpu) {
    *value = attribute == MULTIPROCESSOR_COUNT ? setting("FAKE_COMPUTE_UNITS", 1) : attribute == CAPABILITY_MAJOR ? 9 : 0;
    return 0;
}

int cuDevicePrimaryCtxRetain(intptr_t *own, int gpu) { *own = gpu + 1; return 0; }
int cuDevicePrimaryCtxRelease_v2(int gpu) { return 0; }
int cuDevicePrimaryCtxSetFlags_v2(int gpu, unsigned flags) { return 0; }
int cuCtxGetCurrent(intptr_t *own) { *own = current; return 0; }
int cuCtxSetCurrent(intptr_t own) { current = own; return 0; }

int cuStreamCreate(cl_command_queue *queue, unsigned flags) { *queue = clCreateCommandQueue(context, device, 0, NULL); return 0; }
int cuStreamSynchronize(cl_command_queue queue) { return outcome(clFinish(queue)); }
int cuStreamDestroy_v2(cl_command_queue queue) { clFinish(queue); return clReleaseCommandQueue(queue); }

int cuMemAlloc_v2(cl_mem *buffer, size_t bytes) {
    if (bytes > (size_t)setting("FAKE_FREE_BYTES", 1l << 32)) return OUT_OF_MEMORY;
    *buffer = clCreateBuffer(context, CL_MEM_READ_WRITE, bytes, NULL, NULL);
    return 0;
}

int cuMemFree_v2(cl_mem buffer) { return clReleaseMemObject(buffer); }

int cuMemsetD8Async(cl_mem buffer, unsigned char value, size_t bytes, cl_command_queue queue) {
    return outcome(clEnqueueFillBuffer(queue, buffer, &value, 1, 0, bytes, 0, NULL, NULL));
}

int cuMemcpyHtoDAsync_v2(cl_mem buffer, const void *from, size_t bytes, cl_command_queue queue) {
    return outcome(clEnqueueWriteBuffer(queue, buffer, CL_TRUE, 0, bytes, from, 0, NULL, NULL));
}

int cuMemcpyDtoHAsync_v2(void *to, cl_mem buffer, size_t bytes, cl_command_queue queue) {
    const int status = outcome(clEnqueueReadBuffer(queue, buffer, CL_TRUE, 0, bytes, to, 0, NULL, NULL));
    for (size_t i = 0; getenv("FAKE_WRONG_SUMS") && i < bytes / sizeof(float); i++) ((float *)to)[i] *= 1.01f;
    return status;
}

// The fake binary is the source, whose one text serves both runtimes.
int cuModuleLoadData(cl_program *program, const char *source) {
    *program = clCreateProgramWithSource(context, 1, &source, NULL, NULL);
    return outcome(clBuildProgram(*program, 1, &device, "-w", NULL, NULL));
}

int cuModuleUnload(cl_program program) { return 0; }

int cuModuleGetFunction(cl_kernel *kernel, cl_program program, const char *name) {
    cl_int status;
    *kernel = clCreateKernel(program, name, &status);
    return outcome(status);
}

int cuLaunchKernel(cl_kernel kernel, unsigned groups_x, unsigned groups_y, unsigned groups_z, unsigned threads,
                   unsigned threads_y, unsigned threads_z, unsigned shared_bytes, cl_command_queue queue,
                   void **arguments, void **extra) {
    const size_t all_threads[2] = {groups_x * threads, groups_y}, group[2] = {threads, threads_y};
    cl_uint count;
    clGetKernelInfo(kernel, CL_KERNEL_NUM_ARGS, sizeof count, &count, NULL);
    // CUDA is not told the size of an argument, which is 4 or 8 bytes.
    for (cl_uint i = 0; i < count; i++) {
        if (clSetKernelArg(kernel, i, 8, arguments[i]) != CL_SUCCESS) clSetKernelArg(kernel, i, 4, arguments[i]);
    }
    return outcome(clEnqueueNDRangeKernel(queue, kernel, 2, NULL, all_threads, group, 0, NULL, NULL));
}

int nvrtcVersion(int *major, int *minor) { *major = setting("FAKE_NVRTC_VERSION", 13), *minor = 0; return 0; }
int nvrtcCreateProgram(char **program, const char *source, const char *name, int headers, void *texts, void *names) {
    *program = strdup(source);
    return 0;
}
int nvrtcCompileProgram(char *program, int count, const char **options) { return strstr(options[0], "sm_90") == NULL; }
int nvrtcGetCUBINSize(char *program, size_t *bytes) { *bytes = strlen(program) + 1; return 0; }
int nvrtcGetCUBIN(char *program, char *binary) { strcpy(binary, program); return 0; }
int nvrtcGetProgramLogSize(char *program, size_t *bytes) { *bytes = 1; return 0; }
int nvrtcGetProgramLog(char *program, char *log) { *log = 0; return 0; }
int nvrtcDestroyProgram(char **program) { free(*program); return 0; }
