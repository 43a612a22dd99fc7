package foreign

import (
	"cmp"
	"errors"
	"slices"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/warnings"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// Text is an equisel_text.
type Text int32

// The lists of strings, numbered as in equisel.h.
const (
	VariableNames Text = iota
	RowNames
	Warnings
)

const unprovenCournot = "mapping: the Cournot game is outside the known sufficient condition for monotonicity"

var (
	errCapacity = &Error{Length, "capacity: too small; pass 0 to learn what is needed"}
	errNoText   = errors.New("text: unknown")
)

// Shape returns the numbers of variables and blocks, and whether f is a file's objective negated.
func (h Problem) Shape() (variables, blocks int, maximize bool, err error) {
	err = h.read(func(p *problem) error {
		variables, blocks, maximize = p.size, len(p.Blocks), p.file.Maximize
		return nil
	})
	return variables, blocks, maximize, err
}

// Part returns the kind of a part and the number of variables that it acts on.
func (h Problem) Part(index int) (kind string, size int, err error) {
	err = h.read(func(p *problem) error {
		part, err := p.part(index)
		if err != nil {
			return err
		}
		kind, size = cmp.Or(p.objectiveAt(index).welfare, kindOf(part)), p.size
		if index >= 0 {
			size = p.Blocks[index].Size()
		} else if index == Shared && part != nil {
			kind = "shared"
		}
		return nil
	})
	return kind, size, err
}

// ReadParts copies out the parts that are the problem's priorities or a sum's terms.
func (h Problem) ReadParts(index int, dst []int64) (count int, err error) {
	err = h.read(func(p *problem) error {
		if _, err := p.part(index); err != nil {
			return err
		}
		parts := p.objectiveAt(index).terms
		if index == Whole {
			parts = p.priorities
		}
		if tooShort(dst, len(parts)) {
			return errCapacity
		}
		for i := range min(len(dst), len(parts)) {
			dst[i] = int64(parts[i])
		}
		count = len(parts)
		return nil
	})
	return count, err
}

// kindOf is empty for an objective that is made from F.
func kindOf(part any) string {
	switch part := part.(type) {
	case nil:
		return "zero"
	case *problem:
		return "problem"
	case *proj.Simplex:
		return "simplex"
	case proj.Described:
		return kindOfSet(part)
	case proj.Set:
		return "callback_set"
	case *model.Affine:
		return "affine"
	case *model.Constraints:
		return "constraints"
	case *model.Cournot:
		return "cournot"
	case *model.Congestion:
		return "congestion"
	case *model.Game:
		return "game"
	case program:
		return "program"
	case core.Mapping:
		return "callback_mapping"
	case *model.Quadratic:
		return "quadratic"
	case *model.L1:
		return "l1"
	case *model.MaxAffine:
		return "max_affine"
	case *model.Entropy:
		return "entropy"
	case *model.Violation:
		return "violation"
	case *model.Sum:
		return "sum"
	case *callbackObjective:
		return "callback_objective"
	}
	return ""
}

func kindOfSet(set proj.Described) string {
	d := set.Describe()
	_, isHalfspace := set.(*proj.Halfspace)
	switch {
	case d.Cone:
		return "second_order_cone"
	case d.L1:
		return "l1_ball"
	case d.Center != nil:
		return "ball"
	case d.Normal == nil:
		return "box"
	case isHalfspace:
		return "halfspace"
	}
	return "box_hyperplane"
}

// tooShort passes an empty array, which asks for the count alone.
func tooShort[T any](dst []T, count int) bool { return len(dst) > 0 && len(dst) < count }

// deliver copies src to dst, and returns its length.
func deliver[T any](dst, src []T) (count int, err error) {
	if tooShort(dst, len(src)) {
		return 0, errCapacity
	}
	copy(dst, src)
	return len(src), nil
}

// ReadField copies out a field other than a matrix, and returns its length.
func (h Problem) ReadField(index int, field Field, dst []float64) (count int, err error) {
	err = h.read(func(p *problem) error {
		part, err := p.data(index)
		if err != nil {
			return err
		}
		vector, scalar, entries := find(part, field)
		if entries == absent {
			return errNoField
		}
		if entries > len(vector) {
			vector = []float64{scalar}
		}
		count, err = deliver(dst, vector)
		return err
	})
	return count, err
}

// ReadMatrix fills in dst, whose index slices are nil or as long as its values,
// and returns the number of entries.
func (h Problem) ReadMatrix(index int, dst *Matrix) (count int, err error) {
	err = h.read(func(p *problem) error {
		part, err := p.data(index)
		if err != nil {
			return err
		}
		matrix, found := findMatrix(part)
		if !found {
			return errNoField
		}
		if matrix == nil {
			return nil
		}
		if count, err = deliver(dst.Values, matrix.Values()); err != nil {
			return err
		}
		dst.Rows, dst.Columns = matrix.Shape()
		row, column := dst.Row, dst.Column
		for i := range dst.Rows {
			columns, _ := matrix.Row(i)
			column = column[copy(column, columns):]
			for range min(len(row), len(columns)) {
				row[0], row = int32(i), row[1:]
			}
		}
		return nil
	})
	return count, err
}

// ReadText copies out strings, each ended by a NUL, and returns the number of bytes.
func (h Problem) ReadText(text Text, dst []byte) (count int, err error) {
	err = h.read(func(p *problem) error {
		lists := [...][]string{VariableNames: p.file.VariableNames, RowNames: p.file.RowNames, Warnings: p.warnings()}
		if text < 0 || int(text) >= len(lists) {
			return errNoText
		}
		var joined []byte
		for _, line := range lists[text] {
			joined = append(append(joined, line...), 0)
		}
		count, err = deliver(dst, joined)
		return err
	})
	return count, err
}

// warnings are the file's or, if it gave none, what can be seen in the mapping; then the objectives'.
func (p *problem) warnings() []string {
	found := p.file.Warnings
	if game, ok := p.Mapping.(*model.Cournot); ok && !game.ProvenMonotone() && len(found) == 0 {
		found = []string{unprovenCournot}
	}
	return slices.Concat(found, warnings.About(p.Objective, p.Priorities...))
}
