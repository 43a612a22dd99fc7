package files

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/equisel/equisel/files/internal/jsontext"
	"github.com/equisel/equisel/internal/textfile"
)

// object reads the fields of a JSON object. The first error in a file sticks and
// later reads give harmless values, so a caller reads all its fields and checks once.
type object struct {
	path    string
	keys    []string // in lower case, in the file's order
	members map[string]string
	err     *error // shared by all the objects of a file
}

// child reads a value found at path as an object.
func (o *object) child(path, value string) *object {
	c := &object{path: path, members: map[string]string{}, err: o.err}
	if value[0] != '{' {
		o.fail(path, "expected an object in { }, but found %s", textfile.Quote(value))
		return c
	}
	c.path = o.locate(path)
	jsontext.Walk(value, func(key, member string) {
		key = strings.ToLower(jsontext.Unquote(key))
		if _, met := c.members[key]; met {
			c.fail("", "the key %s is given twice", textfile.Quote(key))
		}
		c.keys, c.members[key] = append(c.keys, key), member
	})
	return c
}

func (o *object) locate(field string) string { return strings.Trim(o.path+"."+field, ".") }

func (o *object) failed() bool { return *o.err != nil }

// fail records an error in a field or, if that is empty, in the object as a whole.
func (o *object) fail(field, format string, arguments ...any) {
	if o.failed() {
		return
	}
	*o.err = fmt.Errorf(format, arguments...)
	if path := o.locate(field); path != "" {
		*o.err = fmt.Errorf("%s: %w", path, *o.err)
	}
}

// allow refuses every key but the given ones.
func (o *object) allow(known ...string) {
	for _, key := range o.keys {
		if !slices.Contains(known, key) {
			o.fail("", "the key %s is none of %s", textfile.Quote(key), strings.Join(known, ", "))
		}
	}
}

func isNull(value string) bool { return strings.EqualFold(value, "null") }

// has reports whether an optional field is given. One that is null is not.
func (o *object) has(key string) bool { return o.members[key] != "" && !isNull(o.members[key]) }

// get returns the text of a required field.
func (o *object) get(key string) string {
	if o.members[key] == "" {
		o.fail(key, "is missing")
		return "null"
	}
	return o.members[key]
}

// each visits the items of the list found at field, until an error.
func (o *object) each(field, list string, visit func(i int, item string)) {
	if list[0] != '[' {
		o.fail(field, "expected a list in [ ], but found %s", textfile.Quote(list))
		return
	}
	i := 0
	jsontext.Walk(list, func(_, item string) {
		if !o.failed() {
			visit(i, item)
		}
		i++
	})
}

// A rule turns the text of a value into a number or the like, or says why it will not do.
type rule[T any] func(value string) (T, error)

func finite(value string) (float64, error) {
	number, err := textfile.Number(jsontext.Unquote(value))
	if math.IsInf(number, 0) {
		return 0, fmt.Errorf("must be finite, not %s", textfile.Quote(jsontext.Unquote(value)))
	}
	return number, err
}

// bound allows infinities, and reads null as the one with the given sign.
func bound(sign int) rule[float64] {
	return func(value string) (float64, error) {
		if isNull(value) {
			return math.Inf(sign), nil
		}
		return textfile.Number(jsontext.Unquote(value))
	}
}

func whole(least, most int) rule[int] {
	return func(value string) (int, error) {
		number, err := finite(value)
		if err == nil && (number != math.Trunc(number) || number < float64(least) || number > float64(most)) {
			return 0, fmt.Errorf("must be a whole number from %d to %d, not %s", least, most, textfile.Quote(jsontext.Unquote(value)))
		}
		return int(number), err
	}
}

func boolean(value string) (bool, error) {
	if !strings.EqualFold(value, "true") && !strings.EqualFold(value, "false") {
		return false, fmt.Errorf("must be true or false, not %s", textfile.Quote(value))
	}
	return strings.EqualFold(value, "true"), nil
}

// label refuses a NUL, which ends a name in C.
func label(value string) (string, error) {
	var name string
	if value[0] == '"' && json.Unmarshal([]byte(value), &name) == nil && !strings.Contains(name, "\x00") {
		return name, nil
	}
	return "", fmt.Errorf("must be a string without NUL, not %s", textfile.Quote(value))
}

func scalar[T any](o *object, key string, read rule[T]) T {
	number, err := read(o.get(key))
	if err != nil {
		o.fail(key, "%w", err)
	}
	return number
}

// anyLength as the length of a list accepts whatever the file gives.
const anyLength = -1

// list reads a list of numbers, which must have the given length: one for each of something.
func list[T any](o *object, field, value string, read rule[T], length int, something string) []T {
	numbers := make([]T, 0, strings.Count(value, ",")+1)
	o.each(field, value, func(i int, item string) {
		number, err := read(item)
		if err != nil {
			o.fail(fmt.Sprintf("%s[%d]", field, i), "%w", err)
		}
		numbers = append(numbers, number)
	})
	if length != anyLength && len(numbers) != length {
		o.fail(field, "has length %d, but needs %d: one entry for each %s", len(numbers), length, something)
	}
	return numbers
}

func (o *object) vector(key string) []float64 {
	return list(o, key, o.get(key), finite, anyLength, "")
}

func (o *object) perVariable(key string, n int) []float64 {
	return list(o, key, o.get(key), finite, n, "variable")
}

func (o *object) bounds() (lower, upper []float64) {
	lower = list(o, "lower", o.get("lower"), bound(-1), anyLength, "")
	return lower, list(o, "upper", o.get("upper"), bound(+1), len(lower), "lower bound")
}

// kind is one of the forms that an object may take.
type kind[T any] struct {
	fields []string
	build  func(o *object, soFar *draft) (T, error)
}

// choose builds the kind of object that the field tag names.
func choose[T any](o *object, tag string, kinds map[string]kind[T], soFar *draft) T {
	if o.members[tag] == "" { // perhaps it is misspelt
		known := []string{tag}
		for _, k := range kinds {
			known = append(known, k.fields...)
		}
		slices.Sort(known[1:])
		o.allow(slices.Compact(known)...)
	}
	name := jsontext.Unquote(o.get(tag))
	chosen, found := kinds[strings.ToLower(name)]
	if !found {
		o.fail(tag, "%s is none of %s", textfile.Quote(name), strings.Join(slices.Sorted(maps.Keys(kinds)), ", "))
	}
	o.allow(append([]string{tag}, chosen.fields...)...)
	return chosen.read(o, soFar)
}

// read builds an object of this kind, unless the file has already failed.
func (k kind[T]) read(o *object, soFar *draft) (built T) {
	if o.failed() {
		return built
	}
	built, err := k.build(o, soFar)
	if err != nil && !o.failed() {
		// A constructor's message usually begins with the field at fault.
		separator := ": "
		if slices.ContainsFunc(k.fields, func(field string) bool { return strings.HasPrefix(err.Error(), field) }) {
			separator = "."
		}
		*o.err = fmt.Errorf("%s%s%w", o.path, separator, err)
	}
	return built
}
