package foreign

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
)

// The tests of the interface as a whole are in C, in capi/tests.

func TestHeaderAgreesWithGo(t *testing.T) {
	header, err := os.ReadFile("../../equisel.h")
	require.NoError(t, err)
	names, err := os.ReadFile("../../names.c")
	require.NoError(t, err)

	constants := map[string]any{
		"OK": OK, "ERROR_NULL": Null, "ERROR_LENGTH": Length, "ERROR_INVALID": Invalid,
		"ERROR_HANDLE": BadHandle, "ERROR_BUSY": Busy, "ERROR_FILE": File, "ERROR_FORKED": Forked,
		"ERROR_SYSTEM": System, "ERROR_INTERNAL": Internal,
		"MAPPING": Mapping, "OBJECTIVE": Objective, "PROBLEM": Whole, "SHARED": Shared,
		"MAX_SUM_DEPTH": model.MaxSumDepth,
		"FIELD_LOWER":   Lower, "FIELD_UPPER": Upper, "FIELD_TOTAL": Total, "FIELD_CENTER": Center,
		"FIELD_RADIUS": Radius, "FIELD_NORMAL": Normal, "FIELD_OFFSET": Offset, "FIELD_MATRIX": MatrixValues,
		"FIELD_COST": Cost, "FIELD_ALPHA": Alpha, "FIELD_BETA": Beta, "FIELD_SIGMA": Sigma,
		"FIELD_DIAGONAL": Diagonal, "FIELD_LINEAR": Linear, "FIELD_CONSTANT": Constant,
		"FIELD_WEIGHTS": Weights, "FIELD_REFERENCE": Reference, "FIELD_START": Start,
		"TEXT_VARIABLE_NAMES": VariableNames, "TEXT_ROW_NAMES": RowNames, "TEXT_WARNINGS": Warnings,
	}
	for status := core.Unsolved; status.String() != "unknown"; status++ {
		name := strings.ToUpper(status.String())
		constants[name] = status
		assert.Contains(t, string(names), fmt.Sprintf("[EQUISEL_%s] = %q", name, status))
	}
	for engine := core.ActiveSet; engine.String() != "unknown"; engine++ {
		name := strings.ToUpper(engine.String())
		constants[name] = engine
		assert.Contains(t, string(names), fmt.Sprintf("[EQUISEL_%s] = %q", name, engine))
	}
	for method := core.Auto; method.String() != "unknown"; method++ {
		constants[strings.ToUpper(strings.ReplaceAll(method.String(), "-", "_"))] = method
	}
	for name, value := range constants {
		assert.Regexp(t, fmt.Sprintf(`EQUISEL_%s = %d\b`, name, value), string(header))
	}
	assert.Contains(t, string(header), fmt.Sprintf("EQUISEL_NEVER_STOP (%.1f)", float64(core.NeverStop)))
}

func TestPanicBecomesACodeAndReleasesTheHandles(t *testing.T) {
	p := NewProblem()
	require.NoError(t, p.AddFree(1))
	armed := false
	require.NoError(t, p.SetCallbackMapping(func(out, x []float64) error {
		if copy(out, x); armed {
			panic("boom")
		}
		return nil
	}, nil))
	s, err := p.NewSolver(Options{})
	require.NoError(t, err)

	armed = true
	err = Guard(func() error { return s.Solve(make([]float64, 1), new(Result)) })
	assert.Equal(t, Internal, CodeOf(err))
	assert.ErrorContains(t, err, "boom")
	assert.NoError(t, errors.Join(s.Free(), p.Free()))
}

func TestHandlesSurviveGrowthAndWrapAround(t *testing.T) {
	r := registry{serial: math.MaxUint - 50}
	kept := map[uintptr]int{}
	for i := range 1000 {
		handle := r.add(i)
		require.NotZero(t, handle)
		if i%3 == 0 {
			kept[handle] = i
			continue
		}
		require.NoError(t, r.remove(handle))
		require.Nil(t, r.find(handle))
	}
	for handle, i := range kept {
		assert.Equal(t, i, r.find(handle))
	}
}

// Run under the race detector, this shows that refusing is all the locking needed.
func TestRacingCallsSucceedOrAreRefused(t *testing.T) {
	p := NewProblem()
	require.NoError(t, p.AddBox([]float64{0}, []float64{9}))
	require.NoError(t, p.SetAffine(&Matrix{Rows: 1, Columns: 1, Values: []float64{1}}, []float64{-1}))
	shared, err := p.NewSolver(Options{})
	require.NoError(t, err)

	var group sync.WaitGroup
	for worker := range 4 {
		group.Add(1)
		go func() {
			defer group.Done()
			x := make([]float64, 1)
			for range 200 {
				own, newErr := p.NewSolver(Options{})
				var result Result
				solveErr := shared.Solve(x, &result)
				if solveErr == nil && result.Status == core.Solved {
					assert.InDelta(t, math.Round(x[0]), x[0], 1e-5, "the answer is some worker's offset")
				}
				updateErr := p.Update(Mapping, Offset, []float64{-float64(worker)})
				var changes Changes
				assert.NoError(t, changes.Add(Offset, []float64{-float64(worker)}))
				tickErr := own.UpdateAndSolve(func(u Updater) error { return u.UpdateFields(Mapping, &changes) }, x, &result)
				if tickErr == nil {
					assert.InDelta(t, worker, x[0], 1e-5, "no other update comes between the two")
				} else if newErr != nil {
					tickErr = nil // there is no solver
				}
				for _, err := range []error{newErr, solveErr, updateErr, tickErr, shared.Cancel(), own.Free()} {
					assert.Contains(t, []Code{OK, Busy}, CodeOf(err))
				}
			}
		}()
	}
	group.Wait()
	assert.NoError(t, errors.Join(shared.Free(), p.AddFree(1), p.Free()))
}

func TestTimeLimitKeepsItsMeaningAtTheExtremes(t *testing.T) {
	for seconds, want := range map[float64]time.Duration{0: 0, 1e-300: 1, 0.25: time.Second / 4, 1e10: 0, math.Inf(1): 0} {
		got, err := TimeLimit(seconds)
		require.NoError(t, err)
		assert.Equal(t, want, got, "%g s", seconds)
	}
	for _, seconds := range []float64{-1e-300, math.NaN()} {
		_, err := TimeLimit(seconds)
		assert.Error(t, err)
	}
}
