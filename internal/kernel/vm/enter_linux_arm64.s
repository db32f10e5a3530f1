#include "go_asm.h"
#include "funcdata.h"

// Native code gets the context in R6. It comes back behind the CALL:
// with R0 negative at its end, or else with the arguments of serve in R0, R1 and R2.
TEXT ·enter(SB), 0, $32-16
	NO_LOCAL_POINTERS
	MOVD  n+0(FP), R6
	MOVD  entry+8(FP), R0
	CALL  (R0)
	TBNZ  $31, R0, done
	MOVD  R6, 8(RSP)
	MOVW  R0, 16(RSP)
	MOVW  R1, 20(RSP)
	MOVW  R2, 24(RSP)
	CALL  ·serve(SB)
	MOVBU 32(RSP), R0
	CBZ   R0, done
	MOVD  n+0(FP), R6
	MOVD  Context_Text(R6), R0
	JMP   (R0)

done:
	RET
