package core

import (
	"encoding/json"
	"errors"
	"math"

	"github.com/equisel/equisel/internal/linalg"
)

// plainResult has a result's fields without its methods.
type plainResult Result

// jsonResult hides those that JSON cannot hold behind some that it can.
type jsonResult struct {
	StatusName, EngineName string
	*plainResult
	Objective, LowerBound, Residual, Violation *float64
	Multipliers, FarkasRay, Priorities         []*float64
	Err, WrongDerivative                       *string
}

// MarshalJSON writes the fields under their own names, and adds StatusName and EngineName.
// A number that is not finite is null, and an error is its text.
func (r Result) MarshalJSON() ([]byte, error) {
	return json.Marshal(jsonResult{
		r.Status.String(), r.Engine.String(), (*plainResult)(&r),
		toNumber(r.Objective), toNumber(r.LowerBound), toNumber(r.Residual), toNumber(r.Violation),
		convert(r.Multipliers, toNumber), convert(r.FarkasRay, toNumber), convert(r.Priorities, toNumber),
		toText(r.Err), toText(r.WrongDerivative),
	})
}

// UnmarshalJSON reads that back. A LowerBound of null is −Inf, any other null number is NaN, and an error keeps only its text.
func (r *Result) UnmarshalJSON(text []byte) error {
	read := jsonResult{ // what the text leaves out stays as it is
		"", "", (*plainResult)(r), &r.Objective, &r.LowerBound, &r.Residual, &r.Violation,
		convert(r.Multipliers, toNumber), convert(r.FarkasRay, toNumber), convert(r.Priorities, toNumber),
		toText(r.Err), toText(r.WrongDerivative),
	}
	if err := json.Unmarshal(text, &read); err != nil {
		return err
	}
	r.Objective, r.Residual, r.Violation = fromNumber(read.Objective), fromNumber(read.Residual), fromNumber(read.Violation)
	if read.LowerBound == nil {
		r.LowerBound = math.Inf(-1)
	}
	r.Multipliers, r.FarkasRay, r.Priorities = convert(read.Multipliers, fromNumber), convert(read.FarkasRay, fromNumber), convert(read.Priorities, fromNumber)
	r.Err, r.WrongDerivative = fromText(read.Err), fromText(read.WrongDerivative)
	return nil
}

func convert[From, To any](list []From, each func(From) To) (converted []To) {
	for _, item := range list {
		converted = append(converted, each(item))
	}
	return converted
}

func toNumber(value float64) *float64 {
	if !linalg.Finite(value) {
		return nil
	}
	return &value
}

func fromNumber(number *float64) float64 {
	if number == nil {
		return math.NaN()
	}
	return *number
}

func toText(err error) *string {
	if err == nil {
		return nil
	}
	text := err.Error()
	return &text
}

func fromText(text *string) error {
	if text == nil {
		return nil
	}
	return errors.New(*text)
}
