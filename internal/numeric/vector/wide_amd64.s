//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Every loop counts the numbers that are done in AX, up to CX. The result is at DI,
// and the operands at SI and DX.

// EACH applies OP to eight numbers at a time, and returns.
#define EACH(OP) \
	XORQ    AX, AX;               \
loop:                                 \
	VMOVUPD (SI)(AX*8), Y0;       \
	VMOVUPD 32(SI)(AX*8), Y1;     \
	OP      (DX)(AX*8), Y0, Y0;   \
	OP      32(DX)(AX*8), Y1, Y1; \
	VMOVUPD Y0, (DI)(AX*8);       \
	VMOVUPD Y1, 32(DI)(AX*8);     \
	ADDQ    $8, AX;               \
	CMPQ    AX, CX;               \
	JLT     loop;                 \
	VZEROUPPER;                   \
	RET

// func addWide(out, a, b *Vector, n int)
TEXT ·addWide(SB), NOSPLIT, $0-32
	MOVQ out+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ n+24(FP), CX
	EACH(VADDPD)

// func subWide(out, a, b *Vector, n int)
TEXT ·subWide(SB), NOSPLIT, $0-32
	MOVQ out+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ n+24(FP), CX
	EACH(VSUBPD)

// func mulWide(out, a, b *Vector, n int)
TEXT ·mulWide(SB), NOSPLIT, $0-32
	MOVQ out+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ n+24(FP), CX
	EACH(VMULPD)

// func divWide(out, a, b *Vector, n int)
TEXT ·divWide(SB), NOSPLIT, $0-32
	MOVQ out+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ n+24(FP), CX
	EACH(VDIVPD)

// func addScaledWide(out, a, b *Vector, scale float64, n int)
TEXT ·addScaledWide(SB), NOSPLIT, $0-40
	MOVQ         out+0(FP), DI
	MOVQ         a+8(FP), SI
	MOVQ         b+16(FP), DX
	VBROADCASTSD scale+24(FP), Y2
	MOVQ         n+32(FP), CX
	XORQ         AX, AX

loop:
	VMULPD  (DX)(AX*8), Y2, Y0
	VMULPD  32(DX)(AX*8), Y2, Y1
	VADDPD  (SI)(AX*8), Y0, Y0
	VADDPD  32(SI)(AX*8), Y1, Y1
	VMOVUPD Y0, (DI)(AX*8)
	VMOVUPD Y1, 32(DI)(AX*8)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JLT     loop
	VZEROUPPER
	RET

// HORNER sets SUM to the polynomial whose coefficients are at the offset AT, of Y4.
#define HORNER(AT, SUM) \
	VMULPD (AT+0)(BX), Y4, SUM;   \
	VADDPD (AT+32)(BX), SUM, SUM; \
	VMULPD Y4, SUM, SUM;          \
	VADDPD (AT+64)(BX), SUM, SUM; \
	VMULPD Y4, SUM, SUM;          \
	VADDPD (AT+96)(BX), SUM, SUM; \
	VMULPD Y4, SUM, SUM;          \
	VADDPD (AT+128)(BX), SUM, SUM; \
	VMULPD Y4, SUM, SUM;          \
	VADDPD (AT+160)(BX), SUM, SUM

// func sincosKernel(sin, cos, a *Vector, n int, c *trigConstants) (ok bool)
TEXT ·sincosKernel(SB), NOSPLIT, $0-41
	MOVQ     sin+0(FP), DI
	MOVQ     cos+8(FP), DX
	MOVQ     a+16(FP), SI
	MOVQ     n+24(FP), CX
	MOVQ     c+32(FP), BX
	VMOVUPD  trigConstants_sign(BX), Y10
	VMOVUPD  trigConstants_one(BX), Y11
	VPCMPEQD Y12, Y12, Y12               // stays all ones while the angles are small enough
	VPCMPEQD X13, X13, X13               // -1
	XORQ     AX, AX

loop:
	VMOVUPD (SI)(AX*8), Y0
	VANDNPD Y0, Y10, Y1                           // |a|
	VCMPPD  $1, trigConstants_largest(BX), Y1, Y2 // less than
	VANDPD  Y2, Y12, Y12

	// X2 is the nearest even number of octants, and Y1 the angle z from there.
	VMULPD      trigConstants_perOctant(BX), Y1, Y2
	VCVTTPD2DQY Y2, X2
	VPSUBD      X13, X2, X2
	VPSRLD      $1, X2, X2
	VPSLLD      $1, X2, X2
	VCVTDQ2PD   X2, Y3
	VMULPD      (trigConstants_octant+0)(BX), Y3, Y4
	VSUBPD      Y4, Y1, Y1
	VMULPD      (trigConstants_octant+32)(BX), Y3, Y4
	VSUBPD      Y4, Y1, Y1
	VMULPD      (trigConstants_octant+64)(BX), Y3, Y4
	VSUBPD      Y4, Y1, Y1
	VMULPD      Y1, Y1, Y4

	// Y5 = sin z = z + z·z²·polynomial
	HORNER(trigConstants_sin, Y5)
	VMULPD Y4, Y1, Y3
	VMULPD Y3, Y5, Y5
	VADDPD Y1, Y5, Y5

	// Y6 = cos z = 1 - z²/2 + z²·z²·polynomial
	HORNER(trigConstants_cos, Y6)
	VMULPD Y4, Y4, Y3
	VMULPD Y3, Y6, Y6
	VMULPD trigConstants_half(BX), Y4, Y3
	VSUBPD Y3, Y11, Y3
	VADDPD Y3, Y6, Y6

	// The sign of Y3 tells of a quarter turn, which swaps the two and negates the
	// cosine. That of Y2 tells of a half turn, which negates both.
	VPMOVZXDQ X2, Y2
	VPSLLQ    $62, Y2, Y3
	VPSLLQ    $61, Y2, Y2
	TESTQ     DI, DI
	JZ        cosine
	VBLENDVPD Y3, Y6, Y5, Y7
	VXORPD    Y2, Y0, Y0
	VANDPD    Y10, Y0, Y0
	VXORPD    Y0, Y7, Y7
	VMOVUPD   Y7, (DI)(AX*8)

cosine:
	TESTQ     DX, DX
	JZ        next
	VBLENDVPD Y3, Y5, Y6, Y7
	VXORPD    Y2, Y3, Y3
	VANDPD    Y10, Y3, Y3
	VXORPD    Y3, Y7, Y7
	VMOVUPD   Y7, (DX)(AX*8)

next:
	ADDQ      $4, AX
	CMPQ      AX, CX
	JLT       loop
	VMOVMSKPD Y12, AX
	CMPL      AX, $15
	SETEQ     ok+40(FP)
	VZEROUPPER
	RET
