// Adds up the primes below 2,000 with the sieve of Eratosthenes. Their sum is 277,050.

enum { LIMIT = 2000 };

// The RAM starts with zeros wherever the program is not.
static unsigned char is_composite[LIMIT];

static void strike_multiples(unsigned prime) {
  for (unsigned multiple = 2 * prime; multiple < LIMIT; multiple += prime) {
    is_composite[multiple] = 1;
  }
}

int main(void) {
  unsigned sum = 0;
  for (unsigned number = 2; number < LIMIT; ++number) {
    if (!is_composite[number]) {
      sum += number;
      strike_multiples(number);
    }
  }
  return (int)sum;
}
