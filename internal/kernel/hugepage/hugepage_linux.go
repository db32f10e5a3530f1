package hugepage

import "syscall"

// madviseCollapse makes huge pages at once. MADV_HUGEPAGE would leave that to a moment within some scan.
const madviseCollapse = 25

// collapse takes zeros.
func collapse(pages []byte) {
	for at := 0; at < len(pages); at += size {
		pages[at] = 0 // Linux collapses only where a page is present
	}
	_ = syscall.Madvise(pages, madviseCollapse) // before Linux 6.1, or if none is free, small pages serve
}
