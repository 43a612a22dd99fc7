package files

import "github.com/equisel/equisel/proj"

// sets are the kinds of block, by the value of "set".
var sets = map[string]kind[proj.Set]{
	"free":              {[]string{"size"}, sized(proj.Free)},
	"nonnegative":       {[]string{"size"}, sized(proj.Nonnegative)},
	"second_order_cone": {[]string{"size"}, sized(proj.SecondOrderCone)},
	"box":               {[]string{"lower", "upper"}, readBox},
	"simplex":           {[]string{"size", "total"}, readSimplex},
	"ball":              {[]string{"center", "radius"}, readBall},
	"l1_ball":           {[]string{"center", "radius"}, readL1Ball},
	"halfspace":         {[]string{"normal", "offset"}, readHalfspace},
	"box_hyperplane":    {[]string{"lower", "upper", "normal", "offset"}, readBoxHyperplane},
}

func (o *object) size() int { return scalar(o, "size", whole(1, maxDeclared)) }

func sized(construct func(n int) proj.Set) func(*object, *draft) (proj.Set, error) {
	return func(o *object, _ *draft) (proj.Set, error) { return construct(o.size()), nil }
}

func readBox(o *object, _ *draft) (proj.Set, error) {
	return proj.NewBox(o.bounds())
}

func readSimplex(o *object, _ *draft) (proj.Set, error) {
	return proj.NewSimplex(o.size(), scalar(o, "total", finite))
}

func readBall(o *object, _ *draft) (proj.Set, error) {
	return proj.NewBall(o.vector("center"), scalar(o, "radius", finite))
}

func readL1Ball(o *object, _ *draft) (proj.Set, error) {
	return proj.NewL1Ball(o.vector("center"), scalar(o, "radius", finite))
}

func readHalfspace(o *object, _ *draft) (proj.Set, error) {
	return proj.NewHalfspace(o.vector("normal"), scalar(o, "offset", finite))
}

func readBoxHyperplane(o *object, _ *draft) (proj.Set, error) {
	lower, upper := o.bounds()
	return proj.NewBoxHyperplane(lower, upper, o.perVariable("normal", len(lower)), scalar(o, "offset", finite))
}
