package main

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"
	"time"

	"github.com/equisel/equisel/core"
)

// scaling is what one generated problem costs.
type scaling struct {
	Build  float64 `json:"build"`  // the constructors, with their checks
	Sweep  float64 `json:"sweep"`  // as many aRB-IRG iterations as there are blocks
	SetUp  float64 `json:"setup"`  // of auto
	Solve  float64 `json:"solve"`  // by auto
	Status string  `json:"status"` // of auto
	Input  uint64  `json:"input"`  // bytes of the arrays that the constructors are given
	Data   uint64  `json:"data"`   // bytes that the built problem holds
	Peak   uint64  `json:"peak"`   // the most bytes that the process had resident; 0 off Linux
}

func timeScale(kind, size, timeLimit string) (*scaling, error) {
	n, err := strconv.Atoi(size)
	generate := generators[kind]
	if err != nil || n < blockSize || generate == nil {
		return nil, fmt.Errorf("scale: no problem %q of size %q", kind, size)
	}
	limit, err := time.ParseDuration(timeLimit)
	if err != nil {
		return nil, err
	}
	var s scaling
	before := liveBytes()
	build := generate(n / blockSize)
	s.Input = liveBytes() - before
	began := time.Now()
	problem, err := build()
	if err != nil {
		return nil, err
	}
	s.Build = time.Since(began).Seconds()
	s.Data = liveBytes() - before // the input arrays are garbage by now

	if s.Sweep, err = timeSweep(problem); err != nil {
		return nil, err
	}
	debug.FreeOSMemory()

	began = time.Now()
	solver, err := core.NewSolver(problem, core.Options{TimeLimit: limit})
	if err != nil {
		return nil, err
	}
	s.SetUp = time.Since(began).Seconds()
	began = time.Now()
	s.Status = solver.Solve().Status.String()
	s.Solve = time.Since(began).Seconds()
	s.Peak = peakBytes()
	return &s, nil
}

func timeSweep(problem core.Problem) (float64, error) {
	const sweeps = 20 // a call ends with a report, which costs about as much as one
	solver, err := core.NewSolver(problem, core.Options{Method: core.ARBIRG, Tolerance: core.NeverStop})
	if err != nil {
		return 0, err
	}
	solver.Step(len(problem.Blocks)) // the first call also copies the problem's data
	var times samples
	err = repeat(func() error {
		began := time.Now()
		result := solver.Step(sweeps * len(problem.Blocks))
		times.since(began)
		return result.Err
	})
	return times.median() / sweeps, err
}

// peakBytes does not use getrusage, whose figure includes the parent's memory before exec.
func peakBytes() uint64 {
	status, _ := os.ReadFile("/proc/self/status")
	_, line, _ := strings.Cut(string(status), "VmHWM:")
	var kibibytes uint64
	_, _ = fmt.Sscan(line, &kibibytes)
	return kibibytes << 10
}

func liveBytes() uint64 {
	debug.FreeOSMemory()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}
