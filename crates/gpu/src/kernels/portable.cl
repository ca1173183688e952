// The words in which OpenCL and CUDA differ. Every other kernel file is written in these.

#ifdef __OPENCL_VERSION__

#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#define KERNEL(threads, groups_per_unit) __kernel __attribute__((reqd_work_group_size(threads, 1, 1))) void
#define INLINE static inline __attribute__((always_inline))
#define ALIGNED(bytes) __attribute__((aligned(bytes)))
#define GLOBAL __global
#define UNALIASED restrict
#define SHARED __local
#define SHARED_ARRAY __local
#define BARRIER barrier(CLK_LOCAL_MEM_FENCE)
#define THREAD ((int)get_local_id(0))
#define GROUP_X ((int)get_group_id(0))
#define GROUP_Y ((int)get_group_id(1))
#define GROUPS_X ((int)get_num_groups(0))
#define GROUPS_Y ((int)get_num_groups(1))
#define COSINE_OF_HALF_TURNS cospi
#define SINE_OF_HALF_TURNS sinpi
typedef ulong u64;

#else

// A compute unit is to have registers for `groups_per_unit` groups at once.
#define KERNEL(threads, groups_per_unit) extern "C" __global__ void __launch_bounds__(threads, groups_per_unit)
#define INLINE static __device__ __forceinline__
#define ALIGNED(bytes) __align__(bytes)
#define GLOBAL
#define UNALIASED __restrict__
#define SHARED
#define SHARED_ARRAY __shared__
#define BARRIER __syncthreads()
#define THREAD ((int)threadIdx.x)
#define GROUP_X ((int)blockIdx.x)
#define GROUP_Y ((int)blockIdx.y)
#define GROUPS_X ((int)gridDim.x)
#define GROUPS_Y ((int)gridDim.y)
#define COSINE_OF_HALF_TURNS cospif
#define SINE_OF_HALF_TURNS sinpif
typedef unsigned long long u64;

#endif

// An array stays in registers only if every loop over it is unrolled.
#define UNROLLED(index, count) _Pragma("unroll") for (int index = 0; index < (count); index++)

typedef struct ALIGNED(8) { float re, im; } Complex32;
typedef struct ALIGNED(16) { double re, im; } Complex64;

// `Complex` has the precision that the program is compiled for.
#ifdef DOUBLE_PRECISION
typedef double real;
typedef Complex64 Complex;
#else
typedef float real;
typedef Complex32 Complex;
#endif

INLINE Complex number(real re, real im) {
    Complex z = {re, im};
    return z;
}

INLINE Complex plus(Complex a, Complex b) { return number(a.re + b.re, a.im + b.im); }
INLINE Complex minus(Complex a, Complex b) { return number(a.re - b.re, a.im - b.im); }
INLINE Complex scaled(Complex a, real factor) { return number(a.re * factor, a.im * factor); }
INLINE Complex times(Complex a, Complex b) { return number(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re); }

// The scalar product Re(a* b) of two complex numbers.
INLINE real overlap(Complex a, Complex b) { return a.re * b.re + a.im * b.im; }
