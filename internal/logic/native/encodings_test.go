package native

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/arch/arm64/arm64asm"
	"golang.org/x/arch/x86/x86asm"
)

func decodeAMD64(code []byte) (string, int, error) {
	in, err := x86asm.Decode(code, 64)
	return x86asm.IntelSyntax(in, 0, nil), in.Len, err
}

func decodeARM64(code []byte) (string, int, error) {
	in, err := arm64asm.Decode(code)
	return strings.TrimSpace(arm64asm.GNUSyntax(in)), 4, err
}

// listing returns what a decoder that is not ours reads in an operation, which may jump to its own start.
func listing(t *testing.T, to target, decode func([]byte) (string, int, error), emit func(target)) string {
	to.begin(0)
	emit(to)
	code, err := to.link()
	require.NoError(t, err)
	var lines []string
	for len(code) > 0 {
		line, length, err := decode(code)
		require.NoError(t, err, "%x", code)
		lines, code = append(lines, strings.ReplaceAll(line, " ptr", "")), code[length:]
	}
	return strings.Join(lines, "; ")
}

func TestEncodings(t *testing.T) {
	near, far, odd := address{frame, 8}, address{memory, 0x12340}, address{r3, 0x101}
	for _, c := range []struct {
		emit         func(target)
		amd64, arm64 string
	}{
		{func(t target) { t.load(r0, 1, near) }, "movzx eax, byte [rbx+0x8]", "ldrb w0, [x4,#8]"},
		{func(t target) { t.load(r3, 2, far) }, "movzx r8d, word [rsi+0x12340]", "add x8, x5, #0x12, lsl #12; ldrh w3, [x8,#832]"},
		{func(t target) { t.load(r1, 4, odd) }, "mov ecx, dword [r8+0x101]", "mov x8, #0x101; ldr w1, [x3,x8]"},
		{func(t target) { t.load(r2, 8, address{context, -3}) }, "mov rdx, qword [rdi-0x3]", "ldur x2, [x6,#-3]"},
		{func(t target) { t.loadSigned(r0, 1, near) }, "movsx rax, byte [rbx+0x8]", "ldrsb x0, [x4,#8]"},
		{func(t target) { t.loadSigned(r0, 2, near) }, "movsx rax, word [rbx+0x8]", "ldrsh x0, [x4,#8]"},
		{func(t target) { t.loadSigned(r0, 4, near) }, "movsxd rax, dword [rbx+0x8]", "ldrsw x0, [x4,#8]"},
		{func(t target) { t.store(1, near, r3) }, "mov byte [rbx+0x8], r8b", "strb w3, [x4,#8]"},
		{func(t target) { t.store(2, near, r3) }, "mov word [rbx+0x8], r8w", "strh w3, [x4,#8]"},
		{func(t target) { t.storeConstant(4, near, 0) }, "mov dword [rbx+0x8], 0x0", "str wzr, [x4,#8]"},
		{func(t target) { t.storeConstant(8, near, 1<<40|5) }, "mov r9, 0x10000000005; mov qword [rbx+0x8], r9", "mov x7, #0x5; movk x7, #0x100, lsl #32; str x7, [x4,#8]"},
		{func(t target) { t.constant(r3, 0x70000) }, "mov r8d, 0x70000", "mov x3, #0x0; movk x3, #0x7, lsl #16"},
		{func(t target) { t.constant(r0, 1<<64-2) }, "mov rax, -0x2", "mov x0, #0xfffffffffffffffe"},
		{func(t target) { t.move(r2, r3) }, "mov rdx, r8", "mov x2, x3"},
		{func(t target) { t.point(frame, near) }, "lea rbx, [rbx+0x8]", "add x4, x4, #0x8"},
		{func(t target) { t.compute(add, r0, r1) }, "add rax, rcx", "add x0, x0, x1"},
		{func(t target) { t.compute(sub, r0, memory) }, "sub rax, rsi", "sub x0, x0, x5"},
		{func(t target) { t.compute(and, r0, r1) }, "and rax, rcx", "and x0, x0, x1"},
		{func(t target) { t.compute(mul, r0, r1) }, "imul rax, rcx", "mul x0, x0, x1"},
		{func(t target) { t.compute(shiftRight, r3, r1) }, "shr r8, cl", "lsr x3, x3, x1"},
		{func(t target) { t.computeConstant(shiftLeft, r0, 9) }, "shl rax, 0x9", "mov x7, #0x9; lsl x0, x0, x7"},
		{func(t target) { t.computeConstant(sub, r0, 0x200) }, "sub rax, 0x200", "sub x0, x0, #0x200"},
		{func(t target) { t.computeConstant(xor, r0, 1) }, "xor rax, 0x1", "mov x7, #0x1; eor x0, x0, x7"},
		{func(t target) { t.computeOctet(or, r1, near) }, "or cl, byte [rbx+0x8]", "ldrb w7, [x4,#8]; orr x1, x1, x7"},
		{func(t target) { t.divide(true) }, "cqo; idiv rcx", "sdiv x7, x0, x1; msub x2, x7, x1, x0; mov x0, x7"},
		{func(t target) { t.divide(false) }, "mov edx, 0x0; div rcx", "udiv x7, x0, x1; msub x2, x7, x1, x0; mov x0, x7"},
		{func(t target) { t.compare(r0, r1) }, "cmp rax, rcx", "cmp x0, x1"},
		{func(t target) { t.compareConstant(r3, 0) }, "test r8, r8", "cmp x3, #0x0"},
		{func(t target) { t.compareConstant(r2, 5) }, "cmp rdx, 0x5", "cmp x2, #0x5"},
		{func(t target) { t.compareMemory(2, near, 0x300) }, "cmp word [rbx+0x8], 0x300", "ldrh w8, [x4,#8]; cmp x8, #0x300"},
		{func(t target) { t.storeCondition(near, notAbove) }, "mov eax, 0x0; setbe al; mov byte [rbx+0x8], al", "cset x0, ls; strb w0, [x4,#8]"},
		{func(t target) { t.ret(); t.jumpIf(less, 0) }, "ret; jl .-0x7", "ret; b.lt .+0xfffffffffffffffc"},
		{func(t target) { t.jump(0); t.call(0) }, "jmp .-0x5; call .-0xa", "b .+0x0; bl .+0xfffffffffffffffc"},
		{func(t target) { t.jumpTo(r0) }, "jmp rax", "br x0"},
		{func(t target) { t.load(operand2, 4, address{table, 0}) }, "mov r15d, dword [r13]", "ldr w12, [x9]"},
		{func(t target) { t.store(1, address{operand3, 1}, r0) }, "mov byte [r12+0x1], al", "strb w0, [x13,#1]"},
		{func(t target) { t.jumpVia(near) }, "jmp qword [rbx+0x8]", "ldr x7, [x4,#8]; br x7"},
		{func(t target) { t.saveLink(near); t.restoreLink(near) }, "pop qword [rbx+0x8]; push qword [rbx+0x8]", "str x30, [x4,#8]; ldr x30, [x4,#8]"},
		{func(t target) { t.loadReal(4, near); t.storeReal(8, near) }, "movss xmm0, dword [rbx+0x8]; movsd qword [rbx+0x8], xmm0", "ldr s0, [x4,#8]; str d0, [x4,#8]"},
		{func(t target) { t.computeReal(realAdd, 4, near) }, "addss xmm0, dword [rbx+0x8]", "ldr s1, [x4,#8]; fadd s0, s0, s1"},
		{func(t target) { t.computeReal(realMul, 8, near) }, "mulsd xmm0, qword [rbx+0x8]", "ldr d1, [x4,#8]; fmul d0, d0, d1"},
		{func(t target) { t.computeReal(realDiv, 8, near) }, "divsd xmm0, qword [rbx+0x8]", "ldr d1, [x4,#8]; fdiv d0, d0, d1"},
		{func(t target) { t.computeReal(realRoot, 4, near) }, "sqrtss xmm0, dword [rbx+0x8]", "ldr s1, [x4,#8]; fsqrt s0, s1"},
		{func(t target) { t.compareReal(8, near, true) }, "ucomisd xmm0, qword [rbx+0x8]", "ldr d1, [x4,#8]; fcmp d0, d1"},
		{func(t target) { t.jumpUnlessFinite(4, 0) }, "movaps xmm1, xmm0; subss xmm1, xmm0; ucomiss xmm1, xmm1; jp .-0x10", "fsub s1, s0, s0; fcmp s1, s1; b.vs .+0xfffffffffffffff8"},
		{func(t target) { t.resizeReal(8); t.resizeReal(4) }, "cvtss2sd xmm0, xmm0; cvtsd2ss xmm0, xmm0", "fcvt d0, s0; fcvt s0, d0"},
		{func(t target) { t.realFromInteger(4, r1) }, "xorps xmm0, xmm0; cvtsi2ss xmm0, rcx", "scvtf s0, x1"},
		{func(t target) { t.roundReal(r1, 8) }, "cvtsd2si rcx, xmm0", "fcvtns x1, d0"},
	} {
		assert.Equal(t, c.amd64, listing(t, &amd64{}, decodeAMD64, c.emit))
		assert.Equal(t, c.arm64, listing(t, &arm64{}, decodeARM64, c.emit))
	}
}

func TestConditionsAndFarJumps(t *testing.T) {
	forAMD64, forARM64 := strings.Fields("z nz b nb nbe be l nl nle le"), strings.Fields("eq ne cc cs hi ls lt ge gt le")
	for c := equal; c <= notGreater; c++ {
		emit := func(t target) { t.jumpIf(c, 0) }
		assert.Equal(t, fmt.Sprintf("j%s .-0x6", forAMD64[c]), listing(t, &amd64{}, decodeAMD64, emit))
		assert.Equal(t, fmt.Sprintf("b.%s .+0x8; b .+0xfffffffffffffffc", forARM64[c.not()]), listing(t, &arm64{far: true}, decodeARM64, emit))
	}
}
