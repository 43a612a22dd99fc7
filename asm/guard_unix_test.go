//go:build unix

package asm

import (
	"os"

	"golang.org/x/sys/unix"
)

// guardedPages returns at least size bytes between two pages that fault when touched.
func guardedPages(size int) []byte {
	page := os.Getpagesize()
	size = (size + page - 1) / page * page
	all, err := unix.Mmap(-1, 0, size+2*page, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err == nil {
		err = unix.Mprotect(all[page:][:size], unix.PROT_READ|unix.PROT_WRITE)
	}
	if err != nil {
		panic(err)
	}
	return all[page:][:size]
}
