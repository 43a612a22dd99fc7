//go:build !purego

#include "textflag.h"
#include "neon_arm64.h"

// GROUP points at the three rows after first. When fewer than four are left it
// repeats the last, so that one loop serves every group.
#define GROUP(first, stride, left, second, third, fourth) \
	CMP  $1, left; \
	CSEL GT, stride, ZR, R11; \
	ADD  R11, first, second; \
	CMP  $2, left; \
	CSEL GT, stride, ZR, R11; \
	ADD  R11, second, third; \
	CMP  $3, left; \
	CSEL GT, stride, ZR, R11; \
	ADD  R11, third, fourth

// REQUIRE_MATRIX checks a length argument against count rows of R0 entries.
#define REQUIRE_MATRIX(length, count) \
	UMULH R0, count, R12; \
	CBNZ  R12, twin; \
	MUL   R0, count, R12; \
	REQUIRE(length, R12)

#define FOUR_ROWS(MOVE, size, slot) \
	MOVE.P size(R2), F0; \
	MOVE.P size(R3), F1; \
	MOVE.P size(R4), F2; \
	MOVE.P size(R5), F3; \
	MOVE.P size(R6), F4; \
	MULADD2(0, 1, 24+slot); \
	MULADD2(0, 2, 26+slot); \
	MULADD2(0, 3, 28+slot); \
	MULADD2(0, 4, 30+slot)

#define FOUR_SUMS TWO_SUMS; FOLD_SUM(28); FOLD_SUM(30)

#define FINISH_ROW(sum) \
	CBZ     R7, 3(PC); \
	FMOVD.P 8(R7), F0; \
	FADDD   F0, sum; \
	FMOVD.P sum, 8(R1); \
	SUB     $1, R8; \
	CBZ     R8, done

TEXT ·denseRows(SB), NOSPLIT, $0-96
	DISPATCH
	MOVD dst_len+8(FP), R8
	MOVD x_len+56(FP), R0
	REQUIRE_MATRIX(rows_len+32(FP), R8)
	MOVD offset_base+72(FP), R7
	OPTIONAL(R7, offset_len+80(FP), R8)
	MOVD dst_base+0(FP), R1
	MOVD rows_base+24(FP), R3
	LSL  $3, R0, R9
	CBZ  R8, done

group:
	GROUP(R3, R9, R8, R4, R5, R6)
	MOVD x_base+48(FP), R2
	START_SUM(24)
	START_SUM(26)
	START_SUM(28)
	START_SUM(30)
	SWEEP(FOUR_ROWS, FOUR_SUMS)
	FINISH_ROW(F24)
	FINISH_ROW(F26)
	FINISH_ROW(F28)
	FINISH_ROW(F30)
	MOVD R6, R3
	B    group

done:
	RET

twin:
	B ·denseRowsGo(SB)

#define ADD_ROW(MOVE, size, slot) \
	MOVE   (R1), F0; \
	MOVE.P size(R2), F1; \
	MULADD2(16, 1, 0); \
	MOVE.P F0, size(R1)

TEXT ·addRows(SB), NOSPLIT, $0-72
	DISPATCH
	MOVD weights_len+56(FP), R8
	MOVD dst_len+8(FP), R0
	REQUIRE_MATRIX(rows_len+32(FP), R8)
	MOVD rows_base+24(FP), R2
	MOVD weights_base+48(FP), R3
	CBZ  R8, done

row:
	MOVD    dst_base+0(FP), R1
	VLD1R.P 8(R3), [V16.D2]
	SWEEP(ADD_ROW, NO_SUMS)
	SUB     $1, R8
	CBNZ    R8, row

done:
	RET

twin:
	B ·addRowsGo(SB)

// NEON cannot gather, so the compiled twin does as well.
TEXT ·sparseRows(SB), NOSPLIT, $0-145
	B ·sparseRowsGo(SB)

// A tile is four rows of C, at R12 to R15, by four columns or one. It stays in
// V24 to V31 while R3 to R6 run along the rows of A and R10 down B.
#define START_TILE \
	MOVD R2, R3; \
	GROUP(R3, R9, R8, R4, R5, R6); \
	MOVD R7, R10; \
	MOVD R17, R16

#define LOAD_FACTORS \
	VLD1R.P 8(R3), [V16.D2]; \
	VLD1R.P 8(R4), [V17.D2]; \
	VLD1R.P 8(R5), [V18.D2]; \
	VLD1R.P 8(R6), [V19.D2]; \
	ADD     R9, R10; \
	SUB     $1, R16

#define SUBTRACT(pair) \
	MULSUB2(16, pair, 24+pair); \
	MULSUB2(17, pair, 26+pair); \
	MULSUB2(18, pair, 28+pair); \
	MULSUB2(19, pair, 30+pair)

#define NEXT_TILE(span) \
	ADD $(8*span), R12; \
	ADD $(8*span), R13; \
	ADD $(8*span), R14; \
	ADD $(8*span), R15; \
	ADD $(8*span), R7; \
	SUB $span, R0

TEXT ·subtractProduct(SB), NOSPLIT, $0-104
	DISPATCH
	MOVD c_base+0(FP), R1
	MOVD a_base+24(FP), R2
	MOVD rows+72(FP), R8
	MOVD depth+88(FP), R17
	MOVD stride+96(FP), R9
	LSL  $3, R9

group:
	MOVD R1, R12
	GROUP(R12, R9, R8, R13, R14, R15)
	MOVD b_base+48(FP), R7
	MOVD columns+80(FP), R0

wide:
	CMP   $4, R0
	BLT   narrow
	FLDPQ (R12), (F24, F25)
	FLDPQ (R13), (F26, F27)
	FLDPQ (R14), (F28, F29)
	FLDPQ (R15), (F30, F31)
	START_TILE

wideDepth:
	FLDPQ (R10), (F0, F1)
	LOAD_FACTORS
	SUBTRACT(0)
	SUBTRACT(1)
	CBNZ  R16, wideDepth
	FSTPQ (F24, F25), (R12)
	FSTPQ (F26, F27), (R13)
	FSTPQ (F28, F29), (R14)
	FSTPQ (F30, F31), (R15)
	NEXT_TILE(4)
	B     wide

narrow:
	CBZ   R0, next
	FMOVD (R12), F24
	FMOVD (R13), F26
	FMOVD (R14), F28
	FMOVD (R15), F30
	START_TILE

narrowDepth:
	FMOVD (R10), F0
	LOAD_FACTORS
	SUBTRACT(0)
	CBNZ  R16, narrowDepth
	FMOVD F24, (R12)
	FMOVD F26, (R13)
	FMOVD F28, (R14)
	FMOVD F30, (R15)
	NEXT_TILE(1)
	B     narrow

next:
	ADD  R9<<2, R1
	ADD  R9<<2, R2
	SUBS $4, R8
	BGT  group
	RET

twin:
	B ·subtractProductGo(SB)
