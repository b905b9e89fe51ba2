// Uses each RV32I instruction that computes, branches, loads or stores, and returns a hash of what
// they give. Any processor with 32-bit `int`s and little-endian memory must return the same.

#include <stdint.h>

static volatile uint32_t values[] = {0, 1, 31, 0x7fffffff, 0x80000000, 0xffffffff, 0x9e3779b9};
static union {
  uint32_t words[2];
  int16_t signed_halves[4];
  uint16_t halves[4];
  int8_t signed_bytes[8];
  uint8_t bytes[8];
} memory;
static volatile uint32_t hash = 1;

__attribute__((noinline)) static void add(uint32_t value) {
  hash = (hash << 5 | hash >> 27) + hash + value;
}

static void (*volatile add_through_pointer)(uint32_t) = add;

// Each comparison is made once for its value, and twice for a branch.
#define COMPARE(condition)  \
  add(condition);           \
  if (condition) hash += 3; \
  if (__builtin_expect(condition, 0)) add_through_pointer(__LINE__)

int main(void) {
  enum { COUNT = sizeof values / sizeof values[0] };
  for (unsigned i = 0; i < COUNT; ++i) {
    for (unsigned j = 0; j < COUNT; ++j) {
      const uint32_t a = values[i], b = values[j];
      add(a + b), add(a - b), add(a & b), add(a | b), add(a ^ b);
      add(a << (b & 31)), add(a >> (b & 31)), add((int32_t)a >> (b & 31));
      add(a - 1234), add(a & -1234), add(a | 1234), add(a ^ -1234), add(a + 0x12345000);
      add((int32_t)a >> 7), add((int32_t)a < -5), add(a < 5);
      COMPARE(values[i] == b);
      COMPARE(values[i] != b);
      COMPARE(values[i] < b);
      COMPARE(values[i] >= b);
      COMPARE((int32_t)values[i] < (int32_t)b);
      COMPARE((int32_t)values[i] >= (int32_t)b);
      memory.words[i % 2] = a + hash;
      memory.halves[j % 4] = hash;
      memory.bytes[(i + j) % 8] = b;
      add(memory.words[j % 2]), add(memory.halves[i % 4]), add(memory.bytes[j]);
      add(memory.signed_halves[j % 4]), add(memory.signed_bytes[i]);
    }
  }
  return (int)hash;
}
