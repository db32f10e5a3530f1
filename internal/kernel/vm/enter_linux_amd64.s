#include "go_asm.h"
#include "funcdata.h"

// Native code gets the context in DI. It comes back behind the CALL with the stack as it was before:
// with AX negative at its end, or else with the arguments of serve in AX, CX and DX.
TEXT ·enter(SB), 0, $32-16
	NO_LOCAL_POINTERS
	MOVQ  n+0(FP), DI
	MOVQ  entry+8(FP), AX
	CALL  AX
	TESTL AX, AX
	JMI   done
	MOVQ  DI, 0(SP)
	MOVL  AX, 8(SP)
	MOVL  CX, 12(SP)
	MOVL  DX, 16(SP)
	CALL  ·serve(SB)
	CMPB  24(SP), $0
	JEQ   done
	MOVQ  n+0(FP), DI
	MOVQ  Context_Text(DI), AX
	JMP   AX

done:
	RET
