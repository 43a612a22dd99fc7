package proj_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/proj"
)

func TestConstructorsNameTheFault(t *testing.T) {
	fault := func(_ any, err error) error { return err }
	zeros, ones := floats{0, 0}, floats{1, 1}
	for message, err := range map[string]error{
		"lower: 0 variables":                fault(proj.NewBox(nil, nil)),
		"upper: 1 entries, but lower has 2": fault(proj.NewBox(zeros, floats{1})),
		"lower[1]: 2 is above upper[1] = 1": fault(proj.NewBox(floats{0, 2}, ones)),
		"lower[0]: +Inf":                    fault(proj.NewBox(floats{inf}, floats{inf})),
		"upper[0]: -Inf":                    fault(proj.NewBox(floats{-inf}, floats{-inf})),
		"upper[1]: NaN":                     fault(proj.NewBox(zeros, floats{1, nan})),
		"size: 0 variables":                 fault(proj.NewSimplex(0, 1)),
		"size: 2000000000 variables":        fault(proj.NewSimplex(2_000_000_000, 1)),
		"total: must be":                    fault(proj.NewSimplex(2, -1)),
		"center[1]: +Inf":                   fault(proj.NewBall(floats{0, inf}, 1)),
		"radius: must be":                   fault(proj.NewBall(zeros, nan)),
		"normal[0]: NaN":                    fault(proj.NewHalfspace(floats{nan}, 0)),
		"the normal is zero":                fault(proj.NewHalfspace(zeros, -1)),
		"too large for the normal":          fault(proj.NewHalfspace(floats{1e-300}, -1e20)),
		"normal: 1 entries":                 fault(proj.NewBoxHyperplane(zeros, ones, floats{1}, 0)),
		"lower[0]: NaN":                     fault(proj.NewBoxHyperplane(floats{nan, 0}, ones, ones, 0)),
		"normal[1]: -Inf":                   fault(proj.NewBoxHyperplane(zeros, ones, floats{1, -inf}, 0)),
		"empty (it is 2.000000001)":         fault(proj.NewBoxHyperplane(zeros, ones, ones, 2.000000001)),
		"empty (it is -1e-17)":              fault(proj.NewBoxHyperplane(zeros, ones, ones, -1e-17)),
		"empty (it is 1)":                   fault(proj.NewBoxHyperplane(zeros, ones, zeros, 1)),
	} {
		assert.ErrorContains(t, err, message)
	}
}

func TestImpossibleSizesGiveSizeZero(t *testing.T) {
	for _, n := range []int{0, -1, math.MaxInt} {
		for _, set := range []proj.Set{proj.Free(n), proj.Nonnegative(n), proj.SecondOrderCone(n), proj.Func(n, func(_, _ floats) {})} {
			assert.Zero(t, set.Size())
		}
	}
	assert.Zero(t, proj.Func(2, nil).Size())
}

func TestUpdates(t *testing.T) {
	zeros, ones, twos, short, bad := floats{0, 0}, floats{1, 1}, floats{2, 2}, floats{0}, floats{0, nan}
	box := must(proj.NewBox(zeros, ones))
	simplex := must(proj.NewSimplex(2, 1))
	ball := must(proj.NewBall(zeros, 1))
	halfspace := must(proj.NewHalfspace(twos, 1))
	plane := must(proj.NewBoxHyperplane(zeros, ones, twos, 1))
	noHalfspace, noPlane := must(proj.NewHalfspace(zeros, 0)), must(proj.NewBoxHyperplane(zeros, ones, zeros, 0))
	first, tiny, huge := floats{1, 0}, floats{0x1p-1000, 0}, floats{0, 0x1p900}

	for i, c := range []struct {
		set interface {
			builtIn
			Revision() uint64
		}
		update func() error
		want   floats // the projection of (9, 9) afterwards; nil if the update is to be refused
	}{
		{box, func() error { return box.SetBounds(box.Describe().Lower, twos) }, twos},
		{box, func() error { return box.SetBounds(ones, zeros) }, nil},
		{box, func() error { return box.SetBounds(bad, ones) }, nil},
		{box, func() error { return box.SetBounds(short, short) }, nil},
		{simplex, func() error { return simplex.SetTotal(4) }, twos},
		{simplex, func() error { return simplex.SetTotal(inf) }, nil},
		{ball, func() error { return ball.SetRadius(0) }, zeros},
		{ball, func() error { return ball.SetCenter(ones) }, ones},
		{ball, func() error { return ball.SetRadius(-1) }, nil},
		{ball, func() error { return ball.SetCenter(bad) }, nil},
		{ball, func() error { return ball.SetCenter(short) }, nil},
		{halfspace, func() error { return halfspace.SetOffset(4) }, ones},
		{halfspace, func() error { return halfspace.SetOffset(-inf) }, nil},
		{halfspace, func() error { return halfspace.SetNormal(first) }, floats{4, 9}},
		{halfspace, func() error { return halfspace.SetPlane(huge, -0x1p901) }, floats{9, -2}},
		{halfspace, func() error { return halfspace.SetNormal(tiny) }, nil},
		{halfspace, func() error { return halfspace.SetNormal(zeros) }, nil},
		{halfspace, func() error { return halfspace.SetNormal(bad) }, nil},
		{halfspace, func() error { return halfspace.SetNormal(short) }, nil},
		{halfspace, func() error { return halfspace.SetPlane(ones, nan) }, nil},
		{halfspace, func() error { return halfspace.SetPlane(tiny, 0x3p-1000) }, floats{3, 9}},
		{halfspace, func() error { return halfspace.SetPlane(ones, 1e30) }, floats{9, 9}},
		{noHalfspace, func() error { return noHalfspace.SetNormal(ones) }, nil},
		{plane, func() error { return plane.SetOffset(0) }, zeros},
		{plane, func() error { return plane.SetOffset(8) }, nil},
		{plane, func() error { return plane.SetOffset(nan) }, nil},
		{plane, func() error { return plane.SetBounds(twos, twos) }, nil},
		{plane, func() error { return plane.SetBounds(bad, twos) }, nil},
		{plane, func() error { return plane.SetBoundsAndOffset(twos, twos, 8) }, twos},
		{plane, func() error { return plane.SetBounds(zeros, plane.Describe().Upper) }, twos},
		{plane, func() error { return plane.SetNormal(ones) }, nil},
		{plane, func() error { return plane.SetAll(zeros, twos, first, 1) }, floats{1, 2}},
		{plane, func() error { return plane.SetNormal(ones) }, floats{0.5, 0.5}},
		{plane, func() error { return plane.SetAll(zeros, twos, huge, 0x1p900) }, floats{2, 1}},
		{plane, func() error { return plane.SetNormal(tiny) }, nil},
		{plane, func() error { return plane.SetNormal(bad) }, nil},
		{plane, func() error { return plane.SetNormal(short) }, nil},
		{plane, func() error { return plane.SetAll(zeros, ones, zeros, 0) }, nil},
		{plane, func() error { return plane.SetAll(ones, zeros, ones, 1) }, nil},
		{plane, func() error { return plane.SetAll(zeros, ones, ones, 3) }, nil},
		{noPlane, func() error { return noPlane.SetNormal(ones) }, nil},
	} {
		before, revision := fmt.Sprint(c.set), c.set.Revision()
		var err error
		assert.Zero(t, testing.AllocsPerRun(1, func() { err = c.update() }), "update %d", i)
		if c.want == nil {
			require.Error(t, err, "update %d", i)
			assert.Equal(t, before, fmt.Sprint(c.set), "update %d", i)
			continue
		}
		require.NoError(t, err, "update %d", i)
		assert.Greater(t, c.set.Revision(), revision)
		x := floats{9, 9}
		c.set.Project(x, x)
		assert.Equal(t, c.want, x, "update %d", i)
	}
	assert.Equal(t, []floats{{0, 0}, {1, 1}, {2, 2}}, []floats{zeros, ones, twos}, "the sets hold copies")
}

func TestADescribedNormalFollowsItsUpdates(t *testing.T) {
	for _, set := range []interface {
		builtIn
		SetNormal(floats) error
	}{
		must(proj.NewHalfspace(floats{1, 1}, 1)),
		must(proj.NewBoxHyperplane(floats{0, 0}, floats{1, 1}, floats{1, 1}, 1)),
	} {
		view := set.Describe().Normal
		for _, normal := range []floats{{0, 48}, {1, -1}, view} {
			require.NoError(t, set.SetNormal(normal))
			assert.Equal(t, normal, view)
			assert.Equal(t, 1.0, set.Describe().High)
		}
		assert.ErrorContains(t, set.SetNormal(floats{0, 0}), "normal: an update cannot make it all zero")
	}
}
