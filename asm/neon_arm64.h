// Macros for the NEON kernels, which avo cannot generate.

// Arithmetic on two float64 lanes, most of which Go's assembler lacks. The
// arguments are register numbers in Go's order: d = n ∘ m. MAX2 and MIN2 keep NaN.
#define ENCODE(opcode, m, n, d) WORD $(opcode | (m)<<16 | (n)<<5 | (d))
#define ADD2(m, n, d)      ENCODE(0x4E60D400, m, n, d) // fadd
#define SUB2(m, n, d)      ENCODE(0x4EE0D400, m, n, d) // fsub
#define MUL2(m, n, d)      ENCODE(0x6E60DC00, m, n, d) // fmul
#define MULADD2(m, n, d)   ENCODE(0x4E60CC00, m, n, d) // fmla: d += n·m
#define MULSUB2(m, n, d)   ENCODE(0x4EE0CC00, m, n, d) // fmls: d −= n·m
#define MAX2(m, n, d)      ENCODE(0x4E60F400, m, n, d) // fmax
#define MIN2(m, n, d)      ENCODE(0x4EE0F400, m, n, d) // fmin
#define GREATER2(m, n, d)  ENCODE(0x6EE0E400, m, n, d) // fcmgt: all ones where n > m
#define AND2(m, n, d)      ENCODE(0x4E201C00, m, n, d) // and
#define ABS2(n, d)         ENCODE(0x4EE0F800, 0, n, d) // fabs
#define ZERO2(d)           ENCODE(0x6F00E400, 0, 0, d) // movi
#define ADDLANES(n, d)     ENCODE(0x6E60D400, n, n, d) // faddp
#define MAXLANES(n, d)     ENCODE(0x6E60F400, n, n, d) // fmaxp

// Every kernel ends with a label "twin" that jumps to its Go twin. It goes
// there at the generic level, and when lengths disagree, for the twin to panic.
#define DISPATCH \
	MOVBU ·level(SB), R11; \
	CBZ   R11, twin

// REQUIRE checks a length argument against the register n.
#define REQUIRE(length, n) \
	MOVD length, R11; \
	CMP  R11, n; \
	BNE  twin

// OPTIONAL is REQUIRE for a slice whose pointer may be nil.
#define OPTIONAL(pointer, length, n) \
	CBZ pointer, 4(PC); \
	REQUIRE(length, n)

// SCALAR copies a float64 argument to both lanes of v.
#define SCALAR(argument, v) \
	MOVD argument, R11; \
	VDUP R11, v.D2

// SWEEP runs BODY(MOVE, size, slot) over R0 entries: two pairs at a time, then
// a pair, then one entry in the low lane. MOVE is the instruction that moves
// size bytes. A reduction keeps the registers d and d+1, one for each slot, and
// FOLD joins them into the low lane of d before the last entry.
#define SWEEP(BODY, FOLD) LABELLED_SWEEP(BODY, FOLD, pairs, pair, fold, swept)

// A second sweep in one kernel needs labels of its own.
#define LABELLED_SWEEP(BODY, FOLD, pairs, pair, fold, swept) \
	LSR  $2, R0, R10; \
	CBZ  R10, pair; \
pairs: \
	BODY(FMOVQ, 16, 0); \
	BODY(FMOVQ, 16, 1); \
	SUB  $1, R10; \
	CBNZ R10, pairs; \
pair: \
	TBZ  $1, R0, fold; \
	BODY(FMOVQ, 16, 0); \
fold: \
	FOLD; \
	TBZ  $0, R0, swept; \
	BODY(FMOVD, 8, 0); \
swept:

#define START_SUM(d) ZERO2(d); ZERO2(d+1)
#define FOLD_SUM(d)  ADD2(d+1, d, d); ADDLANES(d, d)

#define NO_SUMS  NOP
#define ONE_SUM  FOLD_SUM(24)
#define TWO_SUMS FOLD_SUM(24); FOLD_SUM(26)
