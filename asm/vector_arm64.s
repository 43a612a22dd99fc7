//go:build !purego

#include "textflag.h"
#include "neon_arm64.h"

#define DOT(MOVE, size, slot) \
	MOVE.P size(R1), F0; \
	MOVE.P size(R2), F1; \
	MULADD2(1, 0, 24+slot)

TEXT ·dot(SB), NOSPLIT, $0-56
	DISPATCH
	MOVD x_len+8(FP), R0
	REQUIRE(y_len+32(FP), R0)
	MOVD x_base+0(FP), R1
	MOVD y_base+24(FP), R2
	START_SUM(24)
	SWEEP(DOT, ONE_SUM)
	FMOVD F24, ret+48(FP)
	RET

twin:
	B ·dotGo(SB)

#define COMBINE(MOVE, size, slot) \
	MOVE.P size(R2), F0; \
	MOVE.P size(R3), F1; \
	MULADD2(16, 1, 0); \
	MOVE.P F0, size(R1)

TEXT ·addScaled(SB), NOSPLIT, $0-56
	DISPATCH
	MOVD dst_len+8(FP), R0
	REQUIRE(x_len+40(FP), R0)
	MOVD dst_base+0(FP), R1
	MOVD x_base+32(FP), R3
	MOVD R1, R2
	SCALAR(alpha+24(FP), V16)
	SWEEP(COMBINE, NO_SUMS)
	RET

twin:
	B ·addScaledGo(SB)

TEXT ·combine(SB), NOSPLIT, $0-80
	DISPATCH
	MOVD dst_len+8(FP), R0
	REQUIRE(x_len+32(FP), R0)
	REQUIRE(y_len+64(FP), R0)
	MOVD dst_base+0(FP), R1
	MOVD x_base+24(FP), R2
	MOVD y_base+56(FP), R3
	SCALAR(alpha+48(FP), V16)
	SWEEP(COMBINE, NO_SUMS)
	RET

twin:
	B ·combineGo(SB)

#define MULTIPLY_ADD(MOVE, size, slot) \
	MOVE.P size(R2), F0; \
	MOVE.P size(R3), F1; \
	MOVE.P size(R4), F2; \
	MULADD2(1, 0, 2); \
	MOVE.P F2, size(R1)

TEXT ·multiplyAdd(SB), NOSPLIT, $0-96
	DISPATCH
	MOVD dst_len+8(FP), R0
	REQUIRE(a_len+32(FP), R0)
	REQUIRE(x_len+56(FP), R0)
	REQUIRE(b_len+80(FP), R0)
	MOVD dst_base+0(FP), R1
	MOVD a_base+24(FP), R2
	MOVD x_base+48(FP), R3
	MOVD b_base+72(FP), R4
	SWEEP(MULTIPLY_ADD, NO_SUMS)
	RET

twin:
	B ·multiplyAddGo(SB)

#define MULTIPLY_COMBINED(MOVE, size, slot) \
	MOVE.P size(R2), F0; \
	MOVE.P size(R3), F1; \
	MOVE.P size(R4), F2; \
	MOVE.P size(R5), F3; \
	MULADD2(16, 2, 1); \
	MULADD2(1, 0, 3); \
	MOVE.P F3, size(R1)

TEXT ·multiplyCombined(SB), NOSPLIT, $0-128
	DISPATCH
	MOVD dst_len+8(FP), R0
	REQUIRE(a_len+32(FP), R0)
	REQUIRE(x_len+56(FP), R0)
	REQUIRE(y_len+88(FP), R0)
	REQUIRE(b_len+112(FP), R0)
	MOVD dst_base+0(FP), R1
	MOVD a_base+24(FP), R2
	MOVD x_base+48(FP), R3
	MOVD y_base+80(FP), R4
	MOVD b_base+104(FP), R5
	SCALAR(alpha+72(FP), V16)
	SWEEP(MULTIPLY_COMBINED, NO_SUMS)
	RET

twin:
	B ·multiplyCombinedGo(SB)

#define MAX_ABS(MOVE, size, slot) \
	MOVE.P size(R1), F0; \
	ABS2(0, 0); \
	MAX2(0, 24+slot, 24+slot)

#define FOLD_MAX MAX2(25, 24, 24); MAXLANES(24, 24)

TEXT ·maxAbs(SB), NOSPLIT, $0-32
	DISPATCH
	MOVD x_len+8(FP), R0
	MOVD x_base+0(FP), R1
	START_SUM(24)
	SWEEP(MAX_ABS, FOLD_MAX)
	FMOVD F24, ret+24(FP)
	RET

twin:
	B ·maxAbsGo(SB)

// These have no NEON form.
TEXT ·magnitudeRows(SB), NOSPLIT, $0-96
	B ·magnitudeRowsGo(SB)

TEXT ·addOuter(SB), NOSPLIT, $0-72
	B ·addOuterGo(SB)

TEXT ·power(SB), NOSPLIT, $0-56
	B ·powerGo(SB)

// Nor have the compensated kernels, whose twins compile to fused instructions here.
TEXT ·compensatedDot(SB), NOSPLIT, $0-120
	B ·compensatedDotGo(SB)

TEXT ·compensatedAddScaled(SB), NOSPLIT, $0-129
	B ·compensatedAddScaledGo(SB)
