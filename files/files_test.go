package files

import (
	"fmt"
	"io/fs"
	"math"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

const sample = `{
 "version": 1,
 "blocks": [{"set": "box", "lower": [null, 0], "upper": [1, null]}],
 "mapping": {"type": "affine", "matrix": [[1, 2], [0, 1]], "offset": [-1, -3]},
 "objective": {"type": "quadratic", "diagonal": [1, 3]}
}`

func edit(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(sample) }

func read(text string) (*File, error) { return Read(strings.NewReader(text), "p.json") }

func mustRead(t *testing.T, text string) *File {
	t.Helper()
	file, err := read(text)
	require.NoError(t, err, text)
	return file
}

func withBlocks(blocks string) string { return `{"version": 1, "blocks": [` + blocks + `]}` }

// onOrthant returns a problem in two nonnegative variables with one more member.
func onOrthant(key, members string) string {
	return fmt.Sprintf(`{"version": 1, "blocks": [{"set": "nonnegative", "size": 2}], %q: {%s}}`, key, members)
}

func TestSpellingsOfOneProblem(t *testing.T) {
	for name, text := range map[string]string{
		"clean":          sample,
		"mark and CRLF":  "\ufeff" + edit("\n", "\r\n"),
		"tabs and blank": "\n\n" + edit(" ", "\t", "\n", "\n\n"),
		"no-break space": edit(" ", "\u00a0"),
		"upper case":     strings.ToUpper(sample),
		"Python":         edit("[null", "[-Infinity", "null]", "Infinity]", `"version": 1`, `"version": 1.0`),
		"quoted":         edit("[null", `["-inf"`, "null]", `"Inf"]`, "-3", `"-3"`),
		"1e30":           edit("[null", "[-1e30", "null]", "1E+30]"),
		"escapes":        edit(`"box"`, `"b\u006fx"`, `"set"`, `"s\u0065t"`),
		"comments":       "// a note\n" + edit("[1, 3]}", "[1/* ], */, 3]} // why"),
		"trailing comma": edit("[1, 3]}", "[1, 3,],},"),
		"null start":     edit(`"version": 1`, `"start": null, "version": 1`),
	} {
		t.Run(name, func(t *testing.T) {
			problem := mustRead(t, text).Problem
			box := problem.Blocks[0].(*proj.Box).Describe()
			m, offset := problem.Mapping.(*model.Affine).Affine()
			_, diagonal, _ := problem.Objective.(*model.Quadratic).Quadratic()
			assert.Equal(t,
				[][]float64{{math.Inf(-1), 0}, {1, math.Inf(1)}, {1, 2, 0, 1}, {-1, -3}, {1, 3}, nil},
				[][]float64{box.Lower, box.Upper, m.Values(), offset, diagonal, problem.Start})
		})
	}
}

func TestSets(t *testing.T) {
	for block, want := range map[string][]float64{ // the projection of (−1, 3)
		`"free", "size": 2`:                          {-1, 3},
		`"nonnegative", "size": 2`:                   {0, 3},
		`"box", "lower": [2, null], "upper": [2, 1]`: {2, 1},
		`"simplex", "size": 2, "total": 6`:           {1, 5},
		`"ball", "center": [2, -1], "radius": 2.5`:   {0.5, 1},
		`"l1_ball", "center": [2, -1], "radius": 3`:  {1, 1},
		`"halfspace", "normal": [0, 2], "offset": 2`: {-1, 1},
		`"second_order_cone", "size": 2`:             {1, 1},
		`"box_hyperplane", "lower": [0, 0], "upper": [null, null], "normal": [1, -1], "offset": 1`: {1.5, 0.5},
	} {
		got := make([]float64, 2)
		mustRead(t, withBlocks(`{"set": `+block+`}`)).Problem.Blocks[0].Project(got, []float64{-1, 3})
		assert.InDeltaSlice(t, want, got, 1e-14, block)
	}
}

func TestMappings(t *testing.T) {
	const sparse = `{"shape": [2, 2], "row": [1, 0, 0, 0], "col": [1, 1, 0, 1], "value": [1, 0.5, 1, 1.5]}`
	for members, want := range map[string][]float64{ // F(1, 2)
		`"affine", "matrix": [[1, 2], [0, 1]], "offset": [-1, -3]`:             {4, -1},
		`"affine", "matrix": ` + sparse + `, "offset": [-1, -3]`:               {4, -1},
		`"constraints", "matrix": [[1, 2]], "lower": [null], "upper": [2]`:     {3, 6},
		`"constraints", "matrix": [], "lower": [], "upper": []`:                {0, 0},
		`"cournot", "cost": [[7]], "alpha": [10], "beta": [0.5], "sigma": 2.0`: {7, -4},
	} {
		got := make([]float64, 2)
		require.NoError(t, mustRead(t, onOrthant("mapping", `"type": `+members)).Problem.Mapping.Evaluate(got, []float64{1, 2}))
		assert.InDeltaSlice(t, want, got, 1e-14, members)
	}
}

func TestObjectives(t *testing.T) {
	for members, want := range map[string]float64{ // f(1, 2)
		`"quadratic"`:                0,
		`"quadratic", "constant": 5`: 5,
		`"quadratic", "matrix": [[2, 1], [1, 2]], "linear": [1, -3]`:                                2,
		`"l1", "weights": [3, 4]`:                                                                   11,
		`"max_affine", "matrix": [[1, 1], [3, 0]], "offset": [0, 1]`:                                4,
		`"violation", "matrix": [[1, 2], [1, 0]], "lower": [null, 3], "upper": [2, 3]`:              6.5,
		`"sum", "terms": [{"type": "l1", "weights": [3, 4]}, {"type": "quadratic", "constant": 5}]`: 16,
		`"entropy"`:                      2 * math.Ln2,
		`"entropy", "reference": [2, 2]`: -math.Ln2,
		`"total_cost"}, "mapping": {"type": "cournot", "cost": [[7]], "alpha": [10], "beta": [0.5], "sigma": 2`: -9,
	} {
		got, err := mustRead(t, onOrthant("objective", `"type": `+members)).Problem.Objective.Value([]float64{1, 2})
		require.NoError(t, err)
		assert.InDelta(t, want, got, 1e-14, members)
	}
}

func TestCournotOutsideTheSufficientConditionWarns(t *testing.T) {
	for sigma, warnings := range map[string]int{"1": 0, "3": 0, "3.5": 1} {
		file := mustRead(t, onOrthant("mapping", `"type": "cournot", "cost": [[1]], "alpha": [9], "beta": [1], "sigma": `+sigma))
		assert.Len(t, file.Warnings, warnings, sigma)
	}
}

func TestRoundedMatrixWarns(t *testing.T) {
	for _, text := range []string{
		onOrthant("objective", `"type": "quadratic", "matrix": [[1, 0.66666667], [0.66666667, 0.44444444]]`),
		"OBJSENSE MAX\nROWS\n N f\nCOLUMNS\n x f 0\n y f 0\nQUADOBJ\n x x -1\n x y 0.66666667\n y y -0.44444444\nENDATA\n",
	} {
		file := mustRead(t, text)
		require.Len(t, file.Warnings, 1)
		assert.Regexp(t, "^objective: .*rounding", file.Warnings[0])
	}
}

func TestErrorsNameTheFieldAndTheCause(t *testing.T) {
	sparse := func(members string) string { return edit("[[1, 2], [0, 1]]", "{"+members+"}") }
	for message, text := range map[string]string{
		`the file is empty`:                                 " \n",
		`blocks[0]: expected an object in { }`:              withBlocks("1"),
		`line 1, column 1: expected the '{' that begins`:    "hello",
		`line 2, column 15: expected ',' or '}'`:            edit(`1,`+"\n", "1 2,\n"),
		`line 2, column 2: expected a key in straight`:      edit(`"version"`, `“version”`),
		`line 6, column 1: expected ',' or '}', but found`:  strings.TrimSuffix(sample, "}"),
		`line 6, column 2: expected the end of the file`:    sample + sample,
		`line 1, column 37: lists and objects nest deeper`:  `{"a":` + strings.Repeat("[", 1_000_000),
		`version: is missing`:                               edit(`"version": 1,`, ""),
		`version: "2" is unknown`:                           edit(`"version": 1`, `"new": 0, "version": 2`),
		`the key "objectve" is none of version, blocks`:     edit("objective", "objectve"),
		`blocks[0]: the key "uper" is none of set, lower`:   edit("upper", "uper"),
		`blocks[0]: the key "st" is none of set`:            edit(`"set"`, `"st"`),
		`objective: the key "diagonal" is given twice`:      edit("[1, 3]", `[1, 3], "Diagonal": [1, 3]`),
		`blocks[0].set: "cube" is none of ball, box`:        edit("box", "cube"),
		`blocks: a problem needs at least one`:              withBlocks(""),
		`blocks[0].size: must be a whole number from 1`:     withBlocks(`{"set": "free", "size": 1.5}`),
		`blocks[0].upper: has length 1, but needs 2`:        edit("[1, null]", "[1]"),
		`blocks[0].lower[0]`:                                edit("[null", "[2"),
		`blocks[0].lower[1]`:                                edit("null, 0]", "null, Infinity]"),
		`blocks[0].radius`:                                  withBlocks(`{"set": "ball", "center": [0], "radius": -1}`),
		`mapping.offset[1]: "NaN" is not a number`:          edit("-3", "NaN"),
		`mapping.offset[1]: "null" is not a number`:         edit("-3", "null"),
		`mapping.offset[1]: must be finite, not "1e999"`:    edit("-3", "1e999"),
		`mapping.offset: is missing`:                        edit(`, "offset": [-1, -3]`, ""),
		`mapping.offset: expected a list in [ ]`:            edit("[-1, -3]", "-1"),
		`mapping.matrix[1]: has length 1, but needs 2`:      edit("[0, 1]]", "[0]]"),
		`mapping.matrix: has 1 rows, but needs 2`:           edit(", [0, 1]]", "]"),
		`mapping.matrix.col[0]: must be a whole number`:     sparse(`"shape": [2, 2], "row": [0], "col": [2], "value": [1]`),
		`mapping.matrix.row: has length 2, but needs 1`:     sparse(`"shape": [2, 2], "row": [0, 1], "col": [0], "value": [1]`),
		`mapping.matrix: the key "column" is none of`:       sparse(`"shape": [2, 2], "row": [], "column": [], "value": []`),
		`mapping.matrix: `:                                  edit("[1, 2]", "[1, 4]"),
		`objective.diagonal[1]`:                             edit("[1, 3]", "[1, -3]"),
		`objective.matrix`:                                  edit(`"diagonal": [1, 3]`, `"matrix": [[2, 1], [0, 2]]`),
		`objective: give either matrix or diagonal`:         edit("[1, 3]", `[1, 3], "matrix": []`),
		`objective: total_cost needs a mapping of type`:     onOrthant("objective", `"type": "total_cost"`),
		`start: has length 3, but needs 2: one entry for e`: edit(`"version": 1`, `"start": [0, 0, 0], "version": 1`),
	} {
		_, err := read(text)
		assert.ErrorContains(t, err, "p.json: "+message)
	}
}

func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestDeclaredSizesAreRefusedInLittleMemory(t *testing.T) {
	const huge = `{"shape": [100000000000, 2], "row": [], "col": [], "value": []}`
	const large = `{"set": "simplex", "size": 9000000, "total": 1},`
	for text, message := range map[string]string{
		withBlocks(`{"set": "free", "size": 100000000000}`):                                      "blocks[0].size",
		withBlocks(`{"set": "simplex", "size": 1e11, "total": 1}`):                               "blocks[0].size",
		withBlocks(strings.Repeat(large, 1000)):                                                  "over the limit of 10000000",
		onOrthant("mapping", `"type": "constraints", "lower": [], "upper": [], "matrix": `+huge): "mapping.matrix.shape",
	} {
		var err error
		assert.Less(t, allocated(func() { _, err = read(text) }), uint64(1<<20), message)
		assert.ErrorContains(t, err, message)
	}
}

func TestLongListsTakeMemoryInProportion(t *testing.T) {
	const n = 100_000
	text := fmt.Sprintf(`{"version": 1, "blocks": [{"set": "free", "size": %d}], "start": [%s]}`, n, strings.Repeat("0.125,", n))
	parse := func(text string) uint64 {
		return allocated(func() {
			_, err := parseJSON(text)
			require.NoError(t, err)
		})
	}
	withoutList := parse(withBlocks(fmt.Sprintf(`{"set": "free", "size": %d}`, n)))
	assert.Less(t, parse(text), withoutList+9*n, "a number takes little more than its 8 bytes")
}

func TestProgram(t *testing.T) {
	file, err := Load("../examples/dispatch.qps")
	require.NoError(t, err)
	assert.True(t, file.Program)
	assert.Equal(t, []string{"demand", "carbon"}, file.RowNames)
	assert.Equal(t, []string{"coal", "gas", "wind"}, file.VariableNames)
	cost, err := file.Problem.Objective.Value([]float64{50, 50, 30})
	require.NoError(t, err)
	assert.InDelta(t, 1875, cost, 1e-10)

	_, err = Load("absent.qps")
	require.ErrorIs(t, err, fs.ErrNotExist)
}

func TestMaximizedProgramIsNegated(t *testing.T) {
	const text = "OBJSENSE MAX\nROWS\n N f\nCOLUMNS\n x f 3\n y f 0\nRHS\n f -5\nQUADOBJ\n x x -2\n x y 1\n y y -4\nENDATA\n"
	file := mustRead(t, text)
	assert.True(t, file.Maximize)
	value, err := file.Problem.Objective.Value([]float64{1, 2})
	require.NoError(t, err)
	assert.InDelta(t, -(5 + 3 - 1 + 2 - 8), value, 1e-14)

	_, err = Read(strings.NewReader(strings.Replace(text, "MAX", "MIN", 1)), "p.qps")
	require.ErrorContains(t, err, "p.qps: the quadratic objective")
}
