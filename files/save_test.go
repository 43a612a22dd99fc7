package files

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/planted"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

func savedAndLoaded(t *testing.T, file *File) *File {
	path := filepath.Join(t.TempDir(), "p.json")
	require.NoError(t, file.Save(path))
	again, err := Load(path)
	require.NoError(t, err)
	return again
}

// outcome has every bit of a solve, since %v prints numbers in full.
func outcome(t *testing.T, problem core.Problem) string {
	result, err := core.Solve(problem, core.Options{MaxIterations: 40})
	require.NoError(t, err)
	return fmt.Sprint(*result)
}

func TestASavedProblemIsSolvedWithTheSameBits(t *testing.T) {
	saved := 0
	for seed := range uint64(150) {
		for _, problem := range []core.Problem{planted.Generate(seed).Problem, planted.GenerateChain(seed).Problem} {
			if reflect.TypeOf(problem.Objective) == reflect.TypeOf(core.Problem{}.LeastNorm().Objective) {
				problem.Objective = nil // it comes back as a Quadratic, which sums in another order
			}
			file := &File{Problem: problem}
			if _, err := file.describe(); err != nil {
				assert.ErrorIs(t, err, errNotData)
				continue
			}
			saved++
			assert.Equal(t, outcome(t, problem), outcome(t, savedAndLoaded(t, file).Problem), seed)
		}
	}
	assert.Greater(t, saved, 150)
}

func TestEveryKindOfPartComesBack(t *testing.T) {
	texts := []string{
		withBlocks(`{"set": "free", "size": 1}, {"set": "nonnegative", "size": 2}, {"set": "second_order_cone", "size": 3},
			{"set": "box", "lower": [-0.0, null, 5e-324], "upper": [null, 0.1, 1e29]}, {"set": "box", "lower": [-0.0], "upper": [null]},
			{"set": "simplex", "size": 2, "total": 0}, {"set": "ball", "center": [0.30000000000000004], "radius": 1e300},
			{"set": "l1_ball", "center": [1], "radius": 0}, {"set": "halfspace", "normal": [3, 0], "offset": 1e40},
			{"set": "box_hyperplane", "lower": [0], "upper": [1], "normal": [3], "offset": 1}`),
		onOrthant("mapping", `"type": "constraints", "matrix": [], "lower": [], "upper": []`),
		onOrthant("shared", `"matrix": {"shape": [1, 2], "row": [0], "col": [1], "value": [0]}, "lower": [null], "upper": [1]`),
		onOrthant("objective", `"type": "sum", "terms": [{"type": "entropy"}, {"type": "quadratic", "constant": -0.0}]`),
		"NAME\nOBJSENSE\n MAX\nROWS\n N profit\n L oven\nCOLUMNS\n brød profit 1 oven 3\nRHS\n rhs oven 5\nENDATA\n",
	}
	cournot, err := os.ReadFile("../examples/cournot.json")
	require.NoError(t, err)
	for _, text := range append(texts, string(cournot)) {
		file := mustRead(t, text)
		again := savedAndLoaded(t, file)
		assert.Equal(t, file, again, text)
		for i, set := range file.Problem.Blocks { // Equal takes −0 for 0
			assert.Equal(t, fmt.Sprint(set.(proj.Described).Describe()), fmt.Sprint(again.Problem.Blocks[i].(proj.Described).Describe()))
		}
	}
}

func TestWhatIsSavedIsThePresentData(t *testing.T) {
	problem := mustRead(t, sample).Problem
	require.NoError(t, problem.Mapping.(*model.Affine).SetOffset([]float64{math.Pi, -7}))
	again := savedAndLoaded(t, &File{Problem: problem.LeastNorm()}).Problem
	_, offset := again.Mapping.(*model.Affine).Affine()
	assert.Equal(t, []float64{math.Pi, -7}, offset)
	value, _ := again.Objective.Value([]float64{3, 4})
	assert.Equal(t, []any{12.5, 1}, []any{value, len(again.Priorities)})
}

func TestARefusalLeavesTheOldFile(t *testing.T) {
	type overridden struct{ *model.Quadratic }
	path := filepath.Join(t.TempDir(), "p.json")
	require.NoError(t, os.WriteFile(path, []byte("old"), 0o600))
	for want, change := range map[string]func(*core.Problem){
		"mapping: only the built-in":   func(p *core.Problem) { p.Mapping = core.MappingFunc(p.Mapping.Evaluate) },
		"blocks[0]: only the built-in": func(p *core.Problem) { p.Blocks[0] = proj.Func(2, p.Blocks[0].Project) },
		"priorities[0]: only the":      func(p *core.Problem) { p.Priorities = []core.Objective{overridden{p.Objective.(*model.Quadratic)}} },
		"start: has length 1":          func(p *core.Problem) { p.Start = []float64{1} },
		"start[1]":                     func(p *core.Problem) { p.Start = []float64{1, math.NaN()} },
		"blocks: a problem needs":      func(p *core.Problem) { p.Blocks = nil },
	} {
		problem := mustRead(t, sample).Problem
		change(&problem)
		assert.ErrorContains(t, Save(path, problem), want)
	}
	assert.ErrorContains(t, Save(strings.TrimSuffix(path, "json")+"MPS", mustRead(t, sample).Problem), "must not end in .mps")
	left, _ := filepath.Glob(filepath.Join(filepath.Dir(path), "*"))
	assert.Equal(t, []string{path}, left)
	text, _ := os.ReadFile(path)
	assert.Equal(t, "old", string(text))
}

func TestLabelsAreChecked(t *testing.T) {
	for label, want := range map[string]string{
		`"negated": 1`:                       "negated: must be true or false",
		`"variable_names": ["a", 2]`:         "variable_names[1]: must be a string",
		`"variable_names": ["a", "\u0000b"]`: "without NUL",
		`"row_names": ["a"]`:                 "row_names: has length 1, but needs 0",
	} {
		_, err := read(edit(`"version": 1`, `"version": 1, `+label))
		assert.ErrorContains(t, err, want)
	}
}
