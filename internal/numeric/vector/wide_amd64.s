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

// TERM takes the sums Y5 and Y6 of the two polynomials in Y4 one coefficient further.
#define TERM(K) \
	VMULPD Y4, Y5, Y5;                             \
	VMULPD Y4, Y6, Y6;                             \
	VADDPD (trigConstants_sin+32*K)(BX), Y5, Y5; \
	VADDPD (trigConstants_cos+32*K)(BX), Y6, Y6

// func sincosKernel(sin, cos, a *Vector, n int, c *trigConstants) (ok bool)
//
// It has two loops, as the processor overlaps more turns of a short one. The first
// leaves a vector of small angles at R8, and one of numbers of octants at R9.
TEXT ·sincosKernel(SB), 0, $1024-41
	MOVQ     sin+0(FP), DI
	MOVQ     cos+8(FP), DX
	MOVQ     a+16(FP), SI
	MOVQ     n+24(FP), CX
	MOVQ     c+32(FP), BX
	LEAQ     angles-1024(SP), R8
	LEAQ     octants-512(SP), R9
	VMOVUPD  trigConstants_sign(BX), Y10
	VMOVUPD  trigConstants_one(BX), Y11
	VPCMPEQD Y12, Y12, Y12               // stays all ones while the angles are small enough
	VPCMPEQD Y13, Y13, Y13               // -1
	VPADDQ   Y13, Y13, Y14               // all bits but the last
	XORQ     AX, AX

reduce:
	VANDNPD (SI)(AX*8), Y10, Y1                   // |a|
	VCMPPD  $1, trigConstants_largest(BX), Y1, Y2 // less than
	VANDPD  Y2, Y12, Y12

	// Y3 is the nearest even number of octants, which the low bits of Y2 spell.
	VMULPD   trigConstants_perOctant(BX), Y1, Y2
	VROUNDPD $1, Y2, Y2                          // down
	VADDPD   trigConstants_whole(BX), Y2, Y2
	VPSUBQ   Y13, Y2, Y2
	VPAND    Y14, Y2, Y2
	VSUBPD   trigConstants_whole(BX), Y2, Y3
	VMOVUPD  Y2, (R9)(AX*8)

	// The small angle z is what is left of |a|.
	VMULPD  (trigConstants_octant+0)(BX), Y3, Y4
	VSUBPD  Y4, Y1, Y1
	VMULPD  (trigConstants_octant+32)(BX), Y3, Y4
	VSUBPD  Y4, Y1, Y1
	VMULPD  (trigConstants_octant+64)(BX), Y3, Y4
	VSUBPD  Y4, Y1, Y1
	VMOVUPD Y1, (R8)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     reduce
	XORQ    AX, AX

expand:
	VMOVUPD (R8)(AX*8), Y1
	VMULPD  Y1, Y1, Y4
	VMOVUPD trigConstants_sin(BX), Y5
	VMOVUPD trigConstants_cos(BX), Y6
	TERM(1)
	TERM(2)
	TERM(3)
	TERM(4)
	TERM(5)

	// Y5 = sin z = z + z·z²·polynomial
	VMULPD Y4, Y1, Y3
	VMULPD Y3, Y5, Y5
	VADDPD Y1, Y5, Y5

	// Y6 = cos z = 1 - z²/2 + z²·z²·polynomial
	VMULPD Y4, Y4, Y3
	VMULPD Y3, Y6, Y6
	VMULPD trigConstants_half(BX), Y4, Y3
	VSUBPD Y3, Y11, Y3
	VADDPD Y3, Y6, Y6

	// The sign of Y3 tells of a quarter turn, which swaps the two and negates the
	// cosine. That of Y2 tells of a half turn, which negates both.
	VMOVUPD   (R9)(AX*8), Y2
	VPSLLQ    $62, Y2, Y3
	VPSLLQ    $61, Y2, Y2
	TESTQ     DI, DI
	JZ        cosine
	VXORPD    (SI)(AX*8), Y2, Y0
	VANDPD    Y10, Y0, Y0
	VBLENDVPD Y3, Y6, Y5, Y7
	VXORPD    Y0, Y7, Y7
	VMOVUPD   Y7, (DI)(AX*8)

cosine:
	TESTQ     DX, DX
	JZ        next
	VXORPD    Y2, Y3, Y0
	VANDPD    Y10, Y0, Y0
	VBLENDVPD Y3, Y5, Y6, Y7
	VXORPD    Y0, Y7, Y7
	VMOVUPD   Y7, (DX)(AX*8)

next:
	ADDQ      $4, AX
	CMPQ      AX, CX
	JLT       expand
	VMOVMSKPD Y12, AX
	CMPL      AX, $15
	SETEQ     ok+40(FP)
	VZEROUPPER
	RET
