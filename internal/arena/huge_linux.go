package arena

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// adviseHugePages is only a hint, so a kernel that refuses it is no error.
func adviseHugePages(values []float64) {
	const hugePage = 2 << 20
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(values[0])))
	if skip := int(-uintptr(unsafe.Pointer(unsafe.SliceData(bytes))) % hugePage); len(bytes) >= skip+hugePage {
		whole := bytes[skip:][:(len(bytes)-skip)/hugePage*hugePage]
		_ = unix.Madvise(whole, unix.MADV_HUGEPAGE)
		_ = unix.Madvise(whole, unix.MADV_COLLAPSE) // for memory that the heap has used before
	}
}
