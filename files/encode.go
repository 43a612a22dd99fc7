package files

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"
)

// record is a JSON object as its keys and values in turn, so that their order is kept.
type record []any

// appendValue appends JSON that is laid out for reading: a line for each field, part and row.
// Numbers have the fewest digits that give their bits back, and an infinite bound is null.
func appendValue(text []byte, value any, depth int) []byte {
	switch v := value.(type) {
	case float64:
		if math.IsInf(v, 0) {
			return append(text, "null"...)
		}
		return strconv.AppendFloat(text, v, 'g', -1, 64)
	case int:
		return strconv.AppendInt(text, int64(v), 10)
	case []float64:
		return appendList(text, v, depth, false)
	case []int:
		return appendList(text, v, depth, false)
	case [][]float64:
		return appendList(text, v, depth, true)
	case []record:
		return appendList(text, v, depth, true)
	case record:
		for i, opening := 0, "{"; i < len(v); i, opening = i+2, "," {
			text = append(appendValue(newLine(append(text, opening...), depth+1), v[i], 0), ": "...)
			text = appendValue(text, v[i+1], depth+1)
		}
		return append(newLine(text, depth), '}')
	}
	other, _ := json.Marshal(value) // strings and booleans cannot fail
	return append(text, other...)
}

func appendList[T any](text []byte, items []T, depth int, lines bool) []byte {
	text = append(text, '[')
	for i, item := range items {
		if i > 0 {
			text = append(text, ',')
		}
		if lines {
			text = newLine(text, depth+1)
		}
		text = appendValue(text, item, depth+1)
	}
	if lines {
		text = newLine(text, depth)
	}
	return append(text, ']')
}

func newLine(text []byte, depth int) []byte {
	return append(append(text, '\n'), strings.Repeat(" ", depth)...)
}
