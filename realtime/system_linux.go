package realtime

import (
	"errors"
	"fmt"
	"time"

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
func lock() error {
	err := unix.Mlockall(unix.MCL_CURRENT | unix.MCL_FUTURE | unix.MCL_ONFAULT)
	if errors.Is(err, unix.ENOMEM) || errors.Is(err, unix.EPERM) {
		return fmt.Errorf("%w (it takes CAP_IPC_LOCK or ulimit -l unlimited)", err)
	}
	return err
}

// sleep may end early, on a signal.
func sleep(wait time.Duration) {
	duration := unix.NsecToTimespec(wait.Nanoseconds())
	_ = unix.Nanosleep(&duration, nil)
}
