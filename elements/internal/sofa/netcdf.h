/* The part of the netCDF library that is used, as pointers: it is opened at run time. */
#pragma once

#include <stdlib.h>

enum { in_memory = 0x8000, no_variable = -1, longest_name = 256, most_dimensions = 1024 };

/* In the order in which they are looked up. */
typedef struct {
  int (*open_mem)(const char *name, int mode, size_t size, void *data, int *id);
  int (*close)(int id);
  const char *(*strerror)(int code);
  int (*inq_varid)(int id, const char *name, int *variable);
  int (*inq_var)(int id, int variable, char *name, int *type, int *count, int *dimensions, int *attributes);
  int (*inq_dim)(int id, int dimension, char *name, size_t *size);
  int (*get_var_float)(int id, int variable, float *values);
  int (*inq_attlen)(int id, int variable, const char *name, size_t *length);
  int (*get_att_text)(int id, int variable, const char *name, char *text);
} netcdf;

static inline int open_memory(netcdf *nc, size_t size, void *data, int *id) {
  return nc->open_mem("sofa", in_memory, size, data, id);
}

static inline void close_file(netcdf *nc, int id) {
  nc->close(id);
}

static inline const char *explain(netcdf *nc, int code) {
  return nc->strerror(code);
}

static inline int find_variable(netcdf *nc, int id, const char *name, int *v) {
  return nc->inq_varid(id, name, v);
}

static inline int describe_variable(netcdf *nc, int id, int v, int *count, int *dimensions) {
  return nc->inq_var(id, v, NULL, NULL, count, dimensions, NULL);
}

static inline int describe_dimension(netcdf *nc, int id, int d, char *name, size_t *size) {
  return nc->inq_dim(id, d, name, size);
}

static inline int read_values(netcdf *nc, int id, int v, float *values) {
  return nc->get_var_float(id, v, values);
}

static inline int measure_attribute(netcdf *nc, int id, int v, const char *name, size_t *length) {
  return nc->inq_attlen(id, v, name, length);
}

static inline int read_attribute(netcdf *nc, int id, int v, const char *name, char *text) {
  return nc->get_att_text(id, v, name, text);
}
