// Package literal turns typed values into the text that users write, and back.
package literal

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/supervise"
)

// Format writes a value as Structured Text would.
func Format(t fblocks.DataType, v supervise.Value) string {
	if t.Enum != nil {
		if code := flatmem.Explain(t.Enum.Values, v); code != nil {
			return code.Name
		}
	}
	switch k := t.Kind; {
	case k == fblocks.KindBool:
		return strings.ToUpper(strconv.FormatBool(v.Bool()))
	case k == fblocks.KindTime:
		return "T#" + strings.Replace(time.Duration(v).String(), "µ", "u", 1)
	case flatmem.IsFloat(k):
		return strconv.FormatFloat(v.Float(), 'g', -1, 8*k.Size())
	case flatmem.IsSigned(k):
		return strconv.FormatInt(v.Int(), 10)
	case k >= fblocks.KindByte && k <= fblocks.KindLWord:
		return fmt.Sprintf("16#%0*X", 2*k.Size(), uint64(v))
	}
	return strconv.FormatUint(uint64(v), 10)
}

// Parse reads a value as people write it in YAML or in Structured Text.
func Parse(t fblocks.DataType, text string) (supervise.Value, error) {
	text = strings.TrimSpace(text)
	v, err := parse(t, text)
	if err == nil && !flatmem.Fits(t, v) {
		err = errRange
	}
	if errors.Is(err, errRange) {
		err = fmt.Errorf("%s is out of the range of %s", text, fblocks.DataType{Kind: t.Kind, Enum: t.Enum})
	}
	return v, err
}

var errRange = errors.New("out of range")

func parse(t fblocks.DataType, text string) (supervise.Value, error) {
	if t.Enum != nil {
		return parseEnum(t.Enum, text)
	}
	switch {
	case t.Kind == fblocks.KindBool:
		b, err := ParseBool(text)
		return supervise.Bool(b), err
	case t.Kind == fblocks.KindTime:
		d, err := ParseDuration(text)
		return supervise.Int(int64(d)), err
	case flatmem.IsFloat(t.Kind):
		return parseFloat(t.Kind, text)
	}
	n, err := ParseInteger(text)
	switch {
	case err != nil:
		return 0, err
	case flatmem.IsSigned(t.Kind) && n.IsInt64():
		return supervise.Int(n.Int64()), nil
	case !flatmem.IsSigned(t.Kind) && n.IsUint64():
		return supervise.Value(n.Uint64()), nil
	}
	return 0, errRange
}

func parseEnum(enum *fblocks.Enum, text string) (supervise.Value, error) {
	bare := text[strings.LastIndexAny(text, "#.")+1:]
	names := make([]string, len(enum.Values))
	for i, code := range enum.Values {
		if strings.EqualFold(code.Name, strings.ReplaceAll(bare, "-", "_")) {
			return supervise.Int(code.Value), nil
		}
		names[i] = code.Name
	}
	if n, err := ParseInteger(text); err == nil && n.IsInt64() {
		return supervise.Int(n.Int64()), nil
	}
	return 0, fmt.Errorf("%q is not one of %s", text, strings.Join(names, ", "))
}

var yamlFloats = strings.NewReplacer(".nan", "nan", ".inf", "inf", "_", "")

func parseFloat(kind fblocks.Kind, text string) (supervise.Value, error) {
	f, err := strconv.ParseFloat(yamlFloats.Replace(strings.ToLower(text)), 8*kind.Size())
	if errors.Is(err, strconv.ErrRange) {
		return 0, errRange
	}
	if err != nil {
		return 0, fmt.Errorf("%q is not a number such as 1.5", text)
	}
	return supervise.Float(f), nil
}

// ParseBool reads true or false, 1 or 0, on or off, yes or no.
func ParseBool(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "1", "on", "yes":
		return true, nil
	case "false", "0", "off", "no":
		return false, nil
	}
	return false, fmt.Errorf("%q is not true or false", text)
}

var bases = map[string]int{"0x": 16, "16#": 16, "0b": 2, "2#": 2, "0o": 8, "8#": 8}

// ParseInteger reads 255, 0xFF or 16#FF. A leading zero does not mean octal.
func ParseInteger(text string) (*big.Int, error) {
	const longest = 100
	digits, base := strings.ReplaceAll(strings.ToLower(text), "_", ""), 10
	for prefix, b := range bases {
		if rest, ok := strings.CutPrefix(digits, prefix); ok {
			digits, base = rest, b
			break
		}
	}
	if len(digits) <= longest {
		if n, ok := new(big.Int).SetString(digits, base); ok {
			return n, nil
		}
	}
	return nil, fmt.Errorf("%q is not a whole number", text)
}

var (
	durationPrefix = regexp.MustCompile(`^(time|t)#`)
	days           = regexp.MustCompile(`^([0-9.]+)d(.*)$`)
	durationNoise  = strings.NewReplacer(" ", "", "_", "", "min", "m")
)

// ParseDuration reads 150ms, 1m30s, 2d or T#150ms.
func ParseDuration(text string) (time.Duration, error) {
	const mostDays = 100_000
	rest := durationPrefix.ReplaceAllString(durationNoise.Replace(strings.ToLower(text)), "")
	var whole time.Duration
	if m := days.FindStringSubmatch(rest); m != nil {
		if n, err := strconv.ParseFloat(m[1], 64); err == nil && n <= mostDays {
			whole, rest = time.Duration(n*float64(24*time.Hour)), "0s"+m[2]
		}
	}
	d, err := time.ParseDuration(rest)
	if err != nil || whole > 0 && whole+d < whole {
		return 0, fmt.Errorf("%q is not a time with a unit, such as 150ms or 2s", text)
	}
	return whole + d, nil
}
