/* Prints the nanoseconds that FFTW takes for a single-precision real FFT of argv[1] points. */
#include <fftw3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

int main(int argc, char **argv) {
  int size = argc > 1 ? atoi(argv[1]) : 2048, runs = 400000000 / size;
  float *signal = fftwf_alloc_real(size);
  fftwf_plan plan = fftwf_plan_dft_r2c_1d(size, signal, fftwf_alloc_complex(size / 2 + 1), FFTW_MEASURE);
  memset(signal, 0, size * sizeof *signal);
  clock_t start = clock();
  for (int i = 0; i < runs; i++)
    fftwf_execute(plan);
  printf("%.1f\n", 1e9 * (clock() - start) / CLOCKS_PER_SEC / runs);
  return 0;
}
