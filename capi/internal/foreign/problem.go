package foreign

import (
	"cmp"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/files"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// maxVariables is far above real use. It keeps a mistyped size from exhausting
// memory, which in Go ends the whole process.
const maxVariables = 10_000_000

// Problem is a handle to a problem.
type Problem uintptr

type problem struct {
	core.Problem
	access
	solvers atomic.Int32 // while there are any, only the data may change
	size    int          // the number of variables

	objectives
	rows, shared *model.Constraints // the linear rows of F and the shared ones, if any
	// How many values their matrices were given, or 0 if a file gave them.
	mappingEntries, sharedEntries int

	file files.File // its sense, names and warnings
}

var (
	errProblemBusy = &Error{Busy, "the problem is in use by a running call"}
	errHasSolvers  = &Error{Busy, "the problem has solvers: free them before changing more than its data"}
	errWelfare     = errors.New("mapping: an objective is made from the present one, which must therefore stay")
)

// NewProblem returns a problem with no blocks.
func NewProblem() Problem { return Problem(handles.add(new(problem))) }

// Free ends the handle; solvers keep the problem itself. The zero handle is ignored.
func (h Problem) Free() error {
	if h == 0 {
		return nil
	}
	return h.write(func(*problem) error { return handles.remove(uintptr(h)) })
}

// read calls f while nothing writes to the problem.
func (p *problem) read(f func(*problem) error) error {
	if !p.share() {
		return errProblemBusy
	}
	defer p.unshare()
	return f(p)
}

func (h Problem) read(f func(*problem) error) error {
	p, err := lookUp[problem](uintptr(h))
	if err != nil {
		return err
	}
	return p.read(f)
}

// write calls f while nothing else uses the problem.
func (h Problem) write(f func(*problem) error) error {
	p, err := lookUp[problem](uintptr(h))
	if err != nil {
		return err
	}
	if !p.own() {
		return errProblemBusy
	}
	defer p.disown()
	return f(p)
}

// rebuild is write for a change of structure, which solvers could not follow.
func (h Problem) rebuild(f func(*problem) error) error {
	return h.write(func(p *problem) error {
		if p.solvers.Load() > 0 {
			return errHasSolvers
		}
		return f(p)
	})
}

func (h Problem) add(size int, build func() (proj.Set, error)) error {
	return h.rebuild(func(p *problem) error {
		if size < 1 || size > maxVariables-p.size {
			return errorf(Length, "size: %d, but a block needs a variable and a problem has at most %d", size, maxVariables)
		}
		set, err := build()
		if err == nil {
			p.Blocks, p.size = append(p.Blocks, set), p.size+size
		}
		return err
	})
}

func (h Problem) setMapping(entries int, build func(*problem) (core.Mapping, error)) error {
	return h.rebuild(func(p *problem) error {
		if p.madeFromMapping() {
			return errWelfare
		}
		mapping, err := build(p)
		if err != nil {
			return err
		}
		p.Mapping, p.mappingEntries, p.file.RowNames = mapping, entries, nil
		p.rows, _ = mapping.(*model.Constraints)
		if withRows, ok := mapping.(program); ok {
			p.rows = withRows.rows
		}
		return nil
	})
}

// pricedRows are those that multipliers belong to, or nil.
func (p *problem) pricedRows() *model.Constraints { return cmp.Or(p.shared, p.rows) }

// priceCount is the number of multipliers: the priced rows, and a program's inequalities unless there are shared rows.
func (p *problem) priceCount() (count int) {
	if rows := p.pricedRows(); rows != nil {
		_, lower, _ := rows.Rows()
		count = len(lower)
	}
	if mapping, ok := p.Mapping.(program); ok && p.shared == nil {
		_, inequalities := mapping.Program()
		count += len(inequalities)
	}
	return count
}

// SetStart sets the first point.
func (h Problem) SetStart(x []float64) error {
	return h.rebuild(func(p *problem) error {
		if err := p.checkPoint(x); err != nil {
			return err
		}
		p.Start = slices.Clone(x)
		return nil
	})
}
