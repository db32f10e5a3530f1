package execmem

import "syscall"

// mapExecutable relies on Linux to bring the instruction cache up to date when a page first becomes executable.
func mapExecutable(code []byte) ([]byte, error) {
	octets, err := syscall.Mmap(-1, 0, len(code), syscall.PROT_READ, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	if err != nil {
		return nil, err
	}
	if err := rewrite(octets, func() { copy(octets, code) }); err != nil {
		unmap(octets)
		return nil, err
	}
	return octets, nil
}

func rewrite(octets []byte, write func()) error {
	if err := syscall.Mprotect(octets, syscall.PROT_READ|syscall.PROT_WRITE); err != nil {
		return err
	}
	write()
	return syscall.Mprotect(octets, syscall.PROT_READ|syscall.PROT_EXEC)
}

func unmap(octets []byte) { _ = syscall.Munmap(octets) } // it fails only for what was never mapped
