package vm

import "unsafe"

// Text returns the machine's instructions as octets, in place.
func (m *Machine) Text() []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(m.instructions().first)), len(m.code.Instructions)*int(unsafe.Sizeof(Instruction{})))
}
