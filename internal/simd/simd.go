// Package simd says whether the vector kernels may run.
package simd

// Enabled is true where the build has the AVX2 and FMA kernels and the
// processor can run them. Only tests change it, to compare the two paths.
var Enabled = supported()
