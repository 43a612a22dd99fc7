package realtime_test

import (
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/equisel/equisel/realtime"
)

// Each test's goroutine ends tied to its thread, which therefore ends with it.

func affinity(t *testing.T) (allowed unix.CPUSet) {
	require.NoError(t, unix.SchedGetaffinity(0, &allowed))
	return allowed
}

func TestPinsTheCallingThread(t *testing.T) {
	allowed, cpu := affinity(t), 0
	for !allowed.IsSet(cpu) {
		cpu++
	}
	require.NoError(t, realtime.Prepare(cpu, false))
	var want unix.CPUSet
	want.Set(cpu)
	assert.Equal(t, want, affinity(t))
}

func TestAnyCPULeavesTheThreadFree(t *testing.T) {
	before := affinity(t)
	require.NoError(t, realtime.Prepare(realtime.AnyCPU, false))
	assert.Equal(t, before, affinity(t))
}

func TestNamesACPUThatDoesNotExist(t *testing.T) {
	before := affinity(t)
	for _, cpu := range []int{-2, 1 << 20} {
		err := realtime.Prepare(cpu, false)
		require.ErrorIs(t, err, unix.EINVAL)
		assert.ErrorContains(t, err, "thread not pinned to CPU")
		assert.Equal(t, before, affinity(t))
	}
}

func TestReportOnMemoryAgreesWithTheKernel(t *testing.T) {
	err := realtime.Prepare(realtime.AnyCPU, true)
	t.Cleanup(func() { _ = unix.Munlockall() })
	status, readErr := os.ReadFile("/proc/self/status")
	require.NoError(t, readErr)
	const nothingLocked = `VmLck:\s+0 kB`
	if err != nil {
		assert.ErrorContains(t, err, "memory not locked")
		assert.Regexp(t, nothingLocked, string(status))
	} else {
		assert.NotRegexp(t, nothingLocked, string(status))
	}
}

func TestSleepNeitherEndsEarlyNorAllocates(t *testing.T) {
	early := false
	assert.Zero(t, testing.AllocsPerRun(10, func() {
		wake := time.Now().Add(200 * time.Microsecond)
		realtime.SleepUntil(wake)
		early = early || time.Now().Before(wake)
	}))
	assert.False(t, early)
}
