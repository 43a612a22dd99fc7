package files

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/model"
)

const chain = `{
 "version": 1,
 "blocks": [{"set": "l1_ball", "center": [0, 0], "radius": 9}],
 "shared": {"matrix": [[1, 1], [1, -1]], "lower": [null, 0], "upper": [4, 2]},
 "priorities": [
  {"type": "violation", "matrix": [[2, 0]], "lower": [5], "upper": [5]},
  {"type": "quadratic", "linear": [0, 7]},
  {"type": "sum", "terms": [{"type": "l1", "weights": [3, 4]}, {"type": "quadratic", "diagonal": [2, 2]}]}
 ]
}`

func editChain(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(chain) }

// nestedSums returns a problem whose priority is a violation, with a sparse matrix, inside so many sums.
func nestedSums(depth int) string {
	const term = `{"type": "violation", "matrix": {"shape": [1, 1], "row": [0], "col": [0], "value": [1]}, "lower": [0], "upper": [0]}`
	return `{"version": 1, "blocks": [{"set": "free", "size": 1}], "priorities": [` +
		strings.Repeat(`{"type": "sum", "terms": [`, depth) + term + strings.Repeat("]}", depth) + "]}"
}

func TestChain(t *testing.T) {
	const sparse = `{"shape": [2, 2], "row": [1, 0, 1, 0], "col": [1, 1, 0, 0], "value": [-1, 1, 1, 1]}`
	for _, text := range []string{chain, strings.ToUpper(chain), editChain("[[1, 1], [1, -1]]", sparse)} {
		problem := mustRead(t, text).Problem
		a, lower, upper := problem.Shared.(*model.Constraints).Rows()
		assert.Equal(t, [][]float64{{1, 1, 1, -1}, {math.Inf(-1), 0}, {4, 2}}, [][]float64{a.Values(), lower, upper})
		var values []float64
		for _, priority := range problem.Priorities {
			value, err := priority.Value([]float64{1, 2})
			require.NoError(t, err)
			values = append(values, value)
		}
		assert.Equal(t, []float64{4.5, 14, 11 + 5}, values)
	}
}

func TestLinksOfTheChainMayBeEmpty(t *testing.T) {
	for _, members := range []string{``, `"shared": null, "priorities": null,`, `"priorities": [],`} {
		problem := mustRead(t, edit(`"version"`, members+`"version"`)).Problem
		assert.True(t, problem.Shared == nil && problem.Priorities == nil, members)
	}
	_, lower, _ := mustRead(t, onOrthant("shared", `"matrix": [], "lower": [], "upper": []`)).Problem.Shared.Rows()
	assert.Empty(t, lower)
}

func TestSumsNestToTheStatedDepth(t *testing.T) {
	value, err := mustRead(t, nestedSums(model.MaxSumDepth)).Problem.Priorities[0].Value([]float64{4})
	require.NoError(t, err)
	assert.Equal(t, 8.0, value)

	_, err = read(nestedSums(model.MaxSumDepth + 1))
	require.EqualError(t, err, "p.json: priorities[0]"+strings.Repeat(".terms[0]", 8)+": sums may be nested 8 deep, and no more")
	_, err = read(nestedSums(100_000))
	require.ErrorContains(t, err, "lists and objects nest deeper than the limit of 32")
}

func TestErrorsInTheChainNameTheField(t *testing.T) {
	for message, text := range map[string]string{
		`blocks[0].radius: must be`:                                 editChain("9", "-9"),
		`shared: expected an object in { }`:                         edit(`"version"`, `"shared": [], "version"`),
		`shared: the key "type" is none of matrix, lower, upper`:    editChain(`"shared": {`, `"shared": {"type": "constraints", `),
		`shared.upper: is missing`:                                  editChain(`, "upper": [4, 2]`, ""),
		`shared.upper: has length 1, but needs 2`:                   editChain("[4, 2]", "[4]"),
		`shared.matrix: has 1 rows, but needs 2`:                    editChain(", [1, -1]]", "]"),
		`shared.matrix[1]: has length 3, but needs 2`:               editChain("[1, -1]", "[1, -1, 0]"),
		`shared.matrix[1][1]: "NaN" is not a number`:                editChain("-1", "NaN"),
		`shared.matrix.shape: is [2, 3], but must be [2, 2]`:        editChain("[[1, 1], [1, -1]]", `{"shape": [2, 3], "row": [], "col": [], "value": []}`),
		`shared.lower[1]: 3 is above upper[1] = 2`:                  editChain("null, 0", "null, 3"),
		`shared.upper[0]: "NaN" is not a number`:                    editChain("[4, 2]", "[NaN, 2]"),
		`priorities: expected a list in [ ]`:                        onOrthant("priorities", `"type": "entropy"`),
		`priorities[0]: expected an object in { }`:                  editChain(`"priorities": [`, `"priorities": [null, `),
		`priorities[0].matrix[0]: has length 1, but needs 2`:        editChain("[[2, 0]]", "[[2]]"),
		`priorities[0].lower[0]: 6 is above upper[0] = 5`:           editChain(`"lower": [5]`, `"lower": [6]`),
		`priorities[0].type: "violaton" is none of`:                 editChain("violation", "violaton"),
		`priorities[1]: the key "weight" is none of type`:           editChain(`"linear"`, `"weight": 2, "linear"`),
		`priorities[2]: the key "term" is none of type, terms`:      editChain("terms", "term"),
		`priorities[2].terms[0].weights: has length 1, but needs 2`: editChain("[3, 4]", "[3]"),
		`priorities[2].terms[0].weights[1]: -4 is not`:              editChain("[3, 4]", "[3, -4]"),
		`priorities[2].terms[1].diagonal[0]: "NaN" is not a number`: editChain("[2, 2]", "[NaN, 2]"),
		`objective.terms: a sum needs at least one`:                 onOrthant("objective", `"type": "sum", "terms": []`),
		`objective.terms: is missing`:                               onOrthant("objective", `"type": "sum"`),
		`objective.terms[0]: total_cost needs a mapping`:            onOrthant("objective", `"type": "sum", "terms": [{"type": "total_cost"}]`),
	} {
		_, err := read(text)
		assert.ErrorContains(t, err, "p.json: "+message)
	}
}

func TestAShortFileCannotAskForManyLongVectors(t *testing.T) {
	const empty = `{"type": "violation", "matrix": [], "lower": [], "upper": []},`
	_, err := read(`{"version": 1, "blocks": [{"set": "free", "size": 100000}], "priorities": [` + strings.Repeat(empty, 600) + "]}")
	assert.ErrorContains(t, err, "priorities[500]: is objective number 501 on 100000 variables")
}

func TestWarningsNameThePriorityAndTheTerm(t *testing.T) {
	const rounded = `"matrix": [[1, 0.66666667], [0.66666667, 0.44444444]]`
	file := mustRead(t, editChain(`"linear": [0, 7]`, rounded, `"diagonal": [2, 2]`, rounded,
		`"version"`, `"objective": {"type": "sum", "terms": [{"type": "quadratic", `+rounded+`}]}, "version"`))
	var fields []string
	for _, warning := range file.Warnings {
		field, _, _ := strings.Cut(warning, ": the matrix is convex only")
		fields = append(fields, field)
	}
	assert.Equal(t, []string{"priorities[1]", "priorities[2].terms[1]", "objective.terms[0]"}, fields)
}
