package realtime

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

func pin(cpu int) error {
	var only unix.CPUSet
	if cpu >= 0 {
		only.Set(cpu)
	}
	err := unix.SchedSetaffinity(0, &only)
	if errors.Is(err, unix.EINVAL) {
		return fmt.Errorf("%w (there is no such CPU, or this process may not use it)", err)
	}
	return err
}

// lock leaves out pages never touched, of which a host may have reserved gigabytes.
// If the host has locked those too, they stay so: the last mlockall replaces all before it.
func lock() error {
	flags := unix.MCL_CURRENT | unix.MCL_FUTURE
	if !fillsNewMappings() && !isStackLockedWhole() {
		flags |= unix.MCL_ONFAULT
	}
	err := unix.Mlockall(flags)
	if errors.Is(err, unix.ENOMEM) || errors.Is(err, unix.EPERM) {
		return fmt.Errorf("%w (it takes CAP_IPC_LOCK or ulimit -l unlimited)", err)
	}
	return err
}

// fillsNewMappings reports whether MCL_FUTURE is in force without MCL_ONFAULT.
func fillsNewMappings() bool {
	page, err := unix.Mmap(-1, 0, os.Getpagesize(), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS)
	if err != nil {
		return errors.Is(err, unix.EAGAIN) // it would have been locked
	}
	defer func() { _ = unix.Munmap(page) }()
	var resident byte
	_, _, errno := unix.Syscall(unix.SYS_MINCORE, uintptr(unsafe.Pointer(&page[0])), uintptr(len(page)), uintptr(unsafe.Pointer(&resident)))
	return errno == 0 && resident&1 != 0
}

// isStackLockedWhole reports whether MCL_CURRENT is in force without MCL_ONFAULT, by the flags of the first thread's stack.
func isStackLockedWhole() bool {
	mappings, _ := os.ReadFile("/proc/self/smaps")
	_, stack, _ := strings.Cut(string(mappings), " [stack]\n")
	_, flags, _ := strings.Cut(stack, "VmFlags:")
	flags, _, _ = strings.Cut(flags, "\n")
	return strings.Contains(flags, " lo") && !strings.Contains(flags, " lf")
}

// sleep may end early, on a signal.
func sleep(wait time.Duration) {
	duration := unix.NsecToTimespec(wait.Nanoseconds())
	_ = unix.Nanosleep(&duration, nil)
}
