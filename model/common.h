/*
 * Conventions of all the models.
 *
 * A step makes at most one access to memory that another process can change, unless a comment says why more is safe.
 * A CAS loop that only retries is one step. Locals are zeroed once they are spent, which saves states.
 * Any process may be left unscheduled for any time, so every model covers pauses at every step.
 * A ghost is a variable that only assertions read. Each NO_... macro drops one safeguard; see ./check.
 */
#define NONE 255
#define MIN(a, b) ((a) < (b) -> (a) : (b))
#define MAX(a, b) ((a) > (b) -> (a) : (b))
#define RAISE(word, value) word = MAX(word, value)
#define CAS(word, expected, value) word = (word == (expected) -> (value) : word)
