package core

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

// Method names a way to solve.
type Method int

// The methods. The last three are those of Kaushik and Yousefian.
const (
	Auto   Method = iota // solves to full accuracy, with a certificate where there is one
	ARBIRG               // averaging randomized block iteratively regularized gradient
	AIRG                 // its deterministic form, which updates every block
	SR                   // two-loop sequential regularization
)

var methodNames = []string{"auto", "arb-irg", "a-irg", "sr"}

// String returns the method's name on the command line.
func (m Method) String() string { return nameOf(methodNames, int(m)) }

// ParseMethod is the inverse of [Method.String]. It ignores letter case.
func ParseMethod(name string) (Method, error) {
	if i := slices.Index(methodNames, strings.ToLower(name)); i >= 0 {
		return Method(i), nil
	}
	return Auto, fmt.Errorf("method: %q is none of %s", name, strings.Join(methodNames, ", "))
}

// NeverStop as [Options.Tolerance] keeps a solve going until a limit, however good its point.
const NeverStop = -1

const defaultTolerance = 1e-6

// Options are a solver's settings. The zero value suits most problems.
type Options struct {
	Method Method
	// Tolerance is the relative accuracy that [Solved] stands for. Zero means 1e-6.
	Tolerance float64
	// MaxIterations limits each call of Solve or Resume. Zero means the method's default.
	MaxIterations int
	// TimeLimit limits each call of Solve, Resume or Step. Zero means none.
	TimeLimit time.Duration

	// Schedule holds the step sizes of ARBIRG, AIRG and SR.
	Schedule Schedule
	// Seed fixes the sequence of blocks in ARBIRG.
	Seed uint64
	// BlockWeights are proportional to the blocks' probabilities in ARBIRG. Nil means uniform.
	BlockWeights []float64

	// Observer, if not nil, is shown the result so far after every ObserveEvery
	// iterations; zero spaces the calls about evenly on a logarithmic axis.
	// It may call Cancel and no other method of the solver.
	Observer     func(*Result)
	ObserveEvery int

	// Workspace, if not nil, is the storage to use in place of the heap.
	Workspace *Workspace
}

var errNegativeLimit = errors.New("the iteration and time limits must not be negative")

func (o Options) check() error {
	switch {
	case o.Method < Auto || o.Method > SR:
		return fmt.Errorf("method: %d is unknown", int(o.Method))
	case o.Tolerance != NeverStop && (math.IsNaN(o.Tolerance) || o.Tolerance < 0 || o.Tolerance >= 1):
		return fmt.Errorf("tolerance: %g is not between 0 and 1", o.Tolerance)
	case o.MaxIterations < 0 || o.TimeLimit < 0:
		return errNegativeLimit
	case o.ObserveEvery < 0:
		return errors.New("the observer's interval must not be negative")
	}
	return nil
}
