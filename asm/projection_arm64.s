//go:build !purego

#include "textflag.h"
#include "neon_arm64.h"

// BOUND loads the bounds into V4 and V5, and leaves V0 clamped in V6.
#define BOUND(MOVE, size, lower, upper) \
	MOVE.P size(lower), F4; \
	MOVE.P size(upper), F5; \
	MAX2(4, 0, 6); \
	MIN2(5, 6, 6)

#define CLAMP(MOVE, size, slot) \
	MOVE.P size(R2), F0; \
	BOUND(MOVE, size, R3, R4); \
	MOVE.P F6, size(R1)

TEXT ·clamp(SB), NOSPLIT, $0-96
	DISPATCH
	MOVD dst_len+8(FP), R0
	REQUIRE(z_len+32(FP), R0)
	REQUIRE(lower_len+56(FP), R0)
	REQUIRE(upper_len+80(FP), R0)
	MOVD dst_base+0(FP), R1
	MOVD z_base+24(FP), R2
	MOVD lower_base+48(FP), R3
	MOVD upper_base+72(FP), R4
	SWEEP(CLAMP, NO_SUMS)
	RET

twin:
	B ·clampGo(SB)

// STEP updates the running sum and the magnitude, and leaves the moved x in V0.
#define STEP(MOVE, size, slot) \
	MOVE.P size(R2), F0; \
	MOVE   (R3), F1; \
	MOVE.P size(R4), F2; \
	MOVE.P size(R5), F3; \
	MULADD2(16, 0, 1); \
	MULADD2(18, 3, 2); \
	MULSUB2(17, 2, 0); \
	MOVE.P F1, size(R3); \
	ABS2(0, 1); \
	ADD2(1, 24+slot, 24+slot)

#define STEP_FREE(MOVE, size, slot) \
	STEP(MOVE, size, slot); \
	MOVE.P F0, size(R1)

TEXT ·stepFree(SB), NOSPLIT, $0-152
	DISPATCH
	MOVD dst_len+8(FP), R0
	REQUIRE(sum_len+32(FP), R0)
	REQUIRE(x_len+56(FP), R0)
	REQUIRE(mapping_len+80(FP), R0)
	REQUIRE(gradient_len+104(FP), R0)
	MOVD dst_base+0(FP), R1
	MOVD sum_base+24(FP), R3
	MOVD x_base+48(FP), R2
	MOVD mapping_base+72(FP), R4
	MOVD gradient_base+96(FP), R5
	SCALAR(weight+120(FP), V16)
	SCALAR(step+128(FP), V17)
	SCALAR(regularization+136(FP), V18)
	START_SUM(24)
	SWEEP(STEP_FREE, ONE_SUM)
	FMOVD F24, ret+144(FP)
	RET

twin:
	B ·stepFreeGo(SB)

#define STEP_CLAMP(MOVE, size, slot) \
	STEP(MOVE, size, slot); \
	BOUND(MOVE, size, R6, R7); \
	MOVE.P F6, size(R1)

TEXT ·stepClamp(SB), NOSPLIT, $0-176
	DISPATCH
	MOVD x_len+8(FP), R0
	REQUIRE(sum_len+32(FP), R0)
	REQUIRE(mapping_len+56(FP), R0)
	REQUIRE(gradient_len+80(FP), R0)
	REQUIRE(lower_len+104(FP), R0)
	REQUIRE(upper_len+128(FP), R0)
	MOVD x_base+0(FP), R1
	MOVD sum_base+24(FP), R3
	MOVD mapping_base+48(FP), R4
	MOVD gradient_base+72(FP), R5
	MOVD lower_base+96(FP), R6
	MOVD upper_base+120(FP), R7
	MOVD R1, R2
	SCALAR(weight+144(FP), V16)
	SCALAR(step+152(FP), V17)
	SCALAR(regularization+160(FP), V18)
	START_SUM(24)
	SWEEP(STEP_CLAMP, ONE_SUM)
	FMOVD F24, ret+168(FP)
	RET

twin:
	B ·stepClampGo(SB)

#define SIMPLEX_PASS(MOVE, size, slot) \
	MOVE.P size(R2), F0; \
	SUB2(16, 0, 0); \
	GREATER2(18, 0, 1); \
	MAX2(18, 0, 0); \
	AND2(17, 1, 1); \
	ADD2(0, 24+slot, 24+slot); \
	ADD2(1, 26+slot, 26+slot); \
	CBZ    R1, 2(PC); \
	MOVE.P F0, size(R1)

TEXT ·simplexPass(SB), NOSPLIT, $0-72
	DISPATCH
	MOVD z_len+32(FP), R0
	MOVD z_base+24(FP), R2
	MOVD dst_base+0(FP), R1
	OPTIONAL(R1, dst_len+8(FP), R0)
	SCALAR(shift+48(FP), V16)
	SCALAR($0x3FF0000000000000, V17) // 1.0
	ZERO2(18)
	START_SUM(24)
	START_SUM(26)
	SWEEP(SIMPLEX_PASS, TWO_SUMS)
	FMOVD F24, sum+56(FP)
	FMOVD F26, count+64(FP)
	RET

twin:
	B ·simplexPassGo(SB)

// SHIFT leaves the normal in V1 and bounds z − shift·normal, which is not fused, like the twin's.
#define SHIFT(MOVE, size) \
	MOVE.P size(R2), F0; \
	MOVE.P size(R3), F1; \
	MUL2(16, 1, 2); \
	SUB2(2, 0, 0); \
	BOUND(MOVE, size, R4, R5)

// V2 becomes the normal where the entry is free.
#define PLANE_PASS(MOVE, size, slot) \
	SHIFT(MOVE, size); \
	GREATER2(4, 0, 4); \
	GREATER2(0, 5, 5); \
	AND2(4, 1, 2); \
	AND2(5, 2, 2); \
	MULADD2(6, 1, 24+slot); \
	MULADD2(2, 2, 26+slot); \
	CBZ    R1, 2(PC); \
	MOVE.P F6, size(R1)

TEXT ·planePass(SB), NOSPLIT, $0-144
	DISPATCH
	MOVD z_len+32(FP), R0
	REQUIRE(normal_len+56(FP), R0)
	REQUIRE(lower_len+80(FP), R0)
	REQUIRE(upper_len+104(FP), R0)
	MOVD z_base+24(FP), R2
	MOVD normal_base+48(FP), R3
	MOVD lower_base+72(FP), R4
	MOVD upper_base+96(FP), R5
	MOVD dst_base+0(FP), R1
	OPTIONAL(R1, dst_len+8(FP), R0)
	SCALAR(shift+120(FP), V16)
	START_SUM(24)
	START_SUM(26)
	SWEEP(PLANE_PASS, TWO_SUMS)
	FMOVD F24, level+128(FP)
	FMOVD F26, slope+136(FP)
	RET

twin:
	B ·planePassGo(SB)

#define PLANE_TERMS(MOVE, size, slot) \
	SHIFT(MOVE, size); \
	MOVE.P F6, size(R1); \
	MUL2(6, 1, 2); \
	ADD2(2, 24+slot, 24+slot); \
	ABS2(2, 2); \
	ADD2(2, 26+slot, 26+slot)

TEXT ·planeNewton(SB), NOSPLIT, $0-160
	DISPATCH
	MOVD z_len+32(FP), R0
	REQUIRE(dst_len+8(FP), R0)
	REQUIRE(normal_len+56(FP), R0)
	REQUIRE(lower_len+80(FP), R0)
	REQUIRE(upper_len+104(FP), R0)
	MOVD z_base+24(FP), R2
	MOVD normal_base+48(FP), R3
	MOVD lower_base+72(FP), R4
	MOVD upper_base+96(FP), R5
	MOVD ZR, R1
	SCALAR(shift+120(FP), V16)
	START_SUM(24)
	START_SUM(26)
	SWEEP(PLANE_PASS, TWO_SUMS)

	FCMPD $(0.0), F26
	BLE   stay // also if the slope is NaN
	FMOVD offset+128(FP), F0
	FSUBD F0, F24
	FDIVD F26, F24
	FADDD F24, F16
	VDUP  V16.D[0], V16.D2

stay:
	MOVD z_base+24(FP), R2
	MOVD normal_base+48(FP), R3
	MOVD lower_base+72(FP), R4
	MOVD upper_base+96(FP), R5
	MOVD dst_base+0(FP), R1
	START_SUM(24)
	START_SUM(26)
	LABELLED_SWEEP(PLANE_TERMS, TWO_SUMS, nextPairs, nextPair, nextFold, nextSwept)
	FMOVD F16, next+136(FP)
	FMOVD F24, level+144(FP)
	FMOVD F26, magnitude+152(FP)
	RET

twin:
	B ·planeNewtonGo(SB)
