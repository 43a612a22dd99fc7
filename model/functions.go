package model

import (
	"fmt"
	"math"
	"sync"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/proj"
)

// functions is a list of the user's functions of one x, with room for a gradient.
type functions struct {
	name string // of the list, in errors
	list []core.Objective
	// Their optional interfaces are found once, because asserting one may allocate.
	blockwise []core.BlockObjective // nil where a function is not
	revised   []core.Revised

	scratch  sync.Mutex // guards gradient
	gradient []float64
}

func newFunctions(name string, list []core.Objective, size int) functions {
	blockwise := make([]core.BlockObjective, len(list))
	var revised []core.Revised
	for i, function := range list {
		blockwise[i], _ = function.(core.BlockObjective)
		if r, ok := function.(core.Revised); ok {
			revised = append(revised, r)
		}
	}
	return functions{name: name, list: list, blockwise: blockwise, revised: revised, gradient: make([]float64, size)}
}

// addGradient adds to dst weight times the gradient of function i, from entry first on.
func (f *functions) addGradient(dst []float64, weight float64, i int, x []float64, first int) error {
	f.scratch.Lock()
	defer f.scratch.Unlock()
	clear(f.gradient)
	if err := f.list[i].Gradient(f.gradient, x); err != nil {
		return err
	}
	asm.AddScaled(dst, weight, f.gradient[first:first+len(dst)])
	return nil
}

// largest returns the first function that attains the maximum, and the maximum.
func (f *functions) largest(x []float64) (index int, value float64, err error) {
	value = math.Inf(-1)
	for i, function := range f.list {
		v, err := function.Value(x)
		if err == nil && math.IsNaN(v) {
			err = core.ErrNotFinite
		}
		if err != nil {
			return i, math.NaN(), err
		}
		if v > value {
			index, value = i, v
		}
	}
	return index, value, nil
}

func (f *functions) Revision() uint64 {
	var sum uint64
	for _, function := range f.revised {
		sum += function.Revision()
	}
	return sum
}

func (f *functions) CheckBlocks(sets []proj.Set) error {
	for i, function := range f.list {
		if checker, ok := function.(core.BlockChecker); ok {
			if err := checker.CheckBlocks(sets); err != nil {
				return fmt.Errorf("%s[%d]: %w", f.name, i, err)
			}
		}
	}
	return checkSize(sets, f.name, len(f.gradient))
}
