package textfile

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Fortran writes its exponents as 1.5D+03 or, when they have three digits, as 1.5+103.
var fortranNumber = regexp.MustCompile(`^([+-]?[0-9.]+)(?:[dD]([+-]?[0-9]+)|([+-][0-9]{3}))$`)

// Number reads a decimal number as C, Python or Fortran writes it. "inf" and
// "infinity" in any letter case are infinite, as is what overflows. NaN is an error.
func Number(word string) (float64, error) {
	value, err := strconv.ParseFloat(word, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		plain := strings.ReplaceAll(word, "\u2212", "-") // the typographic minus
		value, err = strconv.ParseFloat(fortranNumber.ReplaceAllString(plain, "${1}e${2}${3}"), 64)
	}
	malformed := errors.Is(err, strconv.ErrSyntax)
	switch {
	case malformed && strings.Contains(word, ","):
		return 0, fmt.Errorf("%s is not a number: use a decimal point, and no commas", Quote(word))
	case malformed || math.IsNaN(value):
		return 0, fmt.Errorf("%s is not a number", Quote(word))
	}
	return value, nil
}
