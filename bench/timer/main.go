// Timer makes Equisel's side of the measurements in package report, in-process,
// and prints each as one JSON object. Times are in seconds.
//
//	timer cold FILE...                     each problem from scratch, in turn
//	timer warm FILE...                     one solver through problems that differ in their rows' bounds
//	timer scale affine|cournot SIZE LIMIT  a generated problem of that many variables, with a time limit
//	timer program|least-norm FILE LIMIT    a QPS or MPS file; the second selects the optimum of least norm
//	timer export FILE                      no measurement, but such a file's arrays
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"
)

func main() {
	result, err := measure(os.Args[1:])
	if err == nil {
		err = json.NewEncoder(os.Stdout).Encode(result)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "timer:", err)
		os.Exit(2)
	}
}

func measure(args []string) (any, error) {
	switch {
	case len(args) > 1 && args[0] == "cold":
		return timeCold(args[1:])
	case len(args) > 1 && args[0] == "warm":
		return timeWarm(args[1:])
	case len(args) == 4 && args[0] == "scale":
		return timeScale(args[1], args[2], args[3])
	case len(args) == 3 && (args[0] == "program" || args[0] == "least-norm"):
		return timeProgram(args[1], args[2], args[0] == "least-norm")
	case len(args) == 2 && args[0] == "export":
		return exportProgram(args[1])
	}
	return nil, errors.New("usage: timer cold FILE... | warm FILE... | scale affine|cournot SIZE LIMIT | program|least-norm FILE LIMIT | export FILE")
}

// repeat runs a pass once, and again until there are enough samples for a median.
func repeat(pass func() error) error {
	const duration, mostPasses = 200 * time.Millisecond, 1001
	began := time.Now()
	for range mostPasses {
		if err := pass(); err != nil || time.Since(began) > duration {
			return err
		}
	}
	return nil
}

// samples are the times of one operation.
type samples []float64

func (s *samples) since(began time.Time) { *s = append(*s, time.Since(began).Seconds()) }

func (s samples) median() float64 { return slices.Sorted(slices.Values(s))[len(s)/2] }
