// Package hugepage makes the large arrays that every scan walks. On small pages these overflow the
// processor's cache of address translations, and a miss there is dear, above all in a virtual machine.
package hugepage

import "unsafe"

// size is that of a huge page where small ones have 4 KiB. Elsewhere the system may decline.
const size = 2 << 20

// Make returns count zero items, which must hold no pointers. If they fill a huge page they lie on
// such pages, where the system gives them. Otherwise they take no more memory than their own.
func Make[T comparable](count int) []T {
	var item T
	octets := count * int(unsafe.Sizeof(item))
	if octets < size {
		return make([]T, count)
	}
	whole := (octets + size - 1) &^ (size - 1)
	room := make([]byte, whole+size)
	pages := room[-uintptr(unsafe.Pointer(&room[0]))%size:][:whole]
	collapse(pages)
	return unsafe.Slice((*T)(unsafe.Pointer(&pages[0])), count)
}
