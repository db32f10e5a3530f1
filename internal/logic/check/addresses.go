package check

import (
	"regexp"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/syntax"
)

var (
	addressForm  = regexp.MustCompile(`^%[IQM]([XBWDL]?)([0-9]+(\.[0-9]+)*|\*)$`)
	addressKinds = map[string]fblocks.Kind{
		"": fblocks.KindBool, "X": fblocks.KindBool, "B": fblocks.KindByte, "W": fblocks.KindWord, "D": fblocks.KindDWord, "L": fblocks.KindLWord,
	}
	leadingZeros = regexp.MustCompile(`([^0-9])0+([0-9])`)
)

// NormalAddress returns the one spelling of all that name an address: %MX0.1 for %m0.01.
func NormalAddress(text string) string {
	text = strings.ToUpper(strings.ReplaceAll(text, "_", ""))
	if len(text) > 2 && '0' <= text[2] && text[2] <= '9' {
		text = text[:2] + "X" + text[2:]
	}
	return leadingZeros.ReplaceAllString(text, "$1$2")
}

func (c *checker) addressKind(at *syntax.Address) (fblocks.Kind, bool) {
	parts := addressForm.FindStringSubmatch(NormalAddress(at.Text))
	if parts == nil {
		c.Errorf(at.From, "%s is not an address; write it as in %%IX0.1, %%QW2 or %%MD3", at.Text)
		return 0, false
	}
	return addressKinds[parts[1]], true
}

// locate makes v a name for the global that all variables at its address share.
func (c *checker) locate(v *ir.Var, at *syntax.Address) {
	kind, ok := c.addressKind(at)
	switch {
	case !ok || strings.HasSuffix(at.Text, "*") || v.Type.Class == ir.Invalid:
		return
	case !v.IsStored() || v.Type.Holds(ir.HoldsInstance) || v.Owner != nil && v.Owner.Kind == ir.Function:
		c.Errorf(at.From, "%s cannot have an address; only a lasting variable can", v.Name)
		return
	case v.Type.Class == ir.Scalar && (kind.Size() != v.Type.Kind().Size() || (kind == fblocks.KindBool) != (v.Type.Kind() == fblocks.KindBool)):
		c.Warnf(at.From, "%s is the address of a %s, but %s is %s", at.Text, kind, v.Name, v.Type.Name)
	}
	place := c.placeFor(v, at)
	if !identical(place.Type, v.Type) {
		c.Errorf(at.From, "%s is %s at %s, so it cannot be %s here", at.Text, place.Type.Name, c.Place(place.Pos, at.From), v.Type.Name)
		return
	}
	if !strings.EqualFold(place.Name, v.Name) && (v.Name != at.Text || c.spelt[at.Text] != nil) {
		c.Warnf(at.From, "%s and %s, at %s, have one address, and so are one variable", v.Name, place.Name, c.Place(place.Pos, at.From))
	}
	if v.Constant {
		c.makeConstant(place, v, at)
	} else if place.Init == nil && !place.Constant {
		place.Init = v.Init
	}
	v.Location, v.Alias, c.spelt[at.Text] = at.Text, place, place
}

// placeFor returns the global at an address, and makes it if there is none.
func (c *checker) placeFor(v *ir.Var, at *syntax.Address) *ir.Var {
	if place := c.spelt[at.Text]; place != nil {
		return place
	}
	normal := NormalAddress(at.Text)
	other := c.places[normal]
	if other != nil && identical(other.Type, v.Type) {
		c.unit.Respelt = append(c.unit.Respelt, normal)
		return other
	}
	place := &ir.Var{Name: v.Name, Pos: v.Pos, Type: v.Type, Section: ir.Global, Location: at.Text, Drives: at.Text[1] == 'Q'}
	if c.unit.Globals = append(c.unit.Globals, place); other == nil {
		c.places[normal] = place
	} else {
		// It is no error, since a released fplc loads it.
		c.Warnf(at.From, "%s is the address %s, which is %s at %s; as %s, this is a separate variable. Give them one type, or two addresses",
			at.Text, other.Location, other.Type.Name, c.Place(other.Pos, at.From), v.Type.Name)
	}
	return place
}

// makeConstant fixes the value at an address, under all its names.
func (c *checker) makeConstant(place, v *ir.Var, at *syntax.Address) {
	if place.Constant && (!isValue(v.Type) || defaultOf(place) != defaultOf(v)) {
		c.Errorf(at.From, "%s already holds another constant, %s", at.Text, place.Name)
	}
	if at.Text[1] == 'I' {
		c.Warnf(at.From, "%s is a constant, so it never follows the input %s", v.Name, at.Text)
	}
	place.Constant, place.Init, place.Drives = true, v.Init, false
}

// direct returns the variable at an address that a statement names itself. Each spelling that no declaration has is a name of its own.
func (c *checker) direct(at *syntax.Address) *ir.Var {
	if place := c.spelt[at.Text]; place != nil {
		return place
	}
	kind, ok := c.addressKind(at)
	if !ok {
		return &ir.Var{Type: invalid}
	}
	v := &ir.Var{Name: at.Text, Pos: at.From, Type: c.plain(kind), Section: ir.Global}
	if place := c.places[NormalAddress(at.Text)]; place != nil {
		v.Type = place.Type
	}
	c.locate(v, at)
	c.unit.Roots, c.unit.Globals = append(c.unit.Roots, v), append(c.unit.Globals, v)
	return v
}
