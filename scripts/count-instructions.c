/* A plugin for qemu-user 7.2, whose interface Debian has no header for. At the end it writes to
 * descriptor 3 each block of guest code that ran: its address, and the instructions spent in it. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

struct qemu_plugin_tb;
uint64_t qemu_plugin_tb_vaddr(const struct qemu_plugin_tb *);
size_t qemu_plugin_tb_n_insns(const struct qemu_plugin_tb *);
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t id, void (*)(uint64_t id, struct qemu_plugin_tb *));
void qemu_plugin_register_vcpu_tb_exec_inline(struct qemu_plugin_tb *, int operation, void *counter, uint64_t amount);
void qemu_plugin_register_atexit_cb(uint64_t id, void (*)(uint64_t id, void *), void *);
enum { QEMU_PLUGIN_INLINE_ADD_U64 };

const int qemu_plugin_version = 1;

/* qemu-user translates under a lock. The counts are not atomic, which suits a guest that works in one thread. */
static struct block {
  uint64_t address, instructions;
  struct block *older;
} *newest;

static void watch(uint64_t id, struct qemu_plugin_tb *code) {
  struct block *block = malloc(sizeof *block);
  if (!block)
    abort();
  *block = (struct block){qemu_plugin_tb_vaddr(code), 0, newest};
  newest = block;
  qemu_plugin_register_vcpu_tb_exec_inline(code, QEMU_PLUGIN_INLINE_ADD_U64, &block->instructions, qemu_plugin_tb_n_insns(code));
}

static void report(uint64_t id, void *unused) {
  for (struct block *block = newest; block; block = block->older)
    dprintf(3, "0x%" PRIx64 " %" PRIu64 "\n", block->address, block->instructions);
}

int qemu_plugin_install(uint64_t id, const void *info, int argc, char **argv) {
  qemu_plugin_register_vcpu_tb_trans_cb(id, watch);
  qemu_plugin_register_atexit_cb(id, report, NULL);
  return 0;
}
