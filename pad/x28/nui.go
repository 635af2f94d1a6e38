package x28

import (
	"strings"

	"github.com/padpool/padpool/pad/x25"
)

const maxNUI = 64

// plainNUI is 3.5.15.1.1. The characters are sent as they are.
func plainNUI(s string) (x25.NUI, bool) {
	return x25.NUI(s), s != "" && len(s) <= maxNUI && allGraphic(s) && !strings.ContainsAny(s, "-,")
}

// The standardized NUI format of X.25 starts with a control octet:
//
//	1 1 | verified | 0 | format (2 bits) | verifying entity (2 bits)
//
// Then comes either the field itself or subfields: type, length, information.
const (
	nuiStandardized = 0xC0
	nuiISO          = 0x00
	nuiFree         = 0x04
	nuiSubfields    = 0x08

	subfieldIA5 = 0xC0
	subfieldBCD = 0xD0
)

var (
	nuiFormats        = map[string]byte{"I": nuiISO, "O": nuiFree, "S": nuiSubfields}
	verifyingEntities = map[string]byte{"O": 0, "D": 1, "T": 2, "": 3}
)

// formattedNUI is 3.5.15.1.1.1. Whether the remote DTE may see the NUI, R or U,
// is read but has no coding: X.28 leaves it for further study.
func formattedNUI(s string) (nui x25.NUI, ok bool) {
	name, s, _ := strings.Cut(s, "=")
	field, options, verified := strings.Cut(s, "/")
	verifier, access, limited := strings.Cut(strings.ToUpper(options), "/")
	format, knownFormat := nuiFormats[strings.ToUpper(name)]
	entity, knownEntity := verifyingEntities[verifier]
	if !knownFormat || !knownEntity || verified && verifier == "" || limited && access != "R" && access != "U" {
		return nil, false
	}
	nui = x25.NUI{nuiStandardized | format | entity}
	if format == nuiFree {
		return append(nui, field...), validNUIField(field)
	}
	for subfield := range strings.SplitSeq(field, "&") {
		switch kind, data, _ := strings.Cut(subfield, ":"); {
		case strings.EqualFold(kind, "A") && validNUIField(data):
			nui = append(append(nui, subfieldIA5, byte(len(data))), data...)
		case strings.EqualFold(kind, "B") && allDigits(data):
			nui = x25.AppendBCD(append(nui, subfieldBCD, byte(len(data))), data)
		default:
			return nil, false
		}
	}
	return nui, len(nui) <= 1+maxNUI
}

func validNUIField(s string) bool {
	_, ok := plainNUI(s)
	return ok && !strings.ContainsAny(s, "&:")
}
