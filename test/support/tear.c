// Preloaded into the command, this numbers its writes to files named *.duckdb*, and lists them in TEAR_LOG.
// The write with the number TEAR_AT is cut short by SIGKILL, as the kernel may cut it. With TEAR_TERM, it is held
// up halfway while the process gets SIGTERM twice and its grace time runs out.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#define PAGE 4096

static int writes;

static ssize_t put(int descriptor, const char *bytes, size_t size, off64_t at) {
  return at < 0 ? syscall(SYS_write, descriptor, bytes, size) : syscall(SYS_pwrite64, descriptor, bytes, size, at);
}

static ssize_t watch(int descriptor, const char *bytes, size_t size, off64_t at) {
  char link[64], path[4096] = "";
  snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
  if (readlink(link, path, sizeof path - 1) < 0 || !strstr(path, "/")) return put(descriptor, bytes, size, at);
  const char *name = strrchr(path, '/') + 1;
  if (!strstr(name, ".duckdb")) return put(descriptor, bytes, size, at);

  int number = __sync_add_and_fetch(&writes, 1);
  FILE *log = fopen(getenv("TEAR_LOG"), "a");
  fprintf(log, "%s %ld\n", name, (long)at);
  fclose(log);
  if (number != atoi(getenv("TEAR_AT"))) return put(descriptor, bytes, size, at);

  // A header is one page, which is written whole or not at all. A log's entry may lie across two.
  size_t part = size > PAGE ? PAGE * (1 + number % 2) : size == PAGE ? 0 : size / 2;
  put(descriptor, bytes, part < size ? part : PAGE, at);
  if (!getenv("TEAR_TERM")) {
    kill(getpid(), SIGKILL);
    for (;;) pause();
  }
  for (int tick = 0; tick < 20; tick++) {
    if (tick < 2) kill(getpid(), SIGTERM);
    usleep(100000);
  }
  return put(descriptor, bytes, size, at);
}

ssize_t write(int descriptor, const void *bytes, size_t size) { return watch(descriptor, bytes, size, -1); }
ssize_t pwrite(int descriptor, const void *bytes, size_t size, off_t at) { return watch(descriptor, bytes, size, at); }
ssize_t pwrite64(int descriptor, const void *bytes, size_t size, off64_t at) { return watch(descriptor, bytes, size, at); }
